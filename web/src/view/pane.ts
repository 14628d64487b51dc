// One side of the divider. Each has a canvas of its own, so that moving the divider draws nothing.

import {
  BufferAttribute,
  BufferGeometry,
  type Camera,
  type Material,
  Mesh,
  type Quaternion,
  Sphere,
  type Texture,
  type Vector3,
  WebGLRenderer,
} from "three";
import type { Scan } from "../protocol";
import { Finish } from "./material";

const COARSE_RESOLUTION = 0.5;

/** Values of a scan's positions, for the vertices that are drawn. */
function spread<T extends Float32Array | Uint8Array>(values: T, width: number, { sources }: Scan): T {
  if (!sources.length) return values;
  const drawn = new (values.constructor as new (length: number) => T)(width * sources.length);
  sources.forEach((source, vertex) => {
    for (let i = 0; i < width; i++) drawn[width * vertex + i] = values[width * source + i] ?? 0;
  });
  return drawn;
}

export class Pane {
  readonly finish: Finish;
  private readonly renderer: WebGLRenderer;
  private readonly mesh = new Mesh<BufferGeometry, Material[]>(undefined, []);
  private shapes?: { full: BufferGeometry; coarse: BufferGeometry };
  private fence: WebGLSync | null = null;

  constructor(canvas: HTMLCanvasElement, pivot: Vector3) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    this.finish = new Finish(pivot);
    this.mesh.frustumCulled = false;
  }

  get largestTexture(): number {
    return this.renderer.capabilities.maxTextureSize;
  }

  /** Shows a scan's triangles over the given vertices. */
  load(scan: Scan, turn: Quaternion, positions: Float32Array, shares?: Float32Array): void {
    this.clear();
    const position = new BufferAttribute(spread(positions, 3, scan), 3);
    const attributes = {
      position,
      paint: new BufferAttribute(new Uint8Array(position.count), 1),
      ...(shares && { share: new BufferAttribute(spread(shares, 1, scan), 1) }),
      ...(scan.colours.length && {
        tint: new BufferAttribute(scan.colours, 3, true),
        uv: new BufferAttribute(scan.uvs, 2),
      }),
    };
    const shape = (triangles: Uint32Array, runs: number[]) => {
      // With a sphere given, three.js computes none, which a vertex that is not finite would spoil.
      const parts = { attributes, index: new BufferAttribute(triangles, 1), boundingSphere: new Sphere() };
      const geometry = Object.assign(new BufferGeometry(), parts);
      let start = 0;
      for (const [run, count] of runs.entries()) {
        geometry.addGroup(start, 3 * count, run);
        start += 3 * count;
      }
      return geometry;
    };
    const full = shape(scan.triangles, scan.about.runs);
    this.shapes = { full, coarse: scan.coarse.length ? shape(scan.coarse, scan.about.coarseRuns) : full };
    this.mesh.quaternion.copy(turn);
  }

  /** Gives each run of triangles its texture, if it has one. */
  dress(textures: (Texture | undefined)[]): void {
    const old = this.mesh.material;
    this.mesh.material = textures.map((texture) => this.finish.material(texture));
    old.forEach((material) => material.dispose());
  }

  paint(scan: Scan, painted: Uint8Array | undefined): void {
    const paint = this.shapes?.full.getAttribute("paint") as BufferAttribute | undefined;
    if (!paint) return;
    if (painted) paint.set(spread(painted, 1, scan));
    else paint.array.fill(0);
    paint.needsUpdate = true;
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
