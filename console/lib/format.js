// Numbers and times in the reader's own language and time zone.

import { h } from "./dom.js";

/**
 * The hub writes UTC as `2026-01-31 09:30:00`; filters may also be dates or RFC 3339.
 * @param {string} text
 */
export function parseTime(text) {
  const iso = text.replace(" ", "T");
  return new Date(/T[\d:.]+$/.test(iso) ? `${iso}Z` : iso);
}

/** @param {Intl.DateTimeFormatOptions} options */
const dates = (options) => new Intl.DateTimeFormat(undefined, options).format;

export const clock = dates({ hour: "numeric", minute: "2-digit" });
export const day = dates({ month: "short", day: "numeric" });
export const dayAndClock = dates({
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
});
export const fullTime = dates({ dateStyle: "medium", timeStyle: "long" });
const exactClock = dates({ timeStyle: "medium" });
const dayAndYear = dates({ dateStyle: "medium" });

/**
 * As short as is clear; the tooltip has it in full.
 * @param {string} text
 */
export function time(text) {
  const [date, now] = [parseTime(text), new Date()];
  let format = date.getFullYear() === now.getFullYear() ? dayAndClock : dayAndYear;
  if (date.toDateString() === now.toDateString()) format = exactClock;
  return h("time", { datetime: date.toISOString(), title: fullTime(date) }, format(date));
}

export const number = new Intl.NumberFormat().format;
export const compact = new Intl.NumberFormat(undefined, { notation: "compact" }).format;

/**
 * @param {number} dollars
 * @param {number} [decimals] For a column, whose points should line up.
 */
export function money(dollars, decimals) {
  const digits = {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals ?? (dollars < 1 ? 4 : 2),
  };
  return dollars.toLocaleString(undefined, { style: "currency", currency: "USD", ...digits });
}

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} bytes */
export function size(bytes) {
  if (bytes < 1024) return counted(bytes, "byte");
  const power = Math.min(4, Math.floor(Math.log2(bytes) / 10));
  const figure = (bytes / 1024 ** power).toLocaleString(undefined, { maximumFractionDigits: 1 });
  return `${figure} ${"KMGT".charAt(power - 1)}iB`;
}

/** @param {number} share */
export const percent = (share) =>
  share.toLocaleString(undefined, { style: "percent", maximumFractionDigits: 1 });

/** @param {number} milliseconds */
export function lasting(milliseconds) {
  if (milliseconds < 999) return `${Math.max(0, Math.round(milliseconds))} ms`;
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor(seconds / 60) % 60} min`;
}

/**
 * Between two of the hub's times, which have whole seconds.
 * @param {string} from
 * @param {string} to
 */
export function duration(from, to) {
  const milliseconds = parseTime(to).getTime() - parseTime(from).getTime();
  return milliseconds < 1000 ? "under 1 s" : lasting(milliseconds);
}

/**
 * `waiting_input` becomes `Waiting input`.
 * @param {string} word
 */
export const label = (word) => word.charAt(0).toUpperCase() + word.slice(1).replaceAll("_", " ");

/**
 * The query for a chart that ends with the present bucket and starts buckets on round local times.
 * @param {number} minutes The width of a bucket.
 * @param {number} buckets
 */
export function recentSpan(minutes, buckets) {
  const [width, offset] = [minutes * 60_000, new Date().getTimezoneOffset() * 60_000];
  const end = (Math.floor((Date.now() - offset) / width) + 1) * width + offset;
  const [since, until] = [new Date(end - width * buckets), new Date(end - 1)];
  return { since: since.toISOString(), until: until.toISOString(), buckets };
}
