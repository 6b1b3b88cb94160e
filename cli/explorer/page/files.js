// Opens files that are dropped or chosen, and saves scenes and pictures.

import { byId, element, onClick } from "./dom.js";
import { runTask, showError, showNews } from "./notices.js";
import * as server from "./server.js";

/** @typedef {import("./navigation.js").Navigation} Navigation */

const downloadMilliseconds = 60_000; // For which the browser may still read a file that it saves.

/** @param {Blob} blob @param {string} name */
function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), downloadMilliseconds);
}

/** Asks which entry to open, if it is a Fractint file of several. @param {File} file */
async function read(file) {
  try {
    return await server.open(file);
  } catch (error) {
    const names = String(error).match(/ entries; choose one as .*#NAME from (.*)/)?.[1];
    if (!names) throw error;
    const entry = prompt(`Which entry of ${file.name}? It has ${names}`, names.split(", ")[0]);
    if (entry) return server.open(new File([file], `${file.name}#${entry}`));
    throw new Error(`${file.name}: no entry was chosen; drop it again, or run hadal explore ${file.name}#NAME`, {
      cause: error,
    });
  }
}

/** A palette changes only the colours. @param {File | undefined} file @param {Navigation} navigation */
function open(file, navigation) {
  if (!file) return;
  navigation.jump(async (present) => {
    const { settings, isPalette, warnings } = await read(file);
    for (const warning of warnings) showNews(warning);
    return isPalette ? server.resolve(present.settings, { changes: settings }) : server.resolve(settings);
  });
}

/** @param {Navigation} navigation */
function watchDrops(navigation) {
  const target = byId("drop", HTMLElement);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    target.hidden = false;
  });
  target.addEventListener("dragleave", () => (target.hidden = true));
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    target.hidden = true;
    open(event.dataTransfer.files[0], navigation);
  });
}

/** @param {Navigation} navigation */
export function setUpFiles(navigation) {
  watchDrops(navigation);
  const chooser = byId("chooser", HTMLInputElement);
  onClick("open-file", () => chooser.click());
  chooser.addEventListener("change", () => {
    open(chooser.files?.[0], navigation);
    chooser.value = "";
  });
  onClick("save-scene", async () => {
    const scene = await navigation.settled();
    server.text(scene).then((blob) => download(blob, `hadal-${scene.depth}.toml`), showError);
  });
  onClick("save-picture", () =>
    runTask("save-picture", "Rendering the PNG", async (watch) => {
      const scene = await navigation.settled();
      download(await server.picture(scene, watch), `hadal-${scene.depth}.png`);
    }),
  );
}
