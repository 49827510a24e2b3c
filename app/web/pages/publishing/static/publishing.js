// The rows of the description that repeat, and the status of a request that is under way.
import { announce, on, request } from "../kit.js";

const POLL_MILLISECONDS = 2000;

function add(group) {
  const row = group.querySelector("template").content.firstElementChild.cloneNode(true);
  const number = Math.random().toString(36).slice(2, 10);
  for (const each of row.querySelectorAll("[name], [for]")) {
    for (const name of ["id", "name", "for", "value"].filter((name) => each.hasAttribute(name))) {
      each.setAttribute(name, each.getAttribute(name).replace("NEW", number));
    }
  }
  group.querySelector(".entries").append(row);
  row.querySelector(".field > [name]").focus();
}

on("click", "[data-row]", (button) => {
  const [group, row] = [button.closest(".repeated"), button.closest(".entry")];
  if (button.dataset.row === "add") return add(group);
  if (button.dataset.row === "up") {
    row.previousElementSibling?.before(row);
    (row.previousElementSibling ? button : row.querySelector(".field > [name]")).focus();
    announce("Moved up");
  } else {
    row.remove();
    group.querySelector("[data-row=add]").focus();
    announce("Removed");
  }
  group.dispatchEvent(new Event("input", { bubbles: true }));
});

on("click", ".describe nav a", (link) => (document.querySelector(link.hash).open = true));

// A form that came back from the hub holds input that is not stored yet.
document.querySelector("[data-guard=always]")?.dispatchEvent(new Event("input", { bubbles: true }));

async function follow(section) {
  let shown;
  while (section.querySelector("[data-under-way]")) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    if (document.hidden || document.querySelector("dialog[open]")) continue;
    const latest = await request(section.dataset.archiving).then((answer) => answer.text(), () => shown);
    if (latest === shown) continue;
    section.innerHTML = shown = latest;
    section.dispatchEvent(new CustomEvent("fragment", { bubbles: true }));
    announce(section.querySelector("[data-status]").textContent);
  }
}

document.querySelectorAll("[data-archiving]").forEach(follow);
