// Turns the mouse, the trackpad and fingers into motions.

import { byId } from "./dom.js";
import { carry, middle, pointOf } from "./motion.js";

/** @typedef {import("./motion.js").Point} Point */
/** @typedef {import("./navigation.js").Navigation} Navigation */

const pixelsPerNotch = 100;
const pauseMilliseconds = 400; // The wheel's turns make one step of the history until it rests so long.
const leastBoxPixels = 6;
const leastTwistDegrees = 12; // Fingers that pinch also turn a little without meaning to.

/** @param {Point} a @param {Point} b */
function between(a, b) {
  return {
    x: (a.x + b.x) / 2,
    y: (a.y + b.y) / 2,
    length: Math.hypot(b.x - a.x, b.y - a.y),
    degrees: (Math.atan2(b.y - a.y, b.x - a.x) * 180) / Math.PI,
  };
}

/** @param {HTMLElement} display @param {Navigation} navigation @param {() => number} step */
function watchWheel(display, navigation, step) {
  let group = {};
  let last = -Infinity;
  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    if (event.timeStamp - last > pauseMilliseconds) group = {};
    last = event.timeStamp;
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : pixelsPerNotch / 3);
    const notches = Math.max(-1, Math.min(1, -pixels / pixelsPerNotch));
    // A trackpad's pinch comes as a wheel with the control key.
    const scale = event.ctrlKey ? Math.exp(notches) : step() ** notches;
    if (notches !== 0) navigation.move(carry(pointOf(event), pointOf(event), scale), { group });
  };
  display.addEventListener("wheel", onWheel, { passive: false });
}

/** What pointers do from the first one's press to the last one's release. */
class Drag {
  /** @type {Map<number, Point>} */
  points = new Map();
  #twist = 0;
  #navigation;
  #turns;

  /** @param {Navigation} navigation @param {boolean} turns Whether one pointer turns the picture, or pans it. */
  constructor(navigation, turns) {
    this.#navigation = navigation;
    this.#turns = turns;
  }

  /** @param {Point} from @param {Point} to @param {Point} [other] A second finger. */
  move(from, to, other) {
    this.#navigation.move(other ? this.#pinch(from, to, other) : this.#pull(from, to), { group: this, glide: false });
  }

  /** @param {boolean} _completed */
  end(_completed) {}

  /** @param {Point} from @param {Point} to */
  #pull(from, to) {
    if (!this.#turns) return carry(from, to);
    return carry(middle, middle, 1, between(middle, to).degrees - between(middle, from).degrees);
  }

  /** @param {Point} from @param {Point} to @param {Point} other */
  #pinch(from, to, other) {
    const [before, after] = [between(from, other), between(to, other)];
    if (before.length === 0 || after.length === 0) return new DOMMatrix();
    const turn = ((after.degrees - before.degrees + 540) % 360) - 180;
    const twisting = Math.abs(this.#twist) > leastTwistDegrees;
    if (!twisting) this.#twist += turn;
    return carry(before, after, after.length / before.length, twisting ? turn : 0);
  }
}

/** A rectangle that is drawn, and then made to fill the window. */
class Box {
  /** @type {Map<number, Point>} */
  points = new Map();
  #outline = byId("box", HTMLElement);
  #navigation;
  #start;
  #end;

  /** @param {Navigation} navigation @param {Point} start */
  constructor(navigation, start) {
    this.#navigation = navigation;
    this.#start = this.#end = start;
  }

  get #size() {
    return { width: Math.abs(this.#end.x - this.#start.x), height: Math.abs(this.#end.y - this.#start.y) };
  }

  /** @param {Point} _from @param {Point} to */
  move(_from, to) {
    this.#end = to;
    const { x, y } = between(this.#start, to);
    for (const [name, value] of Object.entries({ x, y, ...this.#size })) {
      this.#outline.style.setProperty(`--${name}`, `${value * innerHeight}px`);
    }
    this.#outline.hidden = false;
  }

  /** @param {boolean} completed */
  end(completed) {
    this.#outline.hidden = true;
    const share = Math.max((this.#size.width * innerHeight) / innerWidth, this.#size.height);
    if (!completed || share * innerHeight < leastBoxPixels) return;
    this.#navigation.move(carry(between(this.#start, this.#end), middle, 1 / share));
  }
}

/** @param {HTMLElement} display @param {Navigation} navigation */
function watchDrags(display, navigation) {
  /** @type {Drag | Box | undefined} */
  let drag;
  const end = (/** @type {boolean} */ completed) => {
    drag?.end(completed);
    drag = undefined;
  };
  display.addEventListener("pointerdown", (event) => {
    const drawsBox = event.shiftKey || event.button === 2;
    drag ??= drawsBox ? new Box(navigation, pointOf(event)) : new Drag(navigation, event.altKey);
    if (drag.points.size < 2) drag.points.set(event.pointerId, pointOf(event));
    display.setPointerCapture(event.pointerId);
  });
  display.addEventListener("pointermove", (event) => {
    const [from, to] = [drag?.points.get(event.pointerId), pointOf(event)];
    if (!drag || !from || (from.x === to.x && from.y === to.y)) return;
    drag.points.set(event.pointerId, to);
    drag.move(from, to, [...drag.points.values()].find((point) => point !== to));
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
    display.addEventListener(type, (event) => {
      if (drag?.points.delete(event.pointerId) && drag.points.size === 0) end(type === "pointerup");
    });
  }
  addEventListener("keydown", (event) => event.key === "Escape" && end(false));
}

/**
 * @param {HTMLElement} display
 * @param {Navigation} navigation
 * @param {() => number} step The magnification of one step.
 */
export function watchPointers(display, navigation, step) {
  watchWheel(display, navigation, step);
  watchDrags(display, navigation);
  display.addEventListener("contextmenu", (event) => event.preventDefault());
  display.addEventListener("dblclick", (event) => {
    navigation.move(carry(pointOf(event), middle, event.shiftKey ? 1 / step() : step()));
  });
}
