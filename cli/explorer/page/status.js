// Says what is in view and how deep, how it is drawn and how far that has come.

import { byId } from "./dom.js";
import { isJulia } from "./scenes.js";

/** @param {string} name @param {string} text */
function state(name, text) {
  for (const place of document.querySelectorAll(`[data-fact="${name}"]`)) place.textContent = text;
}

/** Nothing for the Mandelbrot set. @param {import("./server.js").Scene} scene */
function formulaText(scene) {
  const { "formula.name": name = "own steps", "formula.power": power = "2" } = scene.values;
  const formula = name.replaceAll("-", " ") + (power === "2" ? "" : ` ^${power}`);
  return [formula, isJulia(scene) && "Julia"].filter((part) => part && part !== "mandelbrot").join(" · ");
}

/** @param {import("./server.js").Scene} scene */
export function showScene(scene) {
  state("formula", formulaText(scene));
  state("depth", scene.depth);
  document.title = `hadal · ${scene.depth}`;
}

/** The display is busy while any part is. @param {string} part @param {boolean} busy */
export function showBusy(part, busy) {
  const display = byId("display", HTMLElement);
  display.classList.toggle(`busy-${part}`, busy);
  display.setAttribute("aria-busy", `${display.matches("[class*=busy-]")}`);
  if (busy) showProgress({ label: "", share: 0 });
}

/** @param {import("./server.js").Progress} progress */
export function showProgress({ label, share }) {
  state("phase", label);
  byId("progress", HTMLElement).style.setProperty("--share", `${share}`);
}

/** @param {import("./server.js").Frame} frame */
export function showFrame({ width, height, samples, arithmetic, bits, limit, settled, holdsStretch, seconds }) {
  const doubt = holdsStretch ? "" : "; the stretch is too great for the tolerance";
  state("arithmetic", `${arithmetic}, ${bits.toLocaleString("en")} bits${doubt}`);
  state("limit", `${limit.toLocaleString("en")}${settled ? "" : ", which may be too low"}`);
  state("time", seconds < 1 ? `${Math.ceil(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`);
  state("picture", `${width} × ${height}, ${samples === 0 ? "coarse" : `${samples} sample${samples > 1 ? "s" : ""}`}`);
}
