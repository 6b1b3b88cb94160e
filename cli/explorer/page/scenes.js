// The parts of a scene, and the scene that shows all of a formula's set.

import * as server from "./server.js";

/** @typedef {import("./server.js").Scene} Scene */
/** @typedef {import("./server.js").Settings} Settings */

/** The scene's settings in these tables. @param {Scene} scene @param {string[]} tables */
export function settingsIn({ settings }, ...tables) {
  return settings.filter(([key]) => tables.includes(key.split(".")[0]));
}

/** @param {Scene} scene */
export function isJulia({ values }) {
  return "formula.julia_re" in values;
}

/** @returns {Settings} */
export function windowSize() {
  const pixels = (/** @type {number} */ length) => `${Math.max(1, Math.round(length * devicePixelRatio))}`;
  return [["image.width", pixels(innerWidth)], ["image.height", pixels(innerHeight)]];
}

/**
 * The whole set of a formula.
 * @param {Settings} formula @param {Scene} looks It gives the colours and the size for saving.
 * @param {Settings} size Of the picture that the set is to fit.
 */
export async function wholeSet(formula, looks, size = windowSize()) {
  const fitted = await server.resolve(size, { changes: formula });
  // The Burning Ship stands upright with the imaginary axis downward. Only abs_im makes the two directions differ.
  const flip = `${fitted.values["formula.steps"].includes("abs_im")}`;
  const place = settingsIn(fitted, "view", "iteration", "formula");
  return server.resolve([...place, ["view.flip", flip], ...settingsIn(looks, "color", "image")]);
}
