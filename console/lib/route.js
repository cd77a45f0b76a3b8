// Addresses of pages. They live after the `#`, so the hub serves one page and no catch-all.

/** @import { Query } from "../types.js" */

/** These pages are about no one network. */
const GLOBAL_PAGES = ["audit", "authorize", "join", "sso"];

/** @type {string | undefined} */
let network;

/**
 * From now on addresses name this network, so that they show the same to whoever is sent one.
 * @param {string | undefined} id
 */
export const setNetwork = (id) => void (network = id);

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
export const href = (page, query = {}) =>
  `#/${page}${queryString(GLOBAL_PAGES.includes(page) ? query : { network, ...query })}`;

/** @param {string} alias */
export const agentHref = (alias) => href(`agents/${encodeURIComponent(alias)}`);

/** @param {string} name */
export const threadPlace = (name) => `threads/${encodeURIComponent(name)}`;

/**
 * @param {string} page
 * @param {Query} [query]
 */
export function go(page, query) {
  location.hash = href(page, query);
}

/**
 * Leaves no trace of the present address in the tab's history, and draws nothing.
 * @param {string} address
 */
export const replaceAddress = (address) => history.replaceState(null, "", address);

/** @param {string | undefined} id */
export function nameNetworkInAddress(id) {
  const { place, query } = currentRoute();
  if (GLOBAL_PAGES.includes(place) || query.network === id) return;
  replaceAddress(href(place, { ...query, network: id }));
}

/** @param {string} part */
function decoded(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part; // Typed by hand, with a bare `%`.
  }
}

export function currentRoute() {
  const [written, ...search] = location.hash.replace(/^#\/?/, "").split("?");
  const place = written || "overview";
  const [page = "", ...path] = place.split("/").map(decoded);
  return { place, page, path, query: Object.fromEntries(new URLSearchParams(search.join("?"))) };
}

/** With the prefix of a proxy, and without a last slash. */
export const hubUrl = () => new URL(".", location.href).href.replace(/\/$/, "");
