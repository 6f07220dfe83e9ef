// Tests that the panel's controls do what the user meant, with a mouse, a keyboard and a phone.

import assert from "node:assert/strict";
import { test } from "node:test";

import { APPLIANCE, BOARD, eventually, lumenctl, setUp } from "./fixture.js";
import { litPixels, placeOf, shown } from "./lights.js";

const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

test("after Level is moved to 0, a color or an effect is as bright as the light was before", async (t) => {
  const { page, tile, controls } = await setUp(t);
  const brightness = () => Number(lumenctl("get", "logo", "brightness"));
  lumenctl("set", "logo", "200");
  await tile("logo").click();
  await eventually(() => controls.getByLabel("Level").inputValue(), "200");
  const { x, y, width, height } = (await controls.getByLabel("Level").boundingBox()) ?? assert.fail();
  await page.mouse.move(x + 0.76 * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.1 * width, y + height / 2);
  await eventually(() => brightness() > 0 && brightness() < 40, true);
  await page.mouse.move(x, y + height / 2);
  await page.mouse.up();
  await eventually(brightness, 0);
  await controls.getByRole("button", { name: "red" }).click();
  await eventually(brightness, 200);

  await eventually(() => controls.getByLabel("Level").inputValue(), "200");
  await controls.getByLabel("Level").press("PageDown");
  await eventually(() => brightness() < 200, true);
  await controls.getByLabel("Level").press("Home");
  await eventually(brightness, 0);
  await controls.getByLabel("Effect").selectOption("breathe");
  await eventually(brightness, 200);
});

test("a stroke erases by the pixel's color, whoever has set it", async (t) => {
  const { page, tile, controls } = await setUp(t);
  const first = () => shown("bar").slice(0, 3);
  await tile("bar").click();
  await controls.getByLabel("Brush color").fill("#ff0000");
  await controls.getByRole("application").press("Space");
  await eventually(first, [255, 0, 0]);
  lumenctl("set", "bar", "--pixels", Array(9).fill("0,0,255").join());
  await page.keyboard.press("Space");
  await eventually(first, [255, 0, 0]);
  await page.reload();
  await controls.getByLabel("Brush color").fill("#ff0000");
  await controls.getByRole("application").press("Space");
  await eventually(first, [0, 0, 0]);

  lumenctl("text", "hd", "H");
  const [pixel, ...others] = litPixels("hd");
  await tile("hd").click();
  await page.mouse.click(...(await placeOf(controls.locator("canvas"), pixel % 17, Math.floor(pixel / 17))));
  await eventually(() => litPixels("hd"), others);
});

test("Escape drops a half-typed value", async (t) => {
  const { page, tile, controls } = await setUp(t);
  /** @type {string[]} */
  const posts = [];
  page.on("request", (request) => void (request.method() === "POST" && posts.push(request.url())));
  await tile("ring").click();
  await controls.getByLabel("tail").pressSequentially("1");
  await page.keyboard.press("Escape");
  await controls.getByLabel("tail").waitFor({ state: "detached" });

  const reading = page.getByLabel("Reading of phase");
  await reading.pressSequentially("list");
  await page.keyboard.press("Escape");
  await eventually(() => reading.inputValue(), "");
  await reading.blur();
  await page.reload();
  assert.deepEqual(posts, []);
});

test("Escape brings back a matrix's earlier text", async (t) => {
  const { page, tile, controls } = await setUp(t);
  const text = () => lumenctl("get", "hd", "text");
  lumenctl("text", "hd", "OK");
  await tile("hd").click();
  await eventually(() => controls.getByLabel("Text").inputValue(), "OK");
  await controls.getByLabel("Text").fill("Ha");
  await eventually(text, "Ha");
  await page.keyboard.press("Escape");
  await eventually(text, "OK");
});

test("a tile has the whole of a long name, and says so if its picture is blank", async (t) => {
  const name = "front_panel_status_indicator";
  const { tile } = await setUp(t, { board: `${BOARD}[led.${name}]\noutputs = "front:10"\n` });
  const overflow = await tile(name)
    .locator("b")
    .evaluate((words) => words.scrollWidth - words.clientWidth);
  assert.equal(overflow, 0);
  await tile("hd").getByText("blank").waitFor();
  lumenctl("text", "hd", "H");
  await tile("hd").getByText("100%").waitFor();
});

