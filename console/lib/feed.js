// The one live stream. It is read with fetch, because EventSource would need the token in a URL.

import { ApiError, request } from "./api.js";

/** @import { Change, FeedEvent } from "../types.js" */
/** @typedef {"connecting" | "live" | "reconnecting"} FeedState */
/** @typedef {Change | { type: "resync" }} News */

/** Three missed keep-alives: the connection has died without a word. */
const SILENCE_LIMIT = 100_000;
/** Browsers allow six connections to a host, so a tab that nobody looks at gives its own back. */
const HIDDEN_LIMIT = 10_000;
const FIRST_WAIT = 2000;

export class Feed {
  /** @type {Set<(news: News) => void>} */
  #listeners = new Set();
  #connection = new AbortController();
  #failures = 0;
  #isFirstTry = true;
  #markReady = () => {};

  /**
   * @param {string} network
   * @param {AbortSignal} signal Ends the feed.
   * @param {{ onState(state: FeedState): void, onRights(): void }} owner
   */
  constructor(network, signal, owner) {
    this.signal = signal;
    this.owner = owner;
    /** Pages fetch after this, so that no change falls between their snapshot and the stream. */
    this.ready = new Promise((resolve) => {
      this.#markReady = () => {
        this.#isFirstTry = false;
        resolve(undefined);
      };
    });
    setTimeout(this.#markReady, FIRST_WAIT);
    this.#restWhileHidden();
    void this.#run(network);
  }

  /**
   * @param {AbortSignal} signal
   * @param {(news: News) => void} listener
   */
  listen(signal, listener) {
    if (signal.aborted) return;
    this.#listeners.add(listener);
    signal.addEventListener("abort", () => this.#listeners.delete(listener));
  }

  #restWhileHidden() {
    let timer = 0;
    const onChange = () => {
      clearTimeout(timer);
      if (document.hidden) timer = setTimeout(() => this.#connection.abort(), HIDDEN_LIMIT);
    };
    document.addEventListener("visibilitychange", onChange, { signal: this.signal });
    onChange();
  }

  /** @param {string} network */
  async #run(network) {
    this.owner.onState("connecting");
    while (!this.signal.aborted) {
      const error = await this.#read(network).catch((/** @type {unknown} */ error) => error);
      if (this.signal.aborted) return;
      this.#markReady();
      if (document.hidden) {
        await new Promise((resume) =>
          document.addEventListener("visibilitychange", resume, { once: true }),
        );
        continue;
      }
      this.owner.onState("reconnecting");
      const refusal = error instanceof ApiError ? error : undefined;
      if (refusal?.code === "network_access_denied") this.owner.onRights();
      const backoff = Math.min(15, 2 ** this.#failures++) * (0.5 + Math.random() / 2);
      await new Promise((resume) => setTimeout(resume, 1000 * (refusal?.retryAfter ?? backoff)));
    }
  }

  /** @param {string} network_id */
  async #read(network_id) {
    const connection = (this.#connection = new AbortController());
    const signal = AbortSignal.any([this.signal, connection.signal]);
    const { body } = await request("GET", "api/events", { query: { network_id }, signal });
    if (!body) return;
    const [reader, opened] = [body.pipeThrough(new TextDecoderStream()).getReader(), Date.now()];
    for (let unfinished = ""; ;) {
      const watchdog = setTimeout(() => connection.abort(), SILENCE_LIMIT);
      const { value } = await reader.read().finally(() => {
        clearTimeout(watchdog);
        // A stream that keeps breaking at once must not use up the rate limit.
        if (Date.now() - opened > 10_000) this.#failures = 0;
      });
      if (value === undefined) return;
      const lines = (unfinished + value).split("\n");
      unfinished = lines.pop() ?? "";
      for (const line of lines)
        if (line.startsWith("data: ")) this.#handle(JSON.parse(line.slice(6)));
    }
  }

  /** @param {FeedEvent} event */
  #handle(event) {
    if (event.type === "connected") {
      this.owner.onState("live");
      // After a gap, anything may have changed.
      if (!this.#isFirstTry) this.#handle({ type: "resync", reason: "rights" });
      this.#markReady();
    } else if (event.type === "closed") {
      if (event.code !== "shutting_down") this.owner.onRights();
    } else {
      if (event.type === "resync" && event.reason === "rights") this.owner.onRights();
      this.#listeners.forEach((listener) => listener(event));
    }
  }
}
