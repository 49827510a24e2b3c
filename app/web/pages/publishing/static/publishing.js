// The status of a request that is under way.
import { announce, request } from "../kit.js";

const POLL_MILLISECONDS = 2000;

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
