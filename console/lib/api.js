// The hub's public API. The token travels only in the Authorization header.

import { queryString } from "./route.js";

/** @import { Query } from "../types.js" */
/** @typedef {{ code?: string, error?: string, message?: string, retry_after_seconds?: number }} Refusal */

const TOKEN_KEY = "anet.token";
const TRIES_WHILE_BUSY = 4;

/** Fires `expired` when the hub no longer accepts the token. */
export const login = new EventTarget();

// Held here as well, so that a sign-in in another tab does not change who this one acts as.
let token = localStorage.getItem(TOKEN_KEY);

export const hasToken = () => token !== null;

/** @param {string | null} next */
export function setToken(next) {
  if (next) localStorage.setItem(TOKEN_KEY, next);
  else if (localStorage.getItem(TOKEN_KEY) === token) localStorage.removeItem(TOKEN_KEY);
  token = next;
}

export class ApiError extends Error {
  /**
   * @param {string} message
   * @param {string} code
   * @param {number} [retryAfter] In seconds.
   */
  constructor(message, code, retryAfter) {
    super(message);
    this.code = code;
    this.retryAfter = retryAfter;
  }
}

/** @param {unknown} error */
export const explain = (error) => (error instanceof Error ? error.message : String(error));

/**
 * A path with every value escaped: path`api/tasks/${id}`.
 * @param {TemplateStringsArray} raw
 * @param {string[]} values
 */
export const path = (raw, ...values) => String.raw({ raw }, ...values.map(encodeURIComponent));

export const authorization = () => new Headers(token ? { Authorization: `Bearer ${token}` } : {});

/**
 * Tries again while the hub is too busy, in which case it has changed nothing.
 * @template T
 * @param {() => Promise<T>} attempt
 */
export async function patiently(attempt) {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      const isBusy = error instanceof ApiError && error.code === "overloaded";
      if (!isBusy || tries === TRIES_WHILE_BUSY) throw error;
      await new Promise((resume) => setTimeout(resume, 1000 * (error.retryAfter ?? 1)));
    }
  }
}

/**
 * Paths are relative, so that the console also works behind a proxy's prefix.
 * @param {string} method
 * @param {string} url
 * @param {{ query?: Query, body?: object, signal?: AbortSignal, keepalive?: boolean }} [options]
 */
export async function request(method, url, { query = {}, body, signal, keepalive } = {}) {
  const headers = authorization();
  if (body) headers.set("Content-Type", "application/json");
  const sending = fetch(url + queryString(query), {
    method,
    headers,
    signal,
    keepalive,
    body: JSON.stringify(body),
  });
  const response = await sending.catch(() => {
    throw new ApiError(
      "Cannot reach the hub. Check your connection and that it is running.",
      "unreachable",
    );
  });
  if (response.ok) return response;
  throw refusal(await response.json().catch(() => ({})), response.status, headers);
}

/**
 * The error for an answer that is no success.
 * @param {Refusal} answer
 * @param {number} status
 * @param {Headers} sent The request's.
 */
export function refusal(answer, status, sent) {
  const isPresentToken = sent.get("Authorization") === authorization().get("Authorization");
  if (answer.code === "invalid_token" && isPresentToken) login.dispatchEvent(new Event("expired"));
  return new ApiError(describe(answer, status), answer.code ?? "", answer.retry_after_seconds);
}

/**
 * @param {Refusal} answer
 * @param {number} status
 */
function describe({ error, message, retry_after_seconds: wait }, status) {
  if (status === 429 && wait) return `Too many requests. The hub takes more in ${wait} s.`;
  if (status === 413 && !message) return "A proxy before the hub refused this as too large (413).";
  if (!error || !message) return `The hub, or a proxy before it, answered with status ${status}.`;
  // Some titles are codes for programs, and add nothing to the message.
  return error.includes(" ")
    ? `${error.charAt(0).toUpperCase()}${error.slice(1)}. ${message}`
    : message;
}

/**
 * @param {string} url
 * @param {Query} [query]
 * @returns {Promise<any>}
 */
export const get = async (url, query) => (await request("GET", url, { query })).json();

/**
 * Every row of a list that the hub gives a page at a time.
 * @param {string} url
 * @param {string} key The list's name in each page.
 * @param {Query} query
 * @returns {Promise<any[]>}
 */
export async function getAll(url, key, query) {
  const pages = [await get(url, query)];
  while (pages.at(-1).next_before)
    pages.push(await get(url, { ...query, before: pages.at(-1).next_before }));
  return pages.flatMap((page) => page[key]);
}

/**
 * @param {"POST" | "PUT" | "DELETE"} method
 * @param {string} url
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export const send = async (method, url, body) =>
  (await patiently(() => request(method, url, { body }))).json();
