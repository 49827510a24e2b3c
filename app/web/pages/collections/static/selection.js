// Which rows are selected, and the toolbar and side panel that follow them.
import { load, on } from "../kit.js";
import { below, byId, folder, may, mayLeavePanel } from "./folder.js";

const rows = () => [...byId("listing").querySelectorAll("tr[data-id]")];
const box = (row) => row.querySelector("input");
let ids = new Set();
let anchor;

export const selected = () => rows().filter((row) => ids.has(row.dataset.id)).map((row) => row.dataset);

export function showPanel(query = "") {
  return load(byId("panel"), `${byId("panel").dataset.address}?part=panel${query}`);
}

/** The panel is about the one selected item, or else about the folder. */
export async function select(wanted) {
  const chosen = rows().filter((row) => wanted.includes(row));
  const address = chosen.length === 1 ? below(folder().address, chosen[0].dataset.name) : folder().address;
  const moves = decodeURIComponent(address) !== decodeURIComponent(byId("panel").dataset.address);
  if (moves && !(await mayLeavePanel())) return draw();
  ids = new Set(chosen.map((row) => row.dataset.id));
  draw();
  if (moves) {
    byId("panel").dataset.address = address;
    await showPanel();
  }
}

function draw() {
  const items = selected();
  const all = rows();
  for (const row of all) box(row).checked = ids.has(row.dataset.id);
  if (all.length) Object.assign(byId("select-all"), { checked: items.length === all.length, indeterminate: items.length % all.length > 0 });
  const live = items.every((item) => !("deleted" in item));
  const deleted = items.every((item) => "deleted" in item);
  const offered = {
    download: live && may("read"),
    copy: live && may("read"),
    rename: live && may("write") && items.length === 1,
    move: live && may("write"),
    delete: live && may("write"),
    undelete: deleted && may("write"),
    purge: deleted && may("write") && may("admin"),
    clear: true,
  };
  const bar = byId("selection");
  if (!items.length && bar.contains(document.activeElement)) byId("folder").focus({ preventScroll: true });
  bar.hidden = !items.length;
  bar.querySelector("strong").textContent = `${items.length} selected`;
  for (const button of bar.querySelectorAll("[data-tool]")) button.hidden = !offered[button.dataset.tool];
}

function adopt() {
  ids = new Set(rows().filter((row) => box(row).checked).map((row) => row.dataset.id));
  draw();
}

on("click", "#listing tr[data-id]", async (row, event) => {
  const link = event.target.closest("a");
  const adds = event.ctrlKey || event.metaKey;
  if (link && (adds || "browse" in link.dataset)) return;
  if (link) event.preventDefault();
  const all = rows();
  const before = all.filter((each) => ids.has(each.dataset.id));
  const ends = [all.indexOf(anchor), all.indexOf(row)].sort((a, b) => a - b);
  anchor = row;
  if (event.shiftKey && ends[0] >= 0) return select([...before, ...all.slice(ends[0], ends[1] + 1)]);
  if (adds || event.target.closest(".tick")) return select(before.includes(row) ? before.filter((each) => each !== row) : [...before, row]);
  await select([row]);
  const panelIsBelow = byId("panel").offsetLeft <= byId("listing").offsetLeft;
  if (link && panelIsBelow) byId("panel").scrollIntoView();
});

on("change", "#select-all", (all) => select(all.checked ? rows() : []));

on("keydown", "#listing tr[data-id]", (row, event) => {
  const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
  if (event.key === "Escape") select([]);
  if (!next) return;
  event.preventDefault();
  next.querySelector(event.target.tagName).focus();
});

document.addEventListener("fragment", ({ target }) => {
  if (target.id === "collection") adopt();
  if (target.id !== "listing") return;
  const kept = rows().filter((row) => ids.has(row.dataset.id));
  if (ids.size) select(kept);
});

adopt();
