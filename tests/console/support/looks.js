// The checks of accessibility and fit that every page passes.

import { AxeBuilder } from "@axe-core/playwright";
import { expect, loaded, test } from "./fixtures.js";

export const SIZES = { wide: { width: 1360, height: 860 }, narrow: { width: 375, height: 740 } };

/** In both themes, leaving a screenshot of each. */
export async function inspect(page, name) {
  await loaded(page);
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    // A theme changes nothing but colours.
    const rules = colorScheme === "dark" && { runOnly: ["color-contrast", "link-in-text-block"] };
    const { violations } = await new AxeBuilder({ page })
      .setLegacyMode()
      .options({ preload: false, resultTypes: ["violations"], ...rules })
      .analyze();
    const found = violations.map(
      ({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`,
    );
    expect.soft(found, `${name}, ${colorScheme}`).toEqual([]);
    await page.screenshot({
      path: test.info().outputPath(`${name}-${colorScheme}.png`),
      caret: "initial",
    });
  }
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  expect.soft(overflow, `${name} scrolls sideways`).toBeLessThanOrEqual(0);
}
