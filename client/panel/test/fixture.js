// The fixture of the panel's tests: a daemon with simulated chips, the panel's server, and a
// browser. `make desktop-test` runs them on a private session bus.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { chromium } from "playwright-core";

const binaries = process.env.LUMEND_BINARIES ?? assert.fail("run this through `make desktop-test`");
const read = (/** @type {string} */ path) => readFileSync(new URL(path, import.meta.url), "utf8");

export const example = (/** @type {string} */ name) => read(`../../../packaging/examples/${name}.toml`);
export const APPLIANCE = example("appliance");
export const BOARD = read("../../../packaging/demo/board.toml") + read("board.toml");

/** @param {string[]} words */
export function lumenctl(...words) {
  return execFileSync(join(binaries, "lumenctl"), ["--session", ...words], {
    encoding: "utf8",
    stdio: "pipe",
  }).trim();
}

/**
 * Waits until `read` gives `wanted`.
 * @param {() => unknown} read
 * @param {unknown} wanted
 */
export async function eventually(read, wanted) {
  for (let tries = 0; tries < 400 && !isDeepStrictEqual(await read(), wanted); tries++) {
    await sleep(25);
  }
  assert.deepEqual(await read(), wanted);
}

/**
 * Starts the daemon, the server and the browser, and stops them when the test ends. The test fails
 * if the page has logged an error.
 * @param {import("node:test").TestContext} test
 * @param {import("playwright-core").BrowserContextOptions & { daemonFlags?: string[], board?: string }} options
 */
export async function setUp(test, { daemonFlags = [], board = BOARD, ...options } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "lumend-"));
  const config = join(folder, "lumend.toml");
  writeFileSync(config, board);
  const start = () => {
    const flags = ["--session", "--config", config, "--state-dir", folder, ...daemonFlags];
    const started = spawn(join(binaries, "lumend"), flags, { stdio: "ignore" });
    lumenctl("wait", "--daemon");
    return started;
  };
  let daemon = start();
  const stop = async () => {
    if (daemon.kill()) {
      // A daemon that a test has frozen must run again to exit.
      daemon.kill("SIGCONT");
      await once(daemon, "exit");
    }
  };
  const panel = spawn(join(binaries, "lumenctl"), ["--session", "panel", "--listen", "0"], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [address] = await once(createInterface(panel.stdout), "line");
  const executablePath =
    process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath });
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  page.setDefaultTimeout(10_000);
  /** @type {string[]} */
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on(
    "console",
    (message) => void (message.text().includes("Content Security") && errors.push(message.text())),
  );
  page.on("request", (request) => void (request.url().startsWith(address) || errors.push(request.url())));
  test.after(async () => {
    await browser.close();
    panel.kill();
    await stop();
    rmSync(folder, { recursive: true });
    assert.deepEqual(errors, []);
  });
  await page.goto(address);
  return {
    page,
    controls: page.getByRole("complementary"),
    /** @param {string} name */
    tile: (name) => page.locator("#lights button").filter({ has: page.getByText(name, { exact: true }) }),
    stop,
    /** @param {NodeJS.Signals} name */
    signal: (name) => void daemon.kill(name),
    start: () => void (daemon = start()),
    /** @param {string} text */
    reload(text) {
      writeFileSync(config, text);
      lumenctl("reload");
    },
  };
}
