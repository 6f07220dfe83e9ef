// Follows the daemon, and keeps the parts of the page in step with it.

import { focusLight, shapeOf, showBoard, showGlows } from "./board.js";
import { Controls } from "./controls.js";
import { byId, noteFocus, refill, toast } from "./dom.js";
import { showLists } from "./lists.js";
import { call, follow } from "./server.js";

/** @import { Board } from "./server.js" */

/** @type {Board | undefined} */
let board;
/** @type {Controls | undefined} */
let controls;
/** The last frame. @type {Map<string, string>} */
let glows = new Map();
/** @type {Record<string, string>} */
let look = {};
let [count, frame] = [0, 0];
/** An inert page loses its focus. */
let refocus = () => {};

/** The address holds the choice, so that it outlasts a reload of the page. */
function chosenName() {
  return new URLSearchParams(location.hash.slice(1)).get("light") ?? undefined;
}

/** @param {string} [name] */
function choose(name) {
  const before = chosenName();
  history.replaceState(null, "", name === undefined ? "." : `#${new URLSearchParams({ light: name })}`);
  render();
  if (name !== undefined) {
    controls?.title.focus({ preventScroll: true });
  } else if (before !== undefined) {
    focusLight(before);
  }
}

function render() {
  if (!board) {
    return;
  }
  const present = board;
  const light = board.lights.find(({ name }) => name === chosenName());
  showBoard(board, light?.name, choose);
  refill(byId("controls"), light ? shapeOf(light) : null, () => {
    controls = light && new Controls(light, present, { close: () => choose(), refresh });
    return controls?.elements ?? [];
  });
  if (light) {
    controls?.update(light, board);
    byId("controls").ariaBusy = String(controls?.editor.isBusy);
  }
  showLists(board);
  showFrame();
}

function showFrame() {
  showGlows(glows);
  controls?.picture.show(glows.get(controls.editor.light));
}

/** @param {string} [problem] */
function showProblem(problem) {
  Object.assign(byId("problem"), { textContent: problem, hidden: !problem });
  const columns = byId("columns");
  if (columns.inert !== Boolean(problem)) {
    const noted = noteFocus(columns);
    columns.inert = Boolean(problem);
    refocus();
    refocus = noted;
  }
  const offline = board?.chips.filter(({ state }) => state !== "online").length ?? 0;
  const health = offline > 0 ? `${offline} offline` : "all online";
  byId("status").textContent = problem ? "Waiting…" : `${board?.lights.length} lights · ${health}`;
}

/** @param {number} after With 0, it does not wait for a change. */
async function readObjects(after) {
  const answer = await call(`objects?after=${after}`);
  // An answer that was overtaken.
  if (answer.count < count) {
    return;
  }
  count = answer.count;
  board = answer.board ?? board;
  showProblem(answer.problem);
  if (answer.board) {
    render();
    await readLook();
  }
}

/** After an edit. One that is refused changes nothing, so the controls would go on showing it. */
function refresh() {
  readObjects(0).catch(toast);
}

async function readLook() {
  look = await call("look");
  showLook();
}

function showLook() {
  const form = /** @type {HTMLInputElement} */ (byId("forms").querySelector(":checked"));
  const text = look[form.value] ?? "";
  refill(byId("look"), text, () => [new Text(text)]);
}

async function copyLook() {
  await readLook();
  getSelection()?.selectAllChildren(byId("look"));
  // Over plain HTTP to another computer there is no clipboard, and the selection has to do.
  await navigator.clipboard?.writeText(byId("look").textContent ?? "");
}

/** @param {string | null} theme Without one, it is the system's. */
function showTheme(theme) {
  document.documentElement.dataset.theme = theme ?? "";
  const isDark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  byId("theme").ariaPressed = String(isDark);
}

byId("theme").onclick = () => {
  const theme = byId("theme").ariaPressed === "true" ? "light" : "dark";
  localStorage.setItem("theme", theme);
  showTheme(theme);
};
byId("forms").onchange = showLook;
byId("copy").onclick = () => copyLook().catch(toast);
byId("controls").onkeydown = ({ key }) => void (key === "Escape" && choose());
window.onhashchange = render;
showTheme(localStorage.getItem("theme"));

follow(
  100,
  () => readObjects(count),
  (error) => {
    count = 0;
    showProblem(error instanceof Error ? error.message : String(error));
  },
);
follow(
  25,
  async () => {
    const answer = await call(`glows?after=${frame}`);
    [frame, glows] = [answer.frame, new Map(Object.entries(answer.glows))];
    showFrame();
  },
  () => (frame = 0),
);
