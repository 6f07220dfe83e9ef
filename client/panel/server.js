// The way to `lumenctl panel`, and the shape of what it says. Most fields are D-Bus properties.

import { toast } from "./dom.js";

/**
 * @typedef {object} Spot An LED in a picture, in the cells of a terminal.
 * @property {number} x
 * @property {number} y
 * @property {number} pitch
 * @property {"round" | "across" | "upright"} shape
 * @property {number} pixel
 *
 * @typedef {object} Light
 * @property {string} name
 * @property {"single" | "multicolor" | "strip" | "matrix"} kind
 * @property {string[]} outputs
 * @property {number} brightness
 * @property {number} on_brightness
 * @property {number} max_brightness
 * @property {number} scale
 * @property {number} max_scale
 * @property {string} effect
 * @property {string[]} effects
 * @property {string} layer
 * @property {string} [color]
 * @property {string} [text]
 * @property {number} [depth]
 * @property {number[]} [pixels]
 * @property {number[]} [dots]
 * @property {Spot[]} spots
 * @property {string} glows Eight hexadecimal digits for each spot: its color and its strength.
 * @property {string | null} spare_of Its chip, if it is an output with no name.
 *
 * @typedef {object} Chip
 * @property {string} name
 * @property {string} model
 * @property {string} bus
 * @property {number} address
 * @property {string} state
 * @property {string} last_error
 * @property {boolean} enabled
 * @property {boolean} blanked
 * @property {number} draw
 * @property {number} errors
 * @property {number} supply_factor
 *
 * @typedef {{ path: string, priority: number, states: Record<string, unknown> }} Layer
 * @typedef {Layer & { name: string, active: boolean }} Scene
 * @typedef {Layer & { id: string, owner: string, program: string, remaining_ms: number }} Claim
 * @typedef {{ name: string, about: string, keys: string[], example: string }} Effect
 * @typedef {{ lights: Light[], chips: Chip[], scenes: Scene[], claims: Claim[], effects: Effect[] }} Board
 *
 * @typedef {object} Edit
 * @property {number} [brightness]
 * @property {number} [scale]
 * @property {string} [color]
 * @property {string} [effect]
 * @property {string} [text]
 * @property {[number, string][]} [strokes] Each a pixel and its color.
 * @property {boolean} [shot]
 */

/**
 * @param {string} path
 * @param {object} [body] With one, it is a POST.
 */
export async function call(path, body) {
  const post = {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  };
  const response = await fetch(`api/${path}`, body && post).catch(() => {
    throw new Error("lumenctl panel cannot be reached. If it was started again, open its new address.");
  });
  if (!response.ok) {
    throw new Error(await response.text());
  }
  return response.json();
}

/**
 * Has `ask` answered again and again while the page is in view, `pause` ms apart at least.
 * @param {number} pause
 * @param {() => Promise<void>} ask
 * @param {(error: unknown) => void} onFailure
 */
export async function follow(pause, ask, onFailure) {
  const sleep = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));
  for (;;) {
    try {
      await Promise.all([ask(), sleep(pause)]);
    } catch (error) {
      onFailure(error);
      await sleep(1000);
    }
    // A hidden page gets no animation frames.
    await new Promise(requestAnimationFrame);
  }
}

/** Sends one light's edits, one at a time. Those that come meanwhile become one. */
export class Editor {
  /** @type {Edit | undefined} */
  #waiting;
  #isSending = false;
  /** Whether its effect was chosen here, and not by a text that needed a scroll. */
  keepsEffect = false;

  /**
   * @param {string} light
   * @param {() => void} onIdle
   */
  constructor(light, onIdle) {
    this.light = light;
    this.onIdle = onIdle;
  }

  get isBusy() {
    return this.#isSending;
  }

  /** @param {Edit} edit */
  async send(edit) {
    const strokes = [...(this.#waiting?.strokes ?? []), ...(edit.strokes ?? [])];
    this.#waiting = { ...this.#waiting, ...edit, strokes };
    if (this.#isSending) {
      return;
    }
    this.#isSending = true;
    while (this.#waiting) {
      const body = { light: this.light, keeps_effect: this.keepsEffect, ...this.#waiting };
      this.#waiting = undefined;
      await call("light", body).then(toast, toast);
    }
    this.#isSending = false;
    this.onIdle();
  }
}
