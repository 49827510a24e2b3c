// The behaviour behind the data- attributes. Every public page works without it.
import { announce, confirmed, counted, load, on } from "./kit.js";

const LOCAL_TIME = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

function enhance(root) {
  for (const button of root.querySelectorAll("[data-copy]")) button.hidden = !navigator.clipboard;
  for (const time of root.querySelectorAll("time[datetime*=T]")) time.textContent = LOCAL_TIME.format(new Date(time.dateTime));
  for (const target of root.querySelectorAll("[data-fragment]")) load(target);
  root.querySelector("dialog[data-opened]")?.showModal();
}

on("fragment", "*", enhance);
on("click", "[data-open]", (button) => document.getElementById(button.dataset.open).showModal());
on("click", "[data-close]", (button) => button.closest("dialog").close());
on("change", "[data-submit]", (control) => control.form.requestSubmit());
on("input", "form[data-guard]", (form) => form.toggleAttribute("data-unsaved", true));
on("reset", "form", (form) => form.removeAttribute("data-unsaved"));
on("saved", "form", (form) => form.removeAttribute("data-unsaved"));
addEventListener("beforeunload", (event) => document.querySelector("[data-unsaved]") && event.preventDefault());

on("click", "[data-copy]", async (button) => {
  const label = button.querySelector("span");
  await navigator.clipboard.writeText(document.getElementById(button.dataset.copy).textContent.trim());
  announce((label.textContent = "Copied"));
  setTimeout(() => (label.textContent = "Copy"), 2000);
});

// In the capture phase, so that no other listener acts before the answer.
document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  const question = submitter?.dataset.confirm ?? form.dataset.confirm;
  if (!question || form.isConfirmed) return form.removeAttribute("data-unsaved");
  event.preventDefault();
  event.stopPropagation();
  if (await confirmed(question, submitter?.textContent.trim(), submitter?.classList.contains("danger"))) {
    form.isConfirmed = true;
    form.requestSubmit(submitter);
    form.isConfirmed = false;
  }
}, true);

document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(event.target);
});
on("keydown", ".menu[open]", (menu, event) => {
  if (event.key !== "Escape") return;
  menu.open = false;
  menu.querySelector("summary").focus();
});

enhance(document);
document.querySelector("[aria-invalid=true]")?.focus();
announce(document.querySelector(".flash")?.textContent ?? "");
for (const link of document.querySelectorAll(":is(.workbar, .page-tabs) [aria-current]")) {
  link.parentElement.scrollLeft = link.offsetLeft + link.offsetWidth - link.parentElement.clientWidth + 40;
}

// The figures change with every read, so they are not part of the cached page.
for (const link of document.querySelectorAll("a[data-usage]")) {
  const response = await fetch(link.dataset.usage).catch(() => null);
  if (response?.ok) {
    const { views, downloads } = await response.json();
    link.textContent = `${counted(views, "view")}, ${counted(downloads, "download")}`;
  }
}
