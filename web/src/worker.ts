// Runs the page's tasks on the library, one after another.

import load, { Workbench, on_fatal_error } from "../generated/planish_web.js";
import { askOnlyForKnownLimits } from "./known-limits";
import { type Reply, type Request, type Scan, type Summary, type Task, type Tasks, UNLOADED } from "./protocol";
import { isLowered } from "./stop-flag";

const PROGRESS_MILLISECONDS = 100;

type GoesOn = (fraction: number) => boolean;
type Handlers = {
  [T in Task]: (
    bench: Workbench,
    input: Tasks[T]["input"],
    goesOn: GoesOn,
  ) => Tasks[T]["output"] | Promise<Tasks[T]["output"]>;
};

const handlers: Handlers = {
  start: (bench) => ({ hasAdapter: bench.has_adapter() }),
  open(bench, files, goesOn) {
    const [about, positions, triangles, coarse, sources, colours, uvs, contents] = bench.open(files, goesOn);
    const images = contents.map((content) => new Blob([content]));
    return { about: JSON.parse(about) as Scan["about"], positions, triangles, coarse, sources, colours, uvs, images };
  },
  async solve(bench, { settings, mask }, goesOn) {
    const [summary, positions, shares] = await bench.solve(JSON.stringify(settings), mask, goesOn);
    return { summary: JSON.parse(summary) as Summary, positions, shares };
  },
  write(bench) {
    const [name, pieces, warnings] = bench.write();
    return { name, content: new Blob(pieces, { type: "application/octet-stream" }), warnings };
  },
};

function send(reply: Reply, transfer: Transferable[] = []): void {
  postMessage(reply, { transfer });
}

async function start(backend: string): Promise<Workbench> {
  await load({ module_or_path: "planish_web_bg.wasm" }).catch(() => {
    workbench = undefined;
    throw new Error(UNLOADED);
  });
  on_fatal_error((message: string) => send({ kind: "crashed", message }));
  askOnlyForKnownLimits();
  return Workbench.start(backend);
}

let workbench: Promise<Workbench> | undefined;

async function run<T extends Task>({ id, backend, task, input, flag }: Request<T>): Promise<void> {
  let last = -Infinity;
  const goesOn = (fraction: number) => {
    if (performance.now() - last < PROGRESS_MILLISECONDS && fraction < 1) return true;
    last = performance.now();
    send({ kind: "progress", id, fraction });
    return !isLowered(flag);
  };
  try {
    const output = await handlers[task](await (workbench ??= start(backend)), input, goesOn);
    const arrays = Object.values(output).filter((value) => ArrayBuffer.isView(value));
    send(
      { kind: "done", id, output },
      arrays.map((array) => array.buffer as ArrayBuffer),
    );
  } catch (error) {
    // The library's refusals are plain errors. Any other kind has torn through it, and left it in no state to go on.
    if (!(error instanceof Error && error.name === "Error")) throw error;
    send({ kind: "failed", id, message: error.message });
  }
}

onunhandledrejection = ({ reason }) => send({ kind: "crashed", message: String(reason) });

let queue = Promise.resolve();
onmessage = ({ data }: MessageEvent<Request>) => {
  queue = queue.then(() => run(data));
};
