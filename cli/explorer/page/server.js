// Every request that the page makes. Coordinates come and go as text.

/** @typedef {[key: string, value: string][]} Settings */

/**
 * @typedef {object} Scene
 * @property {Settings} settings The view, and whatever else differs from the default.
 * @property {Record<string, string>} values Every key's value.
 * @property {string} depth The zoom, to two digits.
 */

/**
 * @typedef {object} Frame
 * @property {number} width
 * @property {number} height
 * @property {Uint8Array<ArrayBuffer>} bytes Red, green and blue.
 * @property {number} samples For each pixel; zero in a coarse pass.
 * @property {string} arithmetic
 * @property {number} bits
 * @property {number} limit
 * @property {boolean} settled False if the automatic limit gave up.
 * @property {boolean} holdsStretch False if the stretch is too great for the tolerance.
 * @property {number} seconds Spent on iterating this view so far.
 */

/** @typedef {{name: string, colors: string[]}} Palette */
/** @typedef {{name: string, scene: Scene}} Place */
/** @typedef {{label: string, share: number}} Progress */
/** @typedef {{signal?: AbortSignal, onProgress?: (progress: Progress) => void}} Watch */

// The server takes no more. A picture holds its scene before its pixels, and no other file may be so long.
const mostFileBytes = 17 << 20;

/** @param {string} route @param {object} body @param {AbortSignal} [signal] */
async function post(route, body, signal) {
  const request = { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body), signal };
  const response = await fetch(route, request).catch(() => {
    throw new Error("hadal does not answer; start hadal explore again and reload this page");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** Gives a function that takes so many bytes from the stream. @param {ReadableStream<Uint8Array>} stream */
function byteSource(stream) {
  const reader = stream.getReader();
  /** @type {Uint8Array} */
  let rest = new Uint8Array();
  return async (/** @type {number} */ count) => {
    const bytes = new Uint8Array(count);
    for (let filled = 0; filled < count; ) {
      if (rest.length === 0) {
        const { value } = await reader.read().catch(() => ({ value: undefined }));
        if (!value) throw new Error("hadal stopped before it had finished");
        rest = value;
      }
      const part = rest.subarray(0, count - filled);
      bytes.set(part, filled);
      filled += part.length;
      rest = rest.subarray(part.length);
    }
    return bytes;
  };
}

/**
 * The results of long work, as they come. cli/explorer/stream.hpp describes the messages.
 * @param {string} route @param {object} body @param {Watch} watch
 */
async function* results(route, body, { signal, onProgress }) {
  const response = await post(route, body, signal);
  const take = byteSource(response.body ?? new ReadableStream());
  for (;;) {
    const lengths = new DataView((await take(8)).buffer);
    const message = JSON.parse(new TextDecoder().decode(await take(lengths.getUint32(0))));
    const bytes = await take(lengths.getUint32(4));
    signal?.throwIfAborted();
    if (message.error) throw new Error(message.error);
    if (message.end) return;
    if (message.progress) onProgress?.(message.progress);
    else yield { ...message, bytes };
  }
}

/** @param {AsyncGenerator<any>} all */
async function lastOf(all) {
  let last;
  for await (const result of all) last = result;
  return last;
}

/** @returns {Promise<{scene: Scene, home: boolean, palettes: Palette[], formulas: string[]}>} */
export async function start() {
  return (await post("start", {})).json();
}

/** @returns {Promise<Place[]>} */
export async function gallery() {
  return (await post("gallery", {})).json();
}

/**
 * The scene that the settings describe, after the changes and the gesture.
 * @param {Settings} settings @param {{changes?: Settings, gesture?: object}} [how] @returns {Promise<Scene>}
 */
export async function resolve(settings, how) {
  return (await post("scene", { settings, ...how })).json();
}

/** @param {File} file @returns {Promise<{settings: Settings, isPalette: boolean, warnings: string[]}>} */
export async function open(file) {
  return (await post(`open?name=${encodeURIComponent(file.name)}`, file.slice(0, mostFileBytes))).json();
}

/**
 * Better and better pictures. The server keeps the counts of a tab's last view; without a tab it keeps none.
 * @param {Scene} scene @param {{width: number, height: number, samples: number, tab?: string}} target
 * @param {Watch} watch @returns {AsyncGenerator<Frame>}
 */
export function draw({ settings }, target, watch) {
  return results("draw", { settings, ...target }, watch);
}

/** Frees what the server keeps for a tab, even as that closes. @param {string} tab */
export function forget(tab) {
  navigator.sendBeacon("forget", JSON.stringify({ tab }));
}

/**
 * A minibrot in the changed scene. `stop` is the share of the way down to it.
 * @param {Scene} scene @param {{changes: Settings, stop: number}} how @param {Watch} watch
 * @returns {Promise<{scene: Scene, period: number}>}
 */
export function find({ settings }, how, watch) {
  return lastOf(results("find", { settings, ...how }, watch));
}

/**
 * The changed scene, with the stretch that undoes the set's own there.
 * @param {Scene} scene @param {Settings} changes @param {Watch} watch @returns {Promise<{scene: Scene}>}
 */
export function undoStretch({ settings }, changes, watch) {
  return lastOf(results("undo-stretch", { settings, changes }, watch));
}

/** The scene as a PNG file. @param {Scene} scene @param {Watch} watch */
export async function picture({ settings }, watch) {
  return new Blob([(await lastOf(results("picture", { settings }, watch))).bytes], { type: "image/png" });
}

/** The scene as a TOML file. @param {Scene} scene */
export async function text({ settings }) {
  return (await post("text", { settings })).blob();
}
