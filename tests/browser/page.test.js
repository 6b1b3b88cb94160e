// The real page in Chromium, against the real program.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

import { closeAll, middle, pageTest, render, server, viewport } from "./pages.js";
import { explore, folder } from "./program.js";
import { assertNear, difference } from "./tab.js";

// The set branches about i at every depth.
const at = (zoom) => `#view.re=0&view.im=1&view.zoom=${zoom}`;

await pageTest("the wheel zooms about the pointer, past 1e30", async (open) => {
  const tab = await open();
  await tab.page.locator("#step").selectOption("100", { force: true });
  while (tab.zoom < 1e30) {
    const [zoom, before] = [tab.zoom, tab.whereIs("0", "1")];
    const pointer = { x: Math.round(before.x), y: Math.round(before.y) };
    await tab.page.mouse.move(pointer.x, pointer.y);
    await tab.change(() => tab.page.mouse.wheel(0, -100));
    assert.ok(Math.abs(tab.zoom / zoom - 100) < 1e-3);
    const magnified = { x: pointer.x + 100 * (before.x - pointer.x), y: pointer.y + 100 * (before.y - pointer.y) };
    assertNear(tab.whereIs("0", "1"), magnified, 0.01);
    // Back toward the middle, lest it wander out of the window.
    const astray = Math.hypot(magnified.x - middle.x, magnified.y - middle.y);
    if (astray > 80) await tab.change(() => tab.drag(magnified, middle));
  }
  assert.match(await tab.fact("arithmetic"), /^perturbation/);
  assert.ok(tab.settings["view.im"].length < 45);

  // These pixels came from orbits of earlier views.
  const { "view.re": re, "view.im": im, "view.zoom": zoom } = tab.settings;
  const fresh = await render("--re", re, "--im", im, "--zoom", zoom, "--size", "480x320", "--samples", "8");
  assert.ok(difference(await tab.pixels(), await tab.pixels(fresh)) < 1);
});

await pageTest("keys zoom past 1e30, a click finds a minibrot, and the saved scene renders the same", async (open) => {
  const tab = await open(at(1));
  const { page } = tab;
  await tab.press("Shift+ArrowLeft");
  assertNear(tab.whereIs("0", "1"), { x: middle.x + 40, y: middle.y }, 0.01);
  for (let i = 0; i < 8; ++i) await page.keyboard.press("ArrowRight");
  const mark = await page.locator("#crosshair").boundingBox();
  assertNear({ x: mark.x + mark.width / 2, y: mark.y + mark.height / 2 }, tab.whereIs("0", "1"), 0.1);
  for (let i = 0; i < 101; ++i) await page.keyboard.press("Space");
  await tab.rest();
  assert.ok(Math.abs(tab.zoom / 2 ** 101 - 1) < 1e-4);
  assertNear(tab.whereIs("0", "1"), middle, 0.01);
  const branches = await tab.pixels();

  await tab.change(() => page.click("#find"));
  assert.match(await page.textContent(".notice.news"), /minibrot of period \d+/);
  assert.ok(tab.zoom > 1e50);
  const depth = Math.log2(tab.zoom);
  await tab.press("Control+z");
  await page.locator("#stop").selectOption("0.5", { force: true });
  await tab.press("m");
  assert.ok(Math.abs(Math.log2(tab.zoom) - (101 + depth) / 2) < 2);
  await page.locator("#stop").selectOption("1", { force: true });
  await tab.press("m");
  await page.click("#settings");
  await tab.change(() => page.click("#match-window"));
  await tab.type("Samples", "8");
  const shown = await tab.pixels();
  const centre = 4 * (middle.y * viewport.width + middle.x);
  assert.deepEqual([...shown.subarray(centre, centre + 3)], [0, 0, 0]);

  await tab.save("#save-scene", join(folder, "saved.toml"));
  const rendered = await tab.pixels(await render("saved.toml"));
  assert.ok(difference(shown, rendered) < 1);
  assert.ok(difference(branches, rendered) > 10);
  await tab.save("#save-picture", join(folder, "saved.png"));
  assert.equal(difference(await tab.pixels(join(folder, "saved.png")), rendered), 0);

  const found = tab.settings;
  await tab.press("Home");
  await tab.change(() => tab.drop("saved.png", readFileSync(join(folder, "saved.png"))));
  assert.deepEqual(tab.settings, found);
});

