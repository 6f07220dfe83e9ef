// The page's entry point. It follows the daemon's changes, and updates each part of the page.

import { focusLight, fixedPropertiesOf, showBoard, showColors } from "./board.js";
import { Controls } from "./controls.js";
import { byId, saveFocus, replaceIfChanged, toast } from "./dom.js";
import { showInputs } from "./inputs.js";
import { showLists } from "./lists.js";
import { call, follow } from "./server.js";

/** @import { Board } from "./server.js" */

/** @type {Board | undefined} */
let board;
/** @type {Controls | undefined} */
let controls;
/**
 * The shown colors of each light in the latest frame.
 * @type {Map<string, string>}
 */
let glows = new Map();
/** @type {Record<string, string>} */
let exported = {};
let [count, frame] = [0, 0];
/** Restores the focus that the page lost when it was made inert. */
let refocus = () => {};

/** The selected light's name. It is kept in the URL, so that it survives a reload of the page. */
function chosenName() {
  return new URLSearchParams(location.hash.slice(1)).get("light") ?? undefined;
}

/**
 * Opens a light's controls. They get one step in the browser's history, so that Back closes them.
 * @param {string} name
 */
function choose(name) {
  const address = `#${new URLSearchParams({ light: name })}`;
  if (chosenName() === undefined) {
    history.pushState({ isOwnStep: true }, "", address);
  } else {
    history.replaceState(history.state, "", address);
  }
  render();
  controls?.title.focus({ preventScroll: true });
}

function close() {
  const isOwnStep = history.state?.isOwnStep;
  history.replaceState(null, "", ".");
  followAddress();
  if (isOwnStep) {
    history.back();
  }
}

/** Shows the light that the URL names. If that closes the controls, their light's tile gets the focus. */
function followAddress() {
  const before = controls?.editor.light;
  render();
  if (!controls && before !== undefined) {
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
  replaceIfChanged(byId("controls"), light ? [board.pid, fixedPropertiesOf(light)] : null, () => {
    controls = light && new Controls(light, present, { close, refresh, render });
    return controls?.elements ?? [];
  });
  if (light) {
    controls?.update(light, board);
    byId("controls").ariaBusy = String(controls?.editor.isBusy);
  }
  showInputs(board, refresh);
  showLists(board);
  showFrame();
}

function showFrame() {
  showColors(glows);
  controls?.preview.show(glows.get(controls.editor.light));
}

/** @param {string} [problem] */
function showProblem(problem) {
  Object.assign(byId("problem"), { textContent: problem, hidden: !problem });
  const columns = byId("columns");
  if (columns.inert !== Boolean(problem)) {
    const restoreFocus = saveFocus(columns);
    columns.inert = Boolean(problem);
    refocus();
    refocus = restoreFocus;
  }
  const offline = board?.chips.filter(({ state }) => state !== "online").length ?? 0;
  const health = offline > 0 ? `${offline} offline` : "all online";
  const lights = board?.lights.length === 1 ? "1 light" : `${board?.lights.length} lights`;
  byId("status").textContent = problem
    ? "Waiting. What follows is the last known state."
    : `${lights} · ${health}`;
}

function showRestart() {
  const time = new Date().toLocaleTimeString([], { timeStyle: "short" });
  byId("restart-words").textContent =
    `lumend has restarted (seen at ${time}). Whatever had been set without restore = true is gone, and so are claims that no program holds.`;
  byId("restart").hidden = false;
  glows = new Map();
}

/** @param {number} after The count of the last answer. With 0, the server answers at once. */
async function readObjects(after) {
  const answer = await call(`objects?after=${after}`);
  // This answer is older than one that has already arrived.
  if (answer.count < count) {
    return;
  }
  count = answer.count;
  if (board && answer.board && answer.board.pid !== board.pid) {
    showRestart();
  }
  board = answer.board ?? board;
  showProblem(answer.problem);
  if (answer.board) {
    render();
    await readExport();
  }
}

/**
 * Reads the objects again after an edit. A refused edit causes no signal, so the controls would
 * otherwise keep the refused value.
 */
function refresh() {
  return readObjects(0).catch(toast);
}

async function readExport() {
  exported = await call("look");
  showExport();
}

function showExport() {
  const form = /** @type {HTMLInputElement} */ (byId("forms").querySelector(":checked"));
  const text = exported[form.value] ?? "";
  replaceIfChanged(byId("look"), text, () => {
    byId("copied").textContent = "";
    return [new Text(text)];
  });
}

async function copyExport() {
  await readExport();
  getSelection()?.selectAllChildren(byId("look"));
  // Browsers offer no clipboard to a page that comes over plain HTTP from another computer. There
  // the text is only selected.
  await navigator.clipboard?.writeText(byId("look").textContent ?? "");
  byId("copied").textContent = navigator.clipboard ? "Copied" : "Selected, for you to copy";
}

/** @param {string | null} theme The chosen theme, or null for the system's. */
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
byId("dismiss").onclick = () => (byId("restart").hidden = true);
byId("forms").onchange = showExport;
byId("copy").onclick = () => copyExport().catch(toast);
byId("controls").onkeydown = ({ key }) => void (key === "Escape" && close());
window.onhashchange = followAddress;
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
