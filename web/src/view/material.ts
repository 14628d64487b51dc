// Flat shading: each face is lit by its own normal, so that noise shows.

import { DataTexture, DoubleSide, LinearFilter, ShaderMaterial, type Vector3 } from "three";
import type { Triple } from "../protocol";

const vertexShader = `
  uniform vec3 pivot;
  attribute float share;
  varying vec3 seen;
  varying float moved;

  void main() {
    // Measured from the pivot, it keeps its digits in a close-up.
    seen = mat3(viewMatrix) * (mat3(modelMatrix) * position - pivot);
    moved = share;
    gl_Position = projectionMatrix * vec4(seen.xy, seen.z - distance(cameraPosition, pivot), 1.0);
  }`;

const fragmentShader = `
  // Toward a warm key light, a cool fill and a faint highlight. The key is oblique, so that small tilts show.
  const mat3 LIGHTS = mat3(-0.4, 0.6, 0.69, 0.8, -0.3, 0.52, -0.22, 0.33, 0.92);
  uniform bool painted;
  uniform sampler2D ramp;
  varying vec3 seen;
  varying float moved;

  void main() {
    vec3 normal = normalize(vec3(-dFdx(seen.z) / dFdx(seen.x), -dFdy(seen.z) / dFdy(seen.y), 1.0));
    vec3 lit = max(normal * LIGHTS, 0.0);
    vec3 clay = vec3(0.030, 0.038, 0.055) + vec3(0.66, 0.60, 0.52) * pow(lit.x, 1.5)
      + vec3(0.13, 0.17, 0.23) * lit.y + 0.16 * pow(lit.z, 40.0);
    vec3 paint = texture2D(ramp, vec2(moved, 0.5)).rgb;
    gl_FragColor = vec4(sqrt(painted ? paint * paint * (0.45 + 0.62 * lit.x) : clay), 1.0);
  }`;

export class Clay extends ShaderMaterial {
  private readonly painted = { value: false };
  private readonly ramp: { value: DataTexture | null } = { value: null };

  constructor(pivot: Vector3) {
    super({ vertexShader, fragmentShader, side: DoubleSide });
    this.uniforms = { pivot: { value: pivot }, painted: this.painted, ramp: this.ramp };
  }

  /** Colours the surface by its `share` attribute, or with no colours leaves it bare. */
  paint(colours: Triple[] | undefined): void {
    this.painted.value = colours !== undefined;
    this.ramp.value?.dispose();
    if (!colours) return;
    const ramp = new DataTexture(new Uint8Array(colours.flatMap((colour) => [...colour, 255])), colours.length, 1);
    this.ramp.value = Object.assign(ramp, { minFilter: LinearFilter, magFilter: LinearFilter, needsUpdate: true });
  }
}
