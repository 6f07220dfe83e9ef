// A light on a canvas, with the measures of `lumenctl snapshot`.

import { make } from "./dom.js";

/** @import { Light, Spot } from "./server.js" */

const CELL = { width: 10, height: 20 };
const SEGMENT_REACH = 12.5;
const MARGIN = 16;
const MOST_ZOOM = 2;
/** Faint discs of these sizes add up to a glow. */
const HALO = [2.2, 2, 1.8, 1.65, 1.5, 1.4, 1.3, 1.2];

/** @param {Spot} spot */
export function middle(spot) {
  return { x: spot.x * CELL.width, y: spot.y * CELL.height };
}

/** @param {Spot[]} spots */
export function bounds(spots) {
  const points = spots.map(middle);
  const span = (/** @type {number[]} */ values) => {
    const least = values.reduce((a, b) => Math.min(a, b));
    return [least - MARGIN, values.reduce((a, b) => Math.max(a, b)) - least + 2 * MARGIN];
  };
  const [[left, width], [top, height]] = [span(points.map(({ x }) => x)), span(points.map(({ y }) => y))];
  return { left, top, width, height };
}

export class Picture {
  canvas = make("canvas");
  element = make("span", { className: "well" }, this.canvas);
  /** @type {Spot | undefined} The keyboard's place. */
  cursor;
  #glows;

  /** @param {Light} light */
  constructor(light) {
    this.spots = light.spots;
    this.bounds = bounds(light.spots);
    this.#glows = light.glows;
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  /** @param {string | undefined} glows */
  show(glows) {
    if (glows !== this.#glows && glows?.length === 8 * this.spots.length) {
      this.#glows = glows;
      this.draw();
    }
  }

  /** From the picture's measures to the canvas's, in CSS pixels. */
  #placement() {
    const { clientWidth, clientHeight } = this.canvas;
    const { left, top, width, height } = this.bounds;
    const zoom = Math.min(clientWidth / width, clientHeight / height, MOST_ZOOM);
    return new DOMMatrix()
      .translate(clientWidth / 2, clientHeight / 2)
      .scale(zoom)
      .translate(-left - width / 2, -top - height / 2);
  }

  /**
   * The LED under a pointer, if any.
   * @param {{ x: number, y: number }} offset
   */
  spotAt(offset) {
    const { x, y } = this.#placement().inverse().transformPoint(offset);
    const distance = (/** @type {Spot} */ spot) => Math.hypot(middle(spot).x - x, middle(spot).y - y);
    const nearest = this.spots.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    return distance(nearest) <= 0.75 * CELL.height ? nearest : undefined;
  }

  draw() {
    const { canvas } = this;
    const pen = canvas.getContext("2d");
    if (!pen || canvas.clientWidth === 0) {
      return;
    }
    // Setting the size also clears it.
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.setTransform(new DOMMatrix().scale(devicePixelRatio).multiply(this.#placement()));
    pen.lineCap = "round";
    const leds = this.spots.map((spot, index) => ({
      spot,
      color: `#${this.#glows.slice(8 * index, 8 * index + 6)}`,
      strength: parseInt(this.#glows.slice(8 * index + 6, 8 * index + 8), 16) / 255,
    }));
    // Halos first, so that none washes over a neighbor.
    for (const { spot, color, strength } of leds.filter((led) => led.strength > 0)) {
      pen.globalAlpha = 0.03 * Math.sqrt(strength);
      for (const size of HALO) {
        stroke(pen, spot, color, size);
      }
    }
    if (this.cursor) {
      pen.globalAlpha = 1;
      stroke(pen, this.cursor, "#7aa5ff", 1.55);
      stroke(pen, this.cursor, "#121216", 1.25);
    }
    for (const { spot, color, strength } of leds) {
      pen.globalAlpha = strength > 0 ? 1 : 0.45;
      stroke(pen, spot, color, 1);
    }
  }
}

/**
 * A segment is a dot drawn out to both sides.
 * @param {CanvasRenderingContext2D} pen
 * @param {Spot} spot
 * @param {string} color
 * @param {number} size
 */
function stroke(pen, spot, color, size) {
  const { x, y } = middle(spot);
  const across = spot.shape === "across" ? SEGMENT_REACH : 0.01;
  const down = spot.shape === "upright" ? SEGMENT_REACH : 0;
  pen.strokeStyle = color;
  pen.lineWidth = 2 * size * Math.min(0.42 * spot.pitch * CELL.width, 7);
  pen.beginPath();
  pen.moveTo(x - across, y - down);
  pen.lineTo(x + across, y + down);
  pen.stroke();
}
