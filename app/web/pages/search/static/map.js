// Drawing the search's box on the map, by pointer or by keyboard. The map's units are degrees, with y running south.
import { announce } from "../kit.js";

const NARROWEST = 3;
const FINE_BELOW = 90;
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = { "+": 0.5, "=": 0.5, "-": 2, "−": 2 };

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const wrapped = (longitude) => (Math.abs(longitude) <= 180 ? longitude : ((((longitude + 180) % 360) + 360) % 360) - 180);

function enhance(map) {
  const form = map.closest("form");
  const input = form.elements.bbox;
  const view = map.viewBox.baseVal;
  const moving = form.querySelector("[data-moving]");

  const middle = () => ({ x: view.x + view.width / 2, y: view.y + view.height / 2 });

  function typedBox() {
    const numbers = input.value.split(",").map((each) => (each.trim() ? Number(each) : NaN));
    if (numbers.length !== 4 || numbers.some(Number.isNaN) || numbers[1] > numbers[3]) return null;
    const [west, south, east, north] = numbers;
    return { x: west, y: -north, width: east - west + (west > east ? 360 : 0), height: north - south };
  }

  function drawBox() {
    const box = typedBox();
    const copies = (box ? [-360, 0, 360] : []).map((shift) => {
      const rect = document.createElementNS(map.namespaceURI, "rect");
      const least = view.width / 300;
      const drawn = { x: box.x + shift, y: box.y, width: Math.max(box.width, least), height: Math.max(box.height, least) };
      for (const [name, value] of Object.entries(drawn)) rect.setAttribute(name, value);
      return rect;
    });
    map.querySelector(".places").replaceChildren(...copies);
  }

  function look({ x, y }, width = view.width) {
    width = clamp(width, NARROWEST, 360);
    const top = clamp(y - width / 4, -90, 90 - width / 2);
    map.setAttribute("viewBox", `${wrapped(x) - width / 2} ${top} ${width} ${width / 2}`);
    const outlines = map.dataset.world + (width < FINE_BELOW ? "?fine=true" : "");
    for (const image of map.querySelectorAll("image")) {
      if (image.getAttribute("href") !== outlines) image.setAttribute("href", outlines);
    }
    drawBox();
  }

  function choose(one, other) {
    const [left, right] = [one.x, other.x].sort((a, b) => a - b);
    const [south, north] = [-one.y, -other.y].map((each) => clamp(each, -90, 90)).sort((a, b) => a - b);
    const [west, east] = right - left > 359.9 ? [-180, 180] : [wrapped(left), wrapped(right)];
    input.value = [west, south, east, north].map((each) => Number(each.toFixed(view.width < 30 ? 2 : 1))).join(",");
    drawBox();
  }

  function takeView() {
    choose(view, { x: view.x + view.width, y: view.y + view.height });
    announce(`The box is ${input.value}. Choose Apply to search in it.`);
  }

  function pointed(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
    return { x: clamp(x, view.x, view.x + view.width), y };
  }

  let start = null;
  map.addEventListener("pointerdown", (event) => {
    start = event.button === 0 ? pointed(event) : null;
    map.setPointerCapture(event.pointerId);
  });
  map.addEventListener("pointermove", (event) => {
    if (!start) return;
    const now = pointed(event);
    if (!map.classList.contains("moving")) return choose(start, now);
    const x = middle().x + start.x - now.x;
    start.x += wrapped(x) - x;
    look({ x, y: middle().y + start.y - now.y });
  });
  map.addEventListener("lostpointercapture", () => (start = null));

  map.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [across, down] = STEPS[event.key] ?? [0, 0];
    if (event.key === "Enter") takeView();
    else if (across || down || ZOOMS[event.key]) {
      const step = view.width / 8;
      look({ x: middle().x + across * step, y: middle().y + down * step }, view.width * (ZOOMS[event.key] ?? 1));
      announce(`${Math.round(view.width)} degrees around latitude ${Math.round(-middle().y)}, longitude ${Math.round(middle().x)}`);
    } else return;
    event.preventDefault();
  });

  for (const button of form.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => {
      const box = button.dataset.zoom < 1 && !map.classList.contains("moving") && typedBox();
      look(box ? { x: box.x + box.width / 2, y: box.y + box.height / 2 } : middle(), view.width * button.dataset.zoom);
    });
  }
  moving.addEventListener("click", () => moving.setAttribute("aria-pressed", map.classList.toggle("moving")));
  form.querySelector("[data-take-view]").addEventListener("click", takeView);
  input.addEventListener("input", drawBox);

  const attributes = { tabindex: 0, role: "application", "aria-label": "Map to choose a box on", "aria-describedby": "map-help" };
  for (const [name, value] of Object.entries(attributes)) map.setAttribute(name, value);
  for (const each of form.querySelectorAll("[data-map-tools]")) each.hidden = false;
}

const map = document.getElementById("search-map");
if (map) enhance(map);