test("no notice covers the controls, and on a phone they give way while the daemon is away", async (t) => {
  const { page, tile, controls, stop } = await setUp(t);
  await tile("logo").click();
  await stop();
  await page.locator("#problem").waitFor();
  const notice = (await page.locator("#problem").boundingBox()) ?? assert.fail();
  const sheet = (await controls.boundingBox()) ?? assert.fail();
  assert.ok(notice.x + notice.width <= sheet.x);
  await page.setViewportSize(PHONE.viewport);
  await page.locator("#controls").waitFor({ state: "hidden" });
});

test("Copy says that it has copied, and the kept scene outranks what it was kept from", async (t) => {
  const { page, reload } = await setUp(t, { permissions: ["clipboard-read", "clipboard-write"] });
  lumenctl("scene", "fault", "on");
  await page.getByRole("button", { name: "Copy" }).click();
  await page.getByRole("status").getByText("Copied").waitFor();
  const scene = await page.evaluate(() => navigator.clipboard.readText());
  assert.match(scene, /^priority = 101 /m);
  reload(BOARD + scene);
  lumenctl("scene", "look", "on");
  assert.match(lumenctl("get", "ring", "layer"), /look$/);
});

test("the effect off darkens a light, and the keys of the effects for strips reach the daemon", async (t) => {
  const { page, tile, controls } = await setUp(t);
  const has = (/** @type {string} */ word) =>
    eventually(() => lumenctl("get", "ring", "effect").split(" ").includes(word), true);
  const settled = () => eventually(() => controls.getAttribute("aria-busy"), "false");
  await tile("ring").click();
  for (const [effect, key, value] of [
    ["wipe", "mirror", "true"],
    ["spin", "bounce", "true"],
    ["rainbow", "colors", "#ff0000,#0000ff"],
    ["meter", "min", "-20"],
    ["meter", "max", "80"],
    ["play", "stretch", "true"],
  ]) {
    await controls.getByLabel("Effect").selectOption(effect);
    await has(effect);
    const field = controls.getByLabel(key, { exact: true });
    await field.waitFor();
    await settled();
    await (value === "true" ? field.check() : field.fill(value).then(() => page.keyboard.press("Enter")));
    await has(`${key}=${value}`);
    await settled();
  }
  await controls.getByLabel("Effect").selectOption("off");
  await eventually(() => [litPixels("ring"), lumenctl("get", "ring", "brightness")], [[], "0"]);
  await controls.getByLabel("Level").fill("9");
  await settled();
  await controls.getByLabel("Effect").selectOption("default-on");
  await eventually(() => lumenctl("get", "ring", "brightness"), "255");
});

test("a new color ends an effect that has colors of its own", async (t) => {
  const { tile, controls } = await setUp(t);
  lumenctl("set", "logo", "--effect", "pattern red 1s blue 1s");
  await tile("logo").click();
  await controls.getByRole("button", { name: "lime" }).click();
  await eventually(() => shown("logo"), [0, 255, 0]);
});

test("on a phone Back closes the controls, names are whole, and a swatch suits a finger", async (t) => {
  const { page, tile, controls } = await setUp(t, {
    board: APPLIANCE,
    daemonFlags: ["--simulate"],
    ...PHONE,
  });
  await tile("status").waitFor();
  const broken = await page
    .locator("#inputs b")
    .evaluateAll((names) => names.filter((name) => name.getClientRects().length > 1).length);
  assert.equal(broken, 0);

  const address = page.url();
  await tile("status").tap();
  const swatch = (await controls.getByRole("button", { name: "red" }).boundingBox()) ?? assert.fail();
  assert.ok(Math.min(swatch.width, swatch.height) >= 44);
  await page.goBack();
  await controls.waitFor({ state: "hidden" });
  assert.equal(page.url(), address);

  // Close takes its step out of the history, so that the next Back is not wasted.
  await tile("status").tap();
  await controls.getByRole("button", { name: "Close" }).tap();
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await page.goBack();
  assert.equal(page.url(), "about:blank");
});
