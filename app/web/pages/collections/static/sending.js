// Sending files: many small ones in one form, one in a single PUT, and a large one in parts by tus.
import { path, refusal } from "../kit.js";
import { below } from "./folder.js";

const SMALL_BYTES = 8 * 2 ** 20;
const TUS = { "Tus-Resumable": "1.0.0" };

/** XMLHttpRequest, because fetch does not tell how far an upload has come. A lost connection has status 0. */
function exchange(method, address, { headers, body, signal, progress }) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const call = new XMLHttpRequest();
    call.open(method, address);
    for (const [name, value] of Object.entries({ "X-Requested-With": "XMLHttpRequest", ...headers })) call.setRequestHeader(name, value);
    call.upload.onprogress = ({ loaded }) => progress?.(loaded);
    call.onload = () => (call.status < 400 ? resolve(call) : reject(refusal(call.status, call.responseText)));
    call.onerror = () => reject(Object.assign(new Error("The connection was lost, or the file could not be read."), { status: 0 }));
    call.onabort = () => reject(signal.reason);
    if (signal) signal.onabort = () => call.abort();
    call.send(body);
  });
}

const base64 = (text) => btoa(String.fromCharCode(...new TextEncoder().encode(text)));

// Windows calls a CSV file an Excel file. Without a type, the hub goes by the name.
const typeOf = (file) => (/\.[ct]sv$/i.test(file.name) ? "" : file.type);

// Choosing the same file again, also after a reload, finds its unfinished upload.
const keyOf = ({ target, path: relative, file }) => ["upload", target.user, target.dav, relative, file.size, file.lastModified].join(":");

function remember(upload, address) {
  upload.address = address;
  try {
    if (address) localStorage.setItem(keyOf(upload), address);
    else localStorage.removeItem(keyOf(upload));
  } catch {
    // Without storage it can still be resumed while this page is open.
  }
}

function recall(upload) {
  try {
    return upload.address ?? localStorage.getItem(keyOf(upload));
  } catch {
    return null;
  }
}

async function startingPoint(upload, signal) {
  if ((upload.address = recall(upload))) {
    try {
      return Number((await exchange("HEAD", upload.address, { headers: TUS, signal })).getResponseHeader("Upload-Offset"));
    } catch (error) {
      if (![404, 410].includes(error.status)) throw error;
    }
  }
  const { file, target } = upload;
  const metadata = `path ${base64(`/${target.path}/${upload.path}`)}` + (typeOf(file) && `,filetype ${base64(typeOf(file))}`);
  const headers = { ...TUS, "Upload-Length": file.size, "Upload-Metadata": metadata };
  const made = await exchange("POST", path("/api/uploads/"), { headers, signal });
  remember(upload, new URL(made.getResponseHeader("Location")).pathname);
  return 0;
}

export async function send(upload, signal, progress) {
  const { file, target } = upload;
  if (file.size <= SMALL_BYTES) {
    return exchange("PUT", below(target.dav, upload.path), { body: file.slice(0, file.size, typeOf(file)), signal, progress });
  }
  const partBytes = Math.max(SMALL_BYTES, Math.ceil(file.size / 2000));
  for (let offset = await startingPoint(upload, signal); offset < file.size; ) {
    progress(offset);
    const answer = await exchange("PATCH", upload.address, {
      headers: { ...TUS, "Upload-Offset": offset, "Content-Type": "application/offset+octet-stream" },
      body: file.slice(offset, offset + partBytes),
      signal,
      progress: (sent) => progress(offset + sent),
    });
    offset = Number(answer.getResponseHeader("Upload-Offset"));
    upload.attempts = 0;
  }
  remember(upload, null);
}

/** Send files for one folder in a single request, which stores all of them or none. */
export function sendTogether(uploads, signal) {
  const body = new FormData();
  body.append("action", "upload_files");
  for (const { file, path: relative } of uploads) {
    // A part always has a type, and this is the one that makes the hub go by the name.
    const content = file.slice(0, file.size, typeOf(file) || "application/x-www-form-urlencoded");
    body.append(below("", relative), content, "file");
  }
  return exchange("POST", uploads[0].target.dav, { body, signal });
}

/** Give up an unfinished upload, so that it no longer counts towards the quota. */
export async function abandon(upload) {
  const { address } = upload;
  remember(upload, null);
  if (address) await exchange("DELETE", address, { headers: TUS }).catch(() => {});
}
