// The controls for a light's effect: a menu, and a field for each key of the chosen effect.

import { make, replaceIfChanged, row } from "./dom.js";

/** @import { Board, Editor, Effect, Field, Light } from "./server.js" */

/** @param {Field} field */
function isLeading({ kind }) {
  return kind === "words" || kind === "animation";
}

/**
 * Splits an effect's full form into the value of each field.
 * @param {string} effect
 * @param {Field[]} fields
 */
function valuesOf(effect, fields) {
  /** @type {Map<string, string>} */
  const values = new Map();
  const leading = [];
  for (const word of effect.split(" ").slice(1)) {
    const [key, value] = word.split("=");
    if (value !== undefined && fields.some((field) => field.key === key && !isLeading(field))) {
      values.set(key, value);
    } else {
      leading.push(word);
    }
  }
  return values.set(fields.find(isLeading)?.key ?? "", leading.join(" "));
}

/**
 * @param {Light} light
 * @param {Effect[]} table
 * @param {Editor} editor
 */
export function effectControls(light, table, editor) {
  const options = light.effects.map((name) => make("option", {}, name));
  const menu = make("select", { ariaLabel: "Effect" }, ...options);
  const shot = make("button", { onclick: () => editor.send({ shot: true }) }, "Fire");
  const [about, keys] = [make("small"), make("div", { className: "keys" })];
  /** @type {Map<Field, HTMLInputElement | HTMLSelectElement>} */
  const controls = new Map();
  const chosen = () => table.find(({ name }) => name === menu.value);

  /**
   * The key of the field whose typed text has not been sent yet.
   * @type {string | undefined}
   */
  let typedIn;

  /** @param {string} effect */
  const send = (effect) => {
    [editor.keepsEffect, typedIn] = [true, undefined];
    editor.send({ effect });
  };

  menu.onchange = () => send(chosen()?.starter.replace("MAX", String(light.max_brightness)) ?? menu.value);

  /** @param {string} edited */
  const sendKeys = (edited) => {
    // The period of `breathe` replaces its rise, hold, fall and off times.
    const replaced = edited === "period" ? ["rise", "hold", "fall", "off"] : [];
    const words = [...controls].flatMap(([field, control]) => {
      const isFlag = control instanceof HTMLInputElement && control.type === "checkbox";
      const value = isFlag ? String(control.checked) : control.value.trim();
      const isOmitted = value === "" || (isFlag && !control.checked && !control.defaultChecked);
      // The field's label has promised milliseconds, and the daemon refuses some bare times.
      const unit = field.unit === "ms" && /^\d+$/.test(value) ? "ms" : "";
      return isOmitted || replaced.includes(field.key)
        ? []
        : [isLeading(field) ? value : `${field.key}=${value.replaceAll(" ", "")}${unit}`];
    });
    send([menu.value, ...words].join(" "));
  };

  /**
   * @param {Field} field
   * @param {string[]} animations
   */
  const labelled = (field, animations) => {
    const { key, kind, unit } = field;
    const control = controlFor(field, animations);
    Object.assign(control, { ariaLabel: key, oninput: () => (typedIn = key), onchange: () => sendKeys(key) });
    controls.set(field, control);
    return kind === "flag"
      ? make("label", { className: "flag" }, control, key)
      : make(
          "label",
          { className: isLeading(field) ? "whole" : "" },
          unit ? `${key} (${unit})` : key,
          control,
        );
  };

  return {
    elements: [row("Effect", make("div", { className: "tools" }, menu, shot)), about, keys],
    /**
     * @param {Light} light
     * @param {Board} board
     */
    update({ effect, shown, colors }, { animations }) {
      const words = effect.split(" ");
      const length = shown.length / (colors?.length ?? 1);
      const lengths = [1, length, ...(words.includes("mirror=true") ? [Math.ceil(length / 2)] : [])];
      const suits = (/** @type {number} */ pixels) =>
        words.includes("stretch=true") || lengths.includes(pixels);
      const playable = animations
        .filter(({ name, pixels }) => suits(pixels) || name === words[1])
        .map(({ name }) => name);
      menu.value = words[0];
      shot.hidden = menu.value !== "oneshot";
      about.textContent = chosen()?.about ?? "";
      const fields = chosen()?.fields ?? [];
      replaceIfChanged(keys, [menu.value, playable], () => {
        controls.clear();
        return fields.map((field) => labelled(field, playable));
      });
      const values = valuesOf(effect, fields);
      // Flags that default to true are all on if the effect names none of them. If it names some,
      // only those are on.
      const namesSome = fields.some(({ key, usual }) => usual === "true" && values.has(key));
      for (const [{ key }, control] of controls) {
        if (control instanceof HTMLInputElement && control.type === "checkbox") {
          control.checked = values.get(key) === "true" || (control.defaultChecked && !namesSome);
        } else if (key !== typedIn || control !== document.activeElement) {
          control.value = values.get(key) ?? "";
        }
      }
    },
  };
}

/**
 * @param {Field} field
 * @param {string[]} animations
 */
function controlFor({ kind, usual, choices }, animations) {
  const menuOf = (/** @type {string[]} */ words) =>
    make("select", {}, ...words.map((word) => make("option", {}, word)));
  switch (kind) {
    case "flag":
      return make("input", { type: "checkbox", defaultChecked: usual === "true" });
    case "choice":
      return menuOf(usual ? choices : ["", ...choices]);
    case "animation":
      return menuOf(animations);
    default:
      return make("input", { type: "text", placeholder: usual });
  }
}
