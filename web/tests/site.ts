// Serves the built page from a path that is not the root, and fails any test in which it errs or asks another host.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { test as base, expect } from "@playwright/test";

export const WEB = join(import.meta.dirname, "..");
export const SAMPLE = join(WEB, "../assets/sample.noisy.ply");

const TYPES: Record<string, string | undefined> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  async baseURL({}, use) {
    const server = createServer((request, response) => {
      const path = new URL(request.url ?? "", "http://localhost").pathname.replace(/\/$/, "/index.html");
      readFile(join(WEB, path)).then(
        (content) =>
          response.setHeader("Content-Type", TYPES[extname(path)] ?? "application/octet-stream").end(content),
        () => response.writeHead(404).end(),
      );
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}/dist/`);
    server.close().closeAllConnections();
  },

  async page({ page, baseURL }, use) {
    const faults: string[] = [];
    const { origin } = new URL(baseURL ?? "");
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (message) => /Content Security Policy|THREE/.test(message.text()) && faults.push(message.text()),
    );
    page.on("response", (response) => response.status() === 404 && faults.push(`no ${response.url()}`));
    page.context().on("request", (request) => {
      if (new URL(request.url()).origin !== origin || request.method() !== "GET") faults.push(request.url());
    });
    await use(page);
    expect(faults).toEqual([]);
  },
});
