// Keeps part of a page up to date: one fetch, and then the live stream.

import { problem } from "../ui/widgets.js";
import { ApiError, explain } from "./api.js";

/** @import { Change, View } from "../types.js" */

/**
 * Runs `work` at once, and then at most once per `interval` however often it is asked for.
 * @param {number} interval
 * @param {AbortSignal} signal
 * @param {() => void} work
 */
export function paced(interval, signal, work) {
  let [last, isDue] = [-Infinity, false];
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
 */

/**
 * Returns a function that fetches again at once.
 * @template T
 * @param {View} view
 * @param {Source<T>} source
 */
export function sync(
  { feed, signal, alerts },
  { fetch, show, apply, isOutdatedBy, interval = 4000 },
) {
  /** @type {Change[] | null} Changes that came during a fetch, whose answer may be older. */
  let held = [];
  /** @type {HTMLElement | undefined} */
  let alert;
  let latest = 0;

  async function load() {
    if (signal.aborted) return;
    const turn = ++latest;
    const isCurrent = () => turn === latest && !signal.aborted;
    held ??= [];
    try {
      const data = await fetch();
      if (!isCurrent()) return;
      alert?.remove();
      show(data);
    } catch (error) {
      if (!isCurrent()) return;
      alert?.remove();
      alerts.append((alert = problem(explain(error), load)));
      const wait = error instanceof ApiError ? error.retryAfter : undefined;
      if (wait) setTimeout(() => isCurrent() && load(), wait * 1000);
    }
    held.forEach((change) => apply?.(change));
    held = null;
  }

  const loadSoon = paced(interval, signal, load);
  feed.listen(signal, (news) => {
    if (news.type === "resync") return loadSoon();
    if (isOutdatedBy?.(news)) loadSoon();
    if (held) held.push(news);
    else apply?.(news);
  });
  void feed.ready.then(load);
  return load;
}
