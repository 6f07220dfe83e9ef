// The lists of scenes, of their recent changes, of claims, and of chips with their health.

import { conditionTree } from "./condition.js";
import { byId, make, replaceIfChanged, toast } from "./dom.js";
import { call } from "./server.js";

/** @import { Board, Chip, Claim, Layer, Scene, SceneChange } from "./server.js" */

const DAY_MS = 24 * 3600 * 1000;

/** @param {Board} board */
export function showLists({ scenes, claims, chips, history }) {
  const layers = (/** @type {Layer[]} */ all) =>
    all.map((layer) => [layer.path, layer.description, about(layer)]);
  replaceIfChanged(byId("scenes"), layers(scenes), () =>
    orPlaceholder(scenes.map(sceneItem), "None is configured."),
  );
  byId("scenes")
    .querySelectorAll(".switch")
    .forEach((toggle, at) => (toggle.ariaChecked = String(scenes[at].active)));
  byId("scenes")
    .querySelectorAll(".condition")
    .forEach((tree, at) => tree.replaceWith(conditionTree(scenes[at].condition ?? [])));
  byId("history").replaceChildren(...orPlaceholder(history.map(changeItem), "No scene has switched yet."));
  replaceIfChanged(byId("claims"), layers(claims), () =>
    orPlaceholder(claims.map(claimItem), "No program holds a light."),
  );
  byId("chips").replaceChildren(...orPlaceholder(chips.map(chipItem), "None is configured."));
}

/**
 * @param {HTMLElement[]} items
 * @param {string} words
 */
function orPlaceholder(items, words) {
  return items.length > 0 ? items : [make("li", {}, make("small", {}, words))];
}

/**
 * @param {string} name
 * @param {(string | HTMLElement)[]} details
 * @param {HTMLElement} end
 */
function item(name, details, end) {
  return make(
    "li",
    {},
    make(
      "div",
      {},
      make("b", {}, name),
      ...details.map((line) => (typeof line === "string" ? make("small", {}, line) : line)),
    ),
    end,
  );
}

/** @param {Layer} layer */
function about({ priority, states, dimmed = [] }) {
  const dims = dimmed.length > 3 ? [`dims ${dimmed.length} lights`] : dimmed.map((light) => `dims ${light}`);
  // The daemon leaves out a state whose placeholder has had no value yet.
  const lights = [...Object.keys(states), ...dims].join(", ") || "waits for an input's value";
  return `${lights} · priority ${priority}`;
}

/** @param {Scene} scene */
function sceneItem(scene) {
  const toggle = make("button", { className: "switch", role: "switch", ariaLabel: scene.name });
  toggle.onclick = () =>
    call("scene", { scene: scene.name, active: toggle.ariaChecked !== "true" }).then(toast, toast);
  return item(scene.name, [scene.description, conditionTree([]), about(scene)].filter(Boolean), toggle);
}

/** @param {SceneChange} change */
function changeItem({ age_ms, scene, active, cause }) {
  const time = new Date(Date.now() - age_ms);
  const words = age_ms < DAY_MS ? time.toLocaleTimeString() : time.toLocaleString();
  return item(
    `${scene} ${active ? "came on" : "went off"}`,
    [cause.replaceAll("`", "")],
    make("small", {}, words),
  );
}

/** @param {Claim} claim */
function claimItem(claim) {
  const [name, end] = [claim.program || claim.owner, new Date(Date.now() + claim.remaining_ms)];
  const release = make("button", { ariaLabel: `Release the claim by ${name} on ${about(claim)}` }, "Release");
  release.onclick = () => {
    // This button disappears with its claim, so the focus moves to the heading.
    byId("claims-title").focus();
    call("release", { claim: Number(claim.id) }).then(toast, toast);
  };
  const until =
    claim.remaining_ms > 0 ? ` · until ${end.toLocaleTimeString([], { timeStyle: "short" })}` : "";
  return item(name, [about(claim) + until], release);
}

/** @param {Chip} chip */
function chipItem(chip) {
  const details = [
    chip.model,
    chip.address === 0 ? chip.bus : `0x${chip.address.toString(16)} on ${chip.bus}`,
    ...(chip.draw > 0 ? [`${Math.round(chip.draw)} mA`] : []),
    ...(chip.errors > 0 ? [`${chip.errors} errors`] : []),
  ];
  const [state, className] = healthOf(chip);
  const lines = [details.join(" · "), ...(chip.state === "online" ? [] : [chip.last_error])];
  return item(chip.name, lines, make("span", { className }, state));
}

/**
 * @param {Chip} chip
 * @returns {[string, string]} The chip's health in words, and their CSS class.
 */
function healthOf({ state, enabled, blanked, supply_factor }) {
  if (state !== "online") {
    return [state, "bad"];
  }
  if (!enabled || blanked) {
    return [enabled ? "blanked" : "disabled", "warn"];
  }
  return supply_factor < 1 ? [`dimmed to ${Math.round(100 * supply_factor)}%`, "warn"] : [state, "good"];
}
