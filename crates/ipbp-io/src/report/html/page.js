// @ts-check
"use strict";

const MOST_ZOOM = 40;

/**
 * Lights everything that stands for the same pull, or the same route, as the event's target.
 * @param {Event} event
 * @returns {void}
 */
function light(event) {
  const source = event.target instanceof Element ? event.target.closest("[data-arc], [data-route]") : null;
  document.querySelectorAll(".lit").forEach((element) => element.classList.remove("lit"));
  if (!source) return;
  const key = source.hasAttribute("data-arc") ? "data-arc" : "data-route";
  const selector = `[${key}="${source.getAttribute(key)}"]`;
  document.querySelectorAll(selector).forEach((element) => element.classList.add("lit"));
  const caption = document.getElementById("pointed");
  if (caption) caption.textContent = document.querySelector(`.arc${selector}`)?.textContent ?? "";
}

/**
 * Sizes a bar to a round distance of up to a fifth of the map's width.
 * @param {HTMLElement} bar
 * @param {SVGSVGElement} map
 * @returns {void}
 */
function drawScale(bar, map) {
  const across = Number(map.dataset.perPixel) * map.viewBox.baseVal.width;
  const power = 10 ** Math.floor(Math.log10(across / 5));
  const distance = power * ([5, 2].find((step) => step * power <= across / 5) ?? 1);
  const isLong = map.dataset.unit === "m" && distance >= 1000;
  bar.textContent = isLong ? `${distance / 1000} km` : `${Number(distance.toPrecision(1))} ${map.dataset.unit}`;
  bar.style.width = `${(100 * distance) / across}%`;
}

/**
 * Lets the wheel zoom a map, a drag move it, and a double click restore it.
 * @param {SVGSVGElement} map
 * @returns {void}
 */
function explore(map) {
  const box = map.viewBox.baseVal;
  const { width, height } = box;
  const bar = document.createElement("div");
  bar.className = "scale";
  if (map.dataset.perPixel) map.after(bar);

  /** @type {(x: number, y: number, zoom: number) => void} */
  const show = (x, y, zoom) => {
    box.width = width / zoom;
    box.height = height / zoom;
    box.x = Math.min(Math.max(x, 0), width - box.width);
    box.y = Math.min(Math.max(y, 0), height - box.height);
    map.style.setProperty("--zoom", String(zoom));
    drawScale(bar, map);
  };
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    const frame = map.getBoundingClientRect();
    const zoom = Math.min(Math.max((width / box.width) * 1.25 ** -Math.sign(event.deltaY), 1), MOST_ZOOM);
    const x = box.x + ((event.clientX - frame.left) / frame.width) * (box.width - width / zoom);
    const y = box.y + ((event.clientY - frame.top) / frame.height) * (box.height - height / zoom);
    show(x, y, zoom);
  });
  map.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    const perPixel = box.width / map.getBoundingClientRect().width;
    show(box.x - event.movementX * perPixel, box.y - event.movementY * perPixel, width / box.width);
  });
  map.addEventListener("dblclick", () => show(0, 0, 1));
  show(0, 0, 1);
}

document.addEventListener("mouseover", light);
document.addEventListener("focusin", light);
const map = document.querySelector(".map");
if (map instanceof SVGSVGElement) explore(map);
