// The present scene, and the way there. Only the server can move a view, so changes wait in line for its answers.

import { gestureOf } from "./motion.js";
import { settingsIn } from "./scenes.js";
import * as server from "./server.js";

/** @typedef {import("./server.js").Scene} Scene */

/**
 * A step that can be undone.
 * @typedef {object} Step
 * @property {Scene} scene
 * @property {DOMMatrix} [motion] From the step before, if gestures led here.
 * @property {object} [group] Changes of one group in a row, as of one drag, make one step.
 */

/**
 * @typedef {object} Listener
 * @property {(motion: DOMMatrix, glide: boolean) => void} onMotion The picture is to move now.
 * @property {(scene: Scene, since: DOMMatrix, fresh: boolean) => void} onScene With the gestures that the scene does
 *   not hold yet, and whether more than gestures led to it.
 * @property {(busy: boolean) => void} onBusy
 * @property {(error: unknown) => void} onError
 */

const mostSteps = 1000;

/** @param {Scene} scene */
function placeOf(scene) {
  return settingsIn(scene, "view", "formula").join();
}

export class Navigation {
  /** @type {Step[]} */
  #steps;
  #index = 0;
  /** Changes that have not begun. @type {{run: () => unknown, motion?: DOMMatrix, group?: object}[]} */
  #waiting = [];
  #busy = false;
  #stay = new AbortController();
  #listener;

  /** @param {Scene} scene @param {Listener} listener */
  constructor(scene, listener) {
    this.#steps = [{ scene }];
    this.#listener = listener;
  }

  get scene() {
    return this.#steps[this.#index].scene;
  }

  /** It fires when the present view is left. */
  get leaving() {
    return this.#stay.signal;
  }

  get canUndo() {
    return this.#index > 0;
  }

  get canRedo() {
    return this.#index < this.#steps.length - 1;
  }

  /** The scene, once every change so far has been made. @returns {Promise<Scene>} */
  settled() {
    return new Promise((done) => this.#enqueue({ run: () => done(this.scene) }));
  }

  /** @param {DOMMatrix} motion @param {{group?: object, glide?: boolean}} how */
  move(motion, { group, glide = true } = {}) {
    this.#listener.onMotion(motion, glide);
    const last = this.#waiting.at(-1);
    if (group && last?.group === group && last.motion) {
      last.motion = motion.multiply(last.motion);
      return;
    }
    const change = { motion, group, run: () => this.#travel(change.motion, group) };
    this.#enqueue(change);
  }

  /** @param {import("./server.js").Settings} changes @param {object} [group] */
  set(changes, group) {
    const run = async () => this.#arrive({ scene: await server.resolve(this.scene.settings, { changes }), group });
    this.#enqueue({ run });
  }

  /** @param {(present: Scene) => Scene | Promise<Scene | undefined>} next It gives no scene in order to stay. */
  jump(next) {
    const run = async () => {
      const scene = await next(this.scene);
      if (scene) this.#arrive({ scene });
    };
    this.#enqueue({ run });
  }

  /** Announces the present scene again. */
  repeat() {
    this.#enqueue({ run: () => this.#listener.onScene(this.scene, this.#ahead(), false) });
  }

  undo() {
    this.#enqueue({ run: () => this.canUndo && this.#revisit(this.#steps[this.#index--].motion?.inverse()) });
  }

  redo() {
    this.#enqueue({ run: () => this.canRedo && this.#revisit(this.#steps[++this.#index].motion) });
  }

  /** @param {{run: () => unknown}} change */
  async #enqueue(change) {
    this.#waiting.push(change);
    if (this.#busy) return;
    this.#busy = true;
    this.#listener.onBusy(true);
    for (let next; (next = this.#waiting.shift()); ) {
      const place = placeOf(this.scene);
      try {
        await next.run();
      } catch (error) {
        this.#listener.onError(error);
      }
      if (placeOf(this.scene) === place) continue;
      this.#stay.abort();
      this.#stay = new AbortController();
    }
    this.#busy = false;
    this.#listener.onBusy(false);
  }

  /** All the gestures that wait, as one. */
  #ahead() {
    return this.#waiting.reduce((sum, { motion }) => motion?.multiply(sum) ?? sum, new DOMMatrix());
  }

  /** Moves the picture as if the motion had come before the gestures that wait. @param {DOMMatrix} motion */
  #insert(motion) {
    const ahead = this.#ahead();
    this.#listener.onMotion(ahead.multiply(motion).multiply(ahead.inverse()), true);
  }

  /** @param {DOMMatrix} motion @param {object} [group] */
  async #travel(motion, group) {
    const scene = await server.resolve(this.scene.settings, { gesture: gestureOf(motion) }).catch((error) => {
      this.#insert(motion.inverse());
      throw error;
    });
    this.#arrive({ scene, motion, group });
  }

  /** @param {Step} step */
  #arrive(step) {
    const last = this.#steps[this.#index];
    const joins = step.group && step.group === last.group;
    const motion = joins ? step.motion?.multiply(last.motion) : step.motion;
    const before = this.#steps.slice(0, joins ? this.#index : this.#index + 1);
    this.#steps = [...before, { ...step, motion }].slice(-mostSteps);
    this.#index = this.#steps.length - 1;
    this.#listener.onScene(step.scene, this.#ahead(), !step.motion);
  }

  /** @param {DOMMatrix} [motion] */
  #revisit(motion) {
    if (motion) this.#insert(motion);
    this.#listener.onScene(this.scene, this.#ahead(), !motion);
  }
}
