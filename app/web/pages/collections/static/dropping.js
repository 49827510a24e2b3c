// From a drop or a file dialog to a list of files with their relative paths.
import { confirmed, counted, on, toast } from "../kit.js";
import { byId, folder, may, operate, refresh } from "./folder.js";
import { withoutUnwanted } from "./left_out.js";
import { enqueue } from "./uploads.js";

const NAMES_AT_ONCE = 500;

/** Gives `{path, file}`, without a file for an empty folder. */
async function* walk(entry) {
  const path = entry.fullPath.slice(1);
  if (entry.isFile) return yield { path, file: await new Promise((resolve, reject) => entry.file(resolve, reject)) };
  const reader = entry.createReader();
  let isEmpty = true;
  // A reader gives its entries in batches, and then none.
  for (let batch; (batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    isEmpty = false;
    for (const child of batch) yield* walk(child);
  }
  if (isEmpty) yield { path };
}

async function agreesToVersions(found, target) {
  const tops = [...new Set(found.map(({ path }) => path.split("/")[0]))];
  const taken = [];
  for (let start = 0; start < tops.length; start += NAMES_AT_ONCE) {
    const { existing } = await operate({ action: "existing" }, tops.slice(start, start + NAMES_AT_ONCE), target.address);
    taken.push(...existing);
  }
  const which = taken.length === 1 ? `“${taken[0]}” is` : `${counted(taken.length, "name")} are`;
  return !taken.length || confirmed(`${which} here already. A file of the same name gets a new version, and its earlier versions are kept.`, "Upload", false);
}

function accept(gather) {
  const target = folder();
  upload(async () => withoutUnwanted(await gather(), (rest) => upload(() => rest, target, false)), target, true);
}

async function upload(gather, target, asks) {
  try {
    const found = await gather();
    if (asks && !(await agreesToVersions(found, target))) return;
    enqueue(found.filter(({ file }) => file), target);
    for (const { path } of found.filter(({ file }) => !file)) {
      const [name, ...rest] = path.split("/");
      await operate({ action: "folder", dropped: 1, below: rest.join("/") }, [name], target.address);
    }
    if (found.some(({ file }) => !file)) refresh();
  } catch (error) {
    toast(error.message, "bad");
  }
}

on("click", "[data-choose]", (button) => byId(button.dataset.choose).click());

on("change", "#choose-files, #choose-folder", (input) => {
  const found = [...input.files].map((file) => ({ path: file.webkitRelativePath || file.name, file }));
  input.value = "";
  accept(() => found);
});

// A drop on another form's file field is that field's.
const carriesFiles = (event) => event.dataTransfer.types.includes("Files") && !event.target.closest?.("[type=file]");

document.addEventListener("dragover", (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", may("upload"));
});
document.addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
document.addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  if (!carriesFiles(event)) return;
  event.preventDefault();
  if (!may("upload")) return toast("You cannot add files to this folder.", "bad");
  // The items can be read only while the event lasts.
  const items = [...event.dataTransfer.items].filter(({ kind }) => kind === "file").map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  accept(async () => {
    const found = [];
    for (const [entry, file] of items) {
      if (entry?.isDirectory) for await (const each of walk(entry)) found.push(each);
      else found.push({ path: file.name, file });
    }
    return found;
  });
});
