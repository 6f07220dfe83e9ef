// Says why a light shows what it does: its layers from the top down, each with its meaning, its
// condition and the time that it has left.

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
      const items = layersOf(light, board).map((layer) => {
        const { name, priority, transparent, remaining_ms, description, condition } = layer;
        const details = make("small", {}, `priority ${priority}${transparent ? " · transparent" : ""}`);
        details.append(...(remaining_ms > 0 ? [countdown(remaining_ms)] : []));
        return make("li", {}, name, make("small", {}, description), conditionTree(condition), details);
      });
      const by = light.dimmed_by.map((name) => `scene ${name}`).join(" and ");
      const dim =
        light.dim < 1 ? [make("small", {}, `dimmed to ${Math.round(100 * light.dim)}% by ${by}`)] : [];
      element.hidden = items.length + dim.length === 0;
      list.replaceChildren(...items, make("li", {}, "the base", ...dim));
    },
  };
}
