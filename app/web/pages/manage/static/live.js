// Keeps the part #live up to date while the server marks it as active.
import { announce, request, toast } from "../kit.js";

const FIRST_WAIT = 1000;
const LONGEST_WAIT = 10_000;
const FOCUSABLE = "a, button, input, [tabindex]";

const part = () => document.getElementById("live");
const identity = (node) => [node.tagName, node.href, node.form?.action, node.ariaLabel].join();
const isInUse = () => part().querySelector("[data-typed]") || document.querySelector("dialog[open]") || !getSelection().isCollapsed;

let shownMarkup;
let latestTurn;

/** Resolves to whether anything changed. */
export async function refresh({ force = false } = {}) {
  const turn = (latestTurn = Symbol());
  const response = await request(part().dataset.address);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("live");
  if (turn !== latestTurn || (!force && (fresh.outerHTML === shownMarkup || isInUse()))) return false;
  shownMarkup = fresh.outerHTML;
  replaceWith(fresh);
  return true;
}

function replaceWith(fresh) {
  const old = part();
  const focused = old.contains(document.activeElement) && identity(document.activeElement);
  const scrolled = [...old.querySelectorAll(".scroller")].map((each) => each.scrollLeft);
  if (fresh.dataset.status !== old.dataset.status) announce(fresh.dataset.status);
  old.replaceWith(fresh);
  fresh.dispatchEvent(new CustomEvent("fragment", { bubbles: true }));
  fresh.querySelectorAll(".scroller").forEach((each, index) => (each.scrollLeft = scrolled[index] ?? 0));
  [...fresh.querySelectorAll(FOCUSABLE)].find((each) => identity(each) === focused)?.focus({ preventScroll: true });
}

export async function follow() {
  part()?.parentElement.addEventListener("input", (event) => event.target.form?.setAttribute("data-typed", ""));
  let wait = FIRST_WAIT;
  let isFailing = false;
  while (part()?.hasAttribute("data-active")) {
    await new Promise((resolve) => setTimeout(resolve, wait));
    if (document.hidden || isInUse()) continue;
    try {
      wait = (await refresh()) ? FIRST_WAIT : Math.min(wait * 1.3, LONGEST_WAIT);
      if (isFailing) toast("This page is up to date again.");
      isFailing = false;
    } catch (error) {
      if (!isFailing) toast(`This page is not being updated. ${error.message}`, "bad");
      [isFailing, wait] = [true, LONGEST_WAIT];
    }
  }
}
