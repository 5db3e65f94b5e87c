// What the tests of the pane do to a page.
import assert from "node:assert/strict";
import { join } from "node:path";

export const says = (page, id, hasText) => page.locator(id, { hasText }).first().waitFor();
export const cells = (page) => page.evaluate(() => window.book.cells);

/** Types into the fields with some names, within a part of the page. */
export async function type(page, within, values) {
  for (const [name, text] of Object.entries(values)) {
    const field = page.locator(`${within} [name="${name}"]`);
    await ((await field.evaluate((element) => element.tagName)) === "SELECT" ? field.selectOption(text) : field.fill(text));
  }
}

/** Returns the labels of the fields that are marked as wrong. */
export const marked = (page) => page.locator("[aria-invalid]:visible").evaluateAll((fields) => fields.map((field) => field.name));

/** Checks that the page fits its window and has had no fault. With SCREENSHOTS set to a folder, it saves pictures there, narrow and wide, light and dark. */
export async function look(page, name) {
  const before = page.viewportSize();
  const views = process.env.SCREENSHOTS ? [[1200, "dark"], [1200, "light"], [350, "dark"], [350, "light"]] : [[1200, "light"], [320, "light"]];
  for (const [width, colorScheme] of views) {
    await page.setViewportSize({ width, height: 700 });
    await page.emulateMedia({ colorScheme });
    await page.waitForFunction(() => [...document.querySelectorAll(".uplot")].every((plot) => plot.clientWidth === plot.parentElement.clientWidth));
    assert.ok(await page.evaluate((width) => document.documentElement.scrollWidth <= width, width), `${name} is wider than ${width}`);
    await page.waitForFunction((theme) => document.documentElement.dataset.theme === theme, colorScheme);
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${width}-${colorScheme}.png`), fullPage: name !== "help" });
  }
  await page.setViewportSize(before);
  assert.deepEqual(page.faults, []);
}

/** Evaluates calls on the service, as the reference for what the pane shows. */
export function evaluate(page, ...calls) {
  const body = JSON.stringify({ calls: calls.map(([fn, ...args]) => ({ fn, args })) });
  return page.evaluate(async (body) => (await (await fetch("/v1/evaluate", { method: "POST", body })).json()).results, body);
}
