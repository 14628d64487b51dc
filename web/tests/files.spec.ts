// Formats, and files that are bad, too large or hostile.

import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { type Page, expect } from "@playwright/test";
import { repeatedTriangle, roof } from "./meshes";
import { SAMPLE, test } from "./site";
import { bothResults, button, expectAsCommand, pick, result, scratch } from "./steps";

test.beforeEach(({ page }) => page.goto("?backend=cpu"));

async function expectRefusal(page: Page, name: string, content: Buffer | undefined, message: RegExp): Promise<void> {
  if (content) writeFileSync(scratch(name), content);
  await pick(page, scratch(name));
  await expect(page.getByRole("alert")).toHaveText(message);
  await button(page, "Try the sample").click();
  await result(page, "sample");
  await expect(page.getByRole("alert")).toBeHidden();
}

test("every format comes back as the command writes it", async ({ page }) => {
  for (const name of ["a.ply", "b.obj", "c.off", "d.glb", "e.gltf", "f.stl", "g.obj.gz", "h.vtp", "i.vtk"]) {
    await pick(page, roof(name, 20));
    await result(page, name);
    await expectAsCommand(page);
    // With nothing moved there is no rounding, so every byte must agree.
    await page.getByLabel("Strength").fill("0");
    await result(page, "--strength 0");
    const unpack = name.endsWith(".gz") ? gunzipSync : (bytes: Buffer) => bytes;
    const [downloaded, written] = (await bothResults(page)).map((file) => unpack(readFileSync(file)));
    expect(downloaded).toEqual(written);
  }
});

test("stored normals are the command's", async ({ page }) => {
  await pick(page, roof("roof.obj", 20));
  await result(page, "roof.obj");
  const normals = (file: string) =>
    [...readFileSync(file, "utf8").matchAll(/^vn (.*)/gm)].flatMap(([, xyz = ""]) => xyz.split(" ").map(Number));
  const [downloaded = [], written = []] = (await bothResults(page)).map(normals);
  const farthest = (other: number[]) => Math.max(...written.map((x, at) => Math.abs(x - (other[at] ?? NaN))));
  expect(farthest(downloaded)).toBeLessThan(0.01);
  expect(farthest(normals(scratch("roof.obj")))).toBeGreaterThan(0.1);
});

test("a bad file shows the library's message, and the page goes on", async ({ page }) => {
  await expectRefusal(page, "cut.ply", readFileSync(SAMPLE).subarray(0, 9000), /^cut\.ply: .*(ends|truncated)/);
  await expectRefusal(page, "empty.stl", Buffer.alloc(0), /^empty\.stl: the file is empty/);
  await expectRefusal(page, "points.obj", Buffer.from("v 0 0 0\nv 1 0 0\n"), /^points\.obj: .*no faces/);
});

test("so does one that is too large", async ({ page }) => {
  writeFileSync(scratch("long.ply"), "ply\n");
  truncateSync(scratch("long.ply"), 5e9);
  await expectRefusal(page, "long.ply", undefined, /^long\.ply: the mesh needs 5000000000 bytes.*the limit is/);
  await expectRefusal(page, "many.ply", repeatedTriangle(10_000_001), /^many\.ply: the mesh needs 10000001 triangles/);
});

test("so does one that the browser has no memory for", async ({ playwright, launchOptions, baseURL }) => {
  const args = [...(launchOptions.args ?? []), "--js-flags=--wasm-max-mem-pages=1024"];
  await using browser = await playwright.chromium.launch({ ...launchOptions, args });
  const page = await browser.newPage({ baseURL });
  await page.goto("?backend=cpu");
  await expectRefusal(page, "big.ply", repeatedTriangle(5e6), /^big\.ply: the mesh needs \d+ bytes of memory/);
});

test("names and contents are shown as text", async ({ page }) => {
  const markup = "<img src=x id=injected>";
  await expectRefusal(page, `${markup}.obj`, Buffer.from("v 0 0 <b>\n"), /^<img src=x id=injected>\.obj: .*<b>/);
  await pick(page, [roof(`${markup}.ply`, 20), roof(`${markup}.stl`, 20)]);
  await result(page, markup);
  await expect(page.locator("#name")).toHaveText(`${markup}.ply`);
  await expect(page.getByLabel("Warnings")).toContainText(`${markup}.stl was left out`);
  await expect(page.locator("#injected")).toHaveCount(0);
});
