// Tests the panel by clicking, painting and typing in headless Chromium, and checking what the
// simulated chips show.

import assert from "node:assert/strict";
import { test } from "node:test";

import { BOARD, eventually, lumenctl, setUp } from "./fixture.js";
import { litPixels, middleColor, placeOf, shown } from "./lights.js";

test("a light's level, color, Scale and effect reach its chip, and the picture follows", async (t) => {
  const { page, tile, controls } = await setUp(t);
  await tile("logo").click();
  await controls.getByLabel("Effect").selectOption("none");
  await controls.getByLabel("Color").fill("#00ff80");
  await eventually(() => shown("logo"), [0, 255, 55]);
  await eventually(() => middleColor(tile("logo").locator("canvas")), [0, 255, 128, 255]);
  await controls.getByRole("button", { name: "red" }).click();
  await controls.getByLabel("Level").fill("100");
  await controls.getByLabel("Scale").fill("50");
  await eventually(() => shown("logo"), [50, 0, 0]);

  await controls.getByLabel("Effect").selectOption("timer");
  await controls.getByLabel("delay_on").fill("2s");
  await page.keyboard.press("Enter");
  await eventually(() => lumenctl("get", "logo", "effect"), "timer delay_on=2000 delay_off=500");
  await controls.getByLabel("delay_off").fill("soon");
  await page.keyboard.press("Tab");
  await page.getByRole("alert").filter({ hasText: "soon" }).waitFor();
  await eventually(() => controls.getByLabel("delay_off").inputValue(), "500");

  lumenctl("set", "logo", "33");
  await eventually(() => controls.getByLabel("Level").inputValue(), "33");
});

test("every effect can be chosen, and takes its own fields back", async (t) => {
  const { page, tile, controls } = await setUp(t);
  for (const light of ["ring", "sign"]) {
    await tile(light).click();
    for (const effect of await controls.getByLabel("Effect").locator("option").allTextContents()) {
      const answer = () => page.waitForResponse((response) => response.url().endsWith("api/light"));
      const [chosen] = await Promise.all([answer(), controls.getByLabel("Effect").selectOption(effect)]);
      assert.ok(chosen.ok(), `${effect}: ${await chosen.text()}`);
      const full = lumenctl("get", light, "effect");
      assert.equal(full.split(" ")[0], effect === "off" ? "none" : effect);
      if (!["none", "default-on", "off", "transient"].includes(effect)) {
        await eventually(() => tile(light).locator("small").textContent(), `100% · ${effect}`);
        await eventually(() => controls.getAttribute("aria-busy"), "false");
        const [resent] = await Promise.all([
          answer(),
          controls.locator(".keys input").last().dispatchEvent("change"),
        ]);
        assert.ok(resent.ok(), `${effect}: ${await resent.text()}`);
        assert.equal(lumenctl("get", light, "effect"), full);
      }
    }
  }
});

test("pixels are painted with a pointer, and text is typed", async (t) => {
  const { page, tile, controls } = await setUp(t);
  const canvas = controls.locator("canvas");
  await tile("hd").click();
  await page.mouse.move(...(await placeOf(canvas, 2, 1)));
  await page.mouse.down();
  await page.mouse.move(...(await placeOf(canvas, 6, 1)));
  await page.mouse.up();
  await eventually(() => litPixels("hd"), [19, 20, 21, 22, 23]);
  await page.mouse.click(...(await placeOf(canvas, 4, 1)));
  await controls.getByLabel("Brush level").fill("40");
  await page.mouse.click(...(await placeOf(canvas, 16, 6)));
  await eventually(() => [litPixels("hd"), shown("hd")[118]], [[19, 20, 22, 23, 118], 5]);
  await controls.getByRole("button", { name: "Clear" }).click();
  await eventually(() => litPixels("hd"), []);

  await controls.getByLabel("Text").pressSequentially("<b>Hello</b>");
  await eventually(() => lumenctl("get", "hd", "text"), "<b>Hello</b>");
  assert.match(lumenctl("get", "hd", "effect"), /^scroll/);
  await controls.getByLabel("Text").fill("Hi");
  await eventually(() => [lumenctl("get", "hd", "effect"), litPixels("hd").length > 0], ["none", true]);
});

test("an answer from before an edit does not take the edit back out of the controls", async (t) => {
  const { page, tile, controls } = await setUp(t);
  await tile("hd").click();
  /** @type {import("playwright-core").Route[]} */
  const held = [];
  await page.route("**/api/objects*", (route) => void held.push(route));
  lumenctl("set", "hd", "--scale", "0.5");
  await eventually(() => held.length, 1);
  const early = await held[0].fetch({ url: held[0].request().url().replace(/\d+$/, "0") });

  await controls.getByLabel("Text").fill("Hi");
  await eventually(() => held.length, 2);
  await held[0].fulfill({ response: early });
  await eventually(() => held.length, 3);

  assert.equal(await controls.getByLabel("Text").inputValue(), "Hi");
});

