// Suggestions for people, organisations, funders and terms. Choosing one also fills in the identifiers beside it.
import { announce, counted, element, on, path, request } from "../kit.js";

const PAUSE_MILLISECONDS = 200;
const PERSON = { orcid: "identifier", "affiliations.0.name": "affiliation", "affiliations.0.ror": "affiliationRor" };
// An input's name after its row's prefix, what is suggested there, and which other inputs of the row that fills.
const INPUTS = [
  [/^((?:creators|contributors|contacts)\.\w+\.)name$/, "people", PERSON],
  [/^(.+\.affiliations\.0\.)name$/, "organisations", { ror: "identifier" }],
  [/^()publisher$/, "organisations", { publisherRor: "identifier" }],
  [/^()affiliation$/, "organisations", { ror: "identifier" }],
  [/^(funding\.\w+\.)funder$/, "funders", { funderIdentifier: "identifier" }],
  [/^(disciplines\.\w+\.)text$/, "disciplines", { uri: "identifier" }],
  [/^()keywords$/, "keywords", {}],
];
const SOURCES = { you: "You", hub: "On this hub" };
const BOXES = "[data-suggests] :is(input, textarea)";

const list = element("ul", { id: "suggestions", class: "plain suggestions", role: "listbox", "aria-label": "Suggestions" });
let open;
let pause;
let turn;

const ruleOf = (box) => INPUTS.find(([name]) => name.test(box.name));

/** Where in the box the value that is being typed starts and ends. Keywords share one box. */
function span(box) {
  if (box.tagName !== "TEXTAREA") return [0, box.value.length];
  const start = box.value.slice(0, box.selectionStart).search(/[^\n,;]*$/);
  return [start, start + box.value.slice(start).search(/[\n,;]|$/)];
}

function close() {
  clearTimeout(pause);
  open?.box.removeAttribute("aria-activedescendant");
  open?.box.removeAttribute("aria-controls");
  open = turn = null;
  list.remove();
}

function fill(box, chosen) {
  const [name, , others] = ruleOf(box);
  const [start, end] = span(box);
  const needsQuotes = box.tagName === "TEXTAREA" && /[,;]/.test(chosen.name);
  box.setRangeText(needsQuotes ? `"${chosen.name}"` : chosen.name, start, end, "end");
  for (const [other, key] of Object.entries(others)) {
    const input = box.form.elements[name.exec(box.name)[1] + other];
    // An identifier that was there is someone else's, but a typed affiliation may well be this person's.
    if (input && (key === "identifier" || chosen.affiliation)) input.value = chosen[key] ?? "";
  }
  box.form.dispatchEvent(new Event("input", { bubbles: true }));
  close();
  announce(`${chosen.name} chosen`);
}

async function suggest(box) {
  const typed = box.value.slice(...span(box)).trim();
  const mine = (turn = Symbol());
  const address = `${path(`/api/suggestions/${ruleOf(box)[1]}`)}?${new URLSearchParams({ q: typed.slice(0, 200) })}`;
  // Typing goes on without them.
  const answer = await request(address).then((reply) => reply.json()).catch(() => ({ results: [], unavailable: [] }));
  if (mine !== turn || document.activeElement !== box) return;
  const found = answer.results.filter((each) => each.name !== typed || each.identifier);
  close();
  if (!found.length) return;
  const note = (each) => [SOURCES[each.source] ?? each.source, each.affiliation, each.note, each.identifier].filter(Boolean).join(" · ");
  list.replaceChildren(
    ...found.map((each, at) => element("li", { role: "option", id: `suggestion-${at}` }, each.name, element("span", { class: "hint" }, note(each)))),
    ...answer.unavailable.map((name) => element("li", { role: "presentation", class: "hint" }, `${name} does not answer at the moment.`)),
  );
  box.after(list);
  box.setAttribute("aria-controls", list.id);
  open = { box, found, at: -1 };
  announce(`${counted(found.length, "suggestion")}. Use the arrow keys.`);
}

on("input", BOXES, (box) => {
  close();
  if (ruleOf(box) && box.value.slice(...span(box)).trim()) pause = setTimeout(() => suggest(box), PAUSE_MILLISECONDS);
});
on("focusin", BOXES, (box) => ruleOf(box) && Object.assign(box, { autocomplete: "off", ariaAutoComplete: "list" }));
on("focusout", BOXES, close);
// The box keeps the focus, or the list would be gone before the click.
list.addEventListener("mousedown", (event) => event.preventDefault());
on("click", ".suggestions [role=option]", (option) => fill(open.box, open.found[[...list.children].indexOf(option)]));

on("keydown", BOXES, (box, event) => {
  if (!open) return;
  if (event.key === "Escape") close();
  else if (event.key === "Enter" && open.at >= 0) fill(box, open.found[open.at]);
  else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    open.at = (event.key === "ArrowDown" ? open.at + 1 : Math.max(open.at, 0) + open.found.length - 1) % open.found.length;
    list.querySelectorAll("[role=option]").forEach((option, at) => (option.ariaSelected = at === open.at));
    box.setAttribute("aria-activedescendant", `suggestion-${open.at}`);
    list.children[open.at].scrollIntoView({ block: "nearest" });
  } else return;
  event.preventDefault();
});

on("click", "[data-me]", (button) => {
  const names = () => [...button.form.querySelectorAll(".entries [name^='creators.'][name$='.name']:not([name*=affiliations])")];
  const me = JSON.parse(button.dataset.me);
  if (!names().some((box) => ["", me.name].includes(box.value.trim()))) button.parentElement.previousElementSibling.querySelector(":scope > [data-row=add]").click();
  const box = names().find((each) => each.value.trim() === me.name) ?? names().find((each) => !each.value.trim());
  fill(box, me);
  box.focus();
});
for (const button of document.querySelectorAll("[data-me]")) button.hidden = false;
