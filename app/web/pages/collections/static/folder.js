// The folder on show. Moving between folders replaces only part of the page, so uploads go on.
import { confirmed, load, request, toast } from "../kit.js";

export const byId = (id) => document.getElementById(id);
export const folder = () => ({ ...byId("browser").dataset });
export const may = (right) => folder().rights.split(" ").includes(right);
export const below = (address, relative) => `${address}/${relative.split("/").map(encodeURIComponent).join("/")}`;

export async function mayLeavePanel() {
  return !byId("panel").querySelector("[data-unsaved]") || confirmed("The metadata that you typed has not been saved.", "Discard it");
}

/** Post an operation on some names in a folder. */
export async function operate(fields, names, address = folder().address) {
  const body = new URLSearchParams(fields);
  for (const name of names) body.append("name", name);
  return (await request(address, { method: "POST", body })).json();
}

export function refresh() {
  const query = new URLSearchParams(location.search);
  query.set("part", "listing");
  return load(byId("listing"), `${folder().address}?${query}`);
}

/** Another order, filter or page of the same folder. */
export function view(query) {
  history.replaceState(null, "", `${folder().address}${String(query) && "?"}${query}`);
  return refresh();
}

let latest;

export async function open(address, { remember = true } = {}) {
  const turn = (latest = Symbol());
  byId("listing").setAttribute("aria-busy", "true");
  try {
    const page = new DOMParser().parseFromString(await (await request(address)).text(), "text/html");
    if (turn !== latest) return;
    if (remember) history.pushState(null, "", address);
    document.title = page.title;
    document.querySelector(".flash")?.remove();
    byId("collection").replaceWith(page.getElementById("collection"));
    byId("collection").dispatchEvent(new CustomEvent("fragment", { bubbles: true }));
    byId("folder").focus();
  } catch (error) {
    byId("listing").removeAttribute("aria-busy");
    toast(error.message, "bad");
  }
}

addEventListener("popstate", async () => {
  if (location.hash && location.pathname === folder().address) return;
  if (await mayLeavePanel()) open(location.href, { remember: false });
  else history.pushState(null, "", folder().address);
});
