// Adding, moving and removing the rows of a group.
import { announce, on } from "../kit.js";
import "./values.js";

const firstControl = (row) => row.querySelector("[name]:not([type=hidden])");

function add(group) {
  const [template, entries] = [group.querySelector(":scope > template"), group.querySelector(".entries")];
  const { prefix } = template.dataset;
  const fresh = prefix.replace(/NEW(?=.$)/, Math.random().toString(36).slice(2, 10));
  entries.insertAdjacentHTML("beforeend", template.innerHTML.replaceAll(prefix, fresh));
  firstControl(entries.lastElementChild).focus();
}

on("click", "[data-row]", (button) => {
  const [group, row] = [button.closest(".repeated"), button.closest(".entry")];
  if (button.dataset.row === "add") return add(group);
  if (button.dataset.row === "up") {
    row.previousElementSibling?.before(row);
    (row.previousElementSibling ? button : firstControl(row)).focus();
    announce("Moved up");
  } else {
    row.remove();
    group.querySelector(":scope > [data-row=add]").focus();
    announce("Removed");
  }
  group.dispatchEvent(new Event("input", { bubbles: true }));
});

on("click", "form nav a[href^='#part-']", (link) => (document.querySelector(link.hash).open = true));

// A form that came back from the hub holds input that is not stored yet.
document.querySelector("[data-guard=always]")?.toggleAttribute("data-unsaved", true);
