// The keys, and the crosshair that the arrows move. A button's key is in its aria-keyshortcuts.

import { byId } from "./dom.js";
import { carry, middle } from "./motion.js";

/** @typedef {import("./motion.js").Point} Point */

/** @type {Record<string, Point | undefined>} */
const arrows = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

// In heights of the window.
const crosshairStep = 1 / 64;
const panStep = 1 / 8;
const turnDegrees = 15;

class Crosshair {
  point = middle;
  #mark = byId("crosshair", HTMLElement);
  #onAim;

  /** @param {(point: Point) => void} onAim */
  constructor(onAim) {
    this.#onAim = onAim;
  }

  /** @param {Point} point @param {boolean} visible */
  put(point, visible) {
    const within = (/** @type {number} */ value, /** @type {number} */ most) => Math.max(-most, Math.min(most, value));
    this.point = { x: within(point.x, innerWidth / innerHeight / 2), y: within(point.y, 1 / 2) };
    this.#mark.style.translate = `${this.point.x * 100}dvh ${this.point.y * 100}dvh`;
    this.#mark.hidden = !visible;
    if (visible) this.#onAim(this.point);
  }
}

/** As aria-keyshortcuts writes it. Shift counts only with Control, since some layouts need it for + or ?. */
function nameOf(/** @type {KeyboardEvent} */ event) {
  const key = event.key === "+" ? "Plus" : event.key.length === 1 ? event.key.toUpperCase() : event.key;
  return event.ctrlKey || event.metaKey ? `Control+${event.shiftKey ? "Shift+" : ""}${key}` : key;
}

/** Whether the key means something to the control that has the focus. @param {KeyboardEvent} event */
function isTaken({ key }) {
  const target = document.activeElement;
  if (!(target instanceof Element)) return false;
  if (target.closest("dialog")) return true;
  if (key === "Escape") return false;
  if (target.matches("[type=range], [type=radio]")) return key.length > 1;
  if (target.matches("[type=number]") && /^[a-z]$/i.test(key)) return false;
  return target.matches("input, textarea, select") || (key === " " && target.matches("button"));
}

/**
 * @param {HTMLElement} display @param {import("./navigation.js").Navigation} navigation @param {() => number} step
 * @param {(point: Point) => void} onAim It gets each place where the crosshair shows.
 */
export function watchKeys(display, navigation, step, onAim) {
  const crosshair = new Crosshair(onAim);
  const hide = () => crosshair.put(middle, false);
  display.addEventListener("pointerdown", hide);
  display.addEventListener("wheel", hide, { passive: true });

  /** Does what the key means, and says whether it means anything. @param {KeyboardEvent} event */
  function press(event) {
    const name = nameOf(event);
    const arrow = arrows[name];
    const { point } = crosshair;
    if (arrow && event.shiftKey) {
      navigation.move(carry({ x: arrow.x * panStep, y: arrow.y * panStep }, middle));
    } else if (arrow) {
      crosshair.put({ x: point.x + arrow.x * crosshairStep, y: point.y + arrow.y * crosshairStep }, true);
    } else if (name === " ") {
      navigation.move(carry(point, middle, event.shiftKey ? 1 / step() : step()));
      crosshair.put(middle, true);
    } else if (name === "Q" || name === "E") {
      navigation.move(carry(middle, middle, 1, (name === "E" ? 1 : -1) * (event.shiftKey ? 1 : turnDegrees)));
    } else {
      if (name === "Escape") hide();
      const buttons = [...document.querySelectorAll("button")];
      const meant = buttons.filter((button) => button.getAttribute("aria-keyshortcuts")?.split(" ").includes(name));
      for (const button of meant) button.click();
      return meant.length > 0;
    }
    return true;
  }

  addEventListener("keydown", (event) => {
    // Leaving a field applies what was typed there, so that it is saved too.
    if (["Control+S", "Control+O"].includes(nameOf(event))) display.focus();
    if (!event.altKey && !isTaken(event) && press(event)) event.preventDefault();
  });
}
