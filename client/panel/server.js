// Calls to the server, `lumenctl panel`, and the types of its answers. Most fields of those are
// D-Bus properties.

import { toast } from "./dom.js";

/** A server that runs answers sooner than this, even if it has had to wait for a change. */
const TIMEOUT_MS = 20_000;

/**
 * @typedef {object} LedPosition The place of one LED in a preview, in character cells.
 * @property {number} x
 * @property {number} y
 * @property {number} pitch
 * @property {"round" | "across" | "upright"} shape
 * @property {number} pixel
 *
 * @typedef {object} Light
 * @property {string} name
 * @property {string} description
 * @property {"single" | "multicolor" | "strip" | "matrix"} kind
 * @property {string[]} outputs
 * @property {number} brightness
 * @property {number} on_brightness
 * @property {number} max_brightness
 * @property {number} scale
 * @property {number} max_scale
 * @property {string} effect
 * @property {string[]} effects
 * @property {StackEntry[]} stack The scenes and claims on the light, from the top down.
 * @property {string[]} dimmed_by
 * @property {number} dim
 * @property {number[]} shown
 * @property {string[]} [colors]
 * @property {string} [color]
 * @property {string} [text]
 * @property {number} [depth]
 * @property {number[]} [pixels]
 * @property {number[]} [dots]
 * @property {LedPosition[]} spots
 * @property {string} glows The shown color and strength of each LED, as eight hexadecimal digits.
 * @property {string | null} spare_of The light's chip, if the light is an unnamed output.
 *
 * @typedef {object} StackEntry
 * @property {string} path
 * @property {string} name
 * @property {number} priority
 * @property {boolean} transparent
 * @property {number} remaining_ms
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
 * @typedef {object} Layer
 * @property {string} path
 * @property {number} priority
 * @property {number} remaining_ms
 * @property {Record<string, { transparent?: boolean } | undefined>} states
 * @property {string} [description]
 * @property {string[]} [dimmed]
 * @property {ConditionNode[]} [condition]
 *
 * @typedef {object} ConditionNode
 * @property {number} depth
 * @property {string} kind
 * @property {string} text
 * @property {boolean} holds
 * @property {number} remaining_ms
 * @property {[string, string][]} inputs The name and the value of each.
 *
 * @typedef {Layer & { name: string, description: string, active: boolean }} Scene
 * @typedef {Layer & { id: string, owner: string, program: string }} Claim
 * @typedef {{ key: string, usual: string, kind: string, unit: string, choices: string[] }} Field
 * @typedef {{ name: string, about: string, starter: string, fields: Field[] }} Effect
 * @typedef {{ age_ms: number, scene: string, active: boolean, cause: string }} SceneChange
 *
 * @typedef {object} Input
 * @property {string} name
 * @property {string} description
 * @property {string} source
 * @property {boolean} settable
 * @property {string} reading
 * @property {string} value
 * @property {string} last_error
 * @property {[string, string][]} examples Values that are worth trying, each with a reading that gives it.
 *
 * @typedef {object} Board
 * @property {Light[]} lights
 * @property {Chip[]} chips
 * @property {Scene[]} scenes
 * @property {Claim[]} claims
 * @property {Input[]} inputs
 * @property {Effect[]} effects
 * @property {{ name: string, pixels: number }[]} animations
 * @property {SceneChange[]} history
 * @property {number | null} pid The daemon's process.
 *
 * @typedef {object} Edit
 * @property {number} [brightness]
 * @property {number} [dragged_from] The brightness at which a drag of the slider began.
 * @property {number} [scale]
 * @property {string} [color]
 * @property {string} [effect]
 * @property {string} [text]
 * @property {string} [scroll] The effect for a text that does not fit.
 * @property {[number, string][]} [strokes] The painted pixels, each as an index and a color.
 * @property {boolean} [shot]
 */

/**
 * @param {string} path
 * @param {object} [body] The body of a POST. Without it, the request is a GET.
 */
export async function call(path, body) {
  const post = {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  };
  const options = { signal: AbortSignal.timeout(TIMEOUT_MS), ...(body && post) };
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw new Error("lumenctl panel cannot be reached. If it was started again, open its new address.");
  });
  if (!response.ok) {
    throw new Error(await response.text());
  }
  return response.json();
}

/**
 * Calls `ask` in a loop while the page is visible, at most once every `pause` milliseconds.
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
    // Browsers do not run requestAnimationFrame for a hidden page, so the loop pauses here.
    await new Promise(requestAnimationFrame);
  }
}

/** Sends one light's edits, one at a time. Edits made during a request are merged into the next. */
export class Editor {
  /** @type {Edit | undefined} */
  #waiting;
  /** @type {Promise<void> | undefined} The run of requests that is under way. */
  #sending;
  /** How many runs of edits the page has not yet read back from the daemon. */
  #unread = 0;
  /** Whether the user chose the light's effect, as opposed to a long text starting a scroll. */
  keepsEffect = false;

  /**
   * @param {string} light
   * @param {{ refresh: () => Promise<void>, render: () => void }} page
   */
  constructor(light, page) {
    this.light = light;
    this.page = page;
  }

  /** Whether the state that the page holds may be older than the last edit. */
  get isBusy() {
    return this.#unread > 0;
  }

  /** @param {Edit} edit */
  async send(edit) {
    const strokes = [...(this.#waiting?.strokes ?? []), ...(edit.strokes ?? [])];
    this.#waiting = { ...this.#waiting, ...edit, strokes };
    if (this.#sending) {
      return;
    }
    this.#unread++;
    this.#sending = this.#sendWaiting();
    await this.#sending;
    await this.page.refresh();
    this.#unread--;
    this.page.render();
  }

  async #sendWaiting() {
    while (this.#waiting) {
      const body = { light: this.light, keeps_effect: this.keepsEffect, ...this.#waiting };
      this.#waiting = undefined;
      await call("light", body).then(toast, toast);
    }
    this.#sending = undefined;
  }

  /**
   * Whether a pixel has this color, once the edits so far have been made.
   * @param {number} pixel
   * @param {string} color
   * @returns {Promise<boolean>}
   */
  async hasColor(pixel, color) {
    await this.#sending;
    return call("has-color", { light: this.light, pixel, color }).catch((error) => {
      toast(error);
      return false;
    });
  }
}
