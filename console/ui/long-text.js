// A text of any length. Laying out a megabyte can take minutes, so a long one is shown in parts.

import { fill, h } from "../lib/dom.js";
import { save } from "../lib/files.js";
import { number } from "../lib/format.js";
import { button } from "./widgets.js";

const PART = 20_000;
const TALL = 4000;

/**
 * @param {string} title
 * @param {string} text
 */
export function longText(title, text) {
  if (text.length <= TALL) return h("p", "prose", text);
  const characters = [...text];
  const about = title.toLowerCase();
  const box = h("div", {
    class: "prose scrolling",
    tabindex: 0,
    role: "group",
    "aria-label": `Text of the ${about}`,
  });
  const place = h("span", { class: "muted grow", "aria-live": "polite" });
  let first = 0;
  const previous = button("Previous", () => turnTo(first - PART), {
    kind: "small",
    about: `part of the ${about}`,
  });
  const next = button("Next", () => turnTo(first + PART), {
    kind: "small",
    about: `part of the ${about}`,
  });
  const whole = button("Save all", () => save(`${about}.txt`, text), {
    kind: "small",
    symbol: "download",
    about: `of the ${about}`,
  });
  const isInParts = characters.length > PART;

  /** @param {number} start */
  function turnTo(start) {
    first = start;
    const end = Math.min(first + PART, characters.length);
    fill(box, characters.slice(first, end).join("")).scrollTop = 0;
    const part = isInParts && `${number(first + 1)}–${number(end)} of `;
    fill(place, part, `${number(characters.length)} characters`);
    previous.disabled = first === 0;
    next.disabled = end === characters.length;
  }

  turnTo(0);
  return [box, h("div", "padded row", place, isInParts && [previous, next], whole)];
}
