// Ticking rows, a row's details, narrowing a long facet, and running a query from the keyboard.
import { counted, element, load, on } from "../kit.js";

const ticks = () => [...document.querySelectorAll("[name=row]")];

function countTicks() {
  const ticked = ticks().filter((each) => each.checked).length;
  const all = document.querySelector("[data-tick-all]");
  [all.checked, all.indeterminate] = [ticked === ticks().length, ticked > 0 && ticked < ticks().length];
  document.querySelector("[data-ticked]").textContent = ticked ? counted(ticked, "ticked row") : "All matching rows";
}

on("change", "[data-tick-all]", (all) => ticks().forEach((each) => (each.checked = all.checked)));
on("change", "[data-tick-all], [name=row]", countTicks);
on("click", "[data-open=exporting]", countTicks);

on("submit", ".text-filter", (form) => {
  const name = form.querySelector("[data-text-field]").value;
  for (const earlier of form.querySelectorAll("[type=hidden]")) earlier.disabled = earlier.name === name;
  form.querySelector("[type=search]").name = name;
});

on("click", "[data-details]", (button) => {
  const dialog = document.getElementById("details");
  const content = dialog.querySelector("[data-details-content]");
  dialog.querySelector("h2").textContent = button.dataset.label;
  content.replaceChildren(element("p", { class: "loading" }, "Loading…"));
  dialog.showModal();
  load(content, button.dataset.details);
});

on("input", "[data-narrow]", (box) => {
  for (const value of box.nextElementSibling.querySelectorAll("li")) {
    value.hidden = !value.querySelector("span").textContent.toLowerCase().includes(box.value.toLowerCase());
  }
});

on("keydown", "#querying textarea", (box, event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) box.form.requestSubmit();
});
