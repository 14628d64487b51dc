// What the page and its worker say to each other. The plain data mirrors the JSON of the Rust in ../rust.

export const UNLOADED = "The page could not download its solver. Check the connection, and try again.";

export type Triple = [number, number, number];

/** In the words of the command line. */
export interface Settings {
  strength: number;
  /** In mean edge lengths. Without it, the width is measured. */
  noiseWidth?: number;
  method: string;
  boundary: string;
  along?: string;
  toward?: string;
  keepVolume: boolean;
}

export interface View {
  /** From the mesh to the viewer. */
  toward: Triple;
  sky: Triple;
  /** How much of the mesh's width it needs in height. */
  height: number;
}

/** An open mesh, about the origin and one unit wide. */
export interface Scan extends Skin {
  /** `runs` counts the triangles of each image, and `coarseRuns` the coarse ones. */
  about: { name: string; maskName: string; triangles: number; view: View; runs: number[]; coarseRuns: number[] };
  positions: Float32Array;
}

/** What is drawn over a scan's positions. */
export interface Skin {
  triangles: Uint32Array;
  /** Far fewer triangles over the same vertices, or none if the mesh is small. */
  coarse: Uint32Array;
  /** The position that each of their vertices has. This and the next two are empty for a mesh with no colours. */
  sources: Uint32Array;
  colours: Uint8Array;
  uvs: Float32Array;
  /** A file for each run, which may be empty. */
  images: Blob[];
}

export interface Scale {
  labels: string[];
  colours: Triple[];
}

export interface Summary {
  /** For the status line. */
  verdict: string;
  /** The noise's, in mean edge lengths. */
  width: number;
  moved: string;
  volume: string;
  noise: string;
  findings: string;
  adapter: { software: boolean } | null;
  time: string;
  warnings: string[];
  command: string;
  scale: Scale;
}

export interface Result {
  summary: Summary;
  positions: Float32Array;
  /** Each vertex's displacement, as a share of the scale. */
  shares: Float32Array;
}

export interface Download {
  name: string;
  content: Blob;
  warnings: string[];
}

export interface Tasks {
  /** Sets up the back end, which any other task would do too. */
  start: { input: null; output: { hasAdapter: boolean } };
  open: { input: File[]; output: Scan };
  /** Only vertices with a 1 in the mask move. */
  solve: { input: { settings: Settings; mask?: Uint8Array }; output: Result };
  write: { input: null; output: Download };
}

export type Task = keyof Tasks;

export interface Request<T extends Task = Task> {
  id: number;
  backend: string;
  task: T;
  input: Tasks[T]["input"];
  /** The task is wanted for as long as this stays valid: see stop-flag.ts. */
  flag: string;
}

export type Reply =
  | { kind: "progress"; id: number; fraction: number }
  | { kind: "done"; id: number; output: unknown }
  | { kind: "failed"; id: number; message: string }
  | { kind: "crashed"; message: string };
