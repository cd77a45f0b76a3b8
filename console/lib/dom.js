// Builds elements. A string child always becomes text, so users' words can never become markup.

/** @import { Child } from "../types.js" */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes | string} [attributes] A string is the class.
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {HTMLElement | SVGElement} E
 * @param {E} element
 * @param {Attributes | string} attributes
 * @param {Child[]} children
 */
function build(element, attributes, children) {
  const named = typeof attributes === "string" ? { class: attributes } : attributes;
  for (const [name, value] of Object.entries(named)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    // The content security policy forbids style attributes, but not this.
    else if (name.startsWith("--")) element.style.setProperty(name, String(value));
    else if (value === true) element.setAttribute(name, "");
    else if (value || value === 0 || value === "") element.setAttribute(name, String(value));
  }
  return fill(element, children);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...flatten(children));
  return element;
}

/**
 * @param {Child} child
 * @returns {(Node | string)[]}
 */
function flatten(child) {
  if (Array.isArray(child)) return child.flatMap(flatten);
  return child ? [child] : [];
}

/**
 * Redraws part of the page so that a live change does not take the keyboard's place away.
 * @param {HTMLElement} area
 * @param {() => void} redraw
 */
export function keepingFocus(area, redraw) {
  const controls = () => [...area.querySelectorAll("a, button, select, [tabindex]")];
  /** @param {Element} it */
  const name = (it) => it.getAttribute("href") ?? it.ariaLabel ?? it.textContent;
  const before = controls().find((control) => control === document.activeElement);
  redraw();
  if (!before || before === document.activeElement) return;
  const after = before.isConnected ? before : controls().find((it) => name(it) === name(before));
  if (after instanceof HTMLElement) after.focus({ preventScroll: true });
}
