// The controls of the chosen light. They change its base.

import { chipsOf, coverOf } from "./board.js";
import { make, row } from "./dom.js";
import { effectControls } from "./effects.js";
import { paintControls } from "./paint.js";
import { Picture } from "./picture.js";
import { Editor } from "./server.js";

/** @import { Board, Light } from "./server.js" */
/** @typedef {{ elements: HTMLElement[], update: (light: Light) => void }} Part */

const SWATCHES = ["red", "orange", "yellow", "lime", "cyan", "blue", "magenta", "white"];

export class Controls {
  /**
   * @param {Light} light
   * @param {Board} board
   * @param {{ close: () => void, refresh: () => void }} page
   */
  constructor(light, board, { close, refresh }) {
    const editor = new Editor(light.name, refresh);
    this.editor = editor;
    this.picture = new Picture(light);
    this.title = make("h3", { tabIndex: -1 }, light.name);
    this.note = make("small", { className: "warn", role: "status" });
    /** @type {Part[]} */
    this.parts = [
      ...(light.pixels ? [paintControls(light, this.picture, editor)] : []),
      ...(light.kind === "matrix" ? [text(editor)] : []),
      level(light, editor),
      ...(light.color ? [color(editor)] : []),
      scale(light, editor),
      effectControls(light, board.effects, editor),
    ];
    const bar = make("div", { className: "bar" }, this.title, make("button", { onclick: close }, "Close"));
    this.elements = [bar, this.note, this.picture.element, ...this.parts.flatMap((part) => part.elements)];
  }

  /**
   * @param {Light} light
   * @param {Board} board
   */
  update(light, board) {
    this.note.textContent = obstacle(light, board);
    // What it is about to be told is newer.
    if (!this.editor.isBusy) {
      this.parts.forEach((part) => part.update(light));
    }
  }
}

/**
 * Why a change would not be seen, if it would not.
 * @param {Light} light
 * @param {Board} board
 */
function obstacle(light, board) {
  const cover = coverOf(light, board);
  const chip = chipsOf(light, board).find(
    ({ state, enabled, blanked }) => state !== "online" || !enabled || blanked,
  );
  if (chip) {
    return `${chip.name} is ${chip.state !== "online" ? "offline" : chip.enabled ? "blanked" : "disabled"}; changes are kept.`;
  }
  if (cover) {
    return `Under ${cover}: changes show when that ends.`;
  }
  return light.scale === 0 ? "At Scale 0, nothing can light it." : "";
}

/**
 * @param {string} label
 * @param {number} most
 * @param {(light: Light) => number} read
 * @param {(value: number) => void} write
 * @returns {Part}
 */
function slider(label, most, read, write) {
  const range = make("input", { type: "range", max: String(most), ariaLabel: label });
  const output = make("output", { ariaHidden: "true" });
  const showShare = () => (output.value = `${Math.ceil((100 * range.valueAsNumber) / most)}%`);
  range.oninput = () => {
    showShare();
    write(range.valueAsNumber);
  };
  return {
    elements: [row(label, range, output)],
    update(light) {
      range.valueAsNumber = read(light);
      showShare();
    },
  };
}

/**
 * Brightness 0 ends an effect, so a slider that only passes through there brings that back.
 * @param {Light} first
 * @param {Editor} editor
 */
function level(first, editor) {
  let [effect, isAtZero] = [first.effect, false];
  const read = (/** @type {Light} */ light) => {
    [effect, isAtZero] = light.brightness > 0 ? [light.effect, false] : [effect, isAtZero];
    return light.brightness;
  };
  return slider("Level", first.max_brightness, read, (brightness) => {
    editor.send(isAtZero && brightness > 0 ? { brightness, effect } : { brightness });
    isAtZero = brightness === 0;
  });
}

/**
 * As a share of the light's MaxScale.
 * @param {Light} first
 * @param {Editor} editor
 */
function scale(first, editor) {
  const read = (/** @type {Light} */ light) => Math.round((100 * light.scale) / light.max_scale);
  return slider("Scale", 100, read, (percent) => editor.send({ scale: (percent / 100) * first.max_scale }));
}

/**
 * @param {Editor} editor
 * @returns {Part}
 */
function color(editor) {
  const picker = make("input", { type: "color", ariaLabel: "Color" });
  picker.oninput = () => editor.send({ color: picker.value });
  const swatches = SWATCHES.map((color) => {
    const swatch = make("button", {
      className: "swatch",
      ariaLabel: color,
      onclick: () => editor.send({ color }),
    });
    swatch.style.background = color;
    return swatch;
  });
  return {
    elements: [row("Color", make("div", { className: "tools" }, picker, ...swatches))],
    update: (light) => void (picker.value = light.color ?? ""),
  };
}

/**
 * @param {Editor} editor
 * @returns {Part}
 */
function text(editor) {
  const field = make("textarea", { rows: 1, ariaLabel: "Text", maxLength: 4096, spellcheck: false });
  field.oninput = () => editor.send({ text: field.value });
  return {
    elements: [row("Text", field)],
    update({ text = "" }) {
      // Setting it would move the caret.
      if (field.value !== text) {
        field.value = text;
      }
    },
  };
}
