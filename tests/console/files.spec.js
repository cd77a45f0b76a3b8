import { createHash, randomBytes } from "node:crypto";
import { attach, openSendForm, png, saved, stored, upload } from "./support/content.js";
import { addMember, agent, button, expect, open, region, test } from "./support/fixtures.js";

const sha256 = (content) => createHash("sha256").update(content).digest("hex");
const names = (files) => files.map(({ name }) => name);
const storedNames = async (hub, user) => names(await stored(hub, user, "files"));

/** Gives a function that lifts the limit again. */
async function slowLine(page) {
  const browser = await page.context().newCDPSession(page);
  const limit = (bytesPerSecond) =>
    browser.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: 0,
      uploadThroughput: bytesPerSecond,
      downloadThroughput: bytesPerSecond,
    });
  await browser.send("Network.enable");
  await limit(100_000);
  return () => limit(-1);
}

async function expectPartWay(page, name) {
  const bar = page.getByRole("progressbar", { name });
  await expect.poll(() => bar.evaluate((it) => it.position > 0 && it.position < 1)).toBe(true);
}

test("files go out with a task and come back with its answer, byte for byte", async ({
  page,
  hub,
  ann,
}) => {
  const worker = await agent(hub, ann, "worker");
  const files = { "core dump.bin": randomBytes(5 << 20), "报告 & 100%+#1.txt": "好", empty: "" };
  const dialog = await openSendForm(page, ann, "Look at these");
  await attach(page, { ...files, "by mistake": "x" });
  await button(dialog, "Remove by mistake").click();
  const speedUp = await slowLine(page);
  await button(dialog, "Send").click();
  await expectPartWay(page, "Upload of core dump.bin");
  await dialog.getByLabel("What to do").fill("Look at these, please");
  await speedUp();
  await expect(region(page, "Request")).toContainText("5 MiB");

  const [task] = await stored(hub, ann, "tasks");
  expect(task.content).toBe("Look at these, please");
  expect(task.files).toMatchObject(
    Object.entries(files).map(([name, content]) => ({ name, sha256: sha256(content) })),
  );
  expect(await saved(page, "Download 报告 & 100%+#1.txt")).toEqual({
    name: "报告 & 100%+#1.txt",
    content: Buffer.from("好"),
  });

  const answer = randomBytes(5 << 20);
  const id = await upload(hub, worker.token, "fixed.bin", answer);
  await worker.reply(task.from_name, task.task_id, "Here.", { files: [id] });
  await expect(region(page, "Result")).toContainText(sha256(answer));
  const speedUpAgain = await slowLine(page);
  const saving = saved(page, "Download fixed.bin");
  await expectPartWay(page, "Download of fixed.bin");
  await speedUpAgain();
  expect(sha256((await saving).content)).toBe(sha256(answer));
});

test("a viewer saves a web page as a file, and its name stays text", async ({ page, hub, ann }) => {
  const [name, content] = ["<img src=x onerror=alert(1)>.html", "<script>alert(1)</script>"];
  const [boss, bob] = [await agent(hub, ann, "boss"), await hub.register("bob")];
  await addMember(hub, ann, bob, "viewer");
  const files = [await upload(hub, boss.token, name, content)];
  await open(page, bob, `tasks/${await boss.send("worker", "See", { files })}`, ann.network);
  await expect(region(page, "Request")).toContainText(name);
  expect((await saved(page, `Download ${name}`)).content.toString()).toBe(content);
  await expect(page.locator("img[src=x]")).toHaveCount(0);
  expect(page.context().pages()).toHaveLength(1);

  await page.context().setOffline(true);
  await button(page, `Download ${name}`).click();
  await expect(page.locator(".toast")).toContainText(`${name} was not downloaded. Cannot reach`);
});

test("raster images have a preview, and an SVG file has none under any name", async ({
  page,
  hub,
  ann,
}) => {
  const boss = await agent(hub, ann, "boss");
  const drawing = '<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>';
  const contents = {
    "a.PNG": png(90, 40),
    "b.svg": drawing,
    "c.png": drawing,
    "d.png": png(9, 9).subarray(0, 20),
    "e.jpg": png(9, 9),
    "f.png": png(9, 9),
  };
  const files = [];
  for (const [name, content] of Object.entries(contents))
    files.push(await upload(hub, boss.token, name, content));
  await open(page, ann, `tasks/${await boss.send("worker", "See", { files })}`);
  const request = region(page, "Request");
  await expect(request.getByAltText("Preview of a.PNG")).toHaveJSProperty("naturalWidth", 90);
  await expect(request).toContainText(/c\.png.*It is not a PNG.*d\.png.*damaged/);
  await expect(request.locator("img")).toHaveCount(2);
  await expect(button(page, "Preview b.svg")).toHaveCount(0);
  await button(page, "Preview f.png").click();
  await expect(request.getByAltText("Preview of f.png")).toBeVisible();
});

