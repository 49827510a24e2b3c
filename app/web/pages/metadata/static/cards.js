// Editing a metadata card in place. A form with unsaved input outlives the selection, and returns with its subject.
import { element, load, on, request, toast } from "../kit.js";

const unsaved = new Map();

async function replace(card, address, options) {
  card.setAttribute("aria-busy", "true");
  try {
    const holder = element("div");
    holder.innerHTML = await (await request(address, options)).text();
    const fresh = holder.firstElementChild;
    unsaved.delete(card.dataset.card);
    card.replaceWith(fresh);
    fresh.dispatchEvent(new CustomEvent("fragment", { bubbles: true }));
    (fresh.querySelector("[aria-invalid]") ?? fresh.querySelector("[name]:not([type=hidden]), button"))?.focus();
    return fresh;
  } catch (error) {
    toast(error.message, "bad");
  } finally {
    card.removeAttribute("aria-busy");
  }
}

on("click", "[data-card-action]", (button) => {
  const card = button.closest("[data-card]");
  replace(card, card.dataset.card + (button.dataset.cardAction === "edit" ? "&editing=true" : ""));
});

on("input", "[data-card]", (card) => unsaved.set(card.dataset.card, card));

on("submit", "[data-card]", async (card, event) => {
  event.preventDefault();
  if (card.ariaBusy) return;
  const fresh = await replace(card, card.dataset.card, { method: "POST", body: new URLSearchParams(new FormData(event.target)) });
  if (fresh?.querySelector("form")) unsaved.set(fresh.dataset.card, fresh);
  else if (fresh?.closest("[data-reload-when-saved]")) location.reload();
  else if (fresh) toast("The metadata is saved.");
});

on("fragment", "*", (loaded) => {
  for (const card of loaded.querySelectorAll("[data-card]")) {
    if (unsaved.has(card.dataset.card)) card.replaceWith(unsaved.get(card.dataset.card));
  }
});

on("click", "[data-ancestor] > summary", (summary) => {
  const content = summary.nextElementSibling;
  if (!content.querySelector("[data-card]")) load(content, summary.parentElement.dataset.ancestor);
});

addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());
