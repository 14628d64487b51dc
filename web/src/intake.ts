// The ways in which files come: picked, dropped, or the sample.

import { element } from "./dom";

const SAMPLE = "sample.noisy.ply";
/** What a mesh may link to, and what links to such files. */
const COMPANION = /\.(bin|mtl|png|jpe?g|webp|avif|ktx2)$/i;
const LINKING = /\.(gltf|obj|ply)(\.gz)?$/i;

/** Gives files, perhaps slowly. */
export type Supply = (signal: AbortSignal, onProgress: (fraction: number) => void) => Promise<File[]>;

const fetchSample: Supply = async (signal, onProgress) => {
  try {
    const response = await fetch(SAMPLE, { signal });
    const [reader, length] = [response.body?.getReader(), Number(response.headers.get("Content-Length"))];
    if (!response.ok || !reader) throw new Error(response.statusText);
    const pieces: BlobPart[] = [];
    for (let piece = await reader.read(), bytes = 0; !piece.done; piece = await reader.read()) {
      pieces.push(piece.value);
      bytes += piece.value.length;
      if (length) onProgress(Math.min(bytes / length, 1));
    }
    return [new File(pieces, SAMPLE)];
  } catch (cause) {
    throw new Error("The sample could not be downloaded. Check the connection, and try again.", { cause });
  }
};

/** The files in and below a dropped entry, with their paths for names. */
async function filesOf(entry: FileSystemEntry): Promise<File[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [new File([file], entry.fullPath.slice(1))];
  }
  const [reader, files] = [(entry as FileSystemDirectoryEntry).createReader(), [] as File[]];
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return files;
    for (const inner of entries) if (!inner.name.startsWith(".")) files.push(...(await filesOf(inner)));
  }
}

function dropped({ items, files }: DataTransfer): Supply {
  // Both lists are emptied when the event ends.
  const [entries, plain] = [[...items].flatMap((item) => item.webkitGetAsEntry() ?? []), [...files]];
  return async () =>
    entries.some((entry) => entry.isDirectory) ? (await Promise.all(entries.map(filesOf))).flat() : plain;
}

export function watchForFiles(take: (supply: Supply) => void): void {
  const picker = element("picker", HTMLInputElement);
  element("pick", HTMLButtonElement).onclick = () => picker.click();
  picker.onchange = () => {
    const files = [...(picker.files ?? [])];
    if (files.length) take(() => Promise.resolve(files));
    // Or else the same file could not be picked twice.
    picker.value = "";
  };
  element("sample", HTMLButtonElement).onclick = () => take(fetchSample);

  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop" && event.dataTransfer?.files.length) take(dropped(event.dataTransfer));
    });
  }
}

/** Puts a mesh together with its buffers and images, which may come before or after it. */
export class Gathering {
  /** What was given last, unless it held no mesh that links to others. */
  private mesh: File[] = [];
  /** Buffers and images that wait for their mesh. */
  private waiting: File[] = [];

  /** The files to open. */
  add(files: File[]): File[] {
    if (!files.every(({ name }) => COMPANION.test(name))) {
      const all = [...this.waiting.splice(0), ...files];
      this.mesh = files.some(({ name }) => LINKING.test(name)) ? all : [];
      return this.mesh.length ? all : files;
    }
    if (this.mesh.length) return (this.mesh = [...this.mesh, ...files]);
    this.waiting.push(...files);
    throw new Error(
      `${files[0]?.name ?? "The folder"} holds no mesh. If it belongs to a .gltf or an .obj, give that too.`,
    );
  }
}
