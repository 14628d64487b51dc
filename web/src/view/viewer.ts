// The 3D view: before and after on either side of a divider, or the displacement map.

import type { Texture } from "three";
import { element, show } from "../dom";
import type { Result, Scan, Triple } from "../protocol";
import { makeDivider } from "./divider";
import { Orbit } from "./orbit";
import { Pacer } from "./pacer";
import { Pane } from "./pane";
import { Stylus, type Tool } from "./stylus";
import { decode } from "./textures";

export type { Stroke } from "./stylus";

/** Of the brush, in linear light. */
const INKS = { protecting: [0.05, 0.25, 1], smoothing: [1, 0.3, 0.02] } as const;

export class Viewer {
  private readonly view = element("view", HTMLElement);
  private readonly mapMode = element("mode-map", HTMLInputElement);
  private readonly orbit = new Orbit(element("surface", HTMLElement), () => this.pacer.request(true));
  private readonly stylus = new Stylus(element("surface", HTMLElement), element("ring", HTMLElement), this.orbit);
  private readonly coloured = element("coloured", HTMLInputElement);
  private readonly pacer = new Pacer(
    (detail) => this.draw(detail),
    () => this.panes.filter((pane) => pane.isBusy()).length > 0,
  );
  /** Before and after, or none without WebGL. */
  private readonly panes: Pane[] = [];
  private scan?: Scan;
  private colours?: Triple[];
  private textures: (Texture | undefined)[] = [];
  private painted?: Uint8Array;

  constructor() {
    try {
      this.panes = ["before", "after"].map((id) => new Pane(element(id, HTMLCanvasElement), this.orbit.pivot));
    } catch {
      this.update();
    }
    makeDivider(element("divider", HTMLElement), this.view);
    new ResizeObserver(() => this.resize()).observe(this.view);
    element("modes", HTMLElement).onchange = this.coloured.onchange = () => this.update();
    element("reset", HTMLButtonElement).onclick = () => {
      this.orbit.reset();
      this.update();
    };
    this.view.addEventListener("webglcontextrestored", () => this.update(), { capture: true });
  }

  clear(): void {
    this.scan = this.stylus.scan = this.colours = this.painted = undefined;
    this.textures.splice(0).forEach((texture) => texture?.dispose());
    this.panes.forEach((pane) => pane.clear());
    this.orbit.frame(undefined);
    this.update();
  }

  showScan(scan: Scan): void {
    this.clear();
    this.scan = this.stylus.scan = scan;
    this.orbit.frame(scan);
    this.panes[0]?.load(scan, this.orbit.turn, scan.positions);
    this.dress(scan.images.map(() => undefined));
    show("colours-switch", scan.colours.length > 0);
    const decoding = scan.images.map((image) => decode(image, this.panes[0]?.largestTexture ?? 1));
    void Promise.all(decoding).then((textures) => scan === this.scan && textures.some(Boolean) && this.dress(textures));
  }

  get vertexCount(): number {
    return (this.scan?.positions.length ?? 0) / 3;
  }

  /** With a tool, a plain drag on the mesh paints it. */
  holdBrush(tool: Tool | undefined): void {
    this.stylus.tool = tool;
    this.view.classList.toggle("painting", tool !== undefined);
  }

  showPaint(painted: Uint8Array | undefined, protects: boolean): void {
    this.painted = painted;
    for (const pane of this.panes) {
      pane.finish.uniforms.ink.value.fromArray(protects ? INKS.protecting : INKS.smoothing);
      if (this.scan) pane.paint(this.scan, painted);
    }
    this.pacer.request(true);
  }

  private dress(textures: (Texture | undefined)[]): void {
    this.textures = textures;
    this.panes.forEach((pane) => pane.dress(textures));
    this.update();
  }

  showResult({ positions, shares, summary }: Result): void {
    if (this.scan) this.panes[1]?.load(this.scan, this.orbit.turn, positions, shares);
    if (this.scan) this.panes[1]?.paint(this.scan, this.painted);
    this.colours = summary.scale.colours;
    this.update();
  }

  /** The style sheet shows and hides by this. */
  private get mode(): "blind" | "empty" | "before" | "split" | "map" {
    if (!this.panes.length) return "blind";
    if (!this.scan) return "empty";
    if (!this.colours) return "before";
    return this.mapMode.checked ? "map" : "split";
  }

  private update(): void {
    this.view.dataset.mode = this.mode;
    const isColoured = this.coloured.checked && !!this.scan?.colours.length;
    this.panes.forEach((pane) => (pane.finish.uniforms.isColoured.value = isColoured));
    this.panes[1]?.finish.map(this.mode === "map" ? this.colours : undefined);
    this.pacer.request(false);
  }

  private resize(): void {
    this.orbit.resize(this.view.clientWidth / this.view.clientHeight);
    this.pacer.request(true);
  }

  private draw(detail: "full" | "coarse"): void {
    this.panes.slice(this.mode === "map" ? 1 : 0).forEach((pane) => pane.draw(this.orbit.camera, detail));
  }
}
