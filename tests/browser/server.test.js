// The server as other clients than its page meet it.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";

import { explore, folder, launch } from "./program.js";

const small = { settings: [], width: 64, height: 48, samples: 1 };
// Beside the cusp, millions of iterations for each of many pixels: minutes.
const slow = {
  settings: Object.entries({ "view.re": "0.25000000000001", "view.im": "0", "view.zoom": "1e20" }).concat([
    ["iteration.limit", "1e12"],
  ]),
  width: 2000,
  height: 2000,
  samples: 4,
};

function serverTest(name, body) {
  test(name, { timeout: 120_000 }, async () => {
    const server = await explore();
    try {
      await body(server);
    } finally {
      assert.deepEqual(await server.stop(), { status: 130, messages: "hadal: interrupted\n" });
    }
  });
}

/** The response, as soon as it begins. */
async function ask({ port }, path, body, headers = {}) {
  const sent = request({ host: "127.0.0.1", port, path, headers, method: body === undefined ? "GET" : "POST" });
  sent.end(typeof body === "object" && !Buffer.isBuffer(body) ? JSON.stringify(body) : body);
  const [response] = await once(sent, "response");
  sent.on("error", () => {});
  return response;
}

async function answerTo(...question) {
  const response = await ask(...question);
  return { status: response.statusCode, body: await text(response), headers: response.headers };
}

async function until(condition) {
  while (!(await condition())) await sleep(10);
}

serverTest("only its own page is answered", async (server) => {
  const { port } = server;
  for (const [headers, status] of [
    [{}, 200],
    [{ Origin: `http://127.0.0.1:${port}` }, 200],
    [{ Host: `localhost:${port}`, Origin: `http://localhost:${port}` }, 200],
    [{ Host: `hadal.invalid:${port}` }, 403],
    [{ Host: `hadal.invalid:${port}`, Origin: `http://hadal.invalid:${port}` }, 403],
    [{ Host: `127.0.0.1:${port}.invalid` }, 403],
    [{ Host: "127.0.0.1" }, 403],
    [{ Origin: "http://hadal.invalid" }, 403],
    [{ Origin: `http://127.0.0.1:${port}0` }, 403],
    [{ Origin: "null" }, 403],
  ]) {
    assert.equal((await answerTo(server, "/", undefined, headers)).status, status, JSON.stringify(headers));
    assert.equal((await answerTo(server, "/start", "", headers)).status, status, JSON.stringify(headers));
  }
  assert.match((await answerTo(server, "/")).headers["content-security-policy"], /^default-src 'none';/);

  const hex = Number(port).toString(16).toUpperCase().padStart(4, "0");
  const listeners = readFileSync("/proc/net/tcp", "ascii").match(new RegExp(`\\w+(?=:${hex} 0+:0000 0A)`, "g"));
  assert.deepEqual(listeners, ["0100007F"]);
});

serverTest("the body of a refused request is not taken for another request", async ({ port }) => {
  const inner = `GET / HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\n\r\n`;
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  let answers = "";
  socket.on("data", (data) => {
    if (answers === "") socket.write(inner);
    answers += data;
  });
  socket.write(`POST /scene HTTP/1.1\r\nHost: hadal.invalid\r\nContent-Length: ${inner.length}\r\n\r\n`);
  await new Promise((closed) => socket.on("close", closed));
  assert.deepEqual(answers.match(/HTTP\/1.1 \d+/g), ["HTTP/1.1 403"]);
});

/** Sends the start, then `more` every so many milliseconds. `answer` is all that comes until the server hangs up. */
async function dribble({ port }, start, more = "", interval = 200) {
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  await once(socket, "connect");
  socket.write(start);
  const timer = setInterval(() => socket.writableNeedDrain || socket.write(more), interval);
  let received = "";
  socket.on("data", (data) => (received += data));
  const closed = new Promise((resolve) => socket.on("close", resolve)).then(() => clearInterval(timer));
  return { answer: closed.then(() => received), socket };
}

serverTest("a request that never ends is refused, however its bytes come", async (server) => {
  const head = `POST /scene HTTP/1.1\r\nHost: 127.0.0.1:${server.port}\r\n`;
  const chunked = `${head}Transfer-Encoding: chunked\r\n\r\n`;
  const cases = [
    [/^$/, ""],
    [/^HTTP\/1.1 408/, "G", "E"],
    [/^HTTP\/1.1 408/, head, "A: b\r\n"],
    [/^HTTP\/1.1 431.*64 KB$/s, head, "A: b\r\n".repeat(2000), 1],
    [/^HTTP\/1.1 431/, "GET /", "a".repeat(20_000), 1],
    [/^HTTP\/1.1 413/, `${head}Content-Length: 100000\r\n\r\n`, " "],
    [/^HTTP\/1.1 413/, chunked, "1\r\n \r\n"],
  ];
  const all = await Promise.all(cases.map(([, ...sending]) => dribble(server, ...sending)));
  for (const [i, [expected]] of cases.entries()) assert.match(await all[i].answer, expected);
  // A chunk's heading counts toward no body's length. The answer may be lost, as the client is still writing.
  await (await dribble(server, chunked, "0".repeat(1 << 20), 1)).answer;
  const cookies = Object.fromEntries([..."abcdefg"].map((name) => [`Cookie-${name}`, "x".repeat(8000)]));
  assert.equal((await answerTo(server, "/", undefined, cookies)).status, 200);
});

