// Has the server draw the newest scene onto the display, and cancels what is no longer wanted.

import * as server from "./server.js";

/** @typedef {{scene: import("./server.js").Scene, layer: import("./display.js").Layer}} Drawing */

/**
 * @typedef {object} Listener
 * @property {(busy: boolean) => void} onBusy
 * @property {(progress: import("./server.js").Progress) => void} onProgress
 * @property {(frame: import("./server.js").Frame) => void} onFrame
 * @property {(error: unknown) => void} onError
 */

// So long a drawing may go on toward its first frame. Without that, a steady drag would never see one.
const graceMilliseconds = 120;
const samples = 8; // The server takes fewer in a large window.
const mostPixels = 16_000_000; // A little under the server's limit, and enough for a 5K screen.

/** One pixel for each of the screen's. */
function pictureSize() {
  const density = Math.min(devicePixelRatio, Math.sqrt(mostPixels / (innerWidth * innerHeight)));
  const [width, height] = [innerWidth, innerHeight].map((length) => Math.max(1, Math.round(length * density)));
  return { width, height };
}

export class Renderer {
  #tab = crypto.randomUUID();
  /** @type {Drawing | undefined} */
  #next;
  /** @type {AbortController | undefined} */
  #running;
  #inGrace = false;
  #display;
  #listener;

  /** @param {import("./display.js").Display} display @param {Listener} listener */
  constructor(display, listener) {
    this.#display = display;
    this.#listener = listener;
    addEventListener("pagehide", () => server.forget(this.#tab));
  }

  /** @param {import("./server.js").Scene} scene @param {DOMMatrix} since @param {boolean} fresh */
  show(scene, since, fresh) {
    const skipped = this.#next;
    this.#next = { scene, layer: this.#display.add(since, fresh) };
    if (skipped) this.#display.abandon(skipped.layer);
    if (!this.#running) this.#work();
    else if (!this.#inGrace) this.#running.abort();
  }

  async #work() {
    this.#listener.onBusy(true);
    for (let drawing; (drawing = this.#next); ) {
      this.#next = undefined;
      const { signal } = (this.#running = new AbortController());
      await this.#draw(drawing, signal).catch((error) => signal.aborted || this.#listener.onError(error));
      this.#display.abandon(drawing.layer);
    }
    this.#running = undefined;
    this.#listener.onBusy(false);
  }

  /** @param {Drawing} drawing @param {AbortSignal} signal */
  async #draw({ scene, layer }, signal) {
    const endGrace = () => {
      this.#inGrace = false;
      if (this.#next) this.#running?.abort();
    };
    this.#inGrace = true;
    const timer = setTimeout(endGrace, graceMilliseconds);
    try {
      const watch = { signal, onProgress: this.#listener.onProgress };
      for await (const frame of server.draw(scene, { ...pictureSize(), samples, tab: this.#tab }, watch)) {
        this.#display.show(layer, frame);
        this.#listener.onFrame(frame);
        endGrace();
      }
    } finally {
      clearTimeout(timer);
    }
  }
}
