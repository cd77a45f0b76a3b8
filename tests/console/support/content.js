// Texts and files on their way into the console and out of it.

import { readFile } from "node:fs/promises";
import { button, expect, open } from "./fixtures.js";

/** Exactly `length` characters in several scripts, on one line: the slowest text to lay out. */
export function mixedText(length) {
  const words = Array.from({ length: length / 5 + 1 }, (_, at) => `${at} 检查🦀"`);
  return [...words.join("")].slice(0, length).join("");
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
