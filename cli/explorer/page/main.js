// Joins the parts. Gestures and controls change the journey; each scene that it reaches is drawn and shown.

import { addressWriter, readAddress } from "./address.js";
import { byId, onClick } from "./dom.js";
import { setUpFiles } from "./files.js";
import { setUpGallery } from "./gallery.js";
import { Journey } from "./journey.js";
import { watchKeys } from "./keyboard.js";
import { carry, gestureOf, middle } from "./motion.js";
import { clearErrors, runTask, showError, showNews } from "./notices.js";
import { Painter } from "./painter.js";
import { Panel, windowSize } from "./panel.js";
import { watchPointers } from "./pointer.js";
import * as server from "./server.js";
import { Stage } from "./stage.js";
import { showBusy, showDepth, showFrame, showProgress } from "./status.js";

/** @typedef {import("./server.js").Scene} Scene */

const step = () => Number(byId("step", HTMLSelectElement).value);

/** The whole set in the scene's colours, across the window's shorter side. @param {Scene} scene */
function wholeSet({ settings }) {
  const looks = settings.filter(([key]) => key.startsWith("color.") || key.startsWith("image."));
  const scale = Math.min(1, innerWidth / innerHeight);
  return server.resolve(looks, { gesture: gestureOf(carry(middle, middle, scale)) });
}

/** @param {Journey} journey */
function goToMinibrot(journey) {
  return runTask("find", "Finding a minibrot", async (watch, cancel) => {
    const stop = Number(byId("stop", HTMLSelectElement).value);
    const here = await journey.settled();
    journey.leaving.addEventListener("abort", cancel);
    const { scene, period } = await server.find(here, { changes: windowSize(), stop }, watch);
    const place = Object.entries(scene.values).filter(([key]) => key.startsWith("view.") || key === "iteration.limit");
    journey.set(place);
    showNews(`${stop < 1 ? "On the way to a" : "A"} minibrot of period ${period.toLocaleString("en")}`);
  });
}

/** @param {Journey} journey @param {HTMLElement} stage */
function setUpButtons(journey, stage) {
  onClick("undo", () => journey.undo());
  onClick("redo", () => journey.redo());
  onClick("zoom-in", () => journey.move(carry(middle, middle, step())));
  onClick("zoom-out", () => journey.move(carry(middle, middle, 1 / step())));
  onClick("home", () => journey.jump(wholeSet));
  onClick("find", () => goToMinibrot(journey));
  onClick("open-help", () => byId("help", HTMLDialogElement).showModal());
  onClick("hide", () => document.body.classList.toggle("bare"));
  stage.addEventListener("click", (event) => event.detail === 1 && document.body.classList.remove("bare"));
  // After a click, as opposed to a key, the space bar is to zoom and not to press that button again.
  addEventListener(
    "click",
    (event) => event.detail > 0 && event.target instanceof Element && event.target.closest("button") && stage.focus(),
    { capture: true },
  );
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  }
}

/** @param {() => void} redraw */
function watchWindow(redraw) {
  addEventListener("resize", redraw);
  const watchDensity = () => {
    const onChange = () => {
      redraw();
      watchDensity();
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", onChange, { once: true });
  };
  watchDensity();
}

/** The address's scene, or else the command line's. @param {{scene: Scene, home: boolean}} start */
async function firstScene({ scene, home }) {
  const settings = readAddress();
  const addressed = settings.length > 0 ? await server.resolve(settings).catch(showError) : undefined;
  return addressed ?? (home ? wholeSet(scene) : scene);
}

async function main() {
  const start = await server.start();
  const root = byId("stage", HTMLElement);
  const stage = new Stage(root);
  const painter = new Painter(stage, {
    onBusy: (busy) => showBusy("painter", busy),
    onProgress: showProgress,
    onFrame: showFrame,
    onError: showError,
  });
  const writeAddress = addressWriter();

  /** @param {Scene} scene @param {DOMMatrix} since @param {boolean} fresh */
  function show(scene, since, fresh) {
    painter.show(scene, since, fresh);
    panel.show(scene);
    showDepth(scene);
    byId("undo", HTMLElement).setAttribute("aria-disabled", `${!journey.canUndo}`);
    byId("redo", HTMLElement).setAttribute("aria-disabled", `${!journey.canRedo}`);
  }

  const journey = new Journey(await firstScene(start), {
    onMotion: (motion, glide) => stage.move(motion, glide),
    onScene(scene, since, fresh) {
      clearErrors();
      writeAddress(scene);
      show(scene, since, fresh);
    },
    onBusy: (busy) => showBusy("journey", busy),
    onError: showError,
  });
  const panel = new Panel(journey, start.palettes);
  watchPointers(root, journey, step);
  watchKeys(root, journey, step);
  setUpButtons(journey, root);
  setUpFiles(journey);
  setUpGallery((scene) => journey.jump(() => scene));
  watchWindow(() => journey.repeat());
  addEventListener("hashchange", () => {
    const settings = readAddress();
    journey.jump(() => server.resolve(settings));
  });
  // An address that was refused stays, to be mended.
  if (readAddress().length === 0) {
    writeAddress(journey.scene);
    showNews("Scroll or pinch to zoom, and drag to pan");
  }
  show(journey.scene, new DOMMatrix(), true);
  root.focus();
}

main().catch(showError);
