// Ticking files, and following an import until it ends.
import { counted, on, path, request, size } from "../kit.js";

const ticks = () => [...document.querySelectorAll("[name=file]")];
const choose = (which) => (document.querySelector(`[name=which][value=${which}]`).checked = true);

on("change", "[name=file]", () => choose("ticked"));
on("change", "[name=which][value=all]", () => ticks().forEach((each) => (each.checked = true)));
on("click", "[data-untick]", () => {
  ticks().forEach((each) => (each.checked = false));
  choose("ticked");
});

async function follow(shown) {
  const now = await request(path(`/api/imports/${shown.dataset.import}`)).then((answer) => answer.json(), () => null);
  if (now?.dateFinished) return location.reload();
  if (now?.filesTotal) {
    Object.assign(shown.querySelector("progress"), { max: now.filesTotal, value: now.filesDone });
    shown.querySelector("p").textContent = `${now.filesDone} of ${counted(now.filesTotal, "file")}, ${size(now.bytesDone)}`;
  }
  setTimeout(follow, 1000, shown);
}

document.querySelectorAll("[data-import]").forEach(follow);