serverTest("stalled connections hold up neither the page nor Ctrl-C", async (server) => {
  const body = `POST /open HTTP/1.1\r\nHost: 127.0.0.1:${server.port}\r\nContent-Length: 10000000\r\n\r\n`;
  // These keep up the pace of a slow link, and so would stay for minutes.
  const stalled = await Promise.all(Array.from({ length: 100 }, () => dribble(server, body, " ".repeat(10_000))));
  assert.equal((await answerTo(server, "/")).status, 200);
  assert.ok(stalled.some(({ socket }) => !socket.destroyed));
  await dribble(server, body, " ".repeat(10_000));
});

serverTest("no path that a request names is read", async (server) => {
  const path = join(folder, "private.toml");
  writeFileSync(path, '[view]\nzoom = "12345"\n[color]\npalette = ["#123456"]\n');
  for (const question of [
    ["/private.toml"],
    [`/../..${path}`],
    [`/open?name=${path}`, ""],
    ["/open?name=a.toml", `[color]\npalette = "${path}"\n`],
    ["/scene", { settings: [["color.palette", path]] }],
  ]) {
    const { status, body } = await answerTo(server, ...question);
    assert.ok(status < 500 && !body.includes("12345"), body);
  }
});

serverTest("bad and oversized requests get one line", async (server) => {
  const huge = [["image.width", "100000"], ["image.height", "100000"]];
  const gesture = { x: 0, y: 0, scale: 1, turn: 0 };
  for (const [status, cause, ...question] of [
    [404, /no such/, "/nothing", ""],
    [400, /reload/, "/scene", "{"],
    [400, /reload/, "/scene", { settings: [["view.re", 0.1]] }],
    [400, /nested/, "/scene", "[".repeat(100_000)],
    [400, /did you mean "zoom"/, "/scene", { settings: [["view.zom", "1"]] }],
    [400, /positive scale/, "/scene", { settings: [], gesture: { ...gesture, scale: 0 } }],
    [400, /zoom ends here/, "/scene", { settings: [], gesture: { ...gesture, scale: 1e-9 } }],
    [400, /limit of 16 million/, "/draw", { ...small, width: 5000, height: 5000 }],
    [400, /width must be/, "/draw", { ...small, width: -1 }],
    [400, /hadal render/, "/picture", { settings: huge }],
    [400, /limit of 16 MB/, "/open?name=a.toml", Buffer.alloc(17 << 20, " ")],
    [413, /at most 17 MB/, "/open", Buffer.alloc((17 << 20) + 1, " ")],
    [413, /at most 17 MB/, "/open", gzipSync(Buffer.alloc(18 << 20)), { "Content-Encoding": "gzip" }],
  ]) {
    const answer = await answerTo(server, ...question);
    assert.match(answer.body, cause);
    assert.equal(answer.status, status);
    assert.doesNotMatch(answer.body, /\n/);
  }
});

serverTest("slow renders hold up no other tab, are limited, and end with their connections", async (server) => {
  const draws = async (tab) => (await answerTo(server, "/draw", { ...small, tab })).body.endsWith('{"end":true}');
  const begin = async (tab) => {
    const response = await ask(server, "/draw", { ...slow, tab });
    await once(response, "data");
    return response.resume();
  };
  const first = await begin("first");
  assert.ok(await draws("second"));
  const all = [first, ...(await Promise.all([..."abcdefg"].map(begin)))];
  assert.match((await answerTo(server, "/draw", small)).body, /busy with 8 renders/);
  assert.ok(all.every((response) => !response.complete));
  for (const response of all) response.destroy();
  await until(() => draws("g"));
  await begin("left running for Ctrl-C");
});

serverTest("a thousand cancelled requests leave nothing behind", async (server) => {
  const status = () => readFileSync(`/proc/${server.pid}/status`, "ascii");
  const usage = () => ({
    megabytes: Number(status().match(/VmRSS:\s*(\d+)/)[1]) / 1024,
    threads: Number(status().match(/Threads:\s*(\d+)/)[1]),
  });
  const cancel = async (count) => {
    for (let i = 0; i < count; ++i) {
      const settings = [["view.re", "0"], ["view.im", "1"], ["view.zoom", `1e${i % 100}`]];
      const response = await ask(server, "/draw", { settings, width: 800, height: 600, samples: 8, tab: `${i % 7}` });
      // At the start, or at any stage after it.
      await (i % 25 === 0 ? once(response, "data") : sleep(i % 5));
      if (i % 50 === 0) await sleep(30);
      response.destroy();
    }
    for (const tab of "0123456") await answerTo(server, "/draw", { ...small, tab });
    // The last cancelled requests may still be ending.
    await sleep(500);
    return usage();
  };
  const before = await cancel(100);
  const after = await cancel(1000);
  console.log(`# resident: ${before.megabytes.toFixed(1)} MB, then ${after.megabytes.toFixed(1)} MB`);
  assert.ok(after.threads <= before.threads + 1);
  // The address sanitizer holds on to freed memory. One picture's counts are 11 MB.
  if (!process.env.ASAN_OPTIONS) assert.ok(after.megabytes < before.megabytes + 8);
});

serverTest("a port in use gets one line", async ({ port }) => {
  const { status, messages } = await launch(["explore", "--no-open", "--port", port]).ended;
  assert.equal(status, 1);
  assert.match(messages, new RegExp(`^hadal: port ${port} is in use.*--port\n$`));
});

test("xdg-open gets the address", { timeout: 30_000 }, async () => {
  const record = join(folder, "opened");
  writeFileSync(join(folder, "xdg-open"), '#!/bin/sh\necho "$#: $1" >opened\n', { mode: 0o755 });
  const server = await explore([], { PATH: folder });
  await until(() => existsSync(record) && readFileSync(record, "ascii").endsWith("\n"));
  await server.stop();
  assert.equal(readFileSync(record, "ascii"), `1: ${server.address}\n`);
});
