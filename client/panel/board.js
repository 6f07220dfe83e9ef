// Every light, live, as a button that chooses it.

import { byId, make, refill } from "./dom.js";
import { Picture, bounds } from "./picture.js";

/** @import { Board, Light } from "./server.js" */

/** @type {Map<string, { button: HTMLElement, picture: Picture, caption?: HTMLElement }>} */
const tiles = new Map();

/**
 * All that only a reload changes about a light.
 * @param {Light} light
 */
export function shapeOf(light) {
  return [
    light.name,
    light.kind,
    light.spots,
    light.max_brightness,
    light.max_scale,
    light.effects,
    light.depth,
    !light.color,
  ];
}

/**
 * The scene or claim that shows on a light, in words.
 * @param {Light} light
 * @param {Board} board
 */
export function coverOf(light, board) {
  const scene = board.scenes.find(({ path }) => path === light.layer);
  const claim = board.claims.find(({ path }) => path === light.layer);
  return scene ? `scene ${scene.name}` : claim && `a claim by ${claim.program || claim.owner}`;
}

/**
 * @param {Light} light
 * @param {Board} board
 */
export function chipsOf(light, board) {
  const names = new Set(light.outputs.map((output) => output.slice(0, output.lastIndexOf(":"))));
  return board.chips.filter(({ name }) => names.has(name));
}

/**
 * @param {Board} board
 * @param {string | undefined} chosen
 * @param {(name: string) => void} choose
 */
export function showBoard(board, chosen, choose) {
  const shapes = board.lights.map((light) => [shapeOf(light), light.spare_of]);
  // Large tiles first, so that the small ones fill the gaps.
  const rank = (/** @type {Light} */ light) => 2 * Number(spanOf(light).tall) + Number(spanOf(light).wide);
  const named = board.lights.filter((light) => light.spare_of === null).sort((a, b) => rank(b) - rank(a));
  refill(byId("lights"), shapes, () => {
    tiles.clear();
    const none = make("p", {}, "No light is configured yet. `lumenctl doctor` suggests some.");
    return board.lights.length > 0 ? named.map((light) => tile(light, choose)) : [none];
  });
  refill(byId("spares"), shapes, () =>
    board.chips.flatMap(({ name }) => {
      const buttons = board.lights
        .filter((light) => light.spare_of === name)
        .map((light) => spare(light, choose));
      return buttons.length > 0
        ? [make("div", { className: "spares card" }, make("b", {}, name), ...buttons)]
        : [];
    }),
  );
  for (const light of board.lights) {
    const { button, caption } = tiles.get(light.name) ?? {};
    button?.setAttribute("aria-pressed", String(light.name === chosen));
    if (caption) {
      [caption.textContent, caption.className] = captionOf(light, board);
    }
  }
}

/** @param {Map<string, string>} glows */
export function showGlows(glows) {
  tiles.forEach(({ picture }, name) => picture.show(glows.get(name)));
}

/** @param {string} name */
export function focusLight(name) {
  tiles.get(name)?.button.focus();
}

/** @param {Light} light */
function spanOf(light) {
  const { width, height } = bounds(light.spots);
  return { wide: width > 150 && width > 1.2 * height, tall: height > 100 };
}

/**
 * @param {Light} light
 * @param {(name: string) => void} choose
 */
function tile(light, choose) {
  const [picture, caption] = [new Picture(light), make("small")];
  const words = make("span", {}, make("b", {}, light.name), caption);
  const button = make(
    "button",
    { className: "light", onclick: () => choose(light.name) },
    picture.element,
    words,
  );
  Object.entries(spanOf(light)).forEach(([way, spans]) => button.classList.toggle(way, spans));
  tiles.set(light.name, { button, picture, caption });
  return button;
}

/**
 * @param {Light} light
 * @param {(name: string) => void} choose
 */
function spare(light, choose) {
  const picture = new Picture(light);
  const properties = { title: light.name, ariaLabel: light.name, onclick: () => choose(light.name) };
  const button = make(
    "button",
    properties,
    picture.element,
    light.name.slice(light.name.lastIndexOf("_") + 1),
  );
  tiles.set(light.name, { button, picture });
  return button;
}

/**
 * @param {Light} light
 * @param {Board} board
 * @returns {[string, string]} The words, and their class.
 */
function captionOf(light, board) {
  const cover = coverOf(light, board);
  if (chipsOf(light, board).some(({ state }) => state !== "online")) {
    return ["offline", "bad"];
  }
  if (cover) {
    return [cover, "warn"];
  }
  const level = `${Math.ceil((100 * light.brightness) / light.max_brightness)}%`;
  const effect = light.effect === "none" ? "" : ` · ${light.effect.split(" ")[0]}`;
  return [light.brightness === 0 ? "off" : level + effect, ""];
}
