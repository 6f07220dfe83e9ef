// Says why a light shows what it does: its dims and layers from the top down, each with its meaning,
// its condition and the time that it has left.

import { conditionTree } from "./condition.js";
import { countdown } from "./countdown.js";
import { make, row } from "./dom.js";

/** @import { Board, Light } from "./server.js" */

/**
 * Returns the scenes and claims on a light, from the top down.
 * @param {Light} light
 * @param {Board} board
 */
export function layersOf(light, { scenes, claims }) {
  return light.stack.map((entry) => {
    const scene = scenes.find(({ path }) => path === entry.path);
    const claim = claims.find(({ path }) => path === entry.path);
    const name = claim ? `a claim by ${claim.program || claim.owner}` : entry.name;
    return { ...entry, name, description: scene?.description ?? "", condition: scene?.condition ?? [] };
  });
}

/**
 * Returns the scenes that dim a light, from the top down. DimmedBy also has those that spare it,
 * because they do not outrank its top layer.
 * @param {Light} light
 * @param {Board} board
 */
export function dimsOf({ dim, dimmed_by, stack: [top] }, { scenes }) {
  return scenes
    .filter(({ name, priority }) => dim < 1 && dimmed_by.includes(name) && (!top || priority > top.priority))
    .sort((a, b) => b.priority - a.priority)
    .map((scene) => ({ ...scene, name: `scene ${scene.name}`, condition: scene.condition ?? [] }));
}

/**
 * @param {Omit<ReturnType<typeof layersOf>[number], "transparent">} layer
 * @param {string} remark
 */
function layerItem({ name, priority, remaining_ms, description, condition }, remark) {
  const details = make("small", {}, `priority ${priority}${remark && ` · ${remark}`}`);
  details.append(...(remaining_ms > 0 ? [countdown(remaining_ms)] : []));
  return make("li", {}, name, make("small", {}, description), conditionTree(condition), details);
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
      const items = [
        ...dimsOf(light, board).map((scene) => layerItem(scene, "dims what is below")),
        ...layersOf(light, board).map((layer) => layerItem(layer, layer.transparent ? "transparent" : "")),
      ];
      element.hidden = items.length === 0;
      list.replaceChildren(...items, make("li", {}, "the base"));
    },
  };
}
