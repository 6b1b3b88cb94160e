// Shows pictures where they belong by now. A gesture moves them at once, long before the next is drawn.

import { element, paint } from "./dom.js";
import { carry, middle, partOf, scaleOf } from "./motion.js";

/**
 * The picture of one view.
 * @typedef {object} Layer
 * @property {DOMMatrix} motion All that has happened since that view filled the window.
 * @property {boolean} fresh Whether older pictures show another place or other colours.
 * @property {HTMLCanvasElement} canvas
 */

const glideMilliseconds = 45; // In which a glide comes e times nearer to its end.
const calm = matchMedia("(prefers-reduced-motion: reduce)");

/** Pixels for each height of the window. @param {Layer} layer */
function sharpness({ canvas, motion }) {
  return canvas.isConnected ? canvas.height / scaleOf(motion) : 0;
}

/** @param {Layer} layer */
function isInSight({ motion }) {
  return scaleOf(motion) > 1 / 8 && Math.hypot(motion.e, motion.f) < 2 * scaleOf(motion);
}

export class Display {
  /** The oldest first. @type {Layer[]} */
  #layers = [];
  /** From where the layers belong to where a glide still has them. */
  #lag = new DOMMatrix();
  #gliding = false;
  #root;

  /** @param {HTMLElement} root */
  constructor(root) {
    this.#root = root;
    addEventListener("resize", () => this.#place());
  }

  /** @param {DOMMatrix} motion @param {boolean} glide Whether to get there smoothly. */
  move(motion, glide) {
    for (const layer of this.#layers) layer.motion = motion.multiply(layer.motion);
    const lag = this.#lag.multiply(motion.inverse());
    const smooth = glide && !calm.matches && Math.abs(Math.log2(scaleOf(lag))) < 8;
    this.#lag = smooth ? lag : new DOMMatrix();
    if (smooth && !this.#gliding) this.#glide(performance.now());
    this.#place();
  }

  /** An empty layer, which moves with the others from now on. @param {DOMMatrix} motion @param {boolean} fresh */
  add(motion, fresh) {
    const layer = { motion, fresh, canvas: element("canvas") };
    this.#layers.push(layer);
    return layer;
  }

  /** Forgets a layer unless it has a picture. @param {Layer} layer */
  abandon(layer) {
    if (layer.canvas.isConnected) return;
    const index = this.#layers.indexOf(layer);
    this.#layers.splice(index, 1);
    if (layer.fresh && index < this.#layers.length) this.#layers[index].fresh = true;
  }

  /**
   * A coarse frame only fills in around the sharpest older picture, if that is better.
   * @param {Layer} layer @param {import("./server.js").Frame} frame
   */
  show(layer, frame) {
    paint(layer.canvas, frame);
    this.#root.prepend(layer.canvas);
    const older = this.#layers.splice(0, this.#layers.indexOf(layer));
    const [best] = older.filter(isInSight).sort((a, b) => sharpness(b) - sharpness(a));
    const keep = best && frame.samples === 0 && !layer.fresh && sharpness(best) > 1.5 * sharpness(layer);
    for (const old of older) {
      if (keep && old === best) this.#layers.unshift(old);
      else old.canvas.remove();
    }
    this.#place();
  }

  /** @param {number} then */
  #glide(then) {
    this.#gliding = true;
    requestAnimationFrame(() => {
      const now = performance.now();
      const { a, b, e, f } = (this.#lag = partOf(this.#lag, Math.exp((then - now) / glideMilliseconds)));
      this.#gliding = Math.hypot(a - 1, b, e, f) * innerHeight > 1;
      if (this.#gliding) this.#glide(now);
      else this.#lag = new DOMMatrix();
      this.#place();
    });
  }

  #place() {
    const { width, height } = this.#root.getBoundingClientRect();
    const toWindow = carry(middle, { x: width / 2, y: height / 2 }, height).multiply(this.#lag);
    for (const { canvas, motion } of this.#layers) {
      const fromPixels = carry({ x: canvas.width / 2, y: canvas.height / 2 }, middle, 1 / canvas.height);
      canvas.style.transform = toWindow.multiply(motion).multiply(fromPixels).toString();
    }
  }
}
