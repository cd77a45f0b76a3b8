// The small parts that every page is made of.

import { h } from "../lib/dom.js";
import { label } from "../lib/format.js";
import { icon } from "./icons.js";

/** @import { Child } from "../types.js" */
/** @import { IconName } from "./icons.js" */

/** @type {Record<string, string>} */
const TONES = {
  replied: "good",
  idle: "good",
  running: "busy",
  working: "busy",
  acked: "busy",
  failed: "bad",
  error: "bad",
  expired: "warn",
  blocked: "warn",
  waiting_input: "warn",
};

/** @param {string} status A task's or an agent's. */
export const toneOf = (status) => TONES[status] ?? "plain";

/** @param {string} status */
export const statusBadge = (status) => h("span", `badge dotted ${toneOf(status)}`, label(status));

/**
 * @param {string} text
 * @param {string} [tone]
 */
export const badge = (text, tone = "plain") => h("span", `badge ${tone}`, text);

/** @param {Child} text */
export const muted = (text) => h("span", "muted", text);

/**
 * @param {Child} main
 * @param {Child} below
 */
export const twoLines = (main, below) => [
  h("div", "clip strong", main),
  below && h("div", "clip muted small", below),
];

/**
 * @param {string} text
 * @param {() => unknown} onclick
 * @param {{ kind?: string, symbol?: IconName, about?: string }} [options] `about` tells like buttons apart.
 */
export function button(text, onclick, { kind = "", symbol, about } = {}) {
  const attributes = {
    type: "button",
    class: `button ${kind}`,
    onclick,
    "aria-label": about && `${text} ${about}`,
  };
  return h("button", attributes, symbol && icon(symbol), text);
}

/**
 * @param {IconName} symbol
 * @param {string} name
 * @param {() => unknown} onclick
 */
export const iconButton = (symbol, name, onclick) =>
  h(
    "button",
    { type: "button", class: "button quiet square", "aria-label": name, title: name, onclick },
    icon(symbol),
  );

/**
 * @param {Child} title
 * @param {Child} summary
 * @param {Child[]} actions
 */
export function pageHead(title, summary, ...actions) {
  const heading = h("div", "grow", h("h1", { tabindex: -1 }, title), h("p", "muted", summary));
  return h("header", "page-head", heading, h("div", "row", actions));
}

/**
 * @param {string} title
 * @param {Child} tools
 * @param {Child[]} body
 */
export const card = (title, tools, ...body) =>
  h(
    "section",
    { class: "card", "aria-label": title },
    h("header", {}, h("h2", {}, title), h("div", "row", tools)),
    body,
  );

/**
 * Links of which one is the present choice.
 * @param {string} name
 * @param {"tabs" | "segments"} look
 * @param {{ text: Child, href: string, isCurrent: boolean }[]} choices
 */
export function choiceLinks(name, look, choices) {
  const links = choices.map(({ text, href, isCurrent }) =>
    h("a", { href, "aria-current": isCurrent && "true" }, text),
  );
  return h("nav", { class: look, "aria-label": name }, links);
}

/**
 * @param {IconName} symbol
 * @param {string} title
 * @param {string} advice What to do next.
 * @param {Child} [action]
 */
export const emptyState = (symbol, title, advice, action) =>
  h("div", "empty", icon(symbol), h("p", "strong", title), h("p", "muted", advice), action);

export const loading = () => h("p", "loading muted", "Loading…");

/**
 * @param {Child} message
 * @param {() => unknown} [retry]
 */
export const problem = (message, retry) =>
  h(
    "div",
    { class: "notice bad", role: "alert" },
    icon("alert"),
    h("p", "grow", message),
    retry && button("Try again", retry),
  );

/** @param {[string, Child][]} pairs Those without a value are left out. */
export const facts = (pairs) =>
  h(
    "dl",
    "facts",
    pairs.map(([name, value]) => Boolean(value) && [h("dt", {}, name), h("dd", {}, value)]),
  );

export const toasts = h("div", { class: "toasts", role: "status" });

/**
 * @param {string} message
 * @param {"good" | "warn" | "bad"} [tone]
 */
export function toast(message, tone = "good") {
  const note = toasts.appendChild(h("p", `toast ${tone}`, message));
  setTimeout(() => note.remove(), tone === "good" ? 4000 : 12_000);
}

/** @param {string} text */
async function copy(text) {
  // A hub that is reached over plain HTTP gets no clipboard API.
  const copying = navigator.clipboard?.writeText(text).then(
    () => true,
    () => false,
  );
  if (await copying) return true;
  /** @param {ClipboardEvent} event */
  const supply = (event) => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", supply);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", supply);
  return isCopied;
}

/**
 * @param {string} name
 * @param {string} text
 */
export function copyButton(name, text) {
  /** @param {string} word */
  const say = (word) => element.lastChild?.replaceWith(word);
  async function press() {
    say((await copy(text)) ? "Copied" : "Not copied");
    setTimeout(say, 3000, "Copy");
  }
  const element = button("Copy", press, { kind: "quiet small", symbol: "copy", about: name });
  return element;
}

/**
 * Text to paste elsewhere.
 * @param {string} name
 * @param {string} text
 */
export const copyable = (name, text) =>
  h(
    "figure",
    "copyable",
    h("figcaption", {}, h("span", "grow", name), copyButton(name, text)),
    h("pre", {}, text),
  );
