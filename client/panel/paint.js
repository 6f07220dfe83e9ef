// Lets the user paint pixels on a light's preview, with a pointer or the keyboard.

import { make, row } from "./dom.js";
import { middle } from "./preview.js";

/** @import { Editor, Light, LedPosition } from "./server.js" */
/** @import { Preview } from "./preview.js" */

const DARK = "#000000";
/** How far a finger must move sideways, in CSS pixels, before it paints. */
const SWIPE_SLOP = 10;
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * @param {Light} light
 * @param {Preview} preview
 * @param {Editor} editor
 */
export function paintControls(light, preview, editor) {
  const { canvas, spots } = preview;
  const brush = light.color
    ? make("input", { type: "color", value: "#ff8000", ariaLabel: "Brush color" })
    : make("input", { type: "range", min: "1", max: "255", value: "255", ariaLabel: "Brush level" });
  brush.hidden = light.depth === 1;
  const ink = () =>
    light.color ? brush.value : `#${Number(brush.value).toString(16).padStart(2, "0").repeat(3)}`;
  const eraser = make("button", { ariaPressed: "false" }, "Erase");
  eraser.onclick = () => (eraser.ariaPressed = String(eraser.ariaPressed === "false"));

  /** The color of the latest stroke. Each stroke waits for the one before, so they keep their order. */
  let strokeColor = Promise.resolve(DARK);
  /** @param {LedPosition[]} targets */
  const paint = async (targets) => {
    const color = await strokeColor;
    editor.send({ strokes: targets.map(({ pixel }) => [pixel, color]) });
  };
  /** @param {string} color */
  const paintAll = (color) => {
    strokeColor = strokeColor.then(() => color);
    paint(spots);
  };
  /**
   * Chooses the color of a new stroke, and paints its first LED. If that has the brush's color
   * already, the stroke erases.
   * @param {LedPosition | undefined} spot
   */
  const putBrushOn = (spot) => {
    const color = eraser.ariaPressed === "true" ? DARK : ink();
    strokeColor = strokeColor.then(async () =>
      spot && (await editor.hasColor(spot.pixel, color)) ? DARK : color,
    );
    if (spot) {
      paint([spot]);
    }
  };

  /** @type {{ x: number, y: number, painted: Set<LedPosition | undefined> } | undefined} */
  let stroke;
  /**
   * Where a finger has come down. It may yet scroll the page, so it has not painted.
   * @type {{ x: number, y: number } | undefined}
   */
  let touch;
  /** @param {{ x: number, y: number }} point */
  const beginStroke = (point) => {
    const spot = preview.spotAt(point);
    [touch, stroke] = [undefined, { ...point, painted: new Set([spot]) }];
    putBrushOn(spot);
  };
  canvas.onpointerdown = ({ offsetX: x, offsetY: y, pointerId, pointerType, button }) => {
    if (button !== 0) {
      return;
    }
    canvas.setPointerCapture(pointerId);
    if (pointerType === "touch") {
      touch = { x, y };
    } else {
      beginStroke({ x, y });
    }
  };
  canvas.onpointerup = () => touch && beginStroke(touch);
  canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
    if (touch && Math.abs(x - touch.x) > Math.max(SWIPE_SLOP, Math.abs(y - touch.y))) {
      beginStroke(touch);
    }
    if (stroke) {
      const from = stroke;
      // A fast pointer skips LEDs between two events, so the line between them is sampled.
      const steps = Math.ceil(Math.hypot(x - from.x, y - from.y) / 4);
      const along = (/** @type {number} */ part) => ({
        x: from.x + (x - from.x) * part,
        y: from.y + (y - from.y) * part,
      });
      const passed = Array.from(
        { length: steps },
        (_, step) => preview.spotAt(along((step + 1) / steps)) ?? [],
      );
      const fresh = [...new Set(passed.flat())].filter((spot) => !from.painted.has(spot));
      fresh.forEach((spot) => from.painted.add(spot));
      stroke = { ...from, x, y };
      if (fresh.length > 0) {
        paint(fresh);
      }
    }
  };
  canvas.onlostpointercapture = () => ([touch, stroke] = [undefined, undefined]);

  let place = spots[0];
  /** @param {LedPosition | undefined} cursor */
  const showCursor = (cursor) => {
    preview.cursor = cursor;
    preview.draw();
  };
  canvas.onfocus = () => showCursor(canvas.matches(":focus-visible") ? place : undefined);
  canvas.onblur = () => showCursor(undefined);
  canvas.onkeydown = (event) => {
    if (Object.hasOwn(ARROWS, event.key)) {
      place = neighbor(light, place, ARROWS[event.key]);
    } else if (event.key === " " || event.key === "Enter") {
      putBrushOn(place);
    } else {
      return;
    }
    event.preventDefault();
    showCursor(place);
  };
  Object.assign(canvas, {
    tabIndex: 0,
    role: "application",
    ariaLabel: "Pixels: arrow keys move, and Space paints",
  });
  preview.element.classList.add("paintable");

  const fill = make("button", { onclick: () => paintAll(ink()) }, "Fill");
  const clear = make("button", { onclick: () => paintAll(DARK) }, "Clear");
  return row("Paint", make("div", { className: "tools" }, brush, eraser, fill, clear));
}

/**
 * Finds the LED that an arrow key moves to: the adjacent pixel of a strip, or the nearest LED of a
 * matrix in that direction.
 * @param {Light} light
 * @param {LedPosition} from
 * @param {[number, number]} direction
 */
function neighbor({ kind, spots }, from, [across, down]) {
  if (kind === "strip") {
    return spots[(spots.indexOf(from) + across + down + spots.length) % spots.length];
  }
  const cost = (/** @type {LedPosition} */ spot) => {
    const [x, y] = [middle(spot).x - middle(from).x, middle(spot).y - middle(from).y];
    const ahead = x * across + y * down;
    return ahead > 0 ? ahead + 1.5 * Math.abs(x * down + y * across) : Infinity;
  };
  return spots.reduce((best, spot) => (cost(spot) < cost(best) ? spot : best), from);
}
