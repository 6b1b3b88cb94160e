// Messages in the page: news, errors, and long work that can be cancelled.

import { byId, element } from "./dom.js";

const newsMilliseconds = 6000;
const mostNotices = 4;

/** @param {string} className @param {string} text @param {string} action @param {() => void} [act] */
function addNotice(className, text, action, act) {
  const list = byId("notices", HTMLElement);
  const passing = [...list.querySelectorAll(".news, .error")];
  for (const [index, old] of passing.reverse().entries()) {
    if (index + 1 >= mostNotices || old.firstChild?.textContent === text) old.remove();
  }
  const words = element("span", {}, text);
  const button = element("button", { onclick: () => (act ? act() : notice.remove()) }, action);
  const notice = element("div", { className: `notice glass ${className}` }, words, button);
  notice.setAttribute("role", className === "error" ? "alert" : "status");
  list.append(notice);
  return { notice, words };
}

/** @param {string} text */
export function showNews(text) {
  const { notice } = addNotice("news", text, "Dismiss");
  setTimeout(() => notice.remove(), newsMilliseconds);
}

/** It stays until it is dismissed or cleared. @param {unknown} error */
export function showError(error) {
  addNotice("error", error instanceof Error ? error.message : String(error), "Dismiss");
}

export function clearErrors() {
  for (const notice of document.querySelectorAll(".notice.error")) notice.remove();
}

/**
 * Does a button's long work, with its progress in sight. The button rests meanwhile.
 * @param {string} buttonId @param {string} title
 * @param {(watch: import("./server.js").Watch, cancel: () => void) => Promise<void>} work
 */
export async function runTask(buttonId, title, work) {
  const button = byId(buttonId, HTMLButtonElement);
  const control = new AbortController();
  const cancel = () => control.abort();
  for (const old of document.querySelectorAll(".notice.news")) old.remove();
  const { notice, words } = addNotice("task", title, "Cancel", cancel);
  notice.querySelector("button")?.setAttribute("aria-keyshortcuts", "Escape");
  const onProgress = (/** @type {import("./server.js").Progress} */ { label, share }) => {
    words.textContent = `${title}: ${label}`;
    notice.style.setProperty("--share", `${share}`);
  };
  button.disabled = true;
  const watch = { signal: control.signal, onProgress };
  await work(watch, cancel).catch((error) => control.signal.aborted || showError(error));
  button.disabled = false;
  notice.remove();
}