test("the keyboard alone chooses a light, dims it and paints it", async (t) => {
  const { page, tile, controls } = await setUp(t);
  const press = async (/** @type {string} */ keys) => {
    for (const key of keys.split(" ")) {
      await page.keyboard.press(key);
    }
  };
  lumenctl("set", "bar", "off");
  await tile("bar").getByText("off").waitFor();
  await press("Tab Tab Tab Tab Tab Tab Tab Enter");
  await controls.getByRole("heading", { name: "bar" }).waitFor();
  await press("Tab Tab ArrowRight Space");
  await eventually(() => shown("bar").slice(0, 7), [0, 0, 0, 255, 55, 0, 0]);
  await eventually(() => controls.getByLabel("Level").inputValue(), "255");
  await press("Tab Tab Tab Tab Tab ArrowLeft");
  await eventually(() => shown("bar")[3], 254);
  await press("Escape");
  assert.ok(await tile("bar").evaluate((button) => button === document.activeElement));
});

test("scenes switch, claims are released, and the look can be kept", async (t) => {
  const { page, tile, controls, reload } = await setUp(t);
  await page.getByRole("switch", { name: "fault" }).click();
  await eventually(() => shown("ring").slice(0, 3), [255, 0, 0]);
  await tile("ring").click();
  await controls.getByText("Scene fault covers it").waitFor();

  lumenctl("claim", "front_1", "77", "--for", "1h");
  await page.locator("#look").getByText("brightness = 77").waitFor();
  const scene = await page.locator("#look").textContent();
  await page.getByRole("button", { name: "Release" }).click();
  await page.getByRole("switch", { name: "fault" }).click();
  await eventually(() => [shown("front_1"), lumenctl("get", "ring", "layer")], [[0], "/"]);

  reload(BOARD + scene);
  await page.getByRole("switch", { name: "look" }).click();
  await eventually(() => [shown("front_1"), shown("ring").slice(0, 3)], [[77], [255, 0, 0]]);
  await page.getByRole("radio", { name: "busctl" }).check();
  await page.locator("#look").getByText("front_1 3 Brightness u 77").waitFor();
});

test("an animation is picked and played, and a light's layers are listed with their time", async (t) => {
  const { tile, controls } = await setUp(t);
  await tile("logo").click();
  await controls.getByLabel("Effect").selectOption("play");
  const picker = controls.getByLabel("animation");
  const shipped = ["beacon", "candle", "done", "error", "listen", "notice", "sos", "speak", "think", "wake"];
  await eventually(() => picker.locator("option").allTextContents(), shipped);
  await eventually(() => controls.getAttribute("aria-busy"), "false");
  await picker.selectOption("sos");
  await eventually(() => lumenctl("get", "logo", "effect"), "play sos smooth=true");

  lumenctl("claim", "logo", "--for", "2h");
  lumenctl("claim", "logo", "--transparent", "--for", "50s");
  const layers = controls.getByRole("list", { name: "Layers" }).getByRole("listitem");
  await eventually(() => layers.count(), 3);
  assert.match(
    (await layers.allTextContents()).join("|"),
    /transparent · \d+s left\|.*[12]h \d+m left\|the base/,
  );
});

test("it carries on after a reload, a restart and a reload of the page", async (t) => {
  const { page, tile, controls, reload, stop, start } = await setUp(t);
  await tile("<img src=x>").click();
  assert.equal(await page.locator("main img, aside img").count(), 0);
  reload(`${BOARD}[led.lost]\nkernel-leds = "/absent/led"`);
  await tile("lost").getByText("offline").waitFor();
  await page.locator("#chips").getByText("no such LED").waitFor();

  await stop();
  await page.getByRole("alert").filter({ hasText: "not running" }).first().waitFor();
  start();
  await page.locator("#problem").waitFor({ state: "hidden" });
  for (const level of [255, 0]) {
    await controls.getByLabel("Level").fill(String(level));
    await eventually(() => shown("<img src=x>"), [level]);
    await eventually(async () => (await middleColor(controls.locator("canvas")))[0] === 255, level > 0);
    await page.reload();
  }
});

test("what was chosen outlasts other edits", async (t) => {
  const { page, tile, controls, stop, start } = await setUp(t);
  const settled = () => eventually(() => controls.getAttribute("aria-busy"), "false");
  const enter = async (/** @type {string} */ key, /** @type {string} */ value) => {
    await controls.getByLabel(key, { exact: true }).fill(value);
    await page.keyboard.press("Enter");
  };
  await tile("logo").click();
  await enter("period", "4s");
  await eventually(() => controls.getByLabel("period").inputValue(), "");
  await enter("rise", "500");
  await eventually(() => /rise=500 .*fall=2000/.test(lumenctl("get", "logo", "effect")), true);

  await tile("ring").click();
  const spin = lumenctl("get", "ring", "effect");
  await controls.getByLabel("Level").fill("0");
  await eventually(() => controls.getByLabel("Effect").inputValue(), "none");
  await controls.getByLabel("Level").fill("99");
  await eventually(
    () => [lumenctl("get", "ring", "effect"), lumenctl("get", "ring", "brightness")],
    [spin, "99"],
  );

  await tile("bar").click();
  await controls.getByRole("button", { name: "Fill" }).click();
  await eventually(() => shown("bar").slice(-3), [255, 55, 0]);

  await tile("hd").click();
  await controls.getByLabel("Text").fill("A\nB");
  await controls.getByLabel("Effect").selectOption("scroll");
  await controls.getByLabel("speed").waitFor();
  await settled();
  await enter("speed", "5");
  await controls.getByLabel("Text").fill("I");
  await eventually(() => lumenctl("get", "hd", "text"), "I");
  assert.match(lumenctl("get", "hd", "effect"), /^scroll speed=5 /);

  await stop();
  await page.getByRole("alert").filter({ hasText: "not running" }).first().waitFor();
  start();
  await eventually(() => page.evaluate(() => document.activeElement?.ariaLabel), "Text");
});

