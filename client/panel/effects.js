// The controls for a light's effect: a menu, and a field for each key of the chosen effect.

import { make, replaceIfChanged, row } from "./dom.js";

/** @import { Board, Editor, Effect, Light } from "./server.js" */

/** @type {Record<string, string[]>} */
const CHOICES = {
  direction: ["left", "right", "up", "down"],
  engine: ["auto", "chip", "software"],
  until: ["", "on", "off"],
};
/** Effects that have a key with no useful default. Choosing one starts it as in its example. */
const NEED_EXAMPLE = ["transient", "netdev", "meter", "play", "kernel"];
/**
 * The effects that begin with words which have no key, each with the label of the field for those.
 * @type {Record<string, string | undefined>}
 */
const LEADING_FIELDS = { pattern: "steps", play: "animation", kernel: "trigger" };

/**
 * Splits an effect's full form into the value of each field.
 * @param {string} effect
 * @returns {Map<string, string>}
 */
function valuesOf(effect) {
  const [name, ...words] = effect.split(" ");
  const isLeading = (/** @type {string} */ word) => name === "kernel" || !word.includes("=");
  const values = new Map([[LEADING_FIELDS[name] ?? "", words.filter(isLeading).join(" ")]]);
  for (const [key, value] of words.filter((word) => !isLeading(word)).map((word) => word.split("="))) {
    values.set(key, value);
  }
  return values;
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
  /** @type {Map<string, HTMLInputElement | HTMLSelectElement>} */
  const fields = new Map();
  const chosen = () => table.find(({ name }) => name === menu.value);
  /** The options of each field that is a menu. */
  let choices = CHOICES;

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

  menu.onchange = () => {
    const example = NEED_EXAMPLE.includes(menu.value) ? chosen()?.example : undefined;
    // A pattern does not start as its example, whose levels are low enough for any light and so
    // look dim on most.
    send(menu.value === "pattern" ? `pattern 0 500 ${light.max_brightness} 500` : (example ?? menu.value));
  };

  /** @param {string} edited */
  const sendKeys = (edited) => {
    // The period of `breathe` replaces its rise, hold, fall and off times.
    const replaced = edited === "period" ? ["rise", "hold", "fall", "off"] : [];
    const words = [...fields].flatMap(([key, field]) => {
      const isFlag = field instanceof HTMLInputElement && field.type === "checkbox";
      const value = isFlag ? String(field.checked) : field.value.trim();
      const isOmitted = value === "" || (isFlag && !field.checked && !field.defaultChecked);
      return isOmitted || replaced.includes(key)
        ? []
        : [key === LEADING_FIELDS[menu.value] ? value : `${key}=${value.replaceAll(" ", "")}`];
    });
    send([menu.value, ...words].join(" "));
  };

  /** @param {string} entry One of the effect's keys, as `key=default` or as the key alone. */
  const labelled = (entry) => {
    const [key, usual = ""] = entry.split("=");
    const isFlag = usual === "true" || usual === "false" || key.startsWith("link_");
    const field = Object.hasOwn(choices, key)
      ? make("select", {}, ...choices[key].map((choice) => make("option", {}, choice)))
      : make(
          "input",
          isFlag
            ? { type: "checkbox", defaultChecked: usual === "true" }
            : { type: "text", placeholder: usual },
        );
    Object.assign(field, { ariaLabel: key, oninput: () => (typedIn = key), onchange: () => sendKeys(key) });
    fields.set(key, field);
    return isFlag
      ? make("label", { className: "flag" }, field, key)
      : make("label", { className: key === LEADING_FIELDS[menu.value] ? "whole" : "" }, key, field);
  };

  return {
    elements: [row("Effect", make("div", { className: "tools" }, menu, shot)), about, keys],
    /**
     * @param {Light} light
     * @param {Board} board
     */
    update({ effect, shown, colors }, { animations }) {
      const playable = animations.filter(({ pixels }) =>
        [1, shown.length / (colors?.length ?? 1)].includes(pixels),
      );
      choices = { ...CHOICES, animation: playable.map(({ name }) => name) };
      menu.value = effect.split(" ")[0];
      shot.hidden = menu.value !== "oneshot";
      about.textContent = chosen()?.about ?? "";
      replaceIfChanged(keys, [menu.value, choices], () => {
        fields.clear();
        return [LEADING_FIELDS[menu.value] ?? [], chosen()?.keys ?? []].flat().map(labelled);
      });
      const values = valuesOf(effect);
      // Flags that default to true are all on if the effect names none of them. If it names some,
      // only those are on.
      const namesSome = [...values.keys()].some((key) => chosen()?.keys.includes(`${key}=true`));
      for (const [key, field] of fields) {
        if (field instanceof HTMLInputElement && field.type === "checkbox") {
          field.checked = values.get(key) === "true" || (field.defaultChecked && !namesSome);
        } else if (key !== typedIn || field !== document.activeElement) {
          field.value = values.get(key) ?? "";
        }
      }
    },
  };
}
