// The file browser's controls.
import { confirmed, counted, element, load, on, path, request, toast } from "../kit.js";
import { below, byId, folder, mayLeavePanel, open, operate, refresh, view } from "./folder.js";
import { select, selected, showPanel } from "./selection.js";
import "./dropping.js";

const names = () => selected().map((item) => item.name);
const described = () => (names().length === 1 ? `“${names()[0]}”` : counted(names().length, "item"));
const isPlain = (click) => !(click.ctrlKey || click.metaKey || click.shiftKey);

async function perform(fields, chosen = names()) {
  if (!(await mayLeavePanel())) return;
  const { message } = await operate(fields, chosen);
  byId("panel").replaceChildren();
  toast(message);
  await Promise.all([byId("panel").dataset.address === folder().address ? showPanel() : select([]), refresh()]);
}

const reporting = (work) => async (...given) => {
  try {
    await work(...given);
  } catch (error) {
    toast(error.message, "bad");
  }
};

function download() {
  const items = selected();
  const [first] = items;
  const single = below(folder().dav, first.name) + (first.kind === "file" ? "" : "?format=zip");
  const href = items.length === 1 ? single : `${folder().address}?part=zip&ids=${items.map((item) => item.id)}`;
  element("a", { href, download: true }).click();
}

function askName() {
  const input = byId("new-name");
  const { name, kind } = selected()[0];
  byId("rename").showModal();
  input.value = name;
  input.setSelectionRange(0, kind === "file" && name.lastIndexOf(".") > 0 ? name.lastIndexOf(".") : name.length);
}

function askDestination(operation, verb) {
  const form = byId("transfer").querySelector("form");
  form.dataset.operation = operation;
  form.querySelector(".primary").textContent = `${verb} here`;
  byId("transfer-heading").textContent = `${verb} ${described()} to…`;
  showLoaded(byId("folders"), `${folder().address}?part=folders`);
}

function showLoaded(target, address) {
  target.replaceChildren(element("p", { class: "loading" }, "Loading…"));
  target.closest("dialog").showModal();
  load(target, address);
}

const TOOLS = {
  download,
  clear: () => select([]),
  rename: askName,
  copy: () => askDestination("copy", "Copy"),
  move: () => askDestination("move", "Move"),
  undelete: () => perform({ action: "undelete" }),
  delete: async () => (await confirmed(`Delete ${described()}? “Show deleted” lets you bring it back.`, "Delete")) && perform({ action: "delete" }),
  purge: async () => (await confirmed(`Purge ${described()} with every version? Nobody can undo this.`, "Purge")) && perform({ action: "purge" }),
};

on("click", "[data-tool]", reporting((button) => TOOLS[button.dataset.tool]()));

on("keydown", "#listing", (_, event) => {
  const tool = { Delete: "delete", F2: "rename" }[event.key];
  if (tool && selected().length) document.querySelector(`[data-tool=${tool}]:not([hidden])`)?.click();
});

on("submit", "form[data-operation]", async (form, event) => {
  event.preventDefault();
  const { operation } = form.dataset;
  const button = form.querySelector(".primary");
  form.querySelector("[role=alert]")?.remove();
  button.disabled = true;
  try {
    await perform([...new FormData(form), ["action", operation]], operation === "folder" ? [] : names());
    form.closest("dialog").close();
    form.reset();
  } catch (error) {
    form.lastElementChild.before(element("p", { class: "error", role: "alert" }, error.message));
    form.querySelector("input:not([type=hidden]), strong")?.focus();
  }
  button.disabled = false;
});
document.addEventListener("close", ({ target }) => target.querySelector("form [role=alert]")?.remove(), true);

on("click", "[data-folder]", async (button) => {
  await load(byId("folders"), button.dataset.folder);
  byId("folders").querySelector("strong")?.focus();
});

on("click", "a[data-browse]", async (link, event) => {
  if (!isPlain(event)) return;
  event.preventDefault();
  if (await mayLeavePanel()) open(link.href);
});

on("click", "a[data-view]", async (link, event) => {
  if (!isPlain(event)) return;
  event.preventDefault();
  await view(new URL(link.href).searchParams);
  (link.rel ? byId("folder") : byId("listing").querySelector("[aria-sort] a"))?.focus();
});

on("submit", "#filter", (form, event) => {
  event.preventDefault();
  const query = new URLSearchParams(location.search);
  for (const name of ["q", "deleted", "page"]) query.delete(name);
  for (const [name, value] of new FormData(form)) if (value) query.set(name, value);
  view(query);
});

let typing;
on("input", "#filter [type=search]", (input) => {
  clearTimeout(typing);
  typing = setTimeout(() => input.isConnected && input.form.requestSubmit(), 250);
});

on("click", "[data-preview]", (button) => {
  byId("preview-heading").textContent = button.dataset.name;
  showLoaded(byId("previewed"), button.dataset.preview);
});

on("click", "[data-all-versions]", async () => (await mayLeavePanel()) && showPanel("&all=1"));

on("click", "[data-revert]", reporting(async (button) => {
  if (!(await mayLeavePanel())) return;
  toast((await operate({ action: "revert", version: button.dataset.revert }, [button.dataset.name])).message);
  await Promise.all([showPanel(), refresh()]);
}));

on("submit", "form[data-share]", reporting(async (form, event) => {
  event.preventDefault();
  const json = { path: form.dataset.share, expiresIn: Number(form.elements.seconds.value) };
  const { url } = await (await request(path("/api/shares/"), { method: "POST", json })).json();
  byId("new-link-address").textContent = url;
  byId("new-link").hidden = false;
  byId("new-link").querySelector("button").focus();
}));
