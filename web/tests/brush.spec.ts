// Colours and textures in the view, and the brush.

import { readFileSync, writeFileSync } from "node:fs";
import { type Page, expect } from "@playwright/test";
import { roof, square } from "./meshes";
import { test } from "./site";
import { button, coordinates, expectAsCommand, pick, planish, result, scratch } from "./steps";

/** Which of red, green and blue are bright at a place on the page. */
async function hue(page: Page, x: number, y: number): Promise<string> {
  const picture = [...(await page.screenshot({ clip: { x, y, width: 1, height: 1 } }))];
  return page.evaluate(async (bytes) => {
    const context = new OffscreenCanvas(1, 1).getContext("2d");
    context?.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), 0, 0);
    const channels = context?.getImageData(0, 0, 1, 1).data ?? [];
    return ["r", "g", "b"].filter((_, at) => (channels[at] ?? 0) > 90).join("");
  }, picture);
}

async function expectHues(page: Page, upper: string, lower: string): Promise<void> {
  // On both sides of the divider.
  await expect.poll(async () => [await hue(page, 230, 250), await hue(page, 420, 450)]).toEqual([upper, lower]);
}

async function savedMask(page: Page): Promise<number[]> {
  await result(page, "--mask roof.mask.txt");
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save mask").click()]);
  await download.saveAs(scratch(download.suggestedFilename()));
  return readFileSync(scratch("roof.mask.txt"), "utf8").trim().split("\n").map(Number);
}

const count = (mask: number[], weight: number) => mask.filter((own) => own === weight).length;

test("vertex colours and textures show, and can be switched off", async ({ page }) => {
  await page.goto("?backend=cpu");
  await pick(page, square("green.obj", "0 1 0"));
  await expectHues(page, "g", "g");
  await page.getByLabel("Colours").uncheck();
  await expectHues(page, "rgb", "rgb");
  await page.getByLabel("Colours").check();

  const image = await page.evaluate(async () => {
    const canvas = new OffscreenCanvas(16, 16);
    const context = canvas.getContext("2d");
    for (const [half, fillStyle] of ["red", "blue"].entries()) {
      if (context) Object.assign(context, { fillStyle }).fillRect(0, 8 * half, 16, 8);
    }
    return [...new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer())];
  });
  writeFileSync(scratch("flag.png"), Buffer.from(image));
  writeFileSync(scratch("flag.mtl"), "newmtl cloth\nmap_Kd flag.png\n");
  await pick(page, square("flag.obj", "", "mtllib flag.mtl\nusemtl cloth"));
  await result(page, "flag.obj");
  await expect(page.getByLabel("Colours")).toBeHidden();
  await pick(page, [scratch("flag.mtl"), scratch("flag.png")]);
  await expectHues(page, "r", "b");

  await pick(page, square("green.obj", "0 1 0"));
  await expectHues(page, "g", "g");
  planish("denoise", "flag.obj", "-o", "flag.glb");
  await pick(page, scratch("flag.glb"));
  await expectHues(page, "r", "b");
});

for (const backend of ["cpu", "gpu"]) {
  test(`${backend}: the brush paints by mouse and by touch, and its mask gives the command's result`, async ({
    page,
  }) => {
    const stroke = async (from: number, to: number) => {
      await page.mouse.move(from, 300);
      await page.mouse.down();
      await page.mouse.move(to, 300, { steps: 2 });
      await page.mouse.up();
    };
    await page.goto(`?backend=${backend}`);
    await pick(page, roof("roof.ply", 30));
    await result(page, "roof.ply");
    await page.getByLabel("Brush").check();
    await page.getByLabel("Size").fill("120");
    await stroke(150, 280);
    const protecting = await savedMask(page);
    expect(count(protecting, 0)).toBeGreaterThan(30);
    expect(count(protecting, 0)).toBeLessThan(120);
    const [before, after] = [coordinates(scratch("roof.ply")), coordinates(await expectAsCommand(page))];
    const hasMoved = protecting.map((_, vertex) => Number(before[3 * vertex + 2] !== after[3 * vertex + 2]));
    expect(hasMoved).toEqual(protecting);
    // It is where the pointer went: in the upper left.
    const painted = protecting.flatMap((weight, vertex) => (weight ? [] : [before.slice(3 * vertex, 3 * vertex + 2)]));
    expect(painted.filter(([x = 0, y = 0]) => x > 17 || y < 14)).toEqual([]);

    await page.getByLabel("Erase").check();
    await stroke(150, 160);
    expect(count(await savedMask(page), 0)).toBeLessThan(count(protecting, 0));
    await button(page, "Undo").click();
    expect(await savedMask(page)).toEqual(protecting);

    await page.getByLabel("Erase").uncheck();
    await page.getByLabel("The paint").selectOption("smooth");
    const session = await page.context().newCDPSession(page);
    await session.send("Emulation.setTouchEmulationEnabled", { enabled: true });
    for (const [type, x] of [
      ["touchStart", 400],
      ["touchMove", 500],
      ["touchEnd", 0],
    ] as const) {
      await session.send("Input.dispatchTouchEvent", { type, touchPoints: x ? [{ x, y: 450 }] : [] });
    }
    expect(count(await savedMask(page), 1)).toBeGreaterThan(count(protecting, 0) + 20);
    await expectAsCommand(page);

    await button(page, "Clear").click();
    await expect(page.locator("#command")).not.toContainText("--mask");
  });
}
