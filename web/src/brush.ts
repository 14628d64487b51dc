// The brush: which vertices are painted, what that means for the solver, and undoing it.

import { element, show } from "./dom";
import type { Stroke, Viewer } from "./view/viewer";

/** All that the user has painted. It is never changed, so undoing and cancelling only go back to an earlier one. */
export interface Painting {
  protects: boolean;
  /** 1 for each painted vertex, if any is. */
  painted?: Uint8Array;
}

const UNDO_STEPS = 30;

const meaning = element("meaning", HTMLSelectElement);
const size = element("brush-size", HTMLInputElement);
const erase = element("erase", HTMLInputElement);

export class Brush {
  painting: Painting = { protects: true };
  private earlier: Painting[] = [];

  constructor(
    private readonly viewer: Viewer,
    private readonly onChange: () => void,
  ) {
    const switchedOn = element("brush", HTMLInputElement);
    switchedOn.onchange = size.oninput = () => {
      show("brush-tools", switchedOn.checked);
      viewer.holdBrush(switchedOn.checked ? { radius: size.valueAsNumber / 2, begin: () => this.begin() } : undefined);
    };
    meaning.onchange = () => this.change({ ...this.painting, protects: meaning.value === "protect" });
    element("clear", HTMLButtonElement).onclick = () => this.change({ protects: this.painting.protects });
    element("undo", HTMLButtonElement).onclick = () => this.undo();
    addEventListener("keydown", ({ key, ctrlKey, metaKey, shiftKey, target }) => {
      const isTyping = target instanceof HTMLInputElement && target.type === "text";
      if (key === "z" && (ctrlKey || metaKey) && !shiftKey && !isTyping) this.undo();
    });
  }

  /** For a new mesh. */
  reset(): void {
    this.earlier = [];
    erase.checked = false;
    this.show({ protects: true });
  }

  /** Goes back to a painting, and tells no one. Undo returns to what that has replaced. */
  restore(painting: Painting): void {
    if (painting === this.painting) return;
    this.earlier = [...this.earlier.slice(1 - UNDO_STEPS), this.painting];
    this.show(painting);
  }

  /** 1 for each vertex that may move, unless nothing is painted. */
  get mask(): Uint8Array | undefined {
    const { protects, painted } = this.painting;
    return protects ? painted?.map((isPainted) => 1 - isPainted) : painted;
  }

  /** As `--mask` reads it. */
  maskFile(): Blob {
    const lines = new Uint16Array(this.mask ?? []).map((weight) => 0x0a30 + weight);
    return new Blob([lines], { type: "text/plain" });
  }

  private begin(): Stroke {
    const painted = this.painting.painted?.slice() ?? new Uint8Array(this.viewer.vertexCount);
    return {
      touch: (vertices) => {
        for (const vertex of vertices) painted[vertex] = erase.checked ? 0 : 1;
        this.viewer.showPaint(painted, this.painting.protects);
      },
      end: () => this.change({ ...this.painting, painted: painted.includes(1) ? painted : undefined }),
    };
  }

  private change(next: Painting): void {
    const isSolved = (next.painted ?? this.painting.painted) !== undefined;
    this.restore(next);
    if (isSolved) this.onChange();
  }

  private undo(): void {
    const last = this.earlier.pop();
    if (!last) return;
    this.show(last);
    this.onChange();
  }

  private show(painting: Painting): void {
    this.painting = painting;
    meaning.value = painting.protects ? "protect" : "smooth";
    element("undo", HTMLButtonElement).disabled = !this.earlier.length;
    for (const id of ["clear", "save-mask"]) element(id, HTMLButtonElement).disabled = !painting.painted;
    this.viewer.showPaint(painting.painted, painting.protects);
  }
}
