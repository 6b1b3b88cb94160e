// The panel of settings. A control with a data-key shows and edits that key of the scene.

import { byId, element, onClick } from "./dom.js";
import { windowSize } from "./scenes.js";

/** A text area passes for one too. @typedef {HTMLInputElement} Control */

const octavesEachWay = 4;

/** A slider with data-octaves moves through powers of two. @param {Control} control */
function valueOf(control) {
  return "octaves" in control.dataset ? (2 ** Number(control.value)).toPrecision(3) : control.value.replace(/\s/g, "");
}

/** @param {HTMLInputElement} slider @param {number} value */
function slideTo(slider, value) {
  if ("octaves" in slider.dataset) {
    value = Math.log2(Math.abs(value) || 1);
    // Another program's density may lie anywhere.
    const centre = Math.abs(value) <= octavesEachWay ? 0 : Math.round(value);
    Object.assign(slider, { min: centre - octavesEachWay, max: centre + octavesEachWay });
  }
  slider.valueAsNumber = value;
}

/** A slider's data-auto is where it stands for "auto". @param {Control} control @param {string} value */
function display(control, value) {
  if (control.type === "radio") control.checked = control.value === value;
  else if (control.type === "range") slideTo(control, Number(value === "auto" ? control.dataset.auto : value));
  else control.value = value;
}

/** @param {import("./server.js").Palette} palette */
function swatch({ name, colors }) {
  const choice = element("input", { type: "radio", name: "palette", value: name });
  choice.dataset.key = "color.palette";
  choice.style.background = `linear-gradient(90deg, ${colors.join(", ")})`;
  return element("label", {}, choice, name);
}

export class Panel {
  #root = byId("panel", HTMLElement);
  /** @type {NodeListOf<Control>} */
  #controls;
  /** The one that is being typed in or slid, which no scene may overwrite. @type {Control | undefined} */
  #edited;

  /** @param {import("./navigation.js").Navigation} navigation @param {import("./server.js").Palette[]} palettes */
  constructor(navigation, palettes) {
    byId("palettes", HTMLElement).append(...palettes.map(swatch));
    this.#controls = this.#root.querySelectorAll("input[data-key], textarea[data-key]");
    for (const control of this.#controls) this.#watch(control, navigation);
    onClick("settings", () => this.#toggle(this.#root.hidden));
    onClick("close-panel", () => this.#toggle(false));
    onClick("match-window", () => navigation.set(windowSize()));
  }

  /** @param {import("./server.js").Scene} scene */
  show(scene) {
    for (const control of this.#controls) {
      if (control !== this.#edited) this.#display(control, scene);
    }
  }

  /** @param {Control} control @param {import("./server.js").Scene} scene */
  #display(control, { values }) {
    display(control, values[control.dataset.key ?? ""] ?? "");
  }

  /** @param {boolean} open */
  #toggle(open) {
    if (this.#root.contains(document.activeElement)) byId("display", HTMLElement).focus();
    this.#root.hidden = !open;
    byId("settings", HTMLElement).setAttribute("aria-expanded", `${open}`);
  }

  /** @param {Control} control @param {import("./navigation.js").Navigation} navigation */
  #watch(control, navigation) {
    const slides = control.type === "range";
    let group = {};
    const send = () => navigation.set([[control.dataset.key ?? "", valueOf(control)]], group);
    control.oninput = () => {
      this.#edited = control;
      if (slides) send();
    };
    control.onchange = () => {
      if (!slides) send();
      this.#edited = undefined;
      group = {};
    };
    control.onblur = () => (this.#edited = undefined);
    control.onkeydown = (event) => {
      if (event.key === "Escape") this.#display(control, navigation.scene);
      if (event.key !== "Enter") return;
      event.preventDefault();
      byId("display", HTMLElement).focus();
    };
  }
}
