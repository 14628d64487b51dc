// Generated files.

import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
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

/** Moves a roof's buffer out of its glTF, to a path from that. Returns both files. */
export function withBuffer(name: string, uri: string): [string, string] {
  const gltf = JSON.parse(readFileSync(roof("whole.gltf", 20), "utf8")) as { buffers: [{ uri: string }] };
  const buffer = scratch(join(dirname(name), uri));
  writeFileSync(buffer, Buffer.from(gltf.buffers[0].uri.split(",")[1] ?? "", "base64"));
  gltf.buffers[0].uri = uri;
  writeFileSync(scratch(name), JSON.stringify(gltf));
  return [scratch(name), buffer];
}

/** A square with a little more after each vertex, and before its face. */
export function square(name: string, afterVertex = "", beforeFace = ""): string {
  const corners = ["0 0", "1 0", "1 1", "0 1"].map((xy) => `v ${xy} 0 ${afterVertex}\nvt ${xy}\n`);
  writeFileSync(scratch(name), `${corners.join("")}${beforeFace}\nf 1/1 2/2 3/3 4/4\n`);
  return scratch(name);
}
