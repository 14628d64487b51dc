// What the page says of the back end and of a result.

import { element, show, write, writeList } from "./dom";
import type { Summary } from "./protocol";

const CPU = "the CPU, with WebAssembly SIMD";

export function showBackend(asked: string, hasAdapter: boolean): void {
  const lack = "gpu" in navigator ? "WebGPU offers no hardware GPU here" : "This browser has no WebGPU";
  const cause = asked === "cpu" ? "As asked, it" : `${lack}, so it`;
  write("engine", hasAdapter ? "It runs on WebGPU." : `${cause} runs on ${CPU}.`);
}

function describe(adapter: Summary["adapter"]): string {
  if (!adapter) return "CPU, with WebAssembly SIMD";
  return `GPU, on WebGPU${adapter.software ? " with a software adapter" : ""}`;
}

export function showSummary(summary: Summary | undefined): void {
  show("report", summary !== undefined);
  writeList("warnings", summary?.warnings ?? []);
  if (!summary) return;
  for (const id of ["noise", "moved", "volume", "findings", "time", "command"] as const) write(id, summary[id]);
  write("backend", describe(summary.adapter));
  const { labels, colours } = summary.scale;
  writeList("ticks", [...labels.slice(0, -1), `${labels.at(-1)}+`]);
  const stops = colours.map((colour) => `rgb(${colour.join(" ")})`);
  element("ramp", HTMLElement).style.background = `linear-gradient(to right, ${stops.join(", ")})`;
}
