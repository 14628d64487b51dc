// Flat shading: each face is lit by its own normal, so that noise shows.

import { DataTexture, DoubleSide, LinearFilter, ShaderMaterial, type Texture, Vector3 } from "three";
import type { Triple } from "../protocol";

const vertexShader = `
  uniform vec3 pivot;
  attribute float share;
  attribute float paint;
  attribute vec3 tint;
  varying vec3 seen;
  varying vec3 own;
  varying vec2 place;
  varying float moved;
  varying float painted;

  void main() {
    // Measured from the pivot, it keeps its digits in a close-up.
    seen = mat3(viewMatrix) * (mat3(modelMatrix) * position - pivot);
    own = tint;
    place = uv;
    moved = share;
    painted = paint;
    gl_Position = projectionMatrix * vec4(seen.xy, seen.z - distance(cameraPosition, pivot), 1.0);
  }`;

const fragmentShader = `
  // Toward a warm key light, a cool fill and a faint highlight. The key is oblique, so that small tilts show.
  const mat3 LIGHTS = mat3(-0.4, 0.6, 0.69, 0.8, -0.3, 0.52, -0.22, 0.33, 0.92);
  uniform bool isMap;
  uniform bool isColoured;
  uniform bool isTextured;
  uniform sampler2D ramp;
  uniform sampler2D image;
  uniform vec3 ink;
  varying vec3 seen;
  varying vec3 own;
  varying vec2 place;
  varying float moved;
  varying float painted;

  void main() {
    vec3 normal = normalize(vec3(-dFdx(seen.z) / dFdx(seen.x), -dFdy(seen.z) / dFdy(seen.y), 1.0));
    vec3 lit = max(normal * LIGHTS, 0.0);
    vec3 light = vec3(0.030, 0.038, 0.055) + vec3(0.66, 0.60, 0.52) * pow(lit.x, 1.5)
      + vec3(0.13, 0.17, 0.23) * lit.y + 0.16 * pow(lit.z, 40.0);
    if (isMap || isColoured) {
      vec3 colour = isMap ? texture2D(ramp, vec2(moved, 0.5)).rgb : own;
      if (isTextured && !isMap) colour *= texture2D(image, place).rgb;
      light = colour * colour * (0.45 + 0.62 * lit.x);
    }
    gl_FragColor = vec4(sqrt(mix(light, ink * (0.15 + 0.85 * lit.x), 0.6 * painted)), 1.0);
  }`;

/** What all of a pane's materials share. */
export class Finish {
  readonly uniforms = {
    isMap: { value: false },
    isColoured: { value: false },
    ramp: { value: null as DataTexture | null },
    ink: { value: new Vector3() },
  };

  constructor(private readonly pivot: Vector3) {}

  material(image?: Texture): ShaderMaterial {
    const own = { pivot: { value: this.pivot }, isTextured: { value: !!image }, image: { value: image ?? null } };
    return new ShaderMaterial({
      vertexShader,
      fragmentShader,
      side: DoubleSide,
      uniforms: { ...this.uniforms, ...own },
    });
  }

  /** Colours the surface by its `share` attribute, or with no colours stops that. */
  map(colours: Triple[] | undefined): void {
    const { isMap, ramp } = this.uniforms;
    isMap.value = colours !== undefined;
    ramp.value?.dispose();
    if (!colours) return;
    const texture = new DataTexture(new Uint8Array(colours.flatMap((colour) => [...colour, 255])), colours.length, 1);
    ramp.value = Object.assign(texture, { minFilter: LinearFilter, magFilter: LinearFilter, needsUpdate: true });
  }
}
