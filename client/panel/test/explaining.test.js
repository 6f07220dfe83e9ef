// Tests that the panel names what decides each light, and says when it cannot know.

import assert from "node:assert/strict";
import { test } from "node:test";

import { APPLIANCE, eventually, example, lumenctl, setUp } from "./fixture.js";
import { litPixels, middleColor, shown } from "./lights.js";

const daemonFlags = ["--simulate"];
const GPIO = `
[led.power]
gpio = "LED_PWR"
brightness = 40

[input.tint]

[scene.tinted]
active = true
leds.power = { brightness = "{tint}" }
`;

test("a scene that puts a light out is named first, with its condition", async (t) => {
  const { page, tile, controls } = await setUp(t, { board: APPLIANCE, daemonFlags });
  const caption = () => tile("status").locator("small").textContent();
  const note = () => controls.getByRole("status").textContent();
  const layers = controls.getByRole("list", { name: "Layers" }).getByRole("listitem");
  lumenctl("input", "system", "running");
  await page.getByRole("button", { name: "app active" }).click();
  await tile("status").click();
  await eventually(caption, "scene dark · off");
  assert.match((await note()) ?? "", /^Scene dark \(when app = active and not in-use\) puts it out\./);
  assert.match((await layers.first().textContent()) ?? "", /^scene dark.*Nobody has used.*holds/);

  // This scene outranks the dim, which then has no part in the light.
  lumenctl("input", "heat", "90000");
  await eventually(caption, "scene hot");
  assert.match((await note()) ?? "", /^Scene hot \(when heat >= 80\) covers it\./);
  assert.doesNotMatch((await layers.allTextContents()).join(), /scene dark/);

  await page.getByRole("switch", { name: "failed" }).click();
  await controls.getByText("Scene failed (on, though app = failed fails) covers it.").waitFor();
});

test("a chip that is disabled or blanked is named first, and so is a Scale of 0", async (t) => {
  const { page, tile, controls } = await setUp(t);
  const caption = (/** @type {string} */ light) => () => tile(light).locator("small").textContent();
  await tile("logo").click();
  lumenctl("chip", "glow", "--enabled", "off");
  await eventually(caption("logo"), "glow is disabled");
  await controls.getByText(/^The chip glow is disabled/).waitFor();
  await page.locator("#look").getByText("# Left out: the chip glow is disabled.").waitFor();
  lumenctl("chip", "rear", "--blanked", "on");
  await eventually(caption("bar"), "rear is blanked");
  lumenctl("set", "battery", "--scale", "0");
  await eventually(caption("battery"), "Scale 0 · off");
});

test("the notices about the daemon are in view on a page that is scrolled down", async (t) => {
  const { page, stop, start } = await setUp(t, { viewport: { width: 1280, height: 500 } });
  const isInView = async (/** @type {string} */ id) => ((await page.locator(id).boundingBox())?.y ?? -1) >= 0;
  await page.locator("#look").getByText("[scene.look]").scrollIntoViewIfNeeded();
  await stop();
  await page.locator("#problem").waitFor();
  assert.ok(await isInView("#problem"));
  start();
  await page.locator("#restart").waitFor();
  assert.ok(await isInView("#restart"));
});

test("a frozen daemon is noticed, an edit then fails, and the page recovers", async (t) => {
  const { page, tile, controls, signal } = await setUp(t);
  await tile("logo").click();
  signal("SIGSTOP");
  await controls.getByRole("button", { name: "red" }).click();
  await page.locator("#toast").getByText("does not answer").waitFor({ state: "attached" });
  await page.locator("#problem").getByText("does not answer").waitFor();
  assert.doesNotMatch((await page.locator("#status").textContent()) ?? "", /online/);
  signal("SIGCONT");
  await page.getByText("all online").waitFor();

  signal("SIGSTOP");
  await page.locator("#problem").waitFor({ timeout: 15_000 });
});

test("the history says which scene was switched by hand", async (t) => {
  const { page } = await setUp(t);
  const newest = page.getByRole("list", { name: "Recent changes" }).getByRole("listitem").first();
  await page.getByRole("switch", { name: "fault" }).click();
  await newest.getByText("switched by hand, in this panel").waitFor();
  lumenctl("scene", "fault", "off");
  await newest.getByText("switched by hand: lumenctl").waitFor();
});

test("a kernel LED is drawn in the color of its name", async (t) => {
  const { tile } = await setUp(t, { board: APPLIANCE, daemonFlags });
  lumenctl("set", "network", "255");
  await eventually(() => middleColor(tile("network").locator("canvas")), [0, 255, 0, 255]);
});

test("a light on a GPIO line is only on or off, and a scene says that it waits for a value", async (t) => {
  const { page, tile, controls } = await setUp(t, { board: GPIO, daemonFlags });
  await eventually(() => tile("power").locator("small").textContent(), "on");
  await tile("power").click();
  for (const level of [0, 255]) {
    await controls.getByRole("switch", { name: "On" }).click();
    await eventually(() => shown("power"), [level]);
    await eventually(() => controls.getByRole("switch").isChecked(), level > 0);
  }
  await page.locator("#scenes").getByText("waits for an input's value · priority 0").waitFor();
  lumenctl("input", "tint", "9");
  await page.locator("#scenes").getByText("power · priority 0").waitFor();
});

test("an input with `from` is set through its leader", async (t) => {
  const { page, tile } = await setUp(t, { board: example("printer"), daemonFlags });
  lumenctl("input", "target", "200");
  await page.getByRole("button", { name: "phase heating" }).click();
  await page.getByRole("button", { name: "heat 200" }).click();
  await eventually(() => page.getByLabel("Reading of glow").inputValue(), "200");
  assert.ok(!(await page.getByLabel("Reading of glow").isEditable()));
  await eventually(() => tile("bar").locator("small").textContent(), "scene heating");
  await eventually(() => litPixels("bar").length, 24);
});
