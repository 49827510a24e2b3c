// The queue of uploads, and the tray that shows it.
import { confirmed, counted, element, on, size } from "../kit.js";
import { byId, folder, refresh } from "./folder.js";
import { showPanel } from "./selection.js";
import { abandon, send, sendTogether } from "./sending.js";

const AT_ONCE = 3;
// Small files go together: at least and at most so many, each up to the first size and all up to the second.
const TOGETHER = { least: 8, most: 250, fileBytes: 256 * 2 ** 10, bytes: 4 * 2 ** 20 };
const ATTEMPTS = 5;
const LISTED = 50;
const PASSING = [0, 502, 503, 504];

let uploads = [];
let waiting = [];
const running = new Set();
let paused = false;
let drawing;
let refreshing;

const tray = byId("uploads");
const having = (...states) => uploads.filter(({ state }) => states.includes(state));
const isBusy = () => running.size > 0 || waiting.length > 0;

export function enqueue(found, target) {
  if (!found.length) return;
  if (!isBusy()) uploads = having("failed");
  const added = found.map((each) => ({ ...each, target, state: "waiting", sent: 0, attempts: 0 }));
  uploads = uploads.concat(added);
  waiting = waiting.concat(added);
  advance();
}

function advance() {
  while (!paused && running.size < AT_ONCE && waiting.length) {
    const count = countTogether();
    if (count >= TOGETHER.least) runTogether(waiting.splice(0, count));
    else run(waiting.shift());
  }
  drawSoon();
}

function countTogether() {
  let [count, bytes] = [0, 0];
  for (const { file, target, alone } of waiting.slice(0, TOGETHER.most)) {
    bytes += file.size;
    if (alone || target !== waiting[0].target || file.size > TOGETHER.fileBytes || bytes > TOGETHER.bytes) break;
    count += 1;
  }
  return count;
}

async function runTogether(group) {
  const request = { stopper: new AbortController() };
  running.add(request);
  for (const upload of group) upload.state = "sending";
  try {
    await sendTogether(group, request.stopper.signal);
    for (const upload of group) refreshSoon(Object.assign(upload, { state: "done", sent: upload.file.size }));
  } catch (error) {
    // One by one, each gets its own answer and its own retries.
    for (const upload of group) Object.assign(upload, { state: "waiting", alone: error.name !== "AbortError" });
    if (uploads.includes(group[0])) waiting.unshift(...group);
  }
  running.delete(request);
  advance();
}

function drawSoon() {
  drawing ??= setTimeout(draw, 100);
}

async function run(upload) {
  running.add(Object.assign(upload, { state: "sending", stopper: new AbortController() }));
  try {
    await send(upload, upload.stopper.signal, (sent) => {
      upload.sent = sent;
      drawSoon();
    });
    Object.assign(upload, { state: "done", sent: upload.file.size });
    refreshSoon(upload);
  } catch (error) {
    await recover(upload, error);
  }
  running.delete(upload);
  advance();
}

async function recover(upload, error) {
  // After a break the hub may hold more of a large file than it had said, and answers 409.
  const mayPass = PASSING.includes(error.status) || (error.status === 409 && upload.address);
  if (mayPass && ++upload.attempts < ATTEMPTS) {
    upload.state = "retrying";
    drawSoon();
    await new Promise((resolve) => setTimeout(resolve, 500 * 2 ** upload.attempts));
  } else if (error.name !== "AbortError") {
    return Object.assign(upload, { state: "failed", error: error.message, mayPass });
  }
  if (!uploads.includes(upload)) return;
  upload.state = "waiting";
  waiting.unshift(upload);
}

function refreshSoon({ target, path }) {
  const about = decodeURIComponent(byId("panel").dataset.address);
  if (about === `${decodeURIComponent(target.address)}/${path}` && !byId("panel").querySelector("[data-unsaved]")) showPanel();
  if (!`${target.path}/${path}`.startsWith(`${folder().path}/`)) return;
  refreshing ??= setTimeout(() => {
    refreshing = null;
    refresh();
  }, waiting.length ? 2000 : 200);
}

function resume(failed) {
  for (const upload of failed) waiting.push(Object.assign(upload, { state: "waiting", attempts: 0 }));
  advance();
}

function draw() {
  drawing = null;
  const [done, failed] = [having("done"), having("failed")];
  const sum = (measure) => uploads.reduce((total, each) => total + measure(each), 0);
  const [sent, total] = [sum((each) => each.sent), sum((each) => each.file.size)];
  const counts = `${done.length.toLocaleString("en")} of ${counted(uploads.length, "file")} uploaded`;
  const summary = [paused && isBusy() && "Paused", counts, failed.length && `${failed.length} failed`].filter(Boolean).join(" · ");
  const status = tray.querySelector("[role=status]");
  if (status.textContent !== summary) status.textContent = summary;
  Object.assign(tray.querySelector("progress"), { max: total + uploads.length || 1, value: sent + done.length });
  const listed = [...failed, ...having("sending", "retrying"), ...waiting.slice(0, LISTED), ...done.slice(-LISTED)];
  tray.querySelector("ul").replaceChildren(...listed.slice(0, failed.length + LISTED).map(row));
  const button = (name) => tray.querySelector(`[data-uploads=${name}]`);
  button("pause").hidden = paused || !isBusy();
  button("resume").hidden = !(paused && isBusy()) && !failed.length;
  button("resume").textContent = paused ? "Resume" : "Try again";
  button("close").textContent = isBusy() ? "Cancel" : "Close";
  tray.hidden = !uploads.length;
}

function row({ path, file, state, sent, error }) {
  const part = `${size(sent)} of ${size(file.size)}`;
  const words = { waiting: sent ? part : "Waiting", sending: sent < file.size ? part : "Storing…", retrying: "Reconnecting…", done: `${size(file.size)} ✓`, failed: "Failed" };
  const made = element("li", {}, element("span", {}, path), element("span", { class: "muted" }, words[state]));
  if (state === "sending") made.append(element("progress", { max: file.size || 1, value: sent, "aria-label": path }));
  if (state === "failed") made.append(element("span", { class: "error" }, error));
  return made;
}

function stop() {
  for (const upload of running) upload.stopper.abort();
}

const CONTROLS = {
  pause() {
    paused = true;
    stop();
  },
  resume() {
    paused = false;
    resume(having("failed"));
  },
  async close() {
    if (isBusy() && !(await confirmed("The files that have not arrived yet will not be uploaded.", "Cancel the uploads"))) return;
    stop();
    uploads.filter(({ address }) => address).forEach(abandon);
    [uploads, waiting, paused] = [[], [], false];
  },
};

on("click", "[data-uploads]", async (button) => {
  await CONTROLS[button.dataset.uploads]();
  draw();
  if (button.hidden) tray.querySelector("button:not([hidden])").focus();
});
addEventListener("online", () => resume(having("failed").filter(({ mayPass }) => mayPass)));
addEventListener("beforeunload", (event) => isBusy() && event.preventDefault());
