// The 3D view, by pointer and by keyboard, and the page at a phone's width.

import { type Page, expect } from "@playwright/test";
import { roof } from "./meshes";
import { test } from "./site";
import { button, pick, result } from "./steps";

/** Checks that an action changes what is drawn, away from the labels, the handle and the buttons. */
async function expectRedrawn(page: Page, action: () => Promise<unknown>): Promise<void> {
  const picture = async () =>
    (await page.screenshot({ clip: { x: 130, y: 250, width: 120, height: 250 } })).toString("base64");
  let before = "";
  await expect.poll(async () => before === (before = await picture())).toBe(true);
  await action();
  await expect.poll(async () => (await picture()) === before, { timeout: 20_000 }).toBe(false);
}

async function tabTo(page: Page, id: string): Promise<void> {
  for (let stop = 0; stop < 20 && (await page.evaluate(() => document.activeElement?.id)) !== id; stop++) {
    await page.keyboard.press("Tab");
  }
  await expect(page.locator(`#${id}`)).toBeFocused({ timeout: 1000 });
}

test.beforeEach(({ page }) => page.goto("?backend=cpu"));

test("the pointer turns, zooms and divides, and the map has a scale", async ({ page }) => {
  const drag = async (from: number, to: number) => {
    await page.mouse.move(from, 400);
    await page.mouse.down();
    await page.mouse.move(to, 400, { steps: 3 });
    await page.mouse.up();
  };
  await button(page, "Try the sample").click();
  await result(page, "sample");
  await expectRedrawn(page, () => drag(450, 500));
  await expectRedrawn(page, () => page.mouse.wheel(0, -300));
  await expectRedrawn(page, () => button(page, "Reset view").click());
  await expectRedrawn(page, () => drag(325, 65));
  await expect(page.getByRole("slider", { name: "Divider" })).toHaveAttribute("aria-valuenow", "10");
  await expectRedrawn(page, () => page.getByLabel("Strength").fill("0.1"));
  await expectRedrawn(page, () => page.getByText("Displacement").click());
  await expect(page.getByRole("figure")).toContainText(/0\.\d+\+\s*Distance moved/);
});

test("it works by keyboard alone", async ({ page }) => {
  const press = (key: string) => () => page.keyboard.press(key);
  await tabTo(page, "sample");
  await page.keyboard.press("Enter");
  await result(page, "sample");
  await tabTo(page, "surface");
  for (const key of ["ArrowLeft", "ArrowUp", "+", "Shift+ArrowRight", "Home"]) await expectRedrawn(page, press(key));
  await tabTo(page, "divider");
  await expectRedrawn(page, press("Home"));
  await page.keyboard.press("Tab");
  await expectRedrawn(page, press("ArrowRight"));
  await tabTo(page, "strength");
  await page.keyboard.press("ArrowRight");
  await result(page, "--strength 1.05");
  await tabTo(page, "download");
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
  expect(download.suggestedFilename()).toBe("sample.noisy.clean.ply");
});

test("a mesh that is slow to draw is coarse while it turns, and whole at rest", async ({ page }) => {
  const drawn = await page.evaluateHandle(() => {
    const triangles: number[] = [];
    // eslint-disable-next-line @typescript-eslint/unbound-method -- It is called on its context below.
    const draw = WebGL2RenderingContext.prototype.drawElements;
    WebGL2RenderingContext.prototype.drawElements = function (mode, count, ...rest) {
      triangles.push(count / 3);
      draw.call(this, mode, count, ...rest);
    };
    return triangles;
  });
  const lastDrawn = () => drawn.evaluate((triangles) => triangles.at(-1));
  await pick(page, roof("large.ply", 400));
  await result(page, "large.ply");
  await expect
    .poll(() => page.locator("#surface").press("ArrowLeft").then(lastDrawn), { intervals: [50] })
    .toBeLessThan(60_000);
  await expect.poll(lastDrawn).toBe(320_000);
});

test("nothing overflows a phone's width", async ({ page }) => {
  await page.setViewportSize({ width: 320, height: 640 });
  await button(page, "Try the sample").click();
  await result(page, "sample");
  await page.getByText("More", { exact: true }).click();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  for (const control of await page.locator("button:visible, select:visible, input:visible").all()) {
    await control.scrollIntoViewIfNeeded();
    await expect(control).toBeInViewport({ ratio: 0.95, timeout: 2000 });
  }
});
