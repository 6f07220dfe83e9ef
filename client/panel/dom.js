// Helpers that create and update DOM elements. Strings are inserted as text, never as HTML.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[Tag], "style">>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return /** @type {HTMLElementTagNameMap[Tag]} */ (element);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Makes a row that has a label and then one or more controls.
 * @param {string} label
 * @param {HTMLElement[]} parts
 */
export function row(label, ...parts) {
  return make("div", { className: "row" }, make("span", { ariaHidden: "true" }, label), ...parts);
}

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Rebuilds an element's children, but only if `source`, the data that they show, has changed. That
 * way a control does not lose the focus at every update.
 * @param {Element} parent
 * @param {unknown} source
 * @param {() => Node[]} children
 */
export function replaceIfChanged(parent, source, children) {
  const text = JSON.stringify(source);
  if (drawnFrom.get(parent) !== text) {
    drawnFrom.set(parent, text);
    const refocus = saveFocus(parent);
    // A field that is removed with the focus in it reports its half-typed text as a change.
    parent.querySelectorAll("input").forEach((field) => (field.onchange = null));
    parent.replaceChildren(...children());
    refocus();
  }
}

/**
 * Remembers which control within `parent` has the focus. Returns a function that, if the focus has
 * been lost, gives it to the control with the same label.
 * @param {Element} parent
 */
export function saveFocus(parent) {
  const nameOf = (/** @type {Element} */ control) => control.ariaLabel ?? control.textContent;
  const focused = document.activeElement;
  const name = focused && parent.contains(focused) ? nameOf(focused) : null;
  return () => {
    const controls = parent.querySelectorAll("button, input, select, textarea, [tabindex]");
    const successor = [...controls].find((control) => name !== null && nameOf(control) === name);
    if (successor instanceof HTMLElement && document.activeElement === document.body) {
      successor.focus({ preventScroll: true });
    }
  };
}

let toastTimer = 0;

/**
 * Shows an error's message for ten seconds. Any other value clears the message.
 * @param {unknown} error
 */
export function toast(error) {
  byId("toast").textContent = error instanceof Error ? error.message : "";
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => byId("toast").replaceChildren(), 10_000);
}
