// @ts-check
"use strict";

/**
 * Lights everything that stands for the same arc as the event's target.
 * @param {Event} event
 * @returns {void}
 */
function light(event) {
  const source = event.target instanceof Element ? event.target.closest("[data-arc]") : null;
  document.querySelectorAll(".lit").forEach((element) => element.classList.remove("lit"));
  if (!source) return;
  const selector = `[data-arc="${source.getAttribute("data-arc")}"]`;
  document.querySelectorAll(selector).forEach((element) => element.classList.add("lit"));
  const caption = document.getElementById("pointed");
  if (caption) caption.textContent = document.querySelector(`.arc${selector}`)?.textContent ?? "";
}

document.addEventListener("mouseover", light);
document.addEventListener("focusin", light);
