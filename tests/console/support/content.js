// Texts and files on their way into the console and out of it.

import { readFile } from "node:fs/promises";
import { crc32, deflateSync } from "node:zlib";
import { button, expect, open } from "./fixtures.js";

/** Exactly `length` characters in several scripts, on one line: the slowest text to lay out. */
export function mixedText(length) {
  const words = Array.from({ length: length / 5 + 1 }, (_, at) => `${at} 检查🦀"`);
  return [...words.join("")].slice(0, length).join("");
}

/** A picture of a bar chart. */
export function png(width, height) {
  const chunk = (name, data) => {
    const whole = Buffer.concat([Buffer.alloc(4), Buffer.from(name), data, Buffer.alloc(4)]);
    whole.writeUInt32BE(data.length);
    whole.writeUInt32BE(crc32(whole.subarray(4, -4)), whole.length - 4);
    return whole;
  };
  const head = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 0]);
  head.writeUInt32BE(width);
  head.writeUInt32BE(height, 4);
  const shade = (x, y) => (x % 30 > 8 && y > (Math.floor(x / 30) * 37 + 20) % height ? 110 : 245);
  const lines = Array.from({ length: height }, (_, y) =>
    Buffer.from([0, ...Array.from({ length: width }, (_, x) => shade(x, y))]),
  );
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", head),
    chunk("IDAT", deflateSync(Buffer.concat(lines))),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

/** Presses a button, and gives what is then on the clipboard. */
export async function copied(within, name) {
  const page = within.page?.() ?? within;
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await button(within, name).click();
  await expect(button(within, name)).toHaveText("Copied");
  return page.evaluate(() => navigator.clipboard.readText());
}

/** Through the clipboard, as a person does. */
export async function paste(field, text) {
  await field.page().context().grantPermissions(["clipboard-write"]);
  await field.evaluate((_, copied) => navigator.clipboard.writeText(copied), text);
  await field.press("ControlOrMeta+V");
}

/** Chooses files, given as contents by name, in the open form. */
export async function attach(page, files) {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(page, "Attach files").click(),
  ]);
  await chooser.setFiles(
    Object.entries(files).map(([name, content]) => ({
      name,
      mimeType: "",
      buffer: Buffer.from(content),
    })),
  );
}

/** Presses a button, and gives what the browser then saves. */
export async function saved(page, buttonName) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button(page, buttonName).click(),
  ]);
  return { name: download.suggestedFilename(), content: await readFile(await download.path()) };
}

/** Uploads as an agent does, and gives the file's id. */
export async function upload(hub, token, name, body) {
  const answer = await fetch(`${hub.url}/api/files?${new URLSearchParams({ name })}`, {
    method: "POST",
    headers: { Authorization: `Bearer ${token}` },
    body,
  });
  expect(answer.status).toBe(200);
  return (await answer.json()).file_id;
}

/** Opens the form for a task to `worker`, and gives its dialog. */
export async function openSendForm(page, user, text = "") {
  await open(page, user, "tasks");
  await button(page, "Send a task").click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Agent").fill("worker");
  await dialog.getByLabel("What to do").fill(text);
  return dialog;
}

/** The rows of `/api/tasks` or `/api/files`. */
export const stored = async (hub, user, list) =>
  (await hub.ok("GET", `/api/${list}`, undefined, user.token))[list];