await pageTest("gestures move the picture at once, and compose while the server is slow", async (open) => {
  const tab = await open(at("1e40"));
  const { page } = tab;
  const pictureIs = (centre, size) =>
    page.waitForFunction((box) => {
      const { x, y, width, height } = document.querySelector("#display canvas").getBoundingClientRect();
      return Math.hypot(x + width / 2 - box.x, y + height / 2 - box.y, width - box.width, height - box.height) < 0.1;
    }, { ...centre, ...size });
  let answer;
  const answered = new Promise((resolve) => (answer = resolve));
  await page.route("**/scene", (route) => answered.then(() => route.continue()));

  await tab.drag({ x: 100, y: 100 }, { x: 130, y: 110 });
  await page.mouse.move(250, 150);
  await page.mouse.wheel(0, -100);
  await page.waitForTimeout(50);
  for (let i = 0; i < 6; ++i) await page.keyboard.press("e");
  await tab.drag({ x: 100, y: 100 }, { x: 90, y: 105 });
  // The middle goes to (270, 170), (290, 190), (210, 210) and then here.
  const expected = { x: 200, y: 215 };
  await pictureIs(expected, { width: 640, height: 960 });
  assert.equal(tab.zoom, 1e40);

  await tab.change(answer);
  assertNear(tab.whereIs("0", "1"), expected, 0.01);
  await pictureIs(middle, viewport);
}, { reducedMotion: "no-preference" });

await pageTest("a box fills the window, and each gesture is one step of the history", async (open) => {
  const tab = await open(at("1e20"));
  const start = tab.settings;
  await tab.change(() => tab.drag({ x: 200, y: 140 }, { x: 320, y: 180 }, "right"));
  const boxed = tab.settings;
  assert.equal(tab.zoom, 4e20);
  assertNear(tab.whereIs("0", "1"), { x: 160, y: 160 }, 0.01);
  await tab.change(() => tab.drag({ x: 100, y: 100 }, { x: 200, y: 200 }));
  for (const [key, settings] of [["Control+z", boxed], ["Control+z", start], ["Control+Shift+z", boxed]]) {
    await tab.press(key);
    assert.deepEqual(tab.settings, settings);
  }
});

await pageTest("on a phone, all fits, the picture is sharp, and fingers pinch", async (open) => {
  const tab = await open();
  const { page } = tab;
  assert.ok(tab.whereIs("-2", "0").x > 0 && tab.whereIs("0.5", "0").x < 320);
  assert.equal(await page.locator("#display canvas").getAttribute("width"), "640");

  const [zoom, before] = [tab.zoom, tab.whereIs("0", "0")];
  const device = await page.context().newCDPSession(page);
  const touch = (type, ...xs) =>
    device.send("Input.dispatchTouchEvent", { type, touchPoints: xs.map((x, id) => ({ x, y: 200, id })) });
  await tab.change(async () => {
    await touch("touchStart", 120, 200);
    await touch("touchMove", 80, 240);
    await touch("touchMove", 40, 280);
    await touch("touchEnd");
  });
  assert.ok(Math.abs(tab.zoom / zoom - 3) < 1e-4);
  assertNear(tab.whereIs("0", "0"), { x: 160 + 3 * (before.x - 160), y: 200 + 3 * (before.y - 200) }, 0.01);

  // A tap's click comes later than the tap, and not at all if the browser takes the tap to stop a fling.
  for (const [button, part] of [["#settings", "#panel"], ["#open-help", "#help"]]) {
    const opens = () => page.tap(button).then(() => page.waitForSelector(part, { timeout: 5000 }));
    await opens().catch(opens);
  }
  for (const part of ["#toolbar", "#panel", "#help"]) {
    const { x, y, width, height } = await page.locator(part).boundingBox();
    assert.ok(x >= 0 && y >= 0 && x + width <= 320 && y + height <= 480, part);
    assert.ok(await page.locator(part).evaluate((box) => box.scrollWidth <= box.clientWidth), part);
  }
}, { viewport: { width: 320, height: 480 }, deviceScaleFactor: 2, hasTouch: true, isMobile: true });

await pageTest("the address keeps every digit, and tabs keep to themselves", async (open) => {
  const im = `1.${"0".repeat(1000)}123456789`;
  const tab = await open(`#view.re=0&view.im=${im}&view.zoom=1e1000`);
  const other = await open(at(8));
  const untouched = await other.pixels();
  await tab.press("+");
  assert.deepEqual(tab.settings, { "view.re": "0", "view.im": im, "view.zoom": "2e1000" });
  const shown = await tab.pixels();
  await tab.page.reload();
  await tab.rest();
  assert.equal(await tab.page.locator("[data-key='view.im']").inputValue(), im);
  assert.ok(difference(await tab.pixels(), shown) < 1);
  assert.equal(other.zoom, 8);
  assert.equal(difference(await other.pixels(), untouched), 0);
  await other.page.goto(server.address + at("1e9"));
  await other.page.waitForFunction(() => document.title.endsWith("1e9"));
});

