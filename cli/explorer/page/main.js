// Joins the parts. Gestures and controls change the navigation; each scene that it reaches is drawn and shown.

import { addressWriter, readAddress } from "./address.js";
import { byId, onClick } from "./dom.js";
import { setUpFiles } from "./files.js";
import { FormulaEditor } from "./formula.js";
import { setUpGallery } from "./gallery.js";
import { Julia } from "./julia.js";
import { Navigation } from "./navigation.js";
import { watchKeys } from "./keyboard.js";
import { carry, middle, pointOf } from "./motion.js";
import { clearErrors, runTask, showError, showNews } from "./notices.js";
import { Renderer } from "./renderer.js";
import { Panel } from "./panel.js";
import { watchPointers } from "./pointer.js";
import { isJulia, settingsIn, wholeSet, windowSize } from "./scenes.js";
import * as server from "./server.js";
import { Display } from "./display.js";
import { showBusy, showFrame, showProgress, showScene } from "./status.js";

/** @typedef {import("./server.js").Scene} Scene */

const step = () => Number(byId("step", HTMLSelectElement).value);

/** @param {Scene} scene */
const wholeSetOf = (scene) => wholeSet(settingsIn(scene, "formula"), scene);

/** @param {Navigation} navigation */
function goToMinibrot(navigation) {
  return runTask("find", "Finding a minibrot", async (watch, cancel) => {
    const stop = Number(byId("stop", HTMLSelectElement).value);
    const here = await navigation.settled();
    if (isJulia(here)) return showNews("A Julia set holds no minibrots; leave it first");
    navigation.leaving.addEventListener("abort", cancel);
    const { scene, period } = await server.find(here, { changes: windowSize(), stop }, watch);
    const place = Object.entries(scene.values).filter(([key]) => key.startsWith("view.") || key === "iteration.limit");
    navigation.set(place);
    showNews(`${stop < 1 ? "On the way to a" : "A"} minibrot of period ${period.toLocaleString("en")}`);
  });
}

/** @param {Navigation} navigation */
function undoStretch(navigation) {
  return runTask("undo-stretch", "Measuring the stretch", async (watch, cancel) => {
    const here = await navigation.settled();
    navigation.leaving.addEventListener("abort", cancel);
    const { scene } = await server.undoStretch(here, windowSize(), watch);
    const stretch = Object.entries(scene.values).filter(([key]) => key.startsWith("view.stretch"));
    if (stretch.some(([key, value]) => value !== here.values[key])) navigation.set(stretch);
    else showNews("The set is not squeezed at the middle of this view");
  });
}

/** @param {Navigation} navigation @param {HTMLElement} display */
function setUpButtons(navigation, display) {
  onClick("undo", () => navigation.undo());
  onClick("redo", () => navigation.redo());
  onClick("zoom-in", () => navigation.move(carry(middle, middle, step())));
  onClick("zoom-out", () => navigation.move(carry(middle, middle, 1 / step())));
  onClick("home", () => navigation.jump(wholeSetOf));
  onClick("find", () => goToMinibrot(navigation));
  onClick("undo-stretch", () => undoStretch(navigation));
  onClick("no-stretch", () => navigation.set([["view.stretch", "1"], ["view.stretch_angle", "0"]]));
  onClick("open-help", () => byId("help", HTMLDialogElement).showModal());
  onClick("hide", () => document.body.classList.toggle("bare"));
  display.addEventListener("click", (event) => event.detail === 1 && document.body.classList.remove("bare"));
  // After a click, as opposed to a key, the space bar and the arrows are for the picture and not for that control.
  const refocus = (/** @type {MouseEvent} */ { detail, target }) =>
    detail > 0 && target instanceof Element && target.closest("button, #formulas") && display.focus();
  addEventListener("click", refocus, { capture: true });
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
  return addressed ?? (home ? wholeSetOf(scene) : scene);
}

async function main() {
  const start = await server.start();
  const root = byId("display", HTMLElement);
  const display = new Display(root);
  const renderer = new Renderer(display, {
    onBusy: (busy) => showBusy("renderer", busy),
    onProgress: showProgress,
    onFrame: showFrame,
    onError: showError,
  });
  const writeAddress = addressWriter();

  /** @param {Scene} scene @param {DOMMatrix} since @param {boolean} fresh */
  function show(scene, since, fresh) {
    renderer.show(scene, since, fresh);
    panel.show(scene);
    formula.show(scene);
    julia.update();
    showScene(scene);
    byId("undo", HTMLElement).setAttribute("aria-disabled", `${!navigation.canUndo}`);
    byId("redo", HTMLElement).setAttribute("aria-disabled", `${!navigation.canRedo}`);
  }

  const navigation = new Navigation(await firstScene(start), {
    onMotion: (motion, glide) => display.move(motion, glide),
    onScene(scene, since, fresh) {
      clearErrors();
      writeAddress(scene);
      show(scene, since, fresh);
    },
    onBusy: (busy) => showBusy("navigation", busy),
    onError: showError,
  });
  const panel = new Panel(navigation, start.palettes);
  const formula = new FormulaEditor(navigation, start.formulas);
  const julia = new Julia(navigation, () => root.getAttribute("aria-busy") === "true");
  watchPointers(root, navigation, step);
  for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
    root.addEventListener(type, (event) => julia.aim(pointOf(event)));
  }
  watchKeys(root, navigation, step, (point) => julia.aim(point));
  setUpButtons(navigation, root);
  setUpFiles(navigation);
  setUpGallery((scene) => navigation.jump(() => scene));
  watchWindow(() => navigation.repeat());
  addEventListener("hashchange", () => {
    const settings = readAddress();
    navigation.jump(() => server.resolve(settings));
  });
  // An address that was refused stays, to be mended.
  if (readAddress().length === 0) {
    writeAddress(navigation.scene);
    showNews("Scroll or pinch to zoom, and drag to pan");
  }
  show(navigation.scene, new DOMMatrix(), true);
  root.focus();
}

main().catch(showError);
