import { execFileSync } from "node:child_process";
import { defineConfig } from "@playwright/test";

const chromium = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();

export default defineConfig({
  testDir: "tests",
  workers: 1,
  forbidOnly: true,
  reporter: "list",
  // A software adapter takes its time to compile.
  timeout: 180_000,
  expect: { timeout: 90_000 },
  use: {
    viewport: { width: 1000, height: 700 },
    launchOptions: {
      executablePath: chromium,
      args: [
        "--disable-quic",
        "--enable-unsafe-webgpu",
        "--use-webgpu-adapter=swiftshader",
        "--enable-features=Vulkan",
        "--use-angle=swiftshader",
      ],
    },
  },
});