await pageTest("the panel changes colours without iterating, and the limit and tolerance with", async (open) => {
  const tab = await open(at("1e7"));
  const { page } = tab;
  await page.click("#settings");
  const time = await tab.fact("time");
  for (const edit of [
    () => page.locator("#palettes input").nth(2).check(),
    () => page.locator("[type=range][data-key='color.density']").fill("1"),
    () => page.locator("[type=range][data-key='color.light']").fill("0"),
    () => tab.drop("two.map", "255 0 0\n0 0 255\n"),
    () => tab.drop("green.toml", 'format = 1\n[color]\npalette = ["#00ff00", "#ffffff"]\n'),
  ]) {
    const before = await tab.pixels();
    await tab.change(edit);
    assert.ok(difference(await tab.pixels(), before) > 1);
    assert.equal(await tab.fact("time"), time);
  }
  assert.equal(tab.zoom, 1e7);

  await tab.type("Limit", "5000");
  assert.equal(await tab.fact("limit"), "5,000");
  assert.match(await tab.fact("arithmetic"), /^double/);
  await tab.type("Tolerance", "1e-6");
  assert.match(await tab.fact("arithmetic"), /^perturbation/);
});

await pageTest("a search ends when its view is left", async (open) => {
  const tab = await open(at("1e30"));
  await tab.page.route("**/find", () => {});
  await tab.page.keyboard.press("m");
  await tab.page.waitForSelector(".notice.task");
  await tab.press("Home");
  await tab.page.waitForSelector(".notice.task", { state: "detached" });
});

await pageTest("what is typed in a field is dropped by Escape and saved by Ctrl+S", async (open) => {
  const tab = await open(at("8"));
  const zoom = tab.page.locator('[data-key="view.zoom"]');
  await tab.page.keyboard.press("p");
  await zoom.fill("9");
  await tab.page.keyboard.press("Escape");
  await tab.rest();
  assert.equal(tab.zoom, 8);
  await tab.page.keyboard.press("p");
  await zoom.fill("16");
  const [download] = await Promise.all([tab.page.waitForEvent("download"), tab.page.keyboard.press("Control+s")]);
  assert.match(readFileSync(await download.path(), "utf8"), /zoom = "16"/);
});

await pageTest("the gallery has every scene", async (open) => {
  const tab = await open();
  await tab.page.keyboard.press("g");
  await tab.page.waitForSelector("#places canvas.drawn");
  const scenes = new URL("../../scenes/", import.meta.url);
  const files = readdirSync(scenes).filter((name) => name.endsWith(".toml"));
  assert.equal(await tab.page.locator("#places button").count(), files.length);
  await tab.change(() => tab.page.getByRole("button", { name: "pinwheel" }).click());
  assert.ok(readFileSync(new URL("pinwheel.toml", scenes), "utf8").includes(tab.settings["view.re"]));
});

await pageTest("errors appear in the page, as text, and lose nothing", async (open) => {
  const own = await explore(["--no-open", "--re", "-1.25", "--zoom", "64"]);
  const tab = await open("#view.zoom=<b>deep</b>", own);
  const { page } = tab;
  const error = (text) => page.getByRole("alert").filter({ hasText: text }).waitFor();
  await error('got "<b>deep</b>"');
  await tab.drop("<img src=x>.toml", "[view]\nzom = 3\n");
  await error('<img src=x>.toml:2: unknown key "zom"');
  assert.equal(await page.locator("#notices :is(b, img)").count(), 0);
  assert.equal(tab.settings["view.zoom"], "<b>deep</b>");
  await tab.press("+");
  assert.deepEqual(tab.settings, { "view.re": "-1.25", "view.im": "0", "view.zoom": "128" });

  page.once("dialog", (dialog) => dialog.accept("b"));
  await tab.change(() => tab.drop("two.par", "a { center-mag=0/0/1 }\nb { center-mag=0/0/4 }\n"));
  assert.equal(tab.zoom, 8);

  await tab.change(() => tab.drop("far.kfr", "Re: 3\r\nIm: 3\r\nZoom: 100\r\nIterations: 500\r\n"));
  await page.click("#find");
  await error("outside the set");
  await own.stop();
  await page.keyboard.press("+");
  await error("hadal does not answer");
  assert.equal(tab.settings["view.re"], "3");
});

await closeAll();
