// The scene in the address: its keys and values after the #, written as a query is.

// Browsers limit how often the address may change, and a drag changes the scene many times a second.
const delayMilliseconds = 100;

/** @returns {import("./server.js").Settings} */
export function readAddress() {
  return [...new URLSearchParams(location.hash.slice(1))];
}

/** Gives a function that puts a scene in the address. */
export function addressWriter() {
  let timer = 0;
  return (/** @type {import("./server.js").Scene} */ scene) => {
    clearTimeout(timer);
    const fragment = `#${new URLSearchParams(scene.settings)}`;
    timer = setTimeout(() => history.replaceState(null, "", fragment), delayMilliseconds);
  };
}
