// The list of inputs, each with its reading and the value that comes of it. One that a client may set
// has a field for the reading, and a button for each value that is worth trying.

import { byId, make, replaceIfChanged, toast } from "./dom.js";
import { call } from "./server.js";

/** @import { Board, Input } from "./server.js" */

/**
 * @param {Board} board
 * @param {() => void} refresh Has the daemon's state read and shown again.
 */
export function showInputs({ inputs, pid }, refresh) {
  byId("inputs-section").hidden = inputs.length === 0;
  const fixed = inputs.map(({ name, description, source, settable, examples }) => [
    name,
    description,
    source,
    settable,
    examples,
  ]);
  replaceIfChanged(byId("inputs"), [pid, fixed], () => inputs.map((input) => inputItem(input, refresh)));
  inputs.forEach((input, at) => update(byId("inputs").children[at], input));
}

/**
 * @param {Input} input
 * @param {() => void} refresh
 */
function inputItem({ name, description, source, settable, examples }, refresh) {
  // A reading that is refused or changes nothing causes no signal.
  const send = (/** @type {string} */ value) =>
    call("input", { input: name, value }).then(toast, toast).then(refresh);
  const field = make("input", {
    type: "text",
    ariaLabel: `Reading of ${name}`,
    placeholder: "no reading",
    readOnly: !settable,
  });
  field.oninput = () => (field.dataset.isEdited = "true");
  field.onchange = () => {
    delete field.dataset.isEdited;
    send(field.value);
  };
  field.onkeydown = ({ key }) => {
    if (key === "Escape") {
      delete field.dataset.isEdited;
      field.value = field.defaultValue;
    }
  };
  field.onblur = () => {
    if (field.dataset.isEdited) {
      delete field.dataset.isEdited;
      refresh();
    }
  };
  const buttons = (settable ? examples : []).map(([value, reading]) => {
    const label = value || "empty";
    const title = reading === value ? "" : `Gives the reading ${reading}`;
    return make(
      "button",
      { ariaLabel: `${name} ${label}`, title, value: reading, onclick: () => send(reading) },
      label,
    );
  });
  const details = [
    make("small", {}, description),
    make("small", { title: source }, source),
    make("small", { className: "bad" }),
  ];
  const value = make("output", { ariaLabel: `Value of ${name}`, ariaLive: "off" });
  return make(
    "li",
    {},
    make("div", {}, make("b", {}, name), ...details),
    make(
      "div",
      { className: "values" },
      ...buttons,
      make("div", { className: "reading" }, field, "→", value),
    ),
  );
}

/**
 * Shows an input's reading and value in its item. A reading that the user is still typing stays.
 * @param {Element} item
 * @param {Input} input
 */
function update(item, { reading, value, last_error }) {
  for (const field of item.querySelectorAll("input")) {
    field.value = field.dataset.isEdited ? field.value : reading;
    field.defaultValue = reading;
  }
  for (const button of item.querySelectorAll("button")) {
    button.ariaPressed = String(button.value.toLowerCase() === (reading || value).toLowerCase());
  }
  item.querySelector("output")?.replaceChildren(...swatchOf(value), value || "–");
  item.querySelector(".bad")?.replaceChildren(last_error);
}

/**
 * A dot in the value's color, if it is a color.
 * @param {string} value
 */
function swatchOf(value) {
  const swatch = make("span", { className: "dot" });
  swatch.style.backgroundColor = value;
  return swatch.style.backgroundColor === "" ? [] : [swatch];
}
