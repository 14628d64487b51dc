// Ties the page together: a file is opened, solved whenever the settings change, and downloaded.

import { Brush, type Painting } from "./brush";
import { USUAL, readSettings, showMeasuredWidth, showSettings, watchSettings } from "./controls";
import { element, offer, show, write, writeList } from "./dom";
import { Gathering, type Supply, watchForFiles } from "./intake";
import type { Scan, Settings, Summary } from "./protocol";
import { showBackend, showSummary } from "./report";
import { Crash, Solver } from "./solver";
import { Viewer } from "./view/viewer";

/** A slider that rests this long is solved for, even while it is held. */
const REST_MILLISECONDS = 150;

const backend = new URLSearchParams(location.search).get("backend") ?? "auto";
const solver = new Solver(backend);
const viewer = new Viewer();
const brush = new Brush(viewer, solveAgain);
const gathering = new Gathering();
const progress = element("progress", HTMLProgressElement);
const cancel = element("cancel", HTMLButtonElement);
const again = element("again", HTMLButtonElement);
const download = element("download", HTMLButtonElement);

/** The mesh that the worker has open, and the files that it came from. */
let open: { files: File[]; about: Scan["about"] } | undefined;
/** The result that is shown, which is the one that the worker would write, and what it was solved with. */
let shown: { summary: Summary; settings: Settings; painting: Painting } | undefined;
let running: { controller: AbortController; isReading: boolean; wantsDownload: boolean } | undefined;
/** The job that started last, even if it has been cancelled. */
let latest: typeof running;

function setStatus(text: string): void {
  const hadFocus = [cancel, again].some((button) => button === document.activeElement);
  write("status", text);
  progress.removeAttribute("value");
  progress.hidden = cancel.hidden = !running;
  again.hidden = !open || !!shown || !!running;
  download.disabled = !shown || !!running?.isReading;
  if (hadFocus) [cancel, again, download].find((button) => !button.hidden)?.focus();
}

function setShown(next: typeof shown): void {
  shown = next;
  showSummary(next?.summary);
}

function setOpen(next: typeof open): void {
  open = next;
  setShown(undefined);
  write("name", next?.about.name ?? "");
  write("size", next ? `${next.about.triangles.toLocaleString("en")} triangles` : "");
}

/** Makes the controls tell the truth about the result again. */
function returnToShown(): void {
  if (!shown) return;
  showSettings(shown.settings);
  brush.restore(shown.painting);
}

function fail(error: unknown): void {
  write("error", error instanceof Error ? error.message : String(error));
  if (!(error instanceof Crash)) return;
  setOpen(undefined);
  viewer.clear();
}

function showProgress(signal: AbortSignal): (fraction: number) => void {
  return (fraction) => void (signal.aborted || (progress.value = fraction));
}

/** The mesh that is open stays until the next has been read, unless the memory cannot hold both. */
async function read(files: File[], signal: AbortSignal): Promise<Scan> {
  try {
    return await solver.run("open", files, signal, showProgress(signal));
  } catch (error) {
    if (!(error instanceof Crash)) throw error;
    if (!open) throw new Crash(`${files[0]?.name}: ${error.message}`, { cause: error });
    setOpen(undefined);
    viewer.clear();
    return read(files, signal);
  }
}

async function openFrom(supply: Supply, signal: AbortSignal): Promise<void> {
  setStatus("Reading…");
  const earlier = readSettings();
  const given = await supply(signal, showProgress(signal));
  signal.throwIfAborted();
  const files = gathering.add(given);
  const scan = await read(files, signal);
  // One that came too late to be cancelled is the worker's now, so it must be shown too.
  const isSame = open?.files.every((file) => files.includes(file));
  setOpen({ files, about: scan.about });
  viewer.showScan(scan);
  if (isSame) return viewer.showPaint(brush.painting.painted, brush.painting.protects);
  // What was set while it was being read is meant for it.
  const meant = Object.entries(readSettings()).filter(([name, value]) => value !== earlier[name as keyof Settings]);
  showSettings({ ...USUAL, ...Object.fromEntries(meant) });
  showMeasuredWidth(undefined);
  brush.reset();
}

async function solve(signal: AbortSignal): Promise<void> {
  setStatus("Denoising…");
  if (shown) await new Promise((resolve) => setTimeout(resolve, REST_MILLISECONDS));
  signal.throwIfAborted();
  const [settings, { painting, mask }] = [readSettings(), brush];
  const result = await solver.run("solve", { settings, mask }, signal, showProgress(signal));
  // Likewise.
  setShown({ summary: result.summary, settings, painting });
  viewer.showResult(result);
  if (settings.noiseWidth === undefined) showMeasuredWidth(result.summary.width);
}

/** Stops what is running, and goes from new files, or else the open mesh, to a result. */
async function denoise(supply?: Supply): Promise<void> {
  running?.controller.abort();
  const wantsDownload = !supply && !!running?.wantsDownload;
  const job = (latest = running = { controller: new AbortController(), isReading: !!supply, wantsDownload });
  const { signal } = job.controller;
  const before = shown ?? open;
  let isDone = false;
  write("error", "");
  try {
    if (supply) await openFrom(supply, signal);
    signal.throwIfAborted();
    job.isReading = false;
    await solve(signal);
    isDone = true;
  } catch (error) {
    if (!signal.aborted || error instanceof Crash) fail(error);
  }
  // Once it is cancelled, only a result that came anyway is news.
  if (job !== latest || (!running && before === (shown ?? open))) return;
  running = undefined;
  // A vector that was refused stays, to be mended.
  if (signal.aborted || job.isReading) returnToShown();
  const earlier = shown ? " The earlier result stays." : "";
  setStatus(isDone && shown ? shown.summary.verdict : `${signal.aborted ? "Cancelled." : "Failed."}${earlier}`);
  if (isDone && job.wantsDownload && !signal.aborted) await save();
}

/** A file that is being read will start afresh anyway. */
function solveAgain(): void {
  if (open && !running?.isReading) void denoise();
}

async function save(): Promise<void> {
  const saved = shown;
  returnToShown();
  write("error", "");
  setStatus("Writing…");
  try {
    const { name, content, warnings } = await solver.run("write", null);
    offer(name, content);
    if (saved && saved === shown) writeList("warnings", [...saved.summary.warnings, ...warnings]);
    if (!running) setStatus(`Downloaded ${name}.`);
  } catch (error) {
    fail(error);
    if (!running) setStatus("Failed.");
  }
}

watchForFiles((supply) => void denoise(supply));
watchSettings(solveAgain);
// It appears where Cancel was, under the second half of a double click.
again.onclick = ({ detail }) => detail > 1 || solveAgain();
download.onclick = () => {
  if (!running) return save();
  running.wantsDownload = true;
  write("status", "Denoising, then downloading…");
};
cancel.onclick = () => {
  running?.controller.abort();
  running = undefined;
  returnToShown();
  setStatus(shown ? "Cancelled. The earlier result stays." : "Cancelled.");
};
element("save-mask", HTMLButtonElement).onclick = () => open && offer(open.about.maskName, brush.maskFile());
show("copy", "clipboard" in navigator);
element("copy", HTMLButtonElement).onclick = () =>
  navigator.clipboard.writeText(shown?.summary.command ?? "").catch(fail);
solver.run("start", null).then(({ hasAdapter }) => showBackend(backend, hasAdapter), fail);
