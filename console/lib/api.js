// The hub's public API. The token travels only in the Authorization header.

import { queryString } from "./route.js";

/** @import { Query } from "../types.js" */
/** @typedef {{ code?: string, error?: string, message?: string, retry_after_seconds?: number }} Refusal */

const TOKEN_KEY = "anet.token";
/** In seconds: two rounds of the rate limit. */
const PATIENCE = 130;

/** Fires `expired` when the hub no longer accepts the token, and `change` with each new one. */
export const login = new EventTarget();

/** Fires `change` when a request starts or stops waiting for the hub. */
export const pauses = new EventTarget();
/** @type {Set<{ until: number, error: ApiError }>} */
const waiting = new Set();

/** The waiting request that will be tried next, if there is one. */
export const nextTry = () => [...waiting].sort((a, b) => a.until - b.until)[0];

// Held here as well, so that a sign-in in another tab does not change who this one acts as.
let token = localStorage.getItem(TOKEN_KEY);

export const hasToken = () => token !== null;

/** @param {string | null} next */
export function setToken(next) {
  if (next) localStorage.setItem(TOKEN_KEY, next);
  else if (localStorage.getItem(TOKEN_KEY) === token) localStorage.removeItem(TOKEN_KEY);
  if (token === next) return;
  token = next;
  login.dispatchEvent(new Event("change"));
}

export class ApiError extends Error {
  /**
   * @param {string} message
   * @param {string} code
   * @param {number} [retryAfter] In seconds; only if the request came too early and did nothing.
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
 * Tries again whenever the hub asks for a pause, in which case it has changed nothing.
 * @template T
 * @param {() => Promise<T>} attempt
 * @param {{ signal?: AbortSignal, patience?: number }} [options] `patience` is in seconds.
 */
export async function patiently(attempt, { signal, patience = PATIENCE } = {}) {
  const asker = token;
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof ApiError) || !error.retryAfter || signal?.aborted) throw error;
      // A fault that lasts, such as a full disk, must not use up the rate limit.
      const seconds = Math.max(error.retryAfter, Math.min(tries, 15));
      if ((patience -= seconds) < 0) throw error;
      await pause(seconds, error, signal);
      // What one person asked for must not be done in the name of the next.
      if (signal?.aborted || token !== asker) throw error;
    }
  }
}

/**
 * Ends early with `signal`, or when the person signs out.
 * @param {number} seconds
 * @param {ApiError} error
 * @param {AbortSignal} [signal]
 */
async function pause(seconds, error, signal) {
  const [entry, over] = [{ until: Date.now() + 1000 * seconds, error }, new AbortController()];
  waiting.add(entry);
  pauses.dispatchEvent(new Event("change"));
  await new Promise((resume) => {
    setTimeout(resume, 1000 * seconds);
    signal?.addEventListener("abort", resume, { signal: over.signal });
    login.addEventListener("change", resume, { signal: over.signal });
  });
  over.abort();
  waiting.delete(entry);
  pauses.dispatchEvent(new Event("change"));
}

/** Forgets the token at once, and then has the hub revoke it. */
export async function signOut() {
  const headers = authorization();
  setToken(null);
  await patiently(() => request("POST", "api/auth/logout", { headers, keepalive: true }));
}

/**
 * Paths are relative, so that the console also works behind a proxy's prefix.
 * @param {string} method
 * @param {string} url
 * @param {{ query?: Query, body?: object, signal?: AbortSignal, keepalive?: boolean, headers?: Headers }} [options]
 */
export async function request(method, url, options = {}) {
  const { query = {}, body, signal, keepalive, headers = authorization() } = options;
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
  const answer = await response.json().catch(() => ({}));
  throw refusal(answer, response.status, response.headers.get("Retry-After"), headers);
}

/**
 * The error for an answer that is no success.
 * @param {Refusal} answer
 * @param {number} status
 * @param {string | null} retryHeader
 * @param {Headers} sent The request's.
 */
export function refusal(answer, status, retryHeader, sent) {
  const isPresentToken = sent.get("Authorization") === authorization().get("Authorization");
  if (answer.code === "invalid_token" && isPresentToken) login.dispatchEvent(new Event("expired"));
  const asked = status === 429 || status === 503 ? pauseAskedFor(answer, retryHeader) : undefined;
  // A proxy's rate limit may name no time.
  const retryAfter = asked ?? (status === 429 && !answer.code ? 5 : undefined);
  return new ApiError(describe(answer, status), answer.code ?? "", retryAfter);
}

/**
 * @param {Refusal} answer
 * @param {string | null} header Seconds, or a date.
 */
function pauseAskedFor(answer, header) {
  if (header === null) return answer.retry_after_seconds;
  const seconds = /^\d+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  return Math.max(1, Math.ceil(seconds) || 1);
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
 * One attempt. Callers wrap it in `patiently`, or leave that to `sync`.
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
