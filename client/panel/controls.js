// The controls for the selected light, which change that light's base state.

import { deciderOf, isOnOrOff } from "./decider.js";
import { make, row } from "./dom.js";
import { effectControls } from "./effects.js";
import { paintControls } from "./paint.js";
import { Preview } from "./preview.js";
import { Editor } from "./server.js";
import { stackList } from "./stack.js";

/** @import { Board, Light } from "./server.js" */
/** @typedef {{ elements: HTMLElement[], update: (light: Light, board: Board) => void }} Control */

const SWATCHES = ["red", "orange", "yellow", "lime", "cyan", "blue", "magenta", "white"];

export class Controls {
  /**
   * @param {Light} light
   * @param {Board} board
   * @param {{ close: () => void, refresh: () => Promise<void>, render: () => void }} page
   */
  constructor(light, board, { close, refresh, render }) {
    const editor = new Editor(light.name, { refresh, render });
    this.editor = editor;
    this.preview = new Preview(light);
    this.stack = stackList();
    this.title = make("h3", { tabIndex: -1 }, light.name);
    this.description = make("small");
    this.note = make("small", { className: "warn", role: "status" });
    /** @type {Control[]} */
    this.parts = [
      ...(light.kind === "matrix" ? [text(editor)] : []),
      isOnOrOff(light, board) ? onSwitch(light, editor) : level(light, editor),
      ...(light.color ? [color(editor)] : []),
      scale(light, editor),
      effectControls(light, board.effects, editor),
    ];
    const bar = make("div", { className: "bar" }, this.title, make("button", { onclick: close }, "Close"));
    this.elements = [
      bar,
      this.note,
      this.description,
      this.preview.element,
      ...(light.pixels ? [paintControls(light, this.preview, editor)] : []),
      ...this.parts.flatMap((part) => part.elements),
      this.stack.element,
    ];
  }

  /**
   * @param {Light} light
   * @param {Board} board
   */
  update(light, board) {
    this.description.textContent = light.description;
    this.note.textContent = deciderOf(light, board).note;
    this.stack.update(light, board);
    // Until an edit has been read back, the controls hold newer values than the daemon's answer.
    if (!this.editor.isBusy) {
      this.parts.forEach((part) => part.update(light, board));
    }
  }
}

/**
 * @param {string} label
 * @param {number} most
 * @param {(light: Light) => number} read
 * @param {(value: number, from: number | undefined) => void} write Also gets where the drag began.
 * @returns {Control}
 */
function slider(label, most, read, write) {
  const range = make("input", { type: "range", max: String(most), ariaLabel: label });
  const output = make("output", { ariaHidden: "true" });
  const showPercent = () => (output.value = `${Math.ceil((100 * range.valueAsNumber) / most)}%`);
  /** @type {number | undefined} */
  let from;
  range.onpointerdown = () => (from = range.valueAsNumber);
  // A run of key presses is a drag too, from the highest value that it has passed.
  range.onkeydown = () => (from = Math.max(from ?? 0, range.valueAsNumber));
  range.onblur = () => (from = undefined);
  range.oninput = () => {
    showPercent();
    write(range.valueAsNumber, from);
  };
  return {
    elements: [row(label, range, output)],
    update(light) {
      range.valueAsNumber = read(light);
      showPercent();
    },
  };
}

/**
 * Makes the Brightness slider. Brightness 0 ends an effect, so the slider sends the effect again
 * when it moves up from 0.
 * @param {Light} first
 * @param {Editor} editor
 */
function level(first, editor) {
  let [effect, isAtZero] = [first.effect, false];
  const read = (/** @type {Light} */ light) => {
    [effect, isAtZero] = light.brightness > 0 ? [light.effect, false] : [effect, isAtZero];
    return light.brightness;
  };
  return slider("Level", first.max_brightness, read, (brightness, from) => {
    editor.send({ brightness, dragged_from: from, ...(isAtZero && brightness > 0 && { effect }) });
    isAtZero = brightness === 0;
  });
}

/**
 * Makes the switch that takes the place of Level on a light that is only on or off.
 * @param {Light} first
 * @param {Editor} editor
 * @returns {Control}
 */
function onSwitch(first, editor) {
  const toggle = make("button", { className: "switch", role: "switch", ariaLabel: "On" });
  toggle.onclick = () => {
    const turnsOn = toggle.ariaChecked !== "true";
    toggle.ariaChecked = String(turnsOn);
    editor.send({ brightness: turnsOn ? first.max_brightness : 0 });
  };
  return {
    elements: [row("On", toggle)],
    update: (light) => void (toggle.ariaChecked = String(light.brightness > 0)),
  };
}

/**
 * Makes the Scale slider, which goes from 0 to 100% of the light's MaxScale.
 * @param {Light} first
 * @param {Editor} editor
 */
function scale(first, editor) {
  const read = (/** @type {Light} */ light) => Math.round((100 * light.scale) / light.max_scale);
  return slider("Scale", 100, read, (percent) => editor.send({ scale: (percent / 100) * first.max_scale }));
}

/**
 * @param {Editor} editor
 * @returns {Control}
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
    elements: [row("Color", make("div", { className: "tools colors" }, picker, ...swatches))],
    update: (light) => void (picker.value = light.color ?? ""),
  };
}

/**
 * @param {Editor} editor
 * @returns {Control}
 */
function text(editor) {
  const field = make("textarea", { rows: 1, ariaLabel: "Text", maxLength: 4096, spellcheck: false });
  /** @type {string | undefined} A short text stops the scroll, and a long one gets it back. */
  let scroll;
  let textAtFocus = "";
  field.onfocus = () => (textAtFocus = field.value);
  field.oninput = () => editor.send({ text: field.value, scroll });
  // The matrix shows each letter as it is typed, so Escape has to put the earlier text back.
  field.onkeydown = ({ key }) => {
    if (key === "Escape" && field.value !== textAtFocus) {
      editor.send({ text: textAtFocus, scroll });
    }
  };
  return {
    elements: [row("Text", field)],
    update({ text = "", effect }) {
      scroll = effect.startsWith("scroll") ? effect : scroll;
      // Assigning a field's value moves the caret, so an unchanged text is left alone.
      if (field.value !== text) {
        field.value = text;
      }
    },
  };
}
