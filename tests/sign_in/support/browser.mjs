// Chromium, and what a person does in the console.

import { chromium, expect as hasty } from "../../console/node_modules/@playwright/test/index.mjs";
import settings from "../../console/playwright.config.js";
import { PASSWORD } from "../../lib/hub.mjs";

export const expect = hasty.configure(settings.expect);
export const launch = () => chromium.launch(settings.use.launchOptions);
export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** A page with no cookies or storage, which lasts as long as the test `t`. */
export async function freshPage(t, browser, address) {
  const page = await browser.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  t.after(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(address);
  return page;
}

export async function usePassword(page, username) {
  await page.getByLabel("Username").fill(username);
  await page.getByLabel("Password").fill(PASSWORD);
  await button(page, "Sign in").click();
}

/** Answers the consent page, and gives the address at which the browser reached the client. */
export async function allow(page, alias, network) {
  await expect(button(page, "Allow")).toBeVisible();
  const hub = new URL(page.url()).origin;
  if (network) await page.getByLabel("Network").selectOption(network);
  await page.getByLabel("Agent name").fill(alias);
  const leaving = page.waitForResponse((answer) => new URL(answer.url()).origin !== hub);
  await button(page, "Allow").click();
  return new URL((await leaving).url());
}
