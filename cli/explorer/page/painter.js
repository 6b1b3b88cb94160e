// Has the server draw the newest scene onto the stage, and cancels what is no longer wanted.

import * as server from "./server.js";

/** @typedef {{scene: import("./server.js").Scene, sheet: import("./stage.js").Sheet}} Order */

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

export class Painter {
  #tab = crypto.randomUUID();
  /** @type {Order | undefined} */
  #next;
  /** @type {AbortController | undefined} */
  #running;
  #inGrace = false;
  #stage;
  #listener;

  /** @param {import("./stage.js").Stage} stage @param {Listener} listener */
  constructor(stage, listener) {
    this.#stage = stage;
    this.#listener = listener;
    addEventListener("pagehide", () => server.forget(this.#tab));
  }

  /** @param {import("./server.js").Scene} scene @param {DOMMatrix} since @param {boolean} fresh */
  show(scene, since, fresh) {
    const skipped = this.#next;
    this.#next = { scene, sheet: this.#stage.add(since, fresh) };
    if (skipped) this.#stage.abandon(skipped.sheet);
    if (!this.#running) this.#work();
    else if (!this.#inGrace) this.#running.abort();
  }

  async #work() {
    this.#listener.onBusy(true);
    for (let order; (order = this.#next); ) {
      this.#next = undefined;
      const { signal } = (this.#running = new AbortController());
      await this.#draw(order, signal).catch((error) => signal.aborted || this.#listener.onError(error));
      this.#stage.abandon(order.sheet);
    }
    this.#running = undefined;
    this.#listener.onBusy(false);
  }

  /** @param {Order} order @param {AbortSignal} signal */
  async #draw({ scene, sheet }, signal) {
    const endGrace = () => {
      this.#inGrace = false;
      if (this.#next) this.#running?.abort();
    };
    this.#inGrace = true;
    const timer = setTimeout(endGrace, graceMilliseconds);
    try {
      const watch = { signal, onProgress: this.#listener.onProgress };
      for await (const frame of server.draw(scene, { ...pictureSize(), samples, tab: this.#tab }, watch)) {
        this.#stage.show(sheet, frame);
        this.#listener.onFrame(frame);
        endGrace();
      }
    } finally {
      clearTimeout(timer);
    }
  }
}
