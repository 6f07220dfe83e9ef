// The grid of lights. Each is a button with a live preview, and a click selects the light.

import { deciderOf } from "./decider.js";
import { byId, make, replaceIfChanged } from "./dom.js";
import { Preview, bounds } from "./preview.js";

/** @import { Board, Light } from "./server.js" */

/** @type {Map<string, { button: HTMLElement, preview: Preview, caption?: HTMLElement }>} */
const tiles = new Map();

/**
 * The properties of a light that only a reload can change. Its elements are rebuilt when they do.
 * @param {Light} light
 */
export function fixedPropertiesOf(light) {
  return [
    light.name,
    light.kind,
    light.outputs,
    light.spots,
    light.max_brightness,
    light.max_scale,
    light.effects,
    light.depth,
    !light.color,
  ];
}

/**
 * @param {Board} board
 * @param {string | undefined} chosen
 * @param {(name: string) => void} choose
 */
export function showBoard(board, chosen, choose) {
  const shapes = board.lights.map((light) => [fixedPropertiesOf(light), light.spare_of]);
  // Large tiles come first, so that the small ones can fill the gaps.
  const rank = (/** @type {Light} */ light) => 2 * Number(spanOf(light).tall) + Number(spanOf(light).wide);
  const named = board.lights.filter((light) => light.spare_of === null).sort((a, b) => rank(b) - rank(a));
  replaceIfChanged(byId("lights"), shapes, () => {
    tiles.clear();
    const none = make("p", {}, "No light is configured yet. `lumenctl doctor` suggests some.");
    return board.lights.length > 0 ? named.map((light) => tile(light, choose)) : [none];
  });
  replaceIfChanged(byId("spares"), shapes, () =>
    board.chips.flatMap(({ name }) => {
      const buttons = board.lights
        .filter((light) => light.spare_of === name)
        .map((light) => unnamedOutputButton(light, choose));
      return buttons.length > 0
        ? [make("div", { className: "spares card" }, make("b", {}, name), ...buttons)]
        : [];
    }),
  );
  for (const light of board.lights) {
    const { button, caption } = tiles.get(light.name) ?? {};
    button?.setAttribute("aria-pressed", String(light.name === chosen));
    if (caption) {
      const decider = deciderOf(light, board);
      Object.assign(caption, { textContent: decider.caption, className: decider.tone });
    }
  }
}

/** @param {Map<string, string>} glows */
export function showColors(glows) {
  tiles.forEach(({ preview }, name) => preview.show(glows.get(name)));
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
  const [preview, caption] = [new Preview(light), make("small")];
  // A browser wraps after a hyphen by itself, but not after an underscore.
  const name = light.name.split(/(?<=_)/).flatMap((part) => [part, make("wbr")]);
  const words = make("span", {}, make("b", {}, ...name), caption);
  const button = make(
    "button",
    { className: "light", onclick: () => choose(light.name) },
    preview.element,
    words,
  );
  Object.entries(spanOf(light)).forEach(([way, spans]) => button.classList.toggle(way, spans));
  tiles.set(light.name, { button, preview, caption });
  return button;
}

/**
 * @param {Light} light
 * @param {(name: string) => void} choose
 */
function unnamedOutputButton(light, choose) {
  const preview = new Preview(light);
  const properties = { title: light.name, ariaLabel: light.name, onclick: () => choose(light.name) };
  const button = make(
    "button",
    properties,
    preview.element,
    light.name.slice(light.name.lastIndexOf("_") + 1),
  );
  tiles.set(light.name, { button, preview });
  return button;
}
