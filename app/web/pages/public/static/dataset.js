// A dataset's page: folders that open in place, a filter that answers as one types, a selection, and citation styles.
import { announce, element, load, on, request, toast } from "../kit.js";

const body = document.querySelector(".tree tbody");
const download = document.querySelector("[form=selection]");
// Paths. A folder stands for all that is in it, and the choice outlasts a filter.
const selected = new Set();
let unfiltered;
let typing;

const depthOf = (row) => Number(row.dataset.depth);
const isWithin = (path, folder) => path.startsWith(`${folder}/`);
const complain = (error) => toast(error.message, "bad");

function below(row) {
  const found = [];
  for (let next = row.nextElementSibling; next && depthOf(next) > depthOf(row); next = next.nextElementSibling) found.push(next);
  return found;
}

async function rowsAt(address, depth) {
  const holder = document.createElement("template");
  holder.innerHTML = await (await request(`${address}&part=rows`)).text();
  const rows = [...holder.content.children];
  for (const row of rows) row.dataset.depth = depth;
  return rows;
}

function draw() {
  const chosen = [...selected];
  let closedAt = Infinity;
  for (const row of body.rows) {
    row.hidden = depthOf(row) > closedAt;
    const folder = row.querySelector("[data-folder]");
    if (!row.hidden) closedAt = folder && folder.dataset.folder !== "open" ? depthOf(row) : Infinity;
    folder?.setAttribute("aria-expanded", folder.dataset.folder === "open");
    const box = row.querySelector("input");
    if (!box) continue;
    box.disabled = chosen.some((each) => isWithin(box.value, each));
    box.checked = box.disabled || selected.has(box.value);
    box.indeterminate = !box.checked && chosen.some((each) => isWithin(each, box.value));
  }
  download.disabled = !selected.size;
  download.textContent = selected.size ? `Download ${selected.size} selected` : "Download selected";
}

on("click", "[data-folder]", async (link, event) => {
  if (event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const [row, state] = [link.closest("tr"), link.dataset.folder];
  link.dataset.folder = state === "open" ? "closed" : "open";
  try {
    if (state === "unread" && !below(row).length) row.after(...(await rowsAt(link.href, depthOf(row) + 1)));
  } catch (error) {
    link.dataset.folder = "unread";
    complain(error);
  }
  draw();
});

on("click", "[data-more]", async (link, event) => {
  event.preventDefault();
  const row = link.closest("tr");
  const rows = await rowsAt(link.dataset.more, depthOf(row)).catch(complain);
  if (!rows || !row.isConnected) return;
  row.replaceWith(...rows);
  draw();
  rows[0]?.querySelector("a").focus();
});

on("change", ".tree [name=select]", (box) => {
  for (const each of selected) if (isWithin(each, box.value)) selected.delete(each);
  selected[box.checked ? "add" : "delete"](box.value);
  draw();
});

on("submit", "#selection", (form, event) => {
  event.preventDefault();
  const query = new URLSearchParams([["crate", "true"], ...[...selected].map((path) => ["select", path])]);
  if (String(query).length > 60_000) return toast("That is too many to name one by one. Select their folders, or use the filter.", "bad");
  element("a", { href: `${form.action}?${query}`, download: true }).click();
});

async function filter(form) {
  const text = form.elements.q.value.trim();
  // A page that opened with a filter has no other rows to go back to.
  unfiltered ??= form.elements.q.defaultValue ? undefined : [...body.rows];
  const rows = !text && unfiltered ? unfiltered : await rowsAt(`${form.action}?${new URLSearchParams({ q: text })}`, 0);
  if (text !== form.elements.q.value.trim()) return;
  body.replaceChildren(...rows);
  document.querySelector(".pager")?.toggleAttribute("hidden", rows !== unfiltered);
  if (rows === unfiltered) unfiltered = undefined;
  announce(rows[0]?.dataset.matches ?? "All files");
  draw();
}

on("input", "[data-tree-filter]", (form) => {
  clearTimeout(typing);
  typing = setTimeout(() => filter(form).catch(complain), 200);
});
on("submit", "[data-tree-filter]", (form, event) => {
  event.preventDefault();
  filter(form).catch(complain);
});

on("click", "a[data-shows]", (link, event) => {
  const figure = document.getElementById("shown-file");
  if (!figure || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  figure.hidden = false;
  figure.firstElementChild.textContent = link.dataset.shows;
  figure.firstElementChild.focus();
  load(figure.lastElementChild, `${link.href}?part=preview`);
});

on("submit", "[data-journal]", async (form, event) => {
  event.preventDefault();
  const shown = document.getElementById("journal-citation");
  const answer = await request(`${form.action}?${new URLSearchParams(new FormData(form))}`).catch((error) => error);
  shown.textContent = answer instanceof Error ? answer.message : await answer.text();
  shown.closest(".copyable").hidden = false;
  announce(shown.textContent);
});

if (body) draw();
