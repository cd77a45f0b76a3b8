import { fill, h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { table } from "./table.js";
import { button, emptyState } from "./widgets.js";

/** @import { Child } from "../types.js" */
/** @import { Column } from "./table.js" */

/**
 * A table for a list that the hub gives whole: it has a search box, and draws one page at a time.
 * @template {object} Row
 * @param {Column<Row>[]} columns
 * @param {{ noun: string, pageSize: number, words(row: Row): (string | null | undefined)[], whenEmpty(): Child }} options
 */
export function longList(columns, { noun, pageSize, words, whenEmpty }) {
  /** @type {Row[]} */
  let all = [];
  let first = 0;
  const name = `Search ${noun}`;
  const search = h("input", {
    type: "search",
    hidden: true,
    placeholder: name,
    "aria-label": name,
    oninput: () => turnTo(0),
  });
  const rows = table(columns, () =>
    all.length ? emptyState("search", `No ${noun} match`, "Try fewer letters.") : whenEmpty(),
  );
  const place = h("span", "muted grow");
  const previous = button("Previous", () => turnTo(first - pageSize), {
    kind: "small",
    about: noun,
  });
  const next = button("Next", () => turnTo(first + pageSize), { kind: "small", about: noun });
  const footer = h("footer", { hidden: true }, place, previous, next);

  /** @param {number} start */
  function turnTo(start) {
    const wanted = search.value.trim().toLowerCase();
    const found = wanted
      ? all.filter((row) => words(row).join("\n").toLowerCase().includes(wanted))
      : all;
    first = start < found.length ? start : 0;
    const page = found.slice(first, first + pageSize);
    rows.show(page);
    fill(place, `${number(first + 1)}–${number(first + page.length)} of ${number(found.length)}`);
    search.hidden = all.length <= pageSize && !wanted;
    footer.hidden = found.length <= pageSize;
    previous.disabled = first === 0;
    next.disabled = first + pageSize >= found.length;
  }

  /** @param {Row[]} list */
  function show(list) {
    all = list;
    turnTo(first);
  }

  return { search, body: [rows.element, footer], show };
}
