// What a user does on the page, and the command that its results are held to.

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Page, expect, test } from "@playwright/test";

const COMMAND = process.env.PLANISH_COMMAND ?? "planish";

/** A path in the test's own folder. */
export function scratch(name: string): string {
  const path = test.info().outputPath(name);
  mkdirSync(dirname(path), { recursive: true });
  return path;
}

export function planish(...words: string[]): string {
  return execFileSync(COMMAND, words, { cwd: scratch("."), encoding: "utf8", stdio: "pipe" });
}

export function button(page: Page, name: string) {
  return page.getByRole("button", { name, exact: true });
}

export async function pick(page: Page, files: Parameters<Page["setInputFiles"]>[1]): Promise<void> {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, "Open a file").click()]);
  await chooser.setFiles(files);
}

/** Waits for a result whose command line holds `words`. */
export async function result(page: Page, words: string): Promise<void> {
  await expect(page.locator("#command")).toContainText(words);
  await expect(page.getByRole("status")).toHaveText(/^(Done|No noise found)\./);
}

/** Drags files or folders in from outside the browser, as its user would. */
export async function drop(page: Page, files: string[]): Promise<void> {
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await session.send("Input.dispatchDragEvent", {
      type,
      x: 300,
      y: 300,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  }
}

/** Downloads the result, and runs the command line that the page shows in the test's folder. Returns both files. */
export async function bothResults(page: Page): Promise<[string, string]> {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
  const name = download.suggestedFilename();
  await download.saveAs(scratch(join("page", name)));
  const line = `planish() { "$0" "$@"; }; ${await page.locator("#command").innerText()}`;
  execFileSync("sh", ["-c", line, COMMAND], { cwd: scratch("."), stdio: "pipe" });
  return [scratch(join("page", name)), scratch(name)];
}

/** x, y and z of each vertex, as the command reads them. */
export function coordinates(file: string): number[] {
  planish("denoise", file, "-o", "copy.off", "--strength", "0");
  const [, counts = "", ...lines] = readFileSync(scratch("copy.off"), "utf8").split("\n");
  return lines.slice(0, parseInt(counts)).flatMap((line) => line.split(" ").slice(0, 3).map(Number));
}

/** The RMS distance between matching vertices, in mean edge lengths. */
export function distance(first: string, second: string): number {
  const [a, b] = [coordinates(first), coordinates(second)];
  const info = JSON.parse(planish("info", second, "--json")) as { mean_edge_length: number };
  expect(a.length).toBe(b.length);
  const squares = a.reduce((sum, x, at) => sum + (x - (b[at] ?? NaN)) ** 2, 0);
  return Math.sqrt((3 * squares) / a.length) / info.mean_edge_length;
}

/** Checks the download against the command's file, and returns it. */
export async function expectAsCommand(page: Page): Promise<string> {
  const [downloaded, written] = await bothResults(page);
  const apart = distance(downloaded, written);
  console.log(`    ${apart.toExponential(1)} edge lengths from ${await page.locator("#command").innerText()}`);
  expect(apart).toBeLessThan(0.002);
  return downloaded;
}
