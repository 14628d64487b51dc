"""Joins patches into one mesh, and adds noise to those that are their own truth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from torch import Tensor

from .features import Scan, measure_scan
from .graph import Graph, floats
from .mesh import Array, Mesh, unit
from .simulator import noise
from .simulator.chance import Rng, direction, pick, sometimes, spread
from .simulator.mounting import mounted
from .simulator.patches import DRAWING, FAR, GRAINS, HEIGHT_MAP, PART, PLINTH, SHAPE, SPECK, Patch
from .simulator.textures import lattice, swell, textured, weathering

# How often the network is told the noise's level, as by `--noise`.
TOLD = 0.1
# How often a scan gets a base, and a drawing cracks.
MOUNTED, CRACKED = 0.07, 0.35
# How often a shape gets true texture, under the kinds of noise that have it most.
TEXTURED: dict[noise.Noise, float] = {noise.faint: 0.6, noise.white: 0.3, noise.none: 0.6, noise.peel: 0}
# A face on a plinth is large if it is so many times as long as the fine ones.
LARGE = 4


@dataclass(frozen=True)
class Example:
    kind: str
    mesh: Mesh
    across: Array
    # As a patch's.
    targets: Array
    # Whether the truth has the same faces. Then they count alike, and otherwise by area.
    paired: bool
    # What the gate should be on each face: 1 if open, -1 if shut, and 0 if either will do.
    gate: Array
    gaps: Array
    # As the network is told it, or negative.
    level: float


def cracked(rng: Rng, drawing: Patch) -> Patch:
    """Exports have faces with no area, which leave holes, and seams whose two sides do not weld."""
    mesh = Mesh.of(drawing.mesh.points, drawing.mesh.faces)
    if sometimes(rng, 0.5):
        kept = rng.random(len(mesh.faces)) > spread(rng, 0.005, 0.15)
        return Patch.of(DRAWING, mesh.only(kept)) if kept.any() else drawing
    parted = (unit(mesh.area_vectors()) @ direction(rng) > rng.uniform(-0.5, 0.9))[:, None]
    parted = parted & (rng.random(len(mesh.points)) < rng.choice([0.2, 1]))[mesh.faces]
    doubled = Mesh.of(np.tile(mesh.points, (2, 1)), mesh.faces + len(mesh.points) * parted)
    return Patch.of(DRAWING, doubled.only(np.arange(len(mesh.faces))))


def on_a_plinth(rng: Rng, patch: Patch) -> Example:
    """Only its fine faces have noise. The large ones are what decimation left of exact surfaces, and must stay."""
    mesh = Mesh.of(patch.mesh.points, patch.mesh.faces)
    a, b, c = mesh.corners()
    longest = np.linalg.norm([a - b, b - c, c - a], axis=2).max(0)
    large = longest > LARGE * (fine := np.percentile(longest, 30))
    moves = rng.normal(0, fine * spread(rng, 0.003, 0.12), (len(mesh.points), 1)) * mesh.vertex_normals()
    moves[mesh.faces[large]] = 0
    moves += spread(rng, 1e-6, 1e-2) * rng.uniform(-1, 1, moves.shape)
    scan, targets = mesh.moved(mesh.points + moves), way_back(mesh, moves)
    return Example(PLINTH, scan, patch.across, targets, True, -1.0 * large, no_gaps(len(moves)), -1.0)


def way_back(truth: Mesh, moves: Array) -> Array:
    """The targets of a mesh whose vertices have been moved."""
    on_faces = np.c_[-truth.moved(moves).centroids(), unit(truth.area_vectors())]
    return np.asarray(np.r_[on_faces, np.zeros((len(moves), 6))])


def example(rng: Rng, patch: Patch) -> Example:
    if patch.kind == PLINTH:
        return on_a_plinth(rng, patch)
    if patch.kind == DRAWING and len(patch.mesh.faces) > SPECK and sometimes(rng, CRACKED):
        patch = cracked(rng, patch)
    mesh = Mesh.of(patch.mesh.points, patch.mesh.faces)
    if patch.targets is None:
        kind = noise.none if patch.kind in (DRAWING, HEIGHT_MAP) else pick(rng, noise.NOISES)
        if patterned := sometimes(rng, TEXTURED.get(kind, 0.1) * {SHAPE: 1, PART: 0.3}.get(patch.kind, 0)):
            mesh = textured(rng, mesh, pick(rng, {swell: 1.3, lattice: 0.7, weathering: 1.3 * (kind is noise.faint)}))
        moves, name = kind(rng, mesh), f"{patch.kind}, {kind.__name__}"
        targets = way_back(mesh, moves)
        # A plain shape may have been a scan, and have some noise left.
        gate = float(moves.any(1).all()) if moves.any() or (patch.kind == SHAPE and not patterned) else -1.0
    else:
        moves, name, gate, targets = np.zeros_like(mesh.points), patch.kind, 1.0, patch.targets.astype(float)
        if sometimes(rng, 0.04):
            moves = rng.normal(0, spread(rng, 0.002, 0.08), moves.shape)
            targets[:, :3] -= np.r_[mesh.moved(moves).centroids(), moves]
    # Files round their coordinates, so that nothing is exactly coplanar.
    moves = moves + spread(rng, 1e-7, 2e-4 if patch.kind == PART else 2e-5) * rng.uniform(-1, 1, moves.shape)
    deviations = (targets[: len(mesh.faces), :3] * targets[: len(mesh.faces), 3:]).sum(1)
    level = 1.2 * np.sqrt(np.mean(deviations**2)) * spread(rng, 0.8, 1.25) if sometimes(rng, TOLD) else -1.0
    paired, gates = patch.targets is None, np.where(patch.specks, -1.0, gate)
    gaps = no_gaps(len(moves)) if paired else patch.gaps
    found = Example(name, mesh.moved(mesh.points + moves), patch.across, targets, paired, gates, gaps, level)
    borders = (patch.across.ravel() == np.arange(patch.across.size)).sum()
    return on_a_base(rng, found) if gate > 0 and 20 < borders < 400 and sometimes(rng, MOUNTED) else found


def no_gaps(vertices: int) -> Array:
    return np.tile([0, 0, 0, FAR, FAR], (vertices, 1))


def on_a_base(rng: Rng, scan: Example) -> Example:
    """The base is its own truth. Faces count alike, or its large ones would be all that mattered."""
    mesh, faces = mounted(rng, scan.mesh, scan.across), len(scan.mesh.faces)
    normals, added = unit(mesh.area_vectors()[faces:]), len(mesh.points) - len(scan.mesh.points)
    targets = np.r_[scan.targets[:faces], np.c_[0 * normals, normals], scan.targets[faces:], np.zeros((added, 6))]
    gate, gaps = np.where(np.arange(len(mesh.faces)) < faces, 0.0, -1.0), np.r_[scan.gaps, no_gaps(added)]
    return Example("on a base", mesh, mesh.across(), targets, True, gate, gaps, scan.level)


@dataclass(frozen=True)
class Batch:
    examples: Sequence[Example]
    scan: Scan
    face_targets: Tensor
    vertex_targets: Tensor

    @staticmethod
    def of(examples: Sequence[Example]) -> "Batch":
        vertices, faces = ([len(getattr(e.mesh, name)) for e in examples] for name in ("points", "faces"))
        graph = Graph(
            sum(vertices),
            np.concatenate([e.mesh.faces + sum(vertices[:i]) for i, e in enumerate(examples)]),
            np.concatenate([e.across.astype(int) + 3 * sum(faces[:i]) for i, e in enumerate(examples)]),
        )
        points = floats(np.concatenate([e.mesh.points for e in examples]).T)
        scan = measure_scan(graph, points, floats(np.repeat([e.level for e in examples], vertices)))
        on_faces, on_vertices = zip(*(np.split(e.targets, [len(e.mesh.faces)]) for e in examples), strict=True)
        return Batch(examples, scan, floats(np.concatenate(on_faces).T), floats(np.concatenate(on_vertices).T))

    def face_counts(self) -> list[int]:
        return [len(e.mesh.faces) for e in self.examples]

    def on_faces(self, values: Sequence[float]) -> Tensor:
        return floats(np.repeat(values, self.face_counts()))

    def two_sided(self) -> Tensor:
        """The faces whose truth has no outside."""
        return self.on_faces([e.kind == GRAINS for e in self.examples])
