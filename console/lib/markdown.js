// Has the hub parse Markdown, and cuts its events into parts that a browser lays out at once.

import { send } from "./api.js";
import { fenceDiffs, isDiff } from "./diff.js";

/** @import { MarkdownEvent, Opener } from "../types.js" */

/** What a part may weigh: a character counts 1, and an element ELEMENT. */
export const PART = 20_000;
const ELEMENT = 8;
export const DEEPEST = 24;

/** A text without any of this reads the same as plain text, and needs no request. */
const SYNTAX = /[\\`*_~[<#|>]|&\w+;|https?:\/\/|^ {0,3}([-+=]|\d{1,9}[.)])|^( {4}|\t)/m;

/** @param {string} text */
export const mayBeFormatted = (text) => SYNTAX.test(text) || isJson(text);

/** @param {string} text */
function isJson(text) {
  try {
    return /^\s*[[{]/.test(text) && Boolean(JSON.parse(text));
  } catch {
    return false;
  }
}

/**
 * Null if the hub finds the text too intricate.
 * @param {string} text
 * @returns {Promise<MarkdownEvent[] | null>}
 */
export async function parse(text) {
  if (isDiff(text)) return [["code_block", "diff"], text, 0];
  if (isJson(text)) return [["code_block", "json"], text, 0];
  return (await send("POST", "api/markdown", { text: fenceDiffs(text) })).events;
}

/**
 * How much of `text` goes into `room`: whole lines if it can, and never half a character.
 * @param {string} text
 * @param {number} room
 */
function fitting(text, room) {
  const start = text.slice(0, room);
  return start.lastIndexOf("\n") + 1 || room + Number(/[\ud800-\udbff]$/.test(start));
}

/**
 * Each part opens again the elements that the one before left open, so a table or a block of code
 * goes on as what it is. Elements deeper than DEEPEST are left out, and their text is kept.
 * @param {MarkdownEvent[]} events
 */
export function intoParts(events) {
  /** @type {MarkdownEvent[]} */
  let part = [];
  const parts = [part];
  /** @type {{ opener: Opener, items: number }[]} */
  const open = [];
  let [room, tooDeep, isFlattened] = [PART, 0, false];

  function turn() {
    part = open.map(({ opener, items }, depth) => {
      if (opener[0] !== "ol") return opener;
      return ["ol", Number(opener[1]) + items - (open[depth + 1] ? 1 : 0)];
    });
    parts.push(part);
    room = PART;
  }

  /** @param {string} text */
  function addText(text) {
    // A short text may run over, so that a part ends with its paragraph or row.
    while (text.length > room + PART / 10) {
      const length = room > 0 ? fitting(text, room) : 0;
      part.push(text.slice(0, length));
      text = text.slice(length);
      turn();
    }
    part.push(text);
    room -= text.length;
  }

  for (const event of events) {
    if (typeof event === "string") addText(event);
    else if (event === 0) {
      if (tooDeep) tooDeep--;
      else if (open.pop()) part.push(0);
    } else if (open.length === DEEPEST) {
      [tooDeep, isFlattened] = [tooDeep + 1, true];
      if (["p", "li", "br", "tr"].includes(event[0])) addText("\n");
    } else {
      const isBlock = ["p", "h", "li", "tr", "code_block", "table"].includes(event[0]);
      if (room <= (isBlock ? 0 : -PART / 10)) turn();
      const parent = open.at(-1);
      if (parent) parent.items++;
      open.push({ opener: event, items: 0 });
      part.push(event);
      // An address may be shown too.
      room -= ELEMENT + (typeof event[1] === "string" ? event[1].length : 0);
    }
  }
  return { parts, isFlattened };
}
