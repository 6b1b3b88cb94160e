// The panel's choice of formula, and its editor for steps.

import { byId, element } from "./dom.js";
import { isJulia, wholeSet } from "./scenes.js";

/** @typedef {import("./server.js").Scene} Scene */
/** @typedef {import("./server.js").Settings} Settings */

/** @param {string} name */
function nameChoice(name) {
  return element("input", { type: "radio", name: "formula", value: name });
}

/** @param {string} name @param {string} power @returns {Settings} */
function named(name, power) {
  return [["formula.name", name], ["formula.power", power]];
}

export class FormulaEditor {
  #names;
  #power = byId("power", HTMLInputElement);
  #steps = byId("steps", HTMLTextAreaElement);
  #error = byId("formula-error", HTMLElement);
  /** Only other steps than these overwrite the fields, so what was refused stays there to be mended. */
  #shownSteps = "";
  #typing = false;
  #navigation;

  /** @param {import("./navigation.js").Navigation} navigation @param {string[]} names */
  constructor(navigation, names) {
    this.#navigation = navigation;
    this.#names = names.map(nameChoice);
    for (const choice of this.#names) {
      byId("formulas", HTMLElement).append(element("label", {}, choice, choice.value.replaceAll("-", " ")));
      choice.onchange = () => this.#choose(({ values }) => named(choice.value, values["formula.power"] ?? "2"));
    }
    this.#watch(this.#power, (power, { values }) => named(values["formula.name"], power));
    this.#watch(this.#steps, (steps) => [["formula.steps", steps]]);
  }

  /** @param {Scene} scene */
  show(scene) {
    for (const row of document.querySelectorAll(".of-julia")) row.toggleAttribute("hidden", !isJulia(scene));
    if (scene.values["formula.steps"] !== this.#shownSteps) this.#fill(scene);
  }

  /** @param {Scene} scene */
  #fill({ values }) {
    this.#shownSteps = values["formula.steps"];
    for (const choice of this.#names) choice.checked = choice.value === values["formula.name"];
    this.#power.disabled = !("formula.power" in values);
    if (this.#typing) return;
    this.#power.value = values["formula.power"] ?? "";
    this.#steps.value = this.#shownSteps.slice(1, -1); // Without the brackets.
    this.#error.textContent = "";
  }

  /** Shows another formula's whole set. The same formula keeps its view. @param {(present: Scene) => Settings} ask */
  #choose(ask) {
    this.#typing = false;
    this.#navigation.jump(async (present) => {
      try {
        const scene = await wholeSet(ask(present), present);
        if (scene.values["formula.steps"] !== present.values["formula.steps"]) return scene;
        this.#fill(present);
      } catch (error) {
        this.#error.textContent = String(error).replace(/^Error: (the panel: )?/, "");
      }
    });
  }

  /** @param {HTMLInputElement | HTMLTextAreaElement} field @param {(text: string, present: Scene) => Settings} ask */
  #watch(field, ask) {
    const apply = () => {
      const text = field.value;
      this.#choose((present) => ask(text, present));
    };
    field.oninput = () => (this.#typing = true);
    field.onchange = () => this.#typing && apply();
    field.onblur = () => (this.#typing = false);
    field.onkeydown = (event) => {
      if (event.key === "Escape") {
        this.#typing = false;
        this.#fill(this.#navigation.scene);
      } else if (event.key === "Enter" && !event.shiftKey) {
        // The focus stays, for the next try.
        event.preventDefault();
        apply();
      }
    };
  }
}
