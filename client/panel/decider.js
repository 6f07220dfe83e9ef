// Finds what decides a light's look, and puts that in words for its tile and its controls.

import { dimsOf, layersOf } from "./stack.js";

/** @import { Board, Chip, ConditionNode, Light } from "./server.js" */

/**
 * @typedef {object} Decider
 * @property {string} caption A few words, for the light's tile.
 * @property {"" | "warn" | "bad"} tone The caption's CSS class.
 * @property {string} note Whole sentences. They are empty if the light shows just its base.
 */

/**
 * @param {Light} light
 * @param {Board} board
 */
function chipsOf(light, board) {
  const names = new Set(light.outputs.map((output) => output.slice(0, output.lastIndexOf(":"))));
  return board.chips.filter(({ name }) => names.has(name));
}

/**
 * Whether the light's LEDs are on GPIO lines, and so are only on or off.
 * @param {Light} light
 * @param {Board} board
 */
export function isOnOrOff(light, board) {
  return chipsOf(light, board).some(({ model }) => model === "gpio");
}

/**
 * What keeps a light dark comes first, then its top layer, and then its base.
 * @param {Light} light
 * @param {Board} board
 * @returns {Decider}
 */
export function deciderOf(light, board) {
  const chips = chipsOf(light, board);
  const offline = chips.find(({ state }) => state !== "online");
  if (offline) {
    return {
      caption: "offline",
      tone: "bad",
      note: `The chip ${offline.name} is offline. Changes are kept.`,
    };
  }
  const stopped = chips.find(({ enabled, blanked }) => !enabled || blanked);
  if (stopped) {
    const caption = `${stopped.name} is ${stopped.enabled ? "blanked" : "disabled"}`;
    return { caption, tone: "warn", note: `The chip ${caption}. Changes are kept.` };
  }
  if (light.scale === 0) {
    return { caption: "Scale 0 · off", tone: "warn", note: "Its Scale is 0, so nothing can light it." };
  }
  const dims = dimsOf(light, board);
  if (light.dim === 0) {
    const caption = `${dims.map(({ name }) => name).join(" and ")} · off`;
    return { caption, tone: "warn", note: `${subject(dims, "put")} it out. Changes are kept.` };
  }

  const layers = layersOf(light, board);
  const { caption, tone, note } = layers.length > 0 ? byLayers(layers) : byBase(light, board);
  const dimmed = light.dim < 1 && !isOnOrOff(light, board);
  const notes = [
    note,
    dimmed ? `${subject(dims, "dim")} it to ${percent(light.dim)}.` : "",
    ...chips.map(supplyNote),
  ];
  return {
    caption: dimmed && caption !== "off" ? `${caption} · dimmed to ${percent(light.dim)}` : caption,
    tone,
    note: notes.filter(Boolean).join(" "),
  };
}

/**
 * @param {ReturnType<typeof layersOf>} layers
 * @returns {Decider}
 */
function byLayers(layers) {
  const [top] = layers;
  const note = layers.every(({ transparent }) => transparent)
    ? `${subject([top], "cover")} it in part.`
    : `${subject([top], "cover")} it. Changes are kept, and show once nothing covers it.`;
  return { caption: top.name, tone: "warn", note };
}

/**
 * @param {Light} light
 * @param {Board} board
 * @returns {Decider}
 */
function byBase(light, board) {
  const level = isOnOrOff(light, board)
    ? "on"
    : `${Math.ceil((100 * light.brightness) / light.max_brightness)}%`;
  const effect = light.effect === "none" ? "" : ` · ${light.effect.split(" ")[0]}`;
  const look = isBlank(light) ? "blank" : level + effect;
  return { caption: light.brightness === 0 ? "off" : look, tone: "", note: "" };
}

/**
 * Whether the base has a picture with nothing in it. A strip with no pixels shows its color instead.
 * @param {Light} light
 */
function isBlank({ pixels = [], dots = [], text, effect }) {
  return effect === "none" && !text && pixels.length > 0 && [...pixels, ...dots].every((value) => !value);
}

/** @param {Chip} chip */
function supplyNote({ name, supply_factor }) {
  return supply_factor < 1 ? `The budget of ${name}'s supply dims it to ${percent(supply_factor)}.` : "";
}

/** @param {number} factor */
function percent(factor) {
  return `${Math.max(1, Math.round(100 * factor))}%`;
}

/**
 * The start of a sentence, such as "Scene hot (when heat > 80) covers".
 * @param {{ name: string, condition: ConditionNode[] }[]} layers
 * @param {string} verb
 */
function subject(layers, verb) {
  const names = layers.map(({ name, condition }) => name + whenOf(condition)).join(" and ") || "a scene";
  return `${names[0].toUpperCase()}${names.slice(1)} ${verb}${layers.length > 1 ? "" : "s"}`;
}

/** @param {ConditionNode[]} condition */
function whenOf(condition) {
  const items = condition.filter(({ depth }) => depth === 0);
  const text = items.map(({ text }) => text).join("; ");
  // A clause with `changes` holds only for a moment, and so always reads as failing.
  const explains = items.every(({ holds }) => holds) || condition.some(({ kind }) => kind === "changes");
  return text && (explains ? ` (when ${text})` : ` (on, though ${text} fails)`);
}
