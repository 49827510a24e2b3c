import { element, on, path, request, toast } from "../kit.js";
import { follow, refresh } from "./live.js";

on("change", "[data-role]", async (box) => {
  const { user: id, role } = box.dataset;
  const granted = box.checked;
  try {
    await request(path("/api/users/"), { method: "PATCH", json: { id, [role]: granted } });
  } catch (error) {
    box.checked = !granted;
    return toast(error.message, "bad");
  }
  toast(`The role is ${granted ? "given" : "taken away"}.`);
  await refresh({ force: true }).catch((error) => toast(error.message, "bad"));
});

on("click", "[data-check]", async (button) => {
  const target = document.getElementById("checked");
  target.replaceChildren(element("p", { class: "loading" }, "Signing in to the archive with the saved settings…"));
  try {
    target.innerHTML = await (await request(button.dataset.check, { method: "POST" })).text();
  } catch (error) {
    target.replaceChildren(element("p", { class: "notice bad" }, error.message));
  }
});

on("submit", "form[data-slow]", (form) => {
  form.querySelector(".loading")?.remove();
  form.querySelector(".buttons").append(element("span", { class: "loading", role: "status" }, form.dataset.slow));
});

// Reloading the page that shows a new token must not make another.
const instead = document.querySelector("[data-instead]");
if (instead) history.replaceState(null, "", instead.dataset.instead);

const current = document.querySelector(".manage-menu [aria-current]");
const menu = current.parentElement;
new ResizeObserver(() => (menu.scrollLeft = current.offsetLeft - (menu.clientWidth - current.offsetWidth) / 2)).observe(menu);

follow();
