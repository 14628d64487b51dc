// The page's side of the worker.

import { type Reply, type Request, type Task, type Tasks, UNLOADED } from "./protocol";
import { lower, raise } from "./stop-flag";

/** The worker has stopped, and the open mesh has gone with it. The next task starts another. */
export class Crash extends Error {}

interface Pending {
  resolve(output: unknown): void;
  reject(error: Error): void;
  onProgress?: (fraction: number) => void;
}

export class Solver {
  private worker?: Worker;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;

  constructor(private readonly backend: string) {}

  /** `signal` asks the task to stop. It then fails, unless it is done before it notices. */
  async run<T extends Task>(
    task: T,
    input: Tasks[T]["input"],
    signal?: AbortSignal,
    onProgress?: (fraction: number) => void,
  ): Promise<Tasks[T]["output"]> {
    const request: Request<T> = { id: ++this.lastId, backend: this.backend, task, input, flag: raise() };
    signal?.addEventListener("abort", () => lower(request.flag));
    try {
      return await new Promise((resolve, reject) => {
        this.pending.set(request.id, { resolve, reject, onProgress });
        (this.worker ??= this.spawn()).postMessage(request);
      });
    } finally {
      this.pending.delete(request.id);
      lower(request.flag);
    }
  }

  private spawn(): Worker {
    if (location.protocol === "file:") throw new Error("this page must come from a file server, not from the disk");
    const worker = new Worker("worker.js");
    worker.onerror = (event) => this.crash(event.message || UNLOADED);
    worker.onmessage = ({ data: reply }: MessageEvent<Reply>) => {
      if (reply.kind === "crashed") return this.crash(reply.message);
      const pending = this.pending.get(reply.id);
      if (reply.kind === "progress") pending?.onProgress?.(reply.fraction);
      else if (reply.kind === "done") pending?.resolve(reply.output);
      else pending?.reject(new Error(reply.message));
    };
    return worker;
  }

  private crash(message: string): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.pending.forEach((pending) => pending.reject(new Crash(message)));
  }
}
