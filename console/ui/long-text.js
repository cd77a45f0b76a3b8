// A text of any length, formatted or raw. Laying out a megabyte can take minutes, so a long one is
// shown in parts.

import { explain } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { save } from "../lib/files.js";
import { number } from "../lib/format.js";
import { DEEPEST, PART, intoParts, mayBeFormatted, parse } from "../lib/markdown.js";
import { markdown } from "./markdown.js";
import { button, copyButton } from "./widgets.js";

/** @import { Child } from "../types.js" */
/** @typedef {{ count: number, draw(at: number): Child, place(at: number): string }} Parts */

const TALL = 4000;

/**
 * @param {string[]} characters
 * @returns {Parts}
 */
const rawParts = (characters) => ({
  count: Math.ceil(characters.length / PART),
  draw: (at) => characters.slice(at * PART, (at + 1) * PART).join(""),
  place: (at) =>
    `${number(at * PART + 1)}–${number(Math.min((at + 1) * PART, characters.length))} of `,
});

/**
 * Marks a stretch of the text in `box`, which may span elements or reach past either end.
 * @param {HTMLElement} box
 * @param {number} from
 * @param {number} length
 */
function mark(box, from, length) {
  const walker = document.createTreeWalker(box, NodeFilter.SHOW_TEXT);
  const ranges = [];
  for (let node; from + length > 0 && (node = walker.nextNode());) {
    const [size, range] = [node.nodeValue?.length ?? 0, new Range()];
    if (from < size) {
      range.setStart(node, Math.max(from, 0));
      range.setEnd(node, Math.min(from + length, size));
      ranges.push(range);
    }
    from -= size;
  }
  ranges.forEach((range) => range.surroundContents(h("mark")));
}

/**
 * Gives the text's `body`, and the `tools` that go beside its title.
 * @param {string} title
 * @param {string} text
 * @param {{ isStart?: boolean, isQuestion?: boolean, sought?: string }} [options] The start of a text
 * is not offered as the whole. A question opens raw: it may ask to approve a command, whose `*`
 * Markdown would eat. The text opens where `sought` first stands.
 */
export function longText(title, text, { isStart, isQuestion, sought = "" } = {}) {
  const characters = [...text];
  const about = title.toLowerCase();
  const isTall = characters.length > TALL;
  const raw = rawParts(characters);
  /** @type {Parts | undefined} */
  let formatted;
  const found = sought ? text.indexOf(sought) : -1;
  // Only among raw parts does a place in the text tell its part.
  const opensRaw = Boolean(isQuestion) || (found >= 0 && raw.count > 1);
  let [isRaw, isParsed, part] = [opensRaw, false, 0];

  const box = h(
    "div",
    isTall ? { tabindex: 0, role: "group", "aria-label": `Text of the ${about}` } : {},
  );
  const note = h("p", { class: "muted small remark", hidden: true });
  const place = h("span", { class: "muted grow", "aria-live": "polite" });
  /** @type {(name: string, step: number) => HTMLButtonElement} */
  const turner = (name, step) =>
    button(name, () => turnTo(part + step), { kind: "small", about: `part of the ${about}` });
  const [previous, next] = [turner("Previous", -1), turner("Next", 1)];
  const whole = button("Save all", () => save(`${about}.txt`, text), {
    kind: "small",
    symbol: "download",
    about: `of the ${about}`,
  });
  const rawSwitch = button("Raw", toggle, { kind: "quiet small", about: `view of the ${about}` });

  function toggle() {
    isRaw = !isRaw;
    turnTo(formatted ? 0 : part);
    formatOnce();
  }

  /** @param {number} at */
  function turnTo(at) {
    part = at;
    const parts = (!isRaw && formatted) || raw;
    const look = parts === formatted ? "markdown" : isRaw ? "prose raw" : "prose";
    box.className = isTall ? `${look} scrolling` : look;
    fill(box, parts.draw(at)).scrollTop = 0;
    if (found >= 0 && parts === raw)
      mark(box, found - characters.slice(0, at * PART).join("").length, sought.length);
    else if (found >= 0 && box.textContent.includes(sought))
      mark(box, box.textContent.indexOf(sought), sought.length);
    fill(place, parts.count > 1 && parts.place(at), `${number(characters.length)} characters`);
    rawSwitch.ariaPressed = String(isRaw);
    previous.hidden = next.hidden = parts.count < 2;
    previous.disabled = at === 0;
    next.disabled = at >= parts.count - 1;
  }

  function reveal() {
    if (found < 0) return;
    // The format may hide it, as it does a link's address.
    if (!box.querySelector("mark") && !isRaw) toggle();
    // By then the text is on the page.
    requestAnimationFrame(() => box.querySelector("mark")?.scrollIntoView({ block: "center" }));
  }

  /** @param {string} words */
  const remark = (words) => void (fill(note, words).hidden = false);

  async function format() {
    const events = await parse(text);
    if (!events) return remark("This text is too intricate to format, so it is shown as written.");
    // Such as a text of nothing but link definitions.
    if (events.length === 0) return;
    const { parts, isFlattened } = intoParts(events);
    if (isFlattened)
      remark(`What is nested more than ${DEEPEST} deep is shown without its format.`);
    formatted = {
      count: parts.length,
      draw: (at) => markdown(parts[at] ?? [], at > 0),
      place: (at) => `Part ${number(at + 1)} of ${number(parts.length)} · `,
    };
    if (isRaw) return;
    turnTo(0);
    if (!opensRaw) reveal();
  }

  function formatOnce() {
    if (isRaw || isParsed || !mayBeFormatted(text)) return;
    [isParsed, box.ariaBusy] = [true, "true"];
    void format()
      .catch((error) => remark(`This text is shown as written. ${explain(error)}`))
      .finally(() => (box.ariaBusy = null));
  }

  turnTo(found < 0 ? 0 : Math.floor([...text.slice(0, found)].length / PART));
  reveal();
  formatOnce();
  const footer =
    isTall && h("div", "row parts", !isStart && place, previous, next, !isStart && whole);
  return {
    tools: h("span", "row tools", rawSwitch, !isStart && copyButton(`the ${about}`, text)),
    body: h("div", "text", note, box, footer),
  };
}
