// Finds unified diffs in a text, and tells their lines apart.

/** @import { Token } from "./highlight.js" */

const HUNK = /^@@ -\d+(?:,(\d+))? \+\d+(?:,\d+)? @@/;
const HEADER =
  /^(diff |index |(new|deleted) file |(old|new) mode |(dis)?similarity |(rename|copy) (from|to) |Binary files )/;
const CHANGE = /^[-+ \\@]/;
const FENCE = /^\s*(`{3,}|~{3,})/;

/**
 * @param {string[]} lines
 * @param {number} at
 */
const namesFiles = (lines, at) =>
  lines[at]?.startsWith("--- ") && lines[at + 1]?.startsWith("+++ ");

/**
 * Where the diff that begins at `start` ends; `start` itself if none begins there.
 * @param {string[]} lines
 * @param {number} start
 */
function endOfDiff(lines, start) {
  const first = lines[start] ?? "";
  if (!first.startsWith("diff --git ") && !namesFiles(lines, start) && !HUNK.test(first))
    return start;
  let [at, oldLinesLeft] = [start, 0];
  for (; at < lines.length; at++) {
    const line = lines[at] ?? "";
    const hunk = HUNK.exec(line);
    // Editors and models strip the space from an empty line of context.
    const isContext = !line.trim() && oldLinesLeft > 0 && CHANGE.test(lines[at + 1] ?? "");
    if (!isContext && !CHANGE.test(line) && !HEADER.test(line)) break;
    if (hunk) oldLinesLeft = Number(hunk[1] ?? 1);
    else if (!line.startsWith("+")) oldLinesLeft--;
  }
  return at;
}

/** @param {string} text */
export function isDiff(text) {
  const lines = text.trim().split("\n");
  return endOfDiff(lines, 0) === lines.length;
}

/**
 * Puts a fence around each diff that has none, since Markdown would make lists of its lines.
 * @param {string} text
 */
export function fenceDiffs(text) {
  const lines = text.split("\n");
  const output = [];
  let openFence = "";
  for (let at = 0; at < lines.length;) {
    const end = openFence ? at : endOfDiff(lines, at);
    if (end > at) {
      const diff = lines.slice(at, end).join("\n");
      const longest = (diff.match(/`+/g) ?? []).reduce((most, it) => Math.max(most, it.length), 2);
      const fence = "`".repeat(longest + 1);
      output.push(`${fence}diff`, diff, fence);
      at = end;
      continue;
    }
    const line = lines[at++] ?? "";
    const fence = FENCE.exec(line)?.[1];
    if (fence && !openFence) openFence = fence;
    else if (fence?.startsWith(openFence) && line.trim() === fence) openFence = "";
    output.push(line);
  }
  return output.join("\n");
}

/**
 * One token for each run of like lines.
 * @param {string} diff
 */
export function diffTokens(diff) {
  const lines = diff.split(/(?<=\n)/);
  /** @type {Token[]} */
  const runs = [];
  for (const [at, line] of lines.entries()) {
    let kind = "context";
    if (HEADER.test(line) || namesFiles(lines, at) || namesFiles(lines, at - 1)) kind = "file";
    else if (line.startsWith("@@")) kind = "hunk";
    else if (line.startsWith("+")) kind = "added";
    else if (line.startsWith("-")) kind = "removed";
    const last = runs.at(-1);
    if (last?.[0] === kind) last[1] += line;
    else runs.push([kind, line]);
  }
  return runs;
}
