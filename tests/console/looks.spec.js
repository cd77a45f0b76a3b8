// Every page and dialog, wide and narrow, light and dark. Each leaves a screenshot to look at.

import { answerDialog, button, expect, open, test, visit } from "./support/fixtures.js";
import { attach, paste } from "./support/content.js";
import { SIZES, inspect } from "./support/looks.js";
import { authorizeUrl } from "./support/oauth.js";
import { seedTeam } from "./support/seed.js";

for (const [size, viewport] of Object.entries(SIZES)) {
  test.describe(size, () => {
    test.use({ viewport });

    test("every page fits the screen and passes axe-core in both themes", async ({
      page,
      hub,
      admin,
    }) => {
      const addresses = await seedTeam(hub, admin);
      await open(page, admin);
      for (const [at, address] of addresses.entries()) {
        await visit(page, address);
        // A window as tall as the page, so that the screenshot shows fixed bars where they belong.
        const height = await page.evaluate(() => Math.min(document.body.scrollHeight, 1900));
        await page.setViewportSize({ ...viewport, height });
        await inspect(
          page,
          address
            .replace(/\/(u_\w+|[\da-f-]{36})$/, `-${at}`)
            .replace("access/", "")
            .replace(/\?.*/, "-search")
            .replace("/", "-"),
        );
        await page.setViewportSize(viewport);
      }
      await visit(page, "agents/reviewer");
      await button(page, "Change allowed senders").click();
      await inspect(page, "senders");
    });

    test("so do the sign-in page, empty states and dialogs", async ({ page, hub, ann }) => {
      await page.goto("/");
      await expect(button(page, "Sign in")).toBeVisible();
      await inspect(page, "sign-in");
      await open(page, ann);
      await inspect(page, "empty-overview");
      await visit(page, "tasks");
      await button(page, "Send a task").click();
      await inspect(page, "send");
      await paste(page.getByLabel("What to do"), "A long line. ".repeat(5000));
      await attach(page, { "screen shot.png": "picture", ["W".repeat(255)]: "" });
      await inspect(page, "send-files");
      await page.keyboard.press("Escape");
      await visit(page, "access/tokens");
      await button(page, "Create a token").click();
      await answerDialog(page, "Create", { Name: "ci" });
      await expect(page.getByRole("dialog", { name: "Token created" })).toBeVisible();
      await inspect(page, "secret");
      await button(page, "Done").click();
      await visit(page, "access/connect");
      await page.getByLabel("Agent name").fill("reviewer");
      await button(page, "Create its token").click();
      await expect(page.getByText("claude mcp add-json")).toBeVisible();
      await inspect(page, "set-up");
      await visit(page, "join?code=none");
      await inspect(page, "join");
      await page.goto(await authorizeUrl(hub));
      await expect(button(page, "Allow")).toBeVisible();
      await inspect(page, "consent");
    });
  });
}

test("a dialog closes when the page changes", async ({ page, ann }) => {
  await open(page, ann);
  await visit(page, "tasks");
  await button(page, "Send a task").click();
  await expect(page.getByRole("dialog")).toBeVisible();
  await page.goBack();
  await expect(page.getByRole("dialog")).toHaveCount(0);
});

test("a small laptop gets tables, and a phone labelled cards", async ({ page, ann }) => {
  await page.setViewportSize({ width: 1000, height: 700 });
  await open(page, ann, "access/tokens");
  await expect(page.getByRole("columnheader", { name: "Expires" })).toBeVisible();
  await page.setViewportSize(SIZES.narrow);
  const cell = page.locator("td[data-title=Expires]").first();
  expect(await cell.evaluate((it) => getComputedStyle(it, "::before").content)).toBe('"Expires: "');
});