test("on a phone nothing runs off the side, a touch paints, and there are two themes", async (t) => {
  const viewport = { width: 360, height: 740 };
  const { page, tile, controls } = await setUp(t, {
    viewport,
    hasTouch: true,
    isMobile: true,
    colorScheme: "dark",
  });
  await tile("hd").tap();
  await page.touchscreen.tap(...(await placeOf(controls.locator("canvas"), 8, 3)));
  await eventually(() => litPixels("hd"), [59]);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), viewport.width);
  assert.ok(await controls.evaluate((sheet) => sheet.scrollWidth <= sheet.clientWidth));

  await tile("battery").focus();
  const [below, above] = [await controls.boundingBox(), await tile("battery").boundingBox()];
  assert.ok(below && above && above.y + above.height / 2 < below.y, "the focus is behind the sheet");

  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await controls.getByRole("button", { name: "Close" }).tap();
  assert.equal(await background(), "rgb(13, 14, 18)");
  await page.getByRole("button", { name: "Dark" }).tap();
  await page.reload();
  await eventually(background, "rgb(243, 244, 247)");
});

test("an input can be set, by a button or by typing, and its scene follows", async (t) => {
  const { page } = await setUp(t, { daemonFlags: ["--simulate"] });
  await page.getByText("there is no file /nowhere/level").waitFor();
  await page.getByRole("button", { name: "phase listening" }).click();
  await page.getByLabel("Reading of level").fill("40");
  await page.keyboard.press("Enter");
  await eventually(() => shown("front_11"), [40]);

  lumenctl("input", "phase", "");
  await eventually(() => page.getByLabel("Value of phase").textContent(), "idle");
});

test("a color matrix is painted in the brush's color", async (t) => {
  const { page, tile, controls } = await setUp(t);
  await tile("tile").click();
  await controls.getByLabel("Brush color").fill("#0080ff");
  await controls.getByRole("application").focus();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Space");
  await eventually(() => shown("tile").slice(12, 21), [0, 0, 0, 0, 55, 255, 0, 0, 0]);
});

test("a right click paints nothing", async (t) => {
  const { page, tile, controls } = await setUp(t);
  await tile("hd").click();
  await page.mouse.click(...(await placeOf(controls.locator("canvas"), 2, 1)), { button: "right" });
  await page.mouse.click(...(await placeOf(controls.locator("canvas"), 3, 1)));
  await eventually(() => litPixels("hd"), [20]);
});

test("a finger paints when it moves sideways, and not when it scrolls", async (t) => {
  const viewport = { width: 360, height: 500 };
  const { page, tile, controls } = await setUp(t, { viewport, hasTouch: true, isMobile: true });
  const session = await page.context().newCDPSession(page);
  /** @param {[number, number][]} path Columns and rows of the matrix. */
  const swipe = async (path) => {
    const places = await Promise.all(path.map((at) => placeOf(controls.locator("canvas"), ...at)));
    for (const [at, [x, y]] of places.entries()) {
      const type = at === 0 ? "touchStart" : "touchMove";
      await session.send("Input.dispatchTouchEvent", { type, touchPoints: [{ x, y }] });
    }
    await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  };
  await tile("hd").tap();
  await swipe([2, 3, 4].map((column) => [column, 1]));
  await eventually(() => litPixels("hd"), [19, 20, 21]);
  await swipe([6, 5, 4, 3, 2].map((row) => [10, row]));
  await eventually(() => controls.evaluate((sheet) => sheet.scrollTop > 0), true);
  await eventually(() => controls.getAttribute("aria-busy"), "false");
  assert.deepEqual(litPixels("hd"), [19, 20, 21]);
});

test("an effect's fields have units, and a new text keeps the speed of its scroll", async (t) => {
  const { page, tile, controls } = await setUp(t);
  lumenctl("text", "hd", "--speed", "7", "A long text");
  await tile("hd").click();
  await controls.getByText("speed (pixels/s)").waitFor();
  await controls.getByLabel("Text").fill("I");
  await eventually(() => lumenctl("get", "hd", "effect"), "none");
  await page.keyboard.type(" am another long text");
  await eventually(() => lumenctl("get", "hd", "text"), "I am another long text");
  assert.match(lumenctl("get", "hd", "effect"), /^scroll speed=7 /);
  await controls.getByLabel("Effect").selectOption("timer");
  await controls.getByText("delay_on (ms)").waitFor();
});
