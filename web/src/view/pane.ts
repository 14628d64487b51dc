// One side of the divider. Each has a canvas of its own, so that moving the divider draws nothing.

import {
  BufferAttribute,
  BufferGeometry,
  type Camera,
  Mesh,
  type Quaternion,
  Sphere,
  type Vector3,
  WebGLRenderer,
} from "three";
import type { Scan } from "../protocol";
import { Clay } from "./material";

const COARSE_RESOLUTION = 0.5;

export class Pane {
  readonly clay: Clay;
  private readonly renderer: WebGLRenderer;
  private readonly mesh: Mesh;
  private shapes?: { full: BufferGeometry; coarse: BufferGeometry };
  private fence: WebGLSync | null = null;

  constructor(canvas: HTMLCanvasElement, pivot: Vector3) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    this.clay = new Clay(pivot);
    this.mesh = new Mesh(undefined, this.clay);
    this.mesh.frustumCulled = false;
  }

  /** Shows a scan's triangles over the given vertices. */
  load(scan: Scan, turn: Quaternion, positions: Float32Array, shares?: Float32Array): void {
    this.clear();
    const attributes = {
      position: new BufferAttribute(positions, 3),
      ...(shares && { share: new BufferAttribute(shares, 1) }),
    };
    // With a sphere given, three.js computes none, which a vertex that is not finite would spoil.
    const shape = (triangles: Uint32Array) =>
      Object.assign(new BufferGeometry(), {
        attributes,
        index: new BufferAttribute(triangles, 1),
        boundingSphere: new Sphere(),
      });
    const full = shape(scan.triangles);
    this.shapes = { full, coarse: scan.coarse.length ? shape(scan.coarse) : full };
    this.mesh.quaternion.copy(turn);
  }

  clear(): void {
    this.shapes?.full.dispose();
    this.shapes?.coarse.dispose();
    this.shapes = undefined;
    this.renderer.clear();
  }

  draw(camera: Camera, detail: "full" | "coarse"): void {
    if (!this.shapes) return;
    const canvas = this.renderer.domElement;
    const ratio = Math.min(devicePixelRatio, 2) * (detail === "full" ? 1 : COARSE_RESOLUTION);
    const [width, height] = [Math.ceil(canvas.clientWidth * ratio), Math.ceil(canvas.clientHeight * ratio)];
    if (width !== canvas.width || height !== canvas.height) this.renderer.setSize(width, height, false);
    this.mesh.geometry = this.shapes[detail];
    this.renderer.render(this.mesh, camera);
    this.fence = this.context.fenceSync(this.context.SYNC_GPU_COMMANDS_COMPLETE, 0);
    this.context.flush();
  }

  /** Whether the GPU is still at work on the last drawing. */
  isBusy(): boolean {
    if (!this.fence) return false;
    if (this.context.getSyncParameter(this.fence, this.context.SYNC_STATUS) === this.context.UNSIGNALED) return true;
    this.context.deleteSync(this.fence);
    this.fence = null;
    return false;
  }

  private get context(): WebGL2RenderingContext {
    return this.renderer.getContext() as WebGL2RenderingContext;
  }
}
