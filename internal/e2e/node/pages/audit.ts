// What every state of every page is held to.
import { join } from "node:path";

import axeCore from "axe-core";
import type { Page } from "playwright-core";

/** The copy that runs in the page. */
declare const axe: typeof axeCore;

const wcag22AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];

const looks = [
  { device: "phone", colorScheme: "dark", viewport: { width: 360, height: 640 } },
  { device: "desktop", colorScheme: "light", viewport: { width: 1100, height: 720 } },
] as const;

/** Returns what is wrong with the page, in both themes and at both widths. With SCREENSHOTS, it saves each look in that folder. */
export async function audit(page: Page, name: string): Promise<string[]> {
  // The debugger's scripts are outside the page's policy, which so stays in force.
  if (await page.evaluate(() => typeof axe === "undefined")) await page.evaluate(axeCore.source);
  const problems: string[] = [];
  for (const { device, colorScheme, viewport } of looks) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    const found = await page.evaluate(async (tags) => {
      const { violations } = await axe.run({ runOnly: tags, resultTypes: ["violations"] });
      const lines = violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary ?? ""}`));
      const { scrollWidth, clientWidth } = document.documentElement;
      return scrollWidth > clientWidth ? [...lines, `scrolls sideways: ${scrollWidth} px in ${clientWidth}`] : lines;
    }, wcag22AA);
    problems.push(...found.map((line) => `${name} (${device}, ${colorScheme}) ${line}`));
    if (process.env.SCREENSHOTS) {
      // Hiding the caret would take an inline style.
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.${device}.png`), fullPage: true, caret: "initial" });
    }
  }
  return problems;
}
