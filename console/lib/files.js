// Files on their way to and from the hub. A link cannot carry the token, so scripts move them.

import { h } from "./dom.js";
import { ApiError, authorization, path, patiently, refusal, request } from "./api.js";
import { queryString } from "./route.js";

/** @import { Attachment } from "../types.js" */
/** @typedef {(bytes: number) => void} Progress */

/**
 * Gives the file's id. Unlike `fetch`, XMLHttpRequest tells how far an upload has come.
 * @param {File} file
 * @param {{ network_id: string, signal: AbortSignal, onProgress: Progress }} options
 * @returns {Promise<string>}
 */
export async function upload(file, { network_id, signal, onProgress }) {
  signal.throwIfAborted();
  const [transfer, headers] = [new XMLHttpRequest(), authorization()];
  transfer.open("POST", `api/files${queryString({ name: file.name, network_id })}`);
  transfer.responseType = "json";
  headers.set("Content-Type", "application/octet-stream");
  headers.forEach((value, name) => transfer.setRequestHeader(name, value));
  let isSent = false;
  transfer.upload.addEventListener("progress", ({ loaded }) => onProgress(loaded));
  transfer.upload.addEventListener("load", () => (isSent = true));
  // Once every byte is out the hub keeps the file, and only its answer has the id to delete it by.
  signal.addEventListener("abort", () => isSent || transfer.abort());
  await new Promise((ended) => {
    transfer.addEventListener("loadend", ended);
    transfer.send(file);
  });
  if (transfer.status === 200) return transfer.response.file_id;
  const retryHeader = transfer.getResponseHeader("Retry-After");
  if (transfer.status)
    throw refusal(transfer.response ?? {}, transfer.status, retryHeader, headers);
  signal.throwIfAborted();
  throw new ApiError(
    "The connection broke, or the file has changed since you chose it.",
    "unreachable",
  );
}

/**
 * Deletes an upload that was not sent, even while the page closes. A failure needs no word:
 * either a task carries the file after all, or the hub deletes it after a day.
 * @param {string} id
 */
export const discard = (id) =>
  request("DELETE", path`api/files/${id}`, { keepalive: true }).catch(() => {});

/**
 * Hands `content` to the browser's downloads.
 * @param {string} name
 * @param {BlobPart} content
 */
export function save(name, content) {
  // The address has the console's origin, so its type must be one that no browser runs.
  const url = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/**
 * @param {Attachment} file
 * @param {Progress} [onProgress]
 */
export async function fetchFile({ file_id }, onProgress) {
  const { body } = await patiently(() => request("GET", path`api/files/${file_id}`));
  let received = 0;
  const counter = new TransformStream({
    transform(chunk, output) {
      onProgress?.((received += chunk.length));
      output.enqueue(chunk);
    },
  });
  return new Response(body?.pipeThrough(counter)).blob().catch(() => {
    throw new ApiError("The connection broke before the end.", "unreachable");
  });
}
