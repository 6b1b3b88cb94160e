// A motion is how the picture moves on the screen: a DOMMatrix that shifts, scales and turns. Its unit is the window's
// height, from the window's middle, with y downward. So it means the same at any depth and in any window.

/** @typedef {{x: number, y: number}} Point */

export const middle = { x: 0, y: 0 };

/** @param {{clientX: number, clientY: number}} event @returns {Point} */
export function pointOf({ clientX, clientY }) {
  return { x: (clientX - innerWidth / 2) / innerHeight, y: (clientY - innerHeight / 2) / innerHeight };
}

/**
 * Takes one point to another, and scales and turns the picture about it.
 * @param {Point} from @param {Point} to @param {number} scale @param {number} degrees Clockwise.
 */
export function carry(from, to, scale = 1, degrees = 0) {
  // DOMMatrix's own translate and scale round to single precision in Chromium.
  const a = scale * Math.cos((degrees * Math.PI) / 180);
  const b = scale * Math.sin((degrees * Math.PI) / 180);
  return new DOMMatrix([a, b, -b, a, to.x - (a * from.x - b * from.y), to.y - (b * from.x + a * from.y)]);
}

/** @param {DOMMatrix} motion */
export function scaleOf(motion) {
  return Math.hypot(motion.a, motion.b);
}

/**
 * The motion as the server takes it: the point that comes to the middle, the magnification and the turn.
 * @param {DOMMatrix} motion
 */
export function gestureOf(motion) {
  const { e: x, f: y } = motion.inverse();
  return { x, y, scale: scaleOf(motion), turn: (Math.atan2(motion.b, motion.a) * 180) / Math.PI };
}

/**
 * A share of the motion, with the same fixed point.
 * @param {DOMMatrix} motion @param {number} share
 */
export function partOf({ a, b, c, d, e, f }, share) {
  return new DOMMatrix([1 + (a - 1) * share, b * share, c * share, 1 + (d - 1) * share, e * share, f * share]);
}
