// Which back end the page takes, and what it says of that.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Page, expect } from "@playwright/test";
import { WEB, test } from "./site";
import { button, result } from "./steps";

/** Runs a script in the page and in its worker, before their own. */
async function visitWith(page: Page, script: string, query = ""): Promise<void> {
  const body = `${script};${readFileSync(join(WEB, "dist/worker.js"), "utf8")}`;
  await page.addInitScript(script);
  await page.route("**/worker.js", (route) => route.fulfill({ body, contentType: "text/javascript" }));
  await page.goto(`./${query}`);
}

async function expectSampleOn(page: Page, backend: string): Promise<void> {
  await button(page, "Try the sample").click();
  await result(page, "sample");
  await expect(page.locator("#backend")).toContainText(backend);
}

const NO_WEBGPU = "delete Object.getPrototypeOf(navigator).gpu";
const NO_ADAPTER = "GPU.prototype.requestAdapter = async () => null";
const HARDWARE = "Object.defineProperty(GPUAdapterInfo.prototype, 'isFallbackAdapter', { value: false })";

for (const [lack, script, words] of [
  ["WebGPU", NO_WEBGPU, "This browser has no WebGPU"],
  ["an adapter", NO_ADAPTER, "no hardware GPU"],
] as const) {
  test(`without ${lack} it runs on the CPU and says so`, async ({ page }) => {
    await visitWith(page, script);
    await expect(page.locator("#engine")).toContainText(words);
    await expectSampleOn(page, "CPU, with WebAssembly SIMD");
  });

  test(`without ${lack}, asking for the GPU fails plainly`, async ({ page }) => {
    await visitWith(page, script, "?backend=gpu");
    await expect(page.getByRole("alert")).toContainText("no GPU adapter was found; use a browser with WebGPU");
    await expect(button(page, "Download")).toBeDisabled();
  });
}

test("a software adapter is not taken unasked", async ({ page }) => {
  await page.goto("./");
  await expectSampleOn(page, "CPU");
});

test("a hardware adapter is taken, and the CPU takes over when it is lost", async ({ page }) => {
  const keepDevice = `const { requestDevice } = GPUAdapter.prototype;
    GPUAdapter.prototype.requestDevice = async function (wish) { return self.device = await requestDevice.call(this, wish); }`;
  await visitWith(page, `${HARDWARE};${keepDevice}`);
  await expectSampleOn(page, "GPU");
  await page.workers()[0]?.evaluate("self.device.destroy()");
  await page.getByLabel("Strength").fill("2");
  await result(page, "--strength 2");
  await expect(page.locator("#backend")).toContainText("CPU");
  await expect(page.getByLabel("Warnings")).toContainText(/lost.*finished on the CPU/);
});

test("a browser that lacks the newest limits keeps its GPU", async ({ page }) => {
  const older = `const newer = Object.keys(GPUSupportedLimits.prototype).filter((name) => /In\\w+Stage$/.test(name));
    for (const name of newer) delete GPUSupportedLimits.prototype[name];
    const { requestDevice } = GPUAdapter.prototype;
    GPUAdapter.prototype.requestDevice = async function (wish) {
      if (Object.keys(wish.requiredLimits).some((name) => !(name in this.limits))) throw new Error("unknown limit");
      return requestDevice.call(this, wish);
    }`;
  const counting = `const { submit } = GPUQueue.prototype;
    self.submissions = 0;
    GPUQueue.prototype.submit = function (work) { self.submissions++; submit.call(this, work); }`;
  await visitWith(page, `${HARDWARE};${older};${counting}`);
  await expectSampleOn(page, "GPU");
  // A browser may tell of each one's end only ten times a second.
  expect(await page.workers()[0]?.evaluate("self.submissions")).toBeLessThan(4);
});

test("an unknown back end is refused", async ({ page }) => {
  await page.goto("?backend=tpu");
  await expect(page.getByRole("alert")).toContainText('must be one of auto, gpu, cpu, not "tpu"');
});
