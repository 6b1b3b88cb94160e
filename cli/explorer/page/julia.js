// The Julia set of the point under the pointer: a small picture of it, the way there and the way back.

import { byId, onClick, paint } from "./dom.js";
import { carry, gestureOf, middle } from "./motion.js";
import { isJulia, settingsIn, wholeSet } from "./scenes.js";
import * as server from "./server.js";

/** @typedef {import("./motion.js").Point} Point */
/** @typedef {import("./server.js").Scene} Scene */
/** @typedef {import("./server.js").Settings} Settings */

// Both are choices. The limit bounds the work of one preview, however slow the view is. While the view is being drawn,
// a preview is followed by a pause so many times as long as itself, which leaves most of the time to the view.
const previewLimit = 2000;
const pauseRatio = 3;
const samples = 4;
/** @type {Settings} */
const square = [["image.width", "1"], ["image.height", "1"]];

/** The scene's formula, with a point of its picture as the constant. @param {Scene} scene @param {Point} point */
async function formulaAt(scene, point) {
  // Only the server has the digits to tell where a point lies.
  const { values } = await server.resolve(scene.settings, { gesture: gestureOf(carry(point, middle)) });
  /** @type {Settings} */
  const constant = [["formula.julia_re", values["view.re"]], ["formula.julia_im", values["view.im"]]];
  return [...settingsIn(scene, "formula"), ...constant];
}

/** The set that a Julia set's constant is a point of, with that point in the middle. @param {Scene} julia */
async function setAbout(julia) {
  const { values } = julia;
  const { settings } = await wholeSet([["formula.steps", values["formula.steps"]]], julia);
  /** @type {Settings} */
  const changes = [["view.re", values["formula.julia_re"]], ["view.im", values["formula.julia_im"]]];
  return server.resolve(settings, { changes });
}

export class Julia {
  #root = byId("julia", HTMLElement);
  #canvas = byId("julia-picture", HTMLCanvasElement);
  #toggle = byId("preview", HTMLButtonElement);
  #point = middle;
  #wanted = false;
  #outdated = false;
  #drawing = false;
  /** The view from which each Julia set was opened, by its formula. @type {Map<string, Scene>} */
  #origins = new Map();
  #navigation;
  #isViewBusy;

  /** @param {import("./navigation.js").Navigation} navigation @param {() => boolean} isViewBusy */
  constructor(navigation, isViewBusy) {
    this.#navigation = navigation;
    this.#isViewBusy = isViewBusy;
    onClick("preview", () => {
      this.#wanted = !this.#wanted;
      this.update();
    });
    onClick("open-julia", () => {
      const point = this.#point;
      navigation.jump((present) => (isJulia(present) ? this.#leave(present) : this.#enter(present, point)));
    });
  }

  /** @param {Point} point */
  aim(point) {
    this.#point = point;
    this.#refresh();
  }

  /** Follows the navigation's scene. */
  update() {
    const inJulia = isJulia(this.#navigation.scene);
    this.#toggle.setAttribute("aria-pressed", `${this.#wanted}`);
    this.#toggle.disabled = inJulia;
    this.#root.hidden = !this.#wanted && !inJulia;
    this.#canvas.hidden = !this.#wanted || inJulia;
    byId("julia-action", HTMLElement).textContent = inJulia ? "Leave the Julia set" : "Open the Julia set";
    this.#refresh();
  }

  /** @param {Scene} scene @param {Point} point */
  async #enter(scene, point) {
    const julia = await wholeSet(await formulaAt(scene, point), scene);
    this.#origins.set(settingsIn(julia, "formula").join(), scene);
    return julia;
  }

  /** @param {Scene} julia */
  #leave(julia) {
    const origin = this.#origins.get(settingsIn(julia, "formula").join());
    if (!origin) return setAbout(julia);
    const place = origin.settings.filter(([key]) => !/^(color|image)\./.test(key));
    return server.resolve([...place, ...settingsIn(julia, "color", "image")]);
  }

  /** One preview at a time, always of the newest point. */
  async #refresh() {
    this.#outdated = true;
    if (this.#drawing) return;
    this.#drawing = true;
    while (this.#outdated && !this.#canvas.hidden) {
      this.#outdated = false;
      const start = performance.now();
      // A point may be too far out to have a picture. Opening it says so.
      await this.#draw().catch(() => this.#canvas.classList.remove("drawn"));
      const pause = pauseRatio * (performance.now() - start);
      if (this.#isViewBusy()) await new Promise((due) => setTimeout(due, pause));
    }
    this.#drawing = false;
  }

  async #draw() {
    const { scene } = this.#navigation;
    const formula = await formulaAt(scene, this.#point);
    const julia = await wholeSet([...formula, ["iteration.limit", `${previewLimit}`]], scene, square);
    const side = Math.ceil(this.#canvas.clientWidth * Math.min(2, devicePixelRatio));
    const control = new AbortController();
    // Without a tab it neither waits for the view's drawing nor takes the place of its counts.
    for await (const frame of server.draw(julia, { width: side, height: side, samples }, { signal: control.signal })) {
      if (frame.samples === 0) continue;
      paint(this.#canvas, frame);
      this.#canvas.classList.add("drawn");
      if (this.#outdated) return control.abort();
    }
  }
}
