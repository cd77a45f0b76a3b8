// Keeps part of a page up to date: one fetch, and then the live stream.

import { problem } from "../ui/widgets.js";
import { ApiError, explain, patiently } from "./api.js";

/** @import { Change, View } from "../types.js" */

/** A page that is left sooner than this refreshes none of its slow parts. */
const SETTLING = 5000;
const KEPT_FOR = 60_000;
const MOST_KEPT_CHANGES = 5000;

/**
 * A fetch that outlives its page, with what the stream has told since.
 * @typedef {object} Kept
 * @property {unknown} data
 * @property {number} at
 * @property {View["feed"]} feed
 * @property {Change[] | null} changes Null once some were missed.
 * @property {AbortController} dropped
 */

/** @type {Map<string, Kept>} */
const kept = new Map();

/**
 * @param {string} key
 * @param {View["feed"]} feed
 * @param {unknown} data
 * @param {Change[]} changes Those that came during the fetch.
 */
function keep(key, feed, data, changes) {
  kept.get(key)?.dropped.abort();
  /** @type {Kept} */
  const entry = { data, at: performance.now(), feed, changes, dropped: new AbortController() };
  kept.set(key, entry);
  feed.listen(entry.dropped.signal, (news) => {
    if (news.type === "resync" || entry.changes?.length === MOST_KEPT_CHANGES) entry.changes = null;
    else entry.changes?.push(news);
  });
  setTimeout(() => {
    entry.dropped.abort();
    if (kept.get(key) === entry) kept.delete(key);
  }, KEPT_FOR);
}

/**
 * Runs `work` at once, and then at most once per `interval` however often it is asked for.
 * @param {number} interval
 * @param {AbortSignal} signal
 * @param {() => void} work
 * @param {number} [delay] How long from now even the first run must wait.
 */
export function paced(interval, signal, work, delay = 0) {
  let [last, isDue] = [performance.now() + delay - interval, false];
  const run = () => {
    [last, isDue] = [performance.now(), false];
    if (!signal.aborted) work();
  };
  return () => {
    if (!isDue) setTimeout(run, Math.max(0, last + interval - performance.now()));
    isDue = true;
  };
}

/**
 * @template T
 * @typedef {object} Source
 * @property {() => Promise<T>} fetch
 * @property {(data: T) => void} show
 * @property {(change: Change) => void} [apply] Shows a change without a fetch.
 * @property {(change: Change) => boolean} [isOutdatedBy] Asks for another fetch.
 * @property {number} [interval] The least time between such fetches; it keeps to the rate limit.
 * @property {string} [keepAs] Names the fetch, so that a return to the page within a minute is free.
 */

/**
 * Returns a function that fetches again at once.
 * @template T
 * @param {View} view
 * @param {Source<T>} source
 */
export function sync(
  { me, network, feed, signal, alerts },
  { fetch, show, apply, isOutdatedBy, interval = 4000, keepAs },
) {
  const key = keepAs && `${me.user.user_id} ${network.network_id} ${keepAs}`;
  /** @type {Change[] | null} Changes that came during a fetch, whose answer may be older. */
  let held = [];
  /** @type {HTMLElement | undefined} */
  let alert;
  let turn = new AbortController();
  let isWaiting = false;

  async function attempt() {
    isWaiting = false;
    try {
      return await fetch();
    } catch (error) {
      isWaiting = error instanceof ApiError && error.retryAfter !== undefined;
      throw error;
    }
  }

  async function load() {
    if (signal.aborted) return;
    turn.abort();
    const ended = AbortSignal.any([signal, (turn = new AbortController()).signal]);
    held ??= [];
    try {
      const data = await patiently(attempt, { signal: ended, patience: Infinity });
      if (ended.aborted) return;
      isWaiting = false;
      alert?.remove();
      if (key) keep(key, feed, data, [...held]);
      show(data);
    } catch (error) {
      if (ended.aborted) return;
      alert?.remove();
      alerts.append((alert = problem(explain(error), load)));
    }
    held.forEach((change) => apply?.(change));
    held = null;
  }

  // Rows need every change since their fetch. Sums may be as old as their interval.
  const earlier = key ? kept.get(key) : undefined;
  const missed = earlier?.feed === feed ? earlier.changes : null;
  const reused = missed || !apply ? earlier : undefined;
  const settling = interval > SETTLING ? SETTLING : 0;
  const delay = reused ? reused.at + interval - performance.now() : settling;
  // A fetch that waits for the hub will be fresh enough when its turn comes.
  const loadSoon = paced(interval, signal, () => isWaiting || load(), delay);
  feed.listen(signal, (news) => {
    if (news.type === "resync") return loadSoon();
    if (isOutdatedBy?.(news)) loadSoon();
    if (held) held.push(news);
    else apply?.(news);
  });
  if (reused) {
    held = null;
    show(/** @type {T} */ (reused.data));
    missed?.forEach((change) => apply?.(change));
    if (!missed || missed.some((change) => isOutdatedBy?.(change))) loadSoon();
  } else void feed.ready.then(load);
  return load;
}
