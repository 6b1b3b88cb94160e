// The parts of a scene, and the scene that shows all of a formula's set.

import { carry, gestureOf, middle } from "./motion.js";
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

/**
 * The whole set of a formula, across the shorter side of a picture.
 * @param {Settings} formula @param {Scene} looks It gives the colours and the size for saving.
 * @param {number} aspect The picture's width over its height.
 */
export async function wholeSet(formula, looks, aspect = innerWidth / innerHeight) {
  const gesture = gestureOf(carry(middle, middle, Math.min(1, aspect)));
  const { settings, values } = await server.resolve([], { changes: formula, gesture });
  // The Burning Ship stands upright with the imaginary axis downward. Only abs_im makes the two directions differ.
  const flip = values["formula.steps"].includes("abs_im");
  return server.resolve([...settings, ["view.flip", `${flip}`], ...settingsIn(looks, "color", "image")]);
}
