// Tests that the panel tells a product's author the truth about inputs, scenes and restarts.

import assert from "node:assert/strict";
import { test } from "node:test";

import { APPLIANCE, eventually, lumenctl, setUp } from "./fixture.js";
import { middleColor, shown } from "./lights.js";

const daemonFlags = ["--simulate"];
const RING = `
[chip.tape]
model = "ws2812"
bus = "simulated"
length = 1001

[supply.mains]
chips = ["tape"]
max-current = 100000

[led.dot]
outputs = "tape:1"

[led.long]
outputs = "tape:2-1001"

[input.charge]
map = [[0, "red"], [100, "lime"]]

[input.link]

[scene.down]
when = "link = down for 1h"
leds.dot = { color = "{charge}" }

[scene.night]
dim = { dot = 0.01 }
`;

test("an input shows its reading and its value, and each button does what it says", async (t) => {
  const { page, tile, controls } = await setUp(t, { board: APPLIANCE, daemonFlags });
  const heat = async () => [
    await page.getByLabel("Reading of heat").inputValue(),
    await page.getByLabel("Value of heat").textContent(),
  ];
  await page.getByRole("button", { name: "system running" }).click();
  await page.getByRole("button", { name: "connectivity timer" }).click();
  await eventually(() => lumenctl("input", "connectivity"), "timer");
  await page.getByRole("button", { name: "heat 80" }).click();
  await eventually(heat, ["80000", "80"]);

  await tile("status").click();
  const top = controls.getByRole("list", { name: "Layers" }).getByRole("listitem").first();
  await top.getByText("It is too hot. Clear the vents.").waitFor();
  await top.getByText("holds heat >= 80 · heat is 80").waitFor();

  await page.getByRole("button", { name: "heat 78" }).click();
  const changes = page.getByRole("list", { name: "Recent changes" }).getByRole("listitem");
  await changes.first().getByText("hot went off").waitFor();
  assert.match((await changes.nth(1).textContent()) ?? "", /^hot came onheat >= 80 holds, as heat is "80"/);
});

test("an input's field comes back to the daemon's reading", async (t) => {
  const { page } = await setUp(t, { board: APPLIANCE, daemonFlags });
  const field = page.getByLabel("Reading of heat");
  lumenctl("input", "heat", "40000");
  await eventually(() => field.inputValue(), "40000");
  await field.fill("hot");
  await page.keyboard.press("Enter");
  await page.getByRole("alert").filter({ hasText: "not a number" }).waitFor();
  await eventually(() => field.inputValue(), "40000");

  await field.fill("4000");
  await page.keyboard.type("0");
  lumenctl("input", "heat", "50000");
  await page.getByLabel("Value of heat").getByText("50").waitFor();
  await field.blur();
  await eventually(async () => (await field.inputValue()) === `${lumenctl("input", "heat")}000`, true);
});

test("a restart is announced, and no picture looks live while the daemon is away", async (t) => {
  const { page, tile, stop, start, reload } = await setUp(t, { board: RING });
  lumenctl("set", "dot", "--color", "red");
  await eventually(() => middleColor(tile("dot").locator("canvas")), [255, 0, 0, 255]);
  reload(`${RING}[input.more]`);
  await page.getByLabel("Reading of more").waitFor();
  assert.ok(await page.locator("#restart").isHidden());

  await stop();
  await tile("dot").locator("canvas").waitFor({ state: "hidden" });
  start();
  await page.getByText("lumend has restarted").waitFor();
  await eventually(async () => (await middleColor(tile("dot").locator("canvas")))[0] < 30, true);
  await page.getByRole("button", { name: "Dismiss" }).click();
  assert.ok(await page.locator("#restart").isHidden());
});

test("a dimmed LED looks lit, and a kept look says what it leaves out", async (t) => {
  const { page, tile } = await setUp(t, { board: RING });
  const canvas = tile("dot").locator("canvas");
  await eventually(() => middleColor(canvas), [18, 18, 22, 255]);
  lumenctl("set", "dot", "--color", "blue");
  lumenctl("scene", "night", "on");
  lumenctl("claim", "long", "--transparent", "--color", "red", "--for", "1h");
  await page.locator("#look").getByText("# Left out: a scene dims dot to 1%.").waitFor();
  await page.locator("#look").getByText("shows through the transparent layer on long").waitFor();
  assert.deepEqual(shown("dot"), [0, 0, 3]);
  await eventually(async () => {
    const [red, , blue] = await middleColor(canvas);
    return red === 0 && blue > 90 && blue < 160;
  }, true);
});

test("a condition counts down, a mapped color has its dot, and a long strip wraps", async (t) => {
  const { page, tile } = await setUp(t, { board: RING });
  await page.getByRole("button", { name: "link down" }).click();
  await page
    .locator("#scenes")
    .getByText(/^waits .*for 1h · (1h 0m|59m \d+s) left$/)
    .waitFor();
  await page.getByRole("button", { name: "charge lime" }).click();
  const dot = page.getByLabel("Value of charge").locator(".dot");
  await eventually(() => dot.evaluate((element) => element.style.backgroundColor), "rgb(0, 255, 0)");
  assert.match((await tile("long").getAttribute("class")) ?? "", /wide/);
});
