// What an upload leaves out, by the rule that the command follows too, and the notice that says so.
import { counted, element } from "../kit.js";
import { byId } from "./folder.js";

const NAMED = 12;
const RULE = JSON.parse(byId("left-out").dataset.rule);
const whole = (pattern) => new RegExp(`^(?:${pattern})$`, "is");
const NAMES = Object.entries(RULE.names).map(([reason, pattern]) => [reason, whole(pattern)]);
const [KEY_NAMES, KEY_CONTENT] = [whole(RULE.keyNames), new RegExp(RULE.keyContent)];

/** The highest part of the path that is left out, with the reason. */
async function causeOf({ path, file }) {
  const names = path.split("/");
  for (const [at, name] of names.entries()) {
    const found = NAMES.find(([, pattern]) => pattern.test(name));
    if (found) return `${names.slice(0, at + 1).join("/")} (${found[0]})`;
  }
  if (!file || file.size > RULE.maxKeyBytes || !KEY_NAMES.test(file.name)) return null;
  return KEY_CONTENT.test(await file.text().catch(() => "")) ? `${path} (${RULE.keyReason})` : null;
}

/** Gives what is to be uploaded. For each cause of leaving out, the notice has a button that calls `upload`. */
export async function withoutUnwanted(found, upload) {
  const [wanted, causes] = [[], new Map()];
  for (const each of found) {
    const cause = await causeOf(each);
    if (cause && !causes.has(cause)) causes.set(cause, []);
    (cause ? causes.get(cause) : wanted).push(each);
  }
  const item = (words, files) => {
    const button = element("button", { type: "button", class: "button small", "aria-label": `Upload anyway: ${words}` }, "Upload anyway");
    button.addEventListener("click", () => {
      button.parentElement.remove();
      notice.hidden = !notice.querySelector("li");
      upload(files);
    });
    return element("li", {}, element("span", {}, words), button);
  };
  const [notice, all] = [byId("left-out"), [...causes]];
  const rest = all.slice(NAMED).flatMap(([, files]) => files);
  const others = rest.length ? [item(`and ${counted(rest.length, "more file")} of these kinds`, rest)] : [];
  notice.querySelector("ul").replaceChildren(...all.slice(0, NAMED).map(([cause, files]) => item(cause, files)), ...others);
  notice.hidden = !all.length;
  return wanted;
}
