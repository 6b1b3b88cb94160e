// A tab of the explorer, as a user works it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

const places = 200n;
const one = 10n ** places;

/** Decimal text in units of 1e-200. */
function fixed(text) {
  const [, whole, fraction = "", exponent = "0"] = text.match(/^(-?\d+)(?:\.(\d+))?(?:e(-?\d+))?$/);
  const shift = places + BigInt(exponent) - BigInt(fraction.length);
  return BigInt(whole + fraction) * 10n ** shift;
}

function turned([x, y], degrees) {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return [x * cos - y * sin, x * sin + y * cos];
}

export function assertNear(actual, expected, within) {
  const gap = Math.hypot(actual.x - expected.x, actual.y - expected.y);
  assert.ok(gap <= within, `${JSON.stringify(actual)} is not ${JSON.stringify(expected)}`);
}

/** The mean difference between the channels of two pictures, from 0 to 255. */
export function difference(a, b) {
  assert.equal(a.length, b.length);
  return a.reduce((sum, value, i) => sum + Math.abs(value - b[i]), 0) / (a.length * 0.75);
}

export class Tab {
  constructor(page) {
    this.page = page;
  }

  /** Does something that changes the scene, and waits for its finished picture. */
  async change(action) {
    const before = this.page.url();
    await action();
    await this.page.waitForFunction((old) => location.href !== old, before);
    await this.rest();
  }

  /** Waits for the finished picture, and then for a timer that is due after the address's. */
  async rest() {
    await this.page.waitForFunction(() => document.querySelector("[aria-busy=false]"));
    await this.page.evaluate(() => new Promise((due) => setTimeout(due, 101)));
  }

  press(key) {
    return this.change(() => this.page.keyboard.press(key));
  }

  async type(label, text) {
    await this.page.getByLabel(label).fill(text);
    await this.press("Enter");
  }

  async drag(from, to, button = "left") {
    await this.page.mouse.move(from.x, from.y);
    await this.page.mouse.down({ button });
    await this.page.mouse.move(to.x, to.y, { steps: 4 });
    await this.page.mouse.up({ button });
  }

  get settings() {
    return Object.fromEntries(new URLSearchParams(new URL(this.page.url()).hash.slice(1)));
  }

  get zoom() {
    return Number(this.settings["view.zoom"]);
  }

  /** Where the address puts a point in the window, by the documented geometry. */
  whereIs(re, im, settings = this.settings) {
    const { "view.re": centreRe, "view.im": centreIm, "view.rotation": rotation = 0, "view.flip": flip } = settings;
    const { "view.stretch": stretch = 1, "view.stretch_angle": angle = 0 } = settings;
    const { width, height } = this.page.viewportSize();
    const pixels = (a, b) => ((Number(fixed(a) - fixed(b)) / Number(one)) * settings["view.zoom"] * height) / 4;
    const [along, across] = turned([pixels(re, centreRe), pixels(im, centreIm)], -rotation - angle);
    const [u, v] = turned([along / stretch, across * stretch], angle);
    return { x: width / 2 + u, y: height / 2 + (flip === "true" ? v : -v) };
  }

  fact(name) {
    return this.page.locator(`#panel [data-fact=${name}]`).textContent();
  }

  /** Red, green, blue and alpha of a PNG file, or else of a picture in the window. */
  async pixels(path, canvas = "#display canvas") {
    const read = async ([file, selector]) => {
      const bytes = file && Uint8Array.from(atob(file), (letter) => letter.charCodeAt(0));
      const image = await createImageBitmap(file ? new Blob([bytes]) : document.querySelector(selector));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      const reader = new FileReader();
      reader.readAsDataURL(new Blob([data]));
      return new Promise((done) => (reader.onload = () => done(reader.result.split(",")[1])));
    };
    return Buffer.from(await this.page.evaluate(read, [path && readFileSync(path, "base64"), canvas]), "base64");
  }

  async drop(name, bytes) {
    const dataTransfer = await this.page.evaluateHandle(
      (file) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(file.bytes)], file.name));
        return transfer;
      },
      { name, bytes: [...Buffer.from(bytes)] },
    );
    await this.page.dispatchEvent("#display", "drop", { dataTransfer });
  }

  /** Presses a button, and keeps the file that the browser gets. */
  async save(button, path) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.page.click(button)]);
    await download.saveAs(path);
  }
}
