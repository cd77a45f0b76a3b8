// node allow.mjs ADDRESS USERNAME ALIAS: signs in, allows a client, and prints the consent page.

import { allow, button, launch, usePassword } from "./browser.mjs";

const [address, username, alias] = process.argv.slice(2);
const browser = await launch();
try {
  const page = await browser.newPage();
  await page.goto(address);
  await usePassword(page, username);
  await button(page, "Allow").waitFor();
  console.log(await page.getByRole("main").innerText());
  await allow(page, alias);
} finally {
  await browser.close();
}
