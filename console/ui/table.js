import { fill, h, keepingFocus } from "../lib/dom.js";
import { loading } from "./widgets.js";

/** @import { Child } from "../types.js" */

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Row) => Child} cell
 * @property {string} [kind] `main` takes the spare width; on a phone, `labelled` keeps its title
 * and `wide-only` is left out, as `roomy-only` is on a tablet too.
 */

/**
 * A table that redraws only the rows whose object has changed. On a phone each row is a card.
 * @template {object} Row
 * @param {Column<Row>[]} columns
 * @param {() => Child} whenEmpty
 */
export function table(columns, whenEmpty) {
  const titles = columns.map(({ title, kind }) =>
    h("th", { scope: "col", class: kind }, kind === "actions" ? h("span", "unseen", title) : title),
  );
  const body = h("tbody");
  const grid = h("table", {}, h("thead", {}, h("tr", {}, titles)), body);
  const element = h("div", "table", loading());
  /** @type {WeakMap<Row, HTMLElement>} */
  const drawn = new WeakMap();

  /** @param {Row} row */
  function line(row) {
    const cells = () =>
      columns.map(({ title, kind, cell }) =>
        h("td", { class: kind, "data-title": title }, cell(row)),
      );
    const tr = drawn.get(row) ?? h("tr", {}, cells());
    drawn.set(row, tr);
    return tr;
  }

  /** @param {Row[]} rows */
  function show(rows) {
    if (rows.length === 0) return void fill(element, whenEmpty());
    if (grid.parentNode !== element) fill(element, grid);
    const wanted = new Set(rows.map(line));
    keepingFocus(body, () => {
      for (const old of [...body.rows]) if (!wanted.has(old)) old.remove();
      [...wanted].forEach(
        (tr, at) => body.rows[at] === tr || body.insertBefore(tr, body.rows[at] ?? null),
      );
    });
  }

  return { element, show };
}
