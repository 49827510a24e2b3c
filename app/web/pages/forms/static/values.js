// Adding and removing the values of a field, and picking values by type-ahead.
import { announce, counted, element, on, request } from "../kit.js";

const PAUSE_MILLISECONDS = 150;

const touched = (field) => field.dispatchEvent(new Event("input", { bubbles: true }));
const listOf = (box) => box.nextElementSibling;

function addValue(field) {
  const value = field.querySelector("template").content.firstElementChild.cloneNode(true);
  field.querySelector(".values").append(value);
  return value;
}

on("click", "[data-value=add]", (button) => addValue(button.closest(".property")).firstElementChild.focus());

on("click", "[data-value=remove]", (button) => {
  const field = button.closest(".property");
  button.closest("li").remove();
  const control = field.querySelector("[name]:not([type=hidden])") ?? addValue(field).firstElementChild;
  control.id = field.querySelector("label").htmlFor;
  control.focus();
  touched(field);
});

function show(box, found, note = "") {
  const options = found.map(({ id, label, comment }, place) =>
    element("li", { role: "option", id: `${box.id}-${place}`, "data-iri": id }, element("span", {}, label), element("span", { class: "hint" }, comment ?? "")),
  );
  listOf(box).replaceChildren(...options);
  listOf(box).hidden = !options.length;
  listOf(box).nextElementSibling.textContent = note;
  box.setAttribute("aria-expanded", options.length > 0);
  box.removeAttribute("aria-activedescendant");
}

function close(box) {
  clearTimeout(box.pause);
  box.turn = null;
  show(box, []);
}

function suggest(box) {
  const field = box.closest(".property");
  const { lookup, type } = box.parentElement.dataset;
  const turn = (box.turn = Symbol());
  clearTimeout(box.pause);
  box.pause = setTimeout(async () => {
    const json = { query: box.value, resourceType: type };
    const answer = await request(lookup, { method: "POST", json }).then((reply) => reply.json(), (error) => error);
    if (turn !== box.turn) return;
    if (answer instanceof Error) return show(box, [], answer.message);
    const taken = [...field.querySelectorAll(".chosen input")].map((each) => each.value);
    const typed = box.value.trim();
    const isAddress = "openEnded" in box.parentElement.dataset && /^[a-z][a-z0-9+.-]*:\S+$/i.test(typed);
    const offered = isAddress && !answer.results.length ? [{ id: typed, label: typed, comment: "Use this address" }] : answer.results;
    const found = offered.filter(({ id }) => !taken.includes(id));
    show(box, found, found.length ? "" : box.value ? `Nothing matches “${box.value}”.` : "There is nothing to choose from.");
    if (found.length) announce(counted(found.length, "suggestion"));
  }, PAUSE_MILLISECONDS);
}

function pick(option) {
  const field = option.closest(".property");
  const [box, label] = [field.querySelector("[role=combobox]"), option.firstChild.textContent];
  if ("single" in field.dataset) field.querySelector(".chosen").replaceChildren();
  const [input, text, button] = addValue(field).children;
  [input.value, text.textContent, button.ariaLabel, box.value] = [option.dataset.iri, label, `Remove ${label}`, ""];
  close(box);
  touched(field);
  announce(`${label} chosen`);
}

on("input", ".picker input", suggest);
on("click", ".picker input", suggest);
on("focusout", ".picker input", close);
// The box keeps the focus, or the list would be gone before the click.
on("mousedown", ".picker [role=listbox]", (_, event) => event.preventDefault());
on("click", ".picker [role=option]", pick);

on("keydown", ".picker input", (box, event) => {
  const options = [...listOf(box).children];
  const place = options.findIndex((each) => each.ariaSelected === "true");
  if (event.key === "ArrowDown" && !options.length) suggest(box);
  else if (!options.length) return;
  else if (event.key === "Escape") close(box);
  else if (event.key === "Enter") pick(options[Math.max(place, 0)]);
  else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    const next = options.at(event.key === "ArrowDown" ? (place + 1) % options.length : Math.max(place, 0) - 1);
    for (const each of options) each.ariaSelected = each === next;
    box.setAttribute("aria-activedescendant", next.id);
    next.scrollIntoView({ block: "nearest" });
  } else return;
  event.preventDefault();
});
