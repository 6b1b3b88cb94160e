// The built-in scenes, each with a small picture that is drawn when the gallery is first in sight.

import { byId, element, onClick, paint } from "./dom.js";
import { showError } from "./notices.js";
import * as server from "./server.js";

const thumbnail = { width: 240, height: 150 };

/** @param {(scene: import("./server.js").Scene) => void} visit */
export function setUpGallery(visit) {
  const dialog = byId("gallery", HTMLDialogElement);
  /** @type {{scene: import("./server.js").Scene, canvas: HTMLCanvasElement}[] | undefined} */
  let cards;

  /** @param {import("./server.js").Place} place */
  function addCard({ name, scene }) {
    const canvas = element("canvas", thumbnail);
    const caption = element("span", {}, name.replaceAll("-", " "), element("small", {}, scene.depth));
    const onclick = () => {
      dialog.close();
      visit(scene);
    };
    byId("places", HTMLElement).append(element("button", { onclick }, canvas, caption));
    return { scene, canvas };
  }

  /** @param {AbortSignal} signal */
  async function fill(signal) {
    if (!cards) {
      const places = await server.gallery();
      cards ??= places.map(addCard);
    }
    const density = Math.min(2, Math.ceil(devicePixelRatio));
    const size = { width: thumbnail.width * density, height: thumbnail.height * density, samples: 3 };
    for (const { scene, canvas } of cards.filter((card) => !card.canvas.classList.contains("drawn"))) {
      for await (const frame of server.draw(scene, size, { signal })) {
        paint(canvas, frame);
        canvas.classList.toggle("drawn", frame.samples > 0);
      }
    }
  }

  onClick("open-gallery", () => {
    const control = new AbortController();
    dialog.addEventListener("close", () => control.abort(), { once: true });
    dialog.showModal();
    fill(control.signal).catch((error) => control.signal.aborted || showError(error));
  });
}
