// The embedding interface on Chromium's WebGPU, through the module built from embedding.rs.

import { readFileSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "@playwright/test";
import { WEB, test } from "./site";

type Module = typeof import("../generated/embedding.js");

test("every shader compiles, and embedded passes and tiles give the CPU's result", async ({ page }) => {
  await page.goto("?backend=cpu");
  const { compiled, distances, refusal } = await page.evaluate(async (path) => {
    const compiled: Promise<[string, string[]]>[] = [];
    // eslint-disable-next-line @typescript-eslint/unbound-method -- It is called on its device below.
    const create = GPUDevice.prototype.createShaderModule;
    GPUDevice.prototype.createShaderModule = function (descriptor) {
      const shader = create.call(this, descriptor);
      const errors = (info: GPUCompilationInfo) => info.messages.filter(({ type }) => type === "error");
      compiled.push(
        shader.getCompilationInfo().then((info) => [shader.label, errors(info).map(({ message }) => message)]),
      );
      return shader;
    };
    const module = (await import(`${path}.js`)) as Module;
    await module.default({ module_or_path: `${path}_bg.wasm` });
    const sample = new Uint8Array(await (await fetch("sample.noisy.ply")).arrayBuffer());
    const distances = [...(await module.distances_from_cpu(sample))];
    return { compiled: Object.fromEntries(await Promise.all(compiled)), distances, refusal: module.blocking_refusal() };
  }, "/generated/embedding");

  const folder = join(WEB, "../shaders");
  const kernels = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".wgsl") && readFileSync(join(folder, file), "utf8").includes("fn main("))
    .map((file) => [basename(file, ".wgsl"), []]);
  console.log(
    `    ${kernels.length} shaders; ${distances.map((apart) => apart.toExponential(1)).join(", ")} edge lengths`,
  );
  expect(compiled).toEqual(Object.fromEntries(kernels));
  expect(distances).toHaveLength(5);
  expect(Math.max(...distances)).toBeLessThan(0.002);
  expect(refusal).toContain("a browser cannot block");
});