test("closing the form during an upload sends nothing and leaves nothing", async ({
  page,
  hub,
  ann,
}) => {
  const dialog = await openSendForm(page, ann, "Never mind");
  await attach(page, { small: "x", large: randomBytes(20 << 20) });
  await slowLine(page);
  await button(dialog, "Send").click();
  await expectPartWay(page, "Upload of large");
  expect(await storedNames(hub, ann)).toEqual(["small"]);
  await button(dialog, "Close").click();
  const bytes = async () => (await hub.ok("GET", "/api/stats", undefined, ann.token)).storage.bytes;
  await expect.poll(bytes).toBe(0);
  expect(await stored(hub, ann, "tasks")).toEqual([]);
});

test("after a refusal the form says why, and uploads no file twice", async ({ page, hub, ann }) => {
  const dialog = await openSendForm(page, ann, "Try");
  await attach(page, { good: "x", "back\\slash": randomBytes(5 << 20) });
  await button(dialog, "Send").click();
  await expect(dialog.getByRole("alert")).toContainText(/back\\slash was not uploaded.*name/);
  await button(dialog, "Remove back\\slash").click();
  await button(dialog, "Send").click();
  await expect(region(page, "Request")).toContainText("good");
  expect(await storedNames(hub, ann)).toEqual(["good"]);
});

test("an upload and a send are tried again while the hub is busy", async ({ page, hub, ann }) => {
  const dialog = await openSendForm(page, ann, "Patience");
  const json = { ok: false, code: "overloaded", retry_after_seconds: 1 };
  for (const url of [/api\/files\?/, /api\/task$/])
    await page.route(url, (route) => route.fulfill({ status: 503, json }), { times: 1 });
  await attach(page, { notes: "x" });
  await button(dialog, "Send").click();
  await expect(region(page, "Request")).toContainText("notes");
  expect(await stored(hub, ann, "tasks")).toMatchObject([{ files: [{ name: "notes" }] }]);
});

test.describe("with limits", () => {
  test.use({ config: "[limits]\nfile_bytes = 2097152\nstored_bytes_per_network = 3145728" });

  test("what cannot fit is refused before it is uploaded", async ({ page, hub, ann }) => {
    const dialog = await openSendForm(page, ann, "Too much");
    const refused = async (files, reason) => {
      await attach(page, files);
      await button(dialog, "Send").click();
      await expect(dialog.getByRole("alert")).toHaveText(reason);
    };
    await refused(
      { large: Buffer.alloc((2 << 20) + 1) },
      "large has 2,097,153 bytes; the most is 2,097,152 bytes (2 MiB).",
    );
    await button(dialog, "Remove large").click();
    await refused(
      { one: Buffer.alloc(2 << 20), two: Buffer.alloc(2 << 20) },
      "The files need 4 MiB, and this network has 3 MiB of its 3 MiB quota left.",
    );
    const many = Object.fromEntries(Array.from({ length: 99 }, (_, at) => [`part ${at}`, ""]));
    await refused(many, "You chose 101 files; the most is 100.");
    expect(await storedNames(hub, ann)).toEqual([]);
  });

  test("the overview follows the storage in use", async ({ page, hub, ann }) => {
    await page.clock.install();
    await open(page, ann);
    const tile = page.getByRole("group", { name: "Files and long texts" });
    await expect(tile).toContainText(/0 bytes\s*of a quota of 3 MiB/);
    await upload(hub, ann.networkToken, "half", Buffer.alloc(1.5 * 2 ** 20));
    await page.clock.runFor(30_000);
    await expect(tile).toContainText("1.5 MiB");
    await tile.getByRole("link").click();
    await button(page, "Delete half").click();
    await button(page, "Delete file").click();
    await expect(page.getByText("No files")).toBeVisible();
  });
});
