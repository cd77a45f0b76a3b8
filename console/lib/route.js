// Addresses of pages. They live after the `#`, so the hub serves one page and no catch-all.

/** @import { Query } from "../types.js" */

/** @param {Query} query */
export function queryString(query) {
  const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text && `?${text}`;
}

/**
 * @param {string} page
 * @param {Query} [query]
 */
export const href = (page, query = {}) => `#/${page}${queryString(query)}`;

/**
 * @param {string} page
 * @param {Query} [query]
 */
export function go(page, query) {
  location.hash = href(page, query);
}

export function currentRoute() {
  const [place = "", ...search] = location.hash.replace(/^#\/?/, "").split("?");
  const [page, ...path] = place.split("/");
  return {
    page: page || "overview",
    path,
    query: Object.fromEntries(new URLSearchParams(search.join("?"))),
  };
}
