// The camera, and how pointer and keyboard move it.

import { OrthographicCamera, Quaternion, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Scan } from "../protocol";

/** From the camera to its pivot, and on to the far plane, in widths of the mesh. */
const DISTANCE = 20;
const SAMPLED_VERTICES = 50_000;
const KEY_RADIANS = Math.PI / 24;
const KEY_PIXELS = 40;
const KEY_ZOOM = 0.8;
const ARROWS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

export class Orbit {
  readonly camera = new OrthographicCamera(-1, 1, 1, -1, 0, 2 * DISTANCE);
  /** Stands the mesh upright. */
  readonly turn = new Quaternion();
  private readonly controls: OrbitControls;
  private scan?: Scan;
  private aspect = 1;

  constructor(surface: HTMLElement, onMove: () => void) {
    this.controls = Object.assign(new OrbitControls(this.camera, surface), {
      zoomToCursor: true,
      zoomSpeed: 2,
      minZoom: 0.1,
      maxZoom: 2000,
    });
    this.controls.addEventListener("change", onMove);
    surface.addEventListener("pointerdown", () => this.pivotOnSurface());
    surface.addEventListener("keydown", (event) => this.press(event) && event.preventDefault());
  }

  get pivot(): Vector3 {
    return this.controls.target;
  }

  frame(scan: Scan | undefined): void {
    this.scan = scan;
    this.reset();
  }

  reset(): void {
    if (!this.scan) return;
    const { sky, toward } = this.scan.about.view;
    this.turn.setFromUnitVectors(new Vector3(...sky), this.camera.up);
    this.camera.position.fromArray(toward).applyQuaternion(this.turn).multiplyScalar(DISTANCE);
    this.camera.zoom = 1;
    this.pivot.setScalar(0);
    this.resize(this.aspect);
    this.controls.update();
  }

  resize(aspect: number): void {
    this.aspect = aspect;
    const top = 0.55 * Math.max(this.scan?.about.view.height ?? 1, 1 / aspect);
    Object.assign(this.camera, { top, bottom: -top, left: -top * aspect, right: top * aspect });
    this.camera.updateProjectionMatrix();
  }

  /** Returns whether the key was one of the view's. */
  private press({ key, shiftKey, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
    if (ctrlKey || metaKey || altKey) return false;
    const arrow = ARROWS[key];
    if (arrow && shiftKey) this.controls.pan(KEY_PIXELS * arrow[0], KEY_PIXELS * arrow[1]);
    else if (arrow) {
      this.pivotOnSurface();
      this.controls.rotateLeft(-KEY_RADIANS * arrow[0]);
      this.controls.rotateUp(-KEY_RADIANS * arrow[1]);
    } else if (key === "+" || key === "=") this.controls.dollyIn(KEY_ZOOM);
    else if (key === "-") this.controls.dollyOut(KEY_ZOOM);
    else if (key === "Home") this.reset();
    else return false;
    return true;
  }

  /** In a close-up, slides the pivot along the line of sight to the surface, which would otherwise swing away. */
  private pivotOnSurface(): void {
    if (!this.scan || this.camera.zoom < 2) return;
    const { positions } = this.scan;
    const toward = this.camera.getWorldDirection(new Vector3()).negate();
    const reach = (0.3 * this.camera.top) / this.camera.zoom;
    const point = new Vector3();
    let nearest = -Infinity;
    for (let at = 0; at < positions.length; at += 3 * Math.ceil(positions.length / 3 / SAMPLED_VERTICES)) {
      const depth = point.fromArray(positions, at).applyQuaternion(this.turn).sub(this.pivot).dot(toward);
      if (point.lengthSq() - depth ** 2 < reach ** 2) nearest = Math.max(nearest, depth);
    }
    if (Math.abs(nearest) < DISTANCE)
      [this.pivot, this.camera.position].forEach((end) => end.addScaledVector(toward, nearest));
  }
}
