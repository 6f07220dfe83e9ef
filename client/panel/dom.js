// Making elements. Text only ever goes in as text.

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
 * A control with its label, and perhaps something after it.
 * @param {string} label
 * @param {HTMLElement[]} parts
 */
export function row(label, ...parts) {
  return make("div", { className: "row" }, make("span", { ariaHidden: "true" }, label), ...parts);
}

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Replaces the children only when `source` has changed, so that the focus stays where it is.
 * @param {Element} parent
 * @param {unknown} source
 * @param {() => Node[]} children
 */
export function refill(parent, source, children) {
  const text = JSON.stringify(source);
  if (drawnFrom.get(parent) !== text) {
    drawnFrom.set(parent, text);
    const refocus = noteFocus(parent);
    parent.replaceChildren(...children());
    refocus();
  }
}

/**
 * Gives a function that puts a lost focus back on the control of the same name.
 * @param {Element} parent
 */
export function noteFocus(parent) {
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

/** @param {unknown} error Nothing takes the last one away. */
export function toast(error) {
  byId("toast").textContent = error instanceof Error ? error.message : "";
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => byId("toast").replaceChildren(), 10_000);
}
