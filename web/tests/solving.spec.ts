// Results, settings and cancelling, on each back end.

import { copyFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { roof } from "./meshes";
import { SAMPLE, test } from "./site";
import { button, distance, expectAsCommand, pick, result, scratch } from "./steps";

for (const backend of ["cpu", "gpu"]) {
  test(`${backend}: the download is the command's, and each slider changes it`, async ({ page }) => {
    copyFileSync(SAMPLE, scratch("sample.noisy.ply"));
    await page.goto(`?backend=${backend}`);
    await expect(button(page, "Download")).toBeDisabled();
    await button(page, "Try the sample").click();
    await result(page, `planish denoise sample.noisy.ply --backend ${backend} -o sample.noisy.clean.ply`);
    await expect(page.locator("#backend")).toContainText(backend.toUpperCase());
    await expect(page.locator("#noise")).toHaveText(/^0\.\d+ edge lengths/);
    await expect(page.locator("#findings")).toContainText("1 component");
    await expect(page.locator("#time")).toHaveText(/^[\d.]+ s$/);
    copyFileSync(await expectAsCommand(page), scratch("earlier.ply"));
    expect(distance(scratch("earlier.ply"), SAMPLE)).toBeGreaterThan(0.05);

    for (const [label, value, flag] of [
      ["Strength", "0.3", "--strength 0.3"],
      ["Noise width", "3", "--noise-width"],
    ] as const) {
      await page.getByLabel(label).fill(value);
      await result(page, flag);
      const changed = await expectAsCommand(page);
      expect(distance(changed, scratch("earlier.ply"))).toBeGreaterThan(0.01);
      copyFileSync(changed, scratch("earlier.ply"));
    }
  });

  test(`${backend}: cancel stops the work, and the page goes on`, async ({ page }) => {
    await page.goto(`?backend=${backend}`);
    // The page looks cancelled at once. The worker's replies tell whether it really stopped.
    const worker = page.workers()[0] ?? (await page.waitForEvent("worker"));
    const replies = await worker.evaluateHandle(() => {
      const [seen, post] = [[] as object[], postMessage.bind(self)];
      self.postMessage = (reply: object) => {
        if ("message" in reply) seen.push(reply);
        post(reply);
      };
      return seen;
    });
    await pick(page, roof("large.ply", 500));
    await expect(page.getByRole("status")).toHaveText("Denoising…");
    await expect(page.getByRole("progressbar")).toHaveAttribute("value", /^0\.\d/);
    await button(page, "Cancel").dblclick();
    await expect(page.getByRole("status")).toHaveText("Cancelled.");
    await expect.poll(() => replies.jsonValue()).toMatchObject([{ message: "large.ply: cancelled" }]);
    await expect(button(page, "Download")).toBeDisabled();
    await expect(button(page, "Denoise")).toBeVisible();
    await expect(page.getByRole("alert")).toBeHidden();

    await pick(page, roof("small.ply", 30));
    await result(page, "small.ply");
    await expectAsCommand(page);
  });
}

test("a mesh in several tiles is the command's", async ({ page }) => {
  await page.goto("?backend=cpu");
  await pick(page, roof("tiled.ply", 300));
  await result(page, "tiled.ply");
  await expectAsCommand(page);
});

test("the method, the boundary and the direction apply", async ({ page }) => {
  await page.goto("?backend=cpu");
  await pick(page, roof("it's a roof.ply", 30));
  await expect(page.getByLabel("Method")).toBeHidden();
  await page.getByText("More", { exact: true }).click();
  await page.getByLabel("Method").selectOption("semi-sparse");
  await page.getByLabel("Boundary").selectOption("fixed");
  await page.getByLabel("Direction").selectOption("z");
  await result(page, "--method semi-sparse --boundary fixed --along z");
  await expectAsCommand(page);

  await page.getByLabel("Direction").selectOption("toward");
  await page.getByLabel("x,y,z").fill("1,2");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("alert")).toContainText("the point must be three numbers");
  await page.getByLabel("x,y,z").fill("-15, 15, 40");
  await page.keyboard.press("Enter");
  await result(page, "--toward -15,15,40");
  await expectAsCommand(page);
});
