// Builds elements from the hub's Markdown events. Only the elements named here can arise, every
// string becomes text, and nothing is ever loaded.

import { h } from "../lib/dom.js";
import { codeBlock } from "./code.js";

/** @import { Child, MarkdownEvent, Opener } from "../types.js" */

/** @type {Map<string, keyof HTMLElementTagNameMap>} */
const SIMPLE = new Map([
  ["p", "p"],
  ["quote", "blockquote"],
  ["ul", "ul"],
  ["li", "li"],
  ["tr", "tr"],
  ["em", "em"],
  ["strong", "strong"],
  ["del", "del"],
  ["code", "code"],
  ["br", "br"],
  ["hr", "hr"],
]);
const HEADINGS = /** @type {const} */ (["h3", "h4", "h5", "h6"]);
const BARE_ADDRESS = /(https?:\/\/[^\s<>"'`，。、）]*[^\s<>"'`，。、）.,;:!?)\]])/;

/**
 * A relative address is refused too: it would lead into the hub.
 * @param {string} written
 */
function safeAddress(written) {
  const url = URL.canParse(written) ? new URL(written) : undefined;
  return url && ["http:", "https:", "mailto:"].includes(url.protocol) ? url.href : undefined;
}

/**
 * An address that may not be followed is shown beside its text.
 * @param {string} written
 * @param {string} title
 * @param {Child} text
 * @param {boolean} [isInLink]
 */
function link(written, title, text, isInLink) {
  const href = !isInLink && safeAddress(written);
  if (!href) return [text, written && h("span", "muted", ` (${written})`)];
  const tooltip = title ? `${href}\n${title}` : href;
  return h("a", { href, title: tooltip, target: "_blank", rel: "noopener noreferrer" }, text);
}

/** @param {string} text */
const withLinks = (text) =>
  text
    .split(BARE_ADDRESS)
    .map((piece, at) => (at % 2 && safeAddress(piece) ? link(piece, "", piece) : piece));

/**
 * @param {MarkdownEvent[]} events One part's. It may leave elements open.
 * @param {boolean} isContinued Whether a part comes before it.
 */
export function markdown(events, isContinued) {
  /** @typedef {{ opener: Opener, children: Child[], isCut?: boolean }} Open */
  /** @type {Open} */
  const root = { opener: ["root"], children: [] };
  const open = [root];
  const top = () => open.at(-1) ?? root;
  /** @param {string[]} names */
  const inside = (...names) => open.findLast(({ opener }) => names.includes(opener[0]));
  let headingDepth = -1;

  /**
   * @param {Open} element
   * @returns {Child}
   */
  function build({ opener: [name, detail, title], children, isCut }) {
    switch (name) {
      case "h": {
        // They stand below the card's own heading, and a screen reader expects no level skipped.
        headingDepth = Math.min(headingDepth + 1, Number(detail) - 1, HEADINGS.length - 1);
        return h(HEADINGS[headingDepth] ?? "h6", `level-${Number(detail)}`, children);
      }
      case "code_block":
        return codeBlock(children.join(""), String(detail), !isCut);
      case "ol":
        return h("ol", { start: Number(detail) }, children);
      case "table":
        return h("div", { class: "grid", tabindex: 0 }, h("table", {}, children));
      case "thead":
        return h("thead", {}, h("tr", {}, children));
      case "td": {
        const alignments = inside("table")?.opener[1];
        const side = Array.isArray(alignments) && alignments[top().children.length];
        return h(top().opener[0] === "thead" ? "th" : "td", side ? `to-${side}` : {}, children);
      }
      case "a":
        return link(String(detail), title ?? "", children.length ? children : String(detail));
      case "img": {
        const text = h("span", "unloaded", "Image", children.length > 0 && [": ", children]);
        return link(String(detail), title ?? "", text, Boolean(inside("a", "img")));
      }
      case "check":
        return h("input", {
          type: "checkbox",
          disabled: true,
          checked: Boolean(detail),
          "aria-label": detail ? "Done" : "Not done",
        });
      default:
        return h(SIMPLE.get(name) ?? "span", {}, children);
    }
  }

  function close() {
    const element = top();
    open.pop();
    top().children.push(build(element));
  }

  // The parser ends a text at every character that might have been syntax, also within an address.
  let text = "";
  function addText() {
    if (text)
      top().children.push(inside("a", "img", "code", "code_block") ? text : withLinks(text));
    text = "";
  }

  let isCut = isContinued;
  for (const event of events) {
    if (typeof event === "string") {
      [text, isCut] = [text + event, false];
      continue;
    }
    addText();
    if (event === 0) close();
    else open.push({ opener: event, children: [], isCut });
  }
  addText();
  while (open.length > 1) {
    top().isCut = true;
    close();
  }
  return root.children;
}
