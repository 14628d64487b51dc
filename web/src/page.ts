// Ties the page together: a file is opened, solved whenever the settings change, and downloaded.

import { readSettings, watchSettings } from "./controls";
import { element, show, write, writeList } from "./dom";
import { watchForFiles } from "./intake";
import type { Summary } from "./protocol";
import { showBackend, showSummary } from "./report";
import { Crash, Solver } from "./solver";
import { Viewer } from "./view/viewer";

/** A slider that rests this long is solved for, even while it is held. */
const REST_MILLISECONDS = 150;

const backend = new URLSearchParams(location.search).get("backend") ?? "auto";
const solver = new Solver(backend);
const viewer = new Viewer();
const progress = element("progress", HTMLProgressElement);
const cancel = element("cancel", HTMLButtonElement);
const again = element("again", HTMLButtonElement);
const download = element("download", HTMLButtonElement);

/** What the user gave last. It has a name once the worker has opened it. */
let given: { files: File[]; name?: string } | undefined;
/** Of the result that is shown, which is the one that the worker would write. */
let summary: Summary | undefined;
let running: AbortController | undefined;

function setStatus(text: string, offersRetry = false): void {
  const hadFocus = [cancel, again].some((button) => button === document.activeElement);
  write("status", text);
  progress.removeAttribute("value");
  progress.hidden = cancel.hidden = !running;
  again.hidden = !offersRetry;
  download.disabled = !summary || !!running;
  if (hadFocus) [cancel, again, download].find((button) => !button.hidden)?.focus();
}

function setSummary(next: Summary | undefined): void {
  summary = next;
  showSummary(next);
}

function forget(): void {
  setSummary(undefined);
  viewer.clear();
  write("name", "");
  write("size", "");
}

function fail(error: unknown): void {
  write("error", error instanceof Error ? error.message : String(error));
  if (!(error instanceof Crash && given)) return;
  write("error", `${given.name ?? given.files[0]?.name}: ${error.message}`);
  given = undefined;
  forget();
}

async function open(chosen: NonNullable<typeof given>, signal: AbortSignal): Promise<void> {
  forget();
  setStatus("Reading…");
  const scan = await solver.run("open", chosen.files, signal);
  if (signal.aborted) return;
  chosen.name = scan.about.name;
  write("name", chosen.name);
  write("size", `${scan.about.triangles.toLocaleString("en")} triangles`);
  viewer.showScan(scan);
}

async function solve(signal: AbortSignal): Promise<void> {
  const solved = given;
  setStatus("Denoising…");
  if (summary) await new Promise((resolve) => setTimeout(resolve, REST_MILLISECONDS));
  if (signal.aborted) return;
  const result = await solver.run("solve", readSettings(), signal, (fraction) => {
    if (!signal.aborted) progress.value = fraction;
  });
  // A result that came too late to be cancelled is the worker's now, so it must be shown too.
  if (solved !== given) return;
  setSummary(result.summary);
  viewer.showResult(result);
  if (!running) setStatus("Done.", true);
}

/** Stops what is running, and goes from wherever the given files have come to a result. */
async function denoise(): Promise<void> {
  if (!given) return;
  running?.abort();
  const { signal } = (running = new AbortController());
  let isDone = false;
  write("error", "");
  try {
    if (given.name === undefined) await open(given, signal);
    if (!signal.aborted) await solve(signal);
    isDone = true;
  } catch (error) {
    if (!signal.aborted || error instanceof Crash) fail(error);
  }
  if (signal.aborted) return;
  running = undefined;
  if (!isDone && given?.name === undefined) given = undefined;
  setStatus(isDone ? "Done." : summary ? "Failed. The earlier result stays." : "Failed.");
}

async function save(): Promise<void> {
  const saved = summary;
  setStatus("Writing…");
  try {
    const { name, content, warnings } = await solver.run("write", null);
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: name });
    link.click();
    // A browser may ask where to save before it reads the blob.
    setTimeout(() => URL.revokeObjectURL(link.href), 300_000);
    if (saved && saved === summary) writeList("warnings", [...saved.warnings, ...warnings]);
    if (!running) setStatus(`Downloaded ${name}.`);
  } catch (error) {
    fail(error);
    if (!running) setStatus("Failed.");
  }
}

watchForFiles((files) => {
  given = { files };
  void denoise();
}, fail);
watchSettings(() => {
  // A file that is being read will be solved with the new settings anyway.
  if (!running || given?.name !== undefined) void denoise();
});
again.onclick = denoise;
download.onclick = save;
cancel.onclick = () => {
  running?.abort();
  running = undefined;
  setStatus(summary ? "Cancelled. The earlier result stays." : "Cancelled.", true);
};
show("copy", "clipboard" in navigator);
element("copy", HTMLButtonElement).onclick = () => navigator.clipboard.writeText(summary?.command ?? "").catch(fail);
solver.run("start", null).then(({ hasAdapter }) => showBackend(backend, hasAdapter), fail);
