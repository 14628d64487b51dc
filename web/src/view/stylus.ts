// Turns the pointer's path over the mesh into vertices: those in a ball round each point of the surface that it passes.

import { Matrix4, Vector3 } from "three";
import type { Scan } from "../protocol";
import type { Orbit } from "./orbit";

export interface Stroke {
  touch(vertices: number[]): void;
  end(): void;
}

export interface Tool {
  /** In pixels. */
  radius: number;
  begin(): Stroke;
}

type Spot = [x: number, y: number];

/** A fast stroke is filled in with no more dabs than these between two events. */
const MOST_DABS = 24;

export class Stylus {
  tool?: Tool;
  scan?: Scan;
  /** With each vertex in pixels: right, down and toward the viewer. */
  private drawing?: { pointer: number; stroke: Stroke; seen: Float32Array; last: Spot };

  constructor(
    private readonly surface: HTMLElement,
    ring: HTMLElement,
    private readonly orbit: Orbit,
  ) {
    // On the way down, so that the camera never hears of a press that paints.
    surface.parentElement?.addEventListener("pointerdown", (event) => this.press(event), { capture: true });
    surface.addEventListener("pointermove", (event) => {
      const [x, y] = this.spot(event);
      Object.assign(ring.style, { left: `${x}px`, top: `${y}px`, width: `${2 * (this.tool?.radius ?? 0)}px` });
      if (event.pointerId === this.drawing?.pointer) this.drawTo([x, y]);
    });
    surface.addEventListener(
      "lostpointercapture",
      ({ pointerId }) => pointerId === this.drawing?.pointer && this.lift(),
    );
    surface.addEventListener("keydown", (event) => {
      if (event.key !== " " || this.drawing || !this.touchDown(-1, [surface.clientWidth / 2, surface.clientHeight / 2]))
        return;
      event.preventDefault();
      this.lift();
    });
  }

  private spot({ clientX, clientY }: PointerEvent): Spot {
    const { left, top } = this.surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** A press beside the mesh, with Shift or with another button still moves the camera. */
  private press(event: PointerEvent): void {
    const isPlain =
      event.isPrimary && event.button === 0 && !event.shiftKey && this.surface.contains(event.target as Node);
    if (!this.drawing && isPlain && this.touchDown(event.pointerId, this.spot(event)))
      this.surface.setPointerCapture(event.pointerId);
    if (this.drawing) event.stopPropagation();
  }

  /** Returns whether a stroke has begun. */
  private touchDown(pointer: number, last: Spot): boolean {
    if (!this.tool || !this.scan) return false;
    const seen = this.project(this.scan.positions);
    if (depthAt(last, seen, this.scan) === -Infinity) return false;
    this.drawing = { pointer, stroke: this.tool.begin(), seen, last };
    this.drawTo(last);
    return true;
  }

  private lift(): void {
    this.drawing?.stroke.end();
    this.drawing = undefined;
  }

  private project(positions: Float32Array): Float32Array {
    const { camera, turn } = this.orbit;
    const { clientWidth, clientHeight } = this.surface;
    const scale = (clientHeight * camera.zoom) / (2 * camera.top);
    camera.updateMatrixWorld();
    const toPixels = new Matrix4()
      .makeScale(scale, -scale, scale)
      .setPosition(clientWidth / 2, clientHeight / 2, scale * camera.position.distanceTo(this.orbit.pivot))
      .multiply(camera.matrixWorldInverse)
      .multiply(new Matrix4().makeRotationFromQuaternion(turn));
    const [seen, point] = [new Float32Array(positions.length), new Vector3()];
    for (let at = 0; at < seen.length; at += 3) point.fromArray(positions, at).applyMatrix4(toPixels).toArray(seen, at);
    return seen;
  }

  private drawTo([toX, toY]: Spot): void {
    if (!this.drawing || !this.tool || !this.scan) return;
    const { seen, last, stroke } = this.drawing;
    const { radius } = this.tool;
    const dabs = Math.min(1 + Math.floor((2 * Math.hypot(toX - last[0], toY - last[1])) / radius), MOST_DABS);
    const [vertices, centre, point] = [[] as number[], new Vector3(), new Vector3()];
    for (let dab = 1; dab <= dabs; dab++) {
      const spot: Spot = [last[0] + ((toX - last[0]) * dab) / dabs, last[1] + ((toY - last[1]) * dab) / dabs];
      centre.set(...spot, depthAt(spot, seen, this.scan));
      for (let at = 0; at < seen.length; at += 3) {
        if (point.fromArray(seen, at).distanceToSquared(centre) <= radius * radius) vertices.push(at / 3);
      }
    }
    this.drawing.last = [toX, toY];
    stroke.touch(vertices);
  }
}

/** How near the viewer the front of the surface is under a spot, or minus infinity beside it. */
function depthAt([x, y]: Spot, seen: Float32Array, { triangles, sources }: Scan): number {
  const start = (corner: number) => {
    const vertex = triangles[corner] ?? 0;
    return 3 * (sources.length ? (sources[vertex] ?? 0) : vertex);
  };
  const read = (at: number) => seen[at] ?? NaN;
  const area = (from: number, to: number) =>
    (read(from) - x) * (read(to + 1) - y) - (read(from + 1) - y) * (read(to) - x);
  let nearest = -Infinity;
  for (let corner = 0; corner < triangles.length; corner += 3) {
    const a = start(corner);
    const b = start(corner + 1);
    const c = start(corner + 2);
    if (read(a) < x === read(b) < x && read(a) < x === read(c) < x) continue;
    const [u, v, w] = [area(b, c), area(c, a), area(a, b)];
    const depth = (u * read(a + 2) + v * read(b + 2) + w * read(c + 2)) / (u + v + w);
    if (u * v >= 0 && v * w >= 0 && w * u >= 0 && depth > nearest) nearest = depth;
  }
  return nearest;
}
