// Generated files.

import { writeFileSync } from "node:fs";
import { planish, scratch } from "./steps";

/** Writes a noisy roof of `2 * side²` triangles to the test's folder, with stored normals, in the name's format. */
export function roof(name: string, side: number): string {
  const lines = ["# a roof"];
  const corner = (x: number, y: number) => `${y * (side + 1) + x + 1}//${y * (side + 1) + x + 1}`;
  for (let y = 0; y <= side; y++) {
    for (let x = 0; x <= side; x++) lines.push(`v ${x}.00001 ${y}.00001 ${-Math.abs(x - side / 2) / 2}`, "vn 0 0 1");
  }
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      lines.push(`f ${corner(x, y)} ${corner(x + 1, y)} ${corner(x + 1, y + 1)} ${corner(x, y + 1)}`);
    }
  }
  writeFileSync(scratch("truth.obj"), lines.join("\n"));
  planish("noise", "truth.obj", "-o", name, "--sigma", "0.2");
  return scratch(name);
}

/** A binary PLY of `count` triangles over the same three vertices. */
export function repeatedTriangle(count: number): Buffer {
  const vertices = "element vertex 3\nproperty float x\nproperty float y\nproperty float z";
  const faces = `element face ${count}\nproperty list uchar uchar vertex_indices`;
  return Buffer.concat([
    Buffer.from(`ply\nformat binary_little_endian 1.0\n${vertices}\n${faces}\nend_header\n`),
    Buffer.from(new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]).buffer),
    Buffer.alloc(4 * count, new Uint8Array([3, 0, 1, 2])),
  ]);
}
