// What a new user does by mistake, and what the page then says. One page serves each back end, since a software GPU
// takes its time to compile.

import { readFileSync, writeFileSync } from "node:fs";
import { type Page, expect } from "@playwright/test";
import { roof, square, withBuffer } from "./meshes";
import { test } from "./site";
import { bothResults, button, drop, expectAsCommand, pick, result, scratch } from "./steps";

const status = (page: Page) => page.getByRole("status");

for (const backend of ["cpu", "gpu"]) {
  test(`${backend}: the page never misleads`, async ({ page }) => {
    const strength = page.getByLabel("Strength");
    await page.goto(`?backend=${backend}`);

    await test.step("the width's slider starts at the measured width, and the report says what moved", async () => {
      await drop(page, [roof("first.ply", 20)]);
      await result(page, "first.ply");
      await expect(page.locator("#width-mark")).toHaveText(/measured: 3\.\d edges/);
      await expect(page.locator("#moved")).toHaveText(/^0\.\d+ at most\s+0\.\d+ on average\s+0\.\d+ RMS$/);
      await expect(page.locator("#volume")).toHaveText("nothing is closed");
      await page.getByLabel("Noise width").fill("1");
      await expect(page.locator("#width-value")).toHaveText("4 edges");
      await button(page, "Reset settings").click();
      await expect(page.locator("#width-value")).toHaveText("measured");
    });

    await test.step("Download waits for a vector that has just been typed", async () => {
      await page.getByText("More", { exact: true }).click();
      await page.getByLabel("Direction").selectOption("along");
      await result(page, "--along 0,0,1");
      await page.getByLabel("x,y,z").fill("0,1,4");
      await expectAsCommand(page);
      await expect(page.locator("#command")).toContainText("--along 0,1,4");
    });

    await test.step("Cancel takes the controls back to the result", async () => {
      await strength.evaluate((slider: HTMLInputElement) => {
        slider.value = "2.5";
        slider.dispatchEvent(new Event("input", { bubbles: true }));
        document.getElementById("cancel")?.click();
      });
      await expect(status(page)).toHaveText("Cancelled. The earlier result stays.");
      await expect(strength).toHaveValue("1");
      await expect(page.getByLabel("x,y,z")).toHaveValue("0,1,4");
    });

    await test.step("a wrong file leaves the result open", async () => {
      writeFileSync(scratch("notes.txt"), "buy milk");
      await pick(page, scratch("notes.txt"));
      await expect(page.getByRole("alert")).toContainText("notes.txt: unknown format");
      await expect(page.locator("#name")).toHaveText("first.ply");
      await expectAsCommand(page);
    });

    await test.step("the next file starts afresh, and a clean one is called so on a phone's first screen", async () => {
      await page.setViewportSize({ width: 320, height: 568 });
      await pick(page, square("clean.obj"));
      await expect(page.locator("#command")).toHaveText(
        `planish denoise clean.obj --backend ${backend} -o clean.clean.obj`,
      );
      await expect(page.getByLabel("Direction")).toHaveValue("any");
      await expect(status(page)).toHaveText("No noise found. The mesh is unchanged.");
      await page.evaluate(() => scrollTo(0, 0));
      await expect(status(page)).toBeInViewport({ ratio: 1 });
      await expect(page.locator("aside")).not.toContainText(/nothing moved|`/i);
      expect(readFileSync((await bothResults(page))[0])).toEqual(readFileSync(scratch("clean.obj")));
    });

    await test.step("a buffer may come before its glTF or after it, and from a subfolder", async () => {
      const [early, late] = [withBuffer("early.gltf", "early.bin"), withBuffer("late.gltf", "data/late.bin")];
      await pick(page, square("clean.txt"));
      await result(page, "clean.txt");
      await pick(page, early[1]);
      await expect(page.getByRole("alert")).toContainText("early.bin holds no mesh");
      await pick(page, early[0]);
      await result(page, "early.gltf");
      await pick(page, late[0]);
      await expect(page.getByRole("alert")).toHaveText(/^late\.gltf: .*late\.bin.*not given together/);
      await pick(page, late[1]);
      await result(page, "late.gltf");
      await expectAsCommand(page);

      withBuffer("folder/whole.gltf", "data/whole.bin");
      await drop(page, [scratch("folder")]);
      await result(page, "denoise whole.gltf");
    });
  });
}

test("a slow sample shows progress, and gives way to the user's own file", async ({ page }) => {
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/sample.noisy.ply", (route) => held.then(() => route.continue()));
  await page.goto("?backend=cpu");
  const abandoned = page.waitForEvent("requestfailed");
  await button(page, "Try the sample").click();
  await expect(page.getByRole("progressbar")).toBeVisible();
  await pick(page, roof("own.ply", 20));
  await result(page, "own.ply");
  release();
  expect((await abandoned).url()).toContain("sample.noisy.ply");
  await expect(page.locator("#name")).toHaveText("own.ply");
  await expect(page.getByRole("alert")).toBeHidden();
});

test("a setting that is made while a file is read is kept for it", async ({ page }) => {
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/sample.noisy.ply", (route) => held.then(() => route.continue()));
  await page.goto("?backend=cpu");
  await button(page, "Try the sample").click();
  await page.getByLabel("Strength").fill("0.5");
  release();
  await result(page, "sample.noisy.ply --strength 0.5");
});

test("a failed download of the module is explained, and can be tried again", async ({ page }) => {
  await page.route("**/*.wasm", (route) => route.abort());
  await page.goto("?backend=cpu");
  await expect(page.getByRole("alert")).toHaveText(/^The page could not download its solver/);
  await page.unroute("**/*.wasm");
  await pick(page, roof("own.ply", 20));
  await result(page, "own.ply");
});
