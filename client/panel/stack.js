// The list of a light's layers, from the top down, with the time that each has left.

import { make, row } from "./dom.js";
/** @import { Board, Light } from "./server.js" */

/**
 * The time at which each countdown on the page reaches zero.
 * @type {WeakMap<Element, number>}
 */
const ends = new WeakMap();

/** @param {Element} countdown */
function showTimeLeft(countdown) {
  const seconds = Math.max(0, Math.ceil(((ends.get(countdown) ?? 0) - Date.now()) / 1000));
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const time = hours > 0 ? `${hours}h ${minutes}m` : `${minutes > 0 ? `${minutes}m ` : ""}${seconds % 60}s`;
  countdown.textContent = ` · ${time} left`;
}

setInterval(() => document.querySelectorAll(".countdown").forEach(showTimeLeft), 500);

/** @param {number} millis */
function countdown(millis) {
  const element = make("span", { className: "countdown" });
  ends.set(element, Date.now() + millis);
  showTimeLeft(element);
  return element;
}

/**
 * Returns the scenes and claims on a light, from the top down.
 * @param {Light} light
 * @param {Board} board
 */
export function layersOf(light, { scenes, claims }) {
  return light.layers.flatMap((path) => {
    const [scene, claim] = [scenes.find((own) => own.path === path), claims.find((own) => own.path === path)];
    const layer = scene ?? claim;
    const name = scene ? `scene ${scene.name}` : `a claim by ${claim?.program || claim?.owner}`;
    return layer ? [{ ...layer, name, isTransparent: Boolean(layer.states[light.name]?.transparent) }] : [];
  });
}

export function stackList() {
  const list = make("ol", { className: "stack", ariaLabel: "Layers, from the top" });
  const element = row("Layers", list);
  return {
    element,
    /**
     * @param {Light} light
     * @param {Board} board
     */
    update(light, board) {
      const items = layersOf(light, board).map(({ name, priority, isTransparent, remaining_ms }) => {
        const details = make("small", {}, `priority ${priority}${isTransparent ? " · transparent" : ""}`);
        details.append(...(remaining_ms > 0 ? [countdown(remaining_ms)] : []));
        return make("li", {}, name, details);
      });
      const dim =
        light.dim < 1 ? [make("small", {}, `dimmed to ${Math.round(100 * light.dim)}% by a scene`)] : [];
      element.hidden = items.length + dim.length === 0;
      list.replaceChildren(...items, make("li", {}, "the base", ...dim));
    },
  };
}
