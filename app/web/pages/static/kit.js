// What the scripts of all pages share.

export const path = (route) => document.documentElement.dataset.prefix + route;

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log10(bytes || 1) / 3));
  return `${(bytes / 1000 ** power).toFixed(power && 1)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/** Children that are strings become text, never markup. */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value != null) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...children);
  return made;
}

export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

/** A message in the corner. A bad one stays until it is clicked or replaced. */
export function toast(text, tone = "good") {
  document.querySelector(".toast")?.remove();
  const shown = element("p", { class: `notice toast ${tone}` }, text);
  shown.addEventListener("click", () => shown.remove());
  document.querySelector("main").append(shown);
  announce(text);
  if (tone !== "bad") setTimeout(() => shown.remove(), 6000);
}

/** `fetch` with the cookie. `json` is a body. A refusal throws an Error with the hub's message, `status` and `details`. */
export async function request(address, { json, headers = {}, ...options } = {}) {
  if (json !== undefined) {
    options.body = JSON.stringify(json);
    headers = { "Content-Type": "application/json", ...headers };
  }
  const response = await fetch(address, { ...options, headers: { "X-Requested-With": "XMLHttpRequest", ...headers } }).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("The hub cannot be reached. Check your connection and try again.");
  });
  if (!response.ok) throw refusal(response.status, await response.text());
  return response;
}

export function refusal(status, body) {
  let problem;
  try {
    problem = JSON.parse(body);
  } catch {
    const page = new DOMParser().parseFromString(body, "text/html");
    problem = { message: (page.querySelector(".message h1 + p") ?? page.body).textContent.trim().slice(0, 400) };
  }
  if (status === 401) problem.message = "Your sign-in has ended. Sign in again in another tab, then try once more.";
  return Object.assign(new Error(problem.message || `The hub answered with status ${status}.`), { status, details: problem.details });
}

/** Fill `target` with HTML from the hub. It then gets a bubbling `fragment` event. The latest call wins. */
export async function load(target, address = target.dataset.fragment) {
  const turn = (target.latestLoad = Symbol());
  target.setAttribute("aria-busy", "true");
  const outcome = await request(address).then((response) => response.text()).catch((error) => error);
  if (turn !== target.latestLoad) return;
  target.removeAttribute("aria-busy");
  if (outcome instanceof Error) {
    const again = element("button", { type: "button", class: "button small" }, "Try again");
    again.addEventListener("click", () => load(target, address));
    target.replaceChildren(element("p", { class: "notice bad", role: "alert" }, outcome.message, " ", again));
  } else {
    target.innerHTML = outcome;
    target.dispatchEvent(new CustomEvent("fragment", { bubbles: true }));
  }
}

/** Resolves to whether the user agreed. */
export function confirmed(question, label = "Continue", danger = true) {
  const dialog = element(
    "dialog",
    { "aria-labelledby": "confirm-heading" },
    element("h2", { id: "confirm-heading" }, "Are you sure?"),
    element("p", {}, question),
    element(
      "form",
      { method: "dialog", class: "buttons" },
      element("button", { class: `button primary ${danger ? "danger" : ""}`, value: "yes" }, label),
      element("button", { class: "button", autofocus: true }, "Keep as it is"),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

/** Listen for events from elements that match, including those that arrive later. */
export function on(type, selector, listener) {
  document.addEventListener(type, (event) => {
    const matched = event.target.closest?.(selector);
    if (matched) listener(matched, event);
  });
}
