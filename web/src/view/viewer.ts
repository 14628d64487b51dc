// The 3D view: before and after on either side of a divider, or the displacement map.

import { element } from "../dom";
import type { Result, Scan, Triple } from "../protocol";
import { makeDivider } from "./divider";
import { Orbit } from "./orbit";
import { Pacer } from "./pacer";
import { Pane } from "./pane";

export class Viewer {
  private readonly view = element("view", HTMLElement);
  private readonly mapMode = element("mode-map", HTMLInputElement);
  private readonly orbit = new Orbit(element("surface", HTMLElement), () => this.pacer.request(true));
  private readonly pacer = new Pacer(
    (detail) => this.draw(detail),
    () => this.panes.filter((pane) => pane.isBusy()).length > 0,
  );
  /** Before and after, or none without WebGL. */
  private readonly panes: Pane[] = [];
  private scan?: Scan;
  private colours?: Triple[];

  constructor() {
    try {
      this.panes = ["before", "after"].map((id) => new Pane(element(id, HTMLCanvasElement), this.orbit.pivot));
    } catch {
      this.update();
    }
    makeDivider(element("divider", HTMLElement), this.view);
    new ResizeObserver(() => this.resize()).observe(this.view);
    element("modes", HTMLElement).onchange = () => this.update();
    element("reset", HTMLButtonElement).onclick = () => {
      this.orbit.reset();
      this.update();
    };
    this.view.addEventListener("webglcontextrestored", () => this.update(), { capture: true });
  }

  clear(): void {
    this.scan = this.colours = undefined;
    this.panes.forEach((pane) => pane.clear());
    this.orbit.frame(undefined);
    this.update();
  }

  showScan(scan: Scan): void {
    this.scan = scan;
    this.orbit.frame(scan);
    this.panes[0]?.load(scan, this.orbit.turn, scan.positions);
    this.update();
  }

  showResult({ positions, shares, summary }: Result): void {
    if (this.scan) this.panes[1]?.load(this.scan, this.orbit.turn, positions, shares);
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
    this.panes[1]?.clay.paint(this.mode === "map" ? this.colours : undefined);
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
