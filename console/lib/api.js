// The hub's public API. The token travels only in the Authorization header.

import { queryString } from "./route.js";

/** @import { Query } from "../types.js" */

const TOKEN_KEY = "anet.token";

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

/**
 * Paths are relative, so that the console also works behind a proxy's prefix.
 * @param {string} method
 * @param {string} url
 * @param {{ query?: Query, body?: object, signal?: AbortSignal }} [options]
 */
export async function request(method, url, { query = {}, body, signal } = {}) {
  const [headers, sentWith] = [new Headers(), token];
  if (token) headers.set("Authorization", `Bearer ${token}`);
  if (body) headers.set("Content-Type", "application/json");
  const sending = fetch(url + queryString(query), {
    method,
    headers,
    signal,
    body: JSON.stringify(body),
  });
  const response = await sending.catch(() => {
    throw new ApiError(
      "Cannot reach the hub. Check your connection and that it is running.",
      "unreachable",
    );
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  if (refusal.code === "invalid_token" && sentWith === token)
    login.dispatchEvent(new Event("expired"));
  throw new ApiError(describe(refusal, response.status), refusal.code, refusal.retry_after_seconds);
}

/**
 * @param {{ error?: string, message?: string, retry_after_seconds?: number }} refusal
 * @param {number} status
 */
function describe({ error, message, retry_after_seconds: wait }, status) {
  if (status === 429 && wait) return `Too many requests. The hub takes more in ${wait} s.`;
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
 * @param {"POST" | "PUT" | "DELETE"} method
 * @param {string} url
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export const send = async (method, url, body) => (await request(method, url, { body })).json();
