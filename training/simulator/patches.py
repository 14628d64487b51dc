"""Draws shapes, scans them, and cuts the scans into patches of a size to train on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import igl
import numpy as np
from manifold3d import ManifoldError
from pymeshlab import PyMeshLabException

from ..mesh import Array, Mesh, unit
from . import solids
from .captures import CAPTURES, COARSE, HELD_OUT, MASKS, depth_camera
from .chance import Rng, blurred_noise, pick, pose, sometimes, spread
from .grains import grains
from .meshing import cubes, decimated, relaxed, remeshed, subdivided, voxel_walls
from .modelling import modelled
from .mounting import plinth
from .organs import lump, organ, shell, specks, sponge, vessels
from .reliefs import Relief, contours, height_map
from .truth import CENTRE, NEAR, Truth

FACES = 4000
# The kinds of patch that are their own truth: an evenly meshed shape, the same for a machined one, and a drawing.
SHAPE, PART, DRAWING = "shape", "part", "drawing"
GRAINS, PLINTH, HEIGHT_MAP, CONTOURS = "grains", "plinth", "height map", "contours"
# How often a mask of tissue has been smoothed.
SMOOTHED = 0.55
# The faces of the smallest closed component that is denoised.
SPECK = 50
# A gap that no move closes.
FAR = 100.0


@dataclass(frozen=True)
class Patch:
    """Centred, and with edges 1 long on average."""

    kind: str
    mesh: Mesh
    across: Array
    # From each face's centroid and then from each vertex: the way to the nearest true point, and the normal there.
    targets: Array | None = None

    @staticmethod
    def of(kind: str, mesh: Mesh, targets: Array | None = None) -> "Patch":
        edge = mesh.mean_edge()
        points = (mesh.points - mesh.points.mean(0)) / edge
        if targets is not None:
            targets = (targets / np.repeat([edge, 1], 3)).astype(np.float16)
        return Patch(
            kind, Mesh(points.astype(np.float32), mesh.faces.astype(np.int16)), mesh.across().astype(np.int16), targets
        )

    @cached_property
    def specks(self) -> Array:
        """The faces of closed components so small that they are all shape."""
        components = igl.facet_components(self.mesh.faces.astype(np.int64))[1].ravel()
        borders = (self.across == np.arange(self.across.size).reshape(-1, 3)).any(1)
        return np.asarray(((np.bincount(components) < SPECK) & (np.bincount(components, borders) == 0))[components])

    @cached_property
    def gaps(self) -> Array:
        """Each vertex's normal, and how far the next sheet is along it and against it."""
        mesh, tree = Mesh.of(self.mesh.points, self.mesh.faces), igl.AABB()
        tree.init(mesh.points, mesh.faces)
        normals = mesh.vertex_normals()
        casts = (
            tree.intersect_ray_first(mesh.points, mesh.faces, mesh.points + 1e-3 * n, n) for n in (normals, -normals)
        )
        return np.column_stack([normals, *(np.where(hit >= 0, reach, FAR) for hit, reach, _ in casts)]).astype(
            np.float16
        )


@dataclass(frozen=True)
class Model:
    """A clean mesh from a file, with edges 1 long on average."""

    mesh: Mesh
    closed: bool
    machined: bool

    @staticmethod
    def read(path: Path) -> "Model":
        mesh = solid_faces(Mesh.read(path))
        across, normals = mesh.across(), unit(mesh.area_vectors())
        closed = (across.ravel() == np.arange(across.size)).sum() < 100
        coplanar = np.linalg.norm(normals[across // 3] - normals[:, None], axis=2) < 1e-4
        return Model(mesh.moved(mesh.points / mesh.mean_edge()), bool(closed), bool(coplanar.mean() > 0.15))

    def size(self) -> float:
        return float(np.sqrt(self.mesh.areas().sum()))


def solid_faces(mesh: Mesh) -> Mesh:
    """Without the faces that are too thin to have a normal, which the engine leaves out too."""
    a, b, c = mesh.corners()
    return mesh.only(mesh.areas() > 2e-5 * ((b - a) ** 2 + (c - a) ** 2).sum(1) + 1e-14)


def spot(rng: Rng, mesh: Mesh) -> Array:
    areas = mesh.areas()
    return np.asarray(
        rng.dirichlet(np.ones(3)) @ mesh.points[mesh.faces[rng.choice(len(areas), p=areas / areas.sum())]]
    )


def against(kind: str, scan: Mesh, truth: Truth) -> Patch:
    """The middle of a scan, wound as its truth is."""
    scan = solid_faces(scan).around(CENTRE, FACES)
    scan = scan.only(np.linalg.norm(truth.nearest(scan.centroids())[0] - scan.centroids(), axis=1) < NEAR + 1)
    at = np.r_[scan.centroids(), scan.points]
    nearest, normals = truth.nearest(at)
    faces, sheets = igl.bfs_orient(scan.faces)
    agreement = (Mesh(scan.points, faces).area_vectors() * normals[: len(faces)]).sum(1)
    backward = np.bincount(sheets.ravel(), agreement)[sheets.ravel()] < 0
    return Patch.of(
        kind, Mesh.of(scan.points, np.where(backward[:, None], faces[:, ::-1], faces)), np.c_[nearest - at, normals]
    )


def scans(rng: Rng, shape: Mesh, centre: Array, most_zoom: float, held_out: bool) -> Iterator[Patch]:
    zoom = spread(rng, 1.3, most_zoom) if sometimes(rng, 0.55) else 1
    axes = zoom * (pose(rng) if sometimes(rng, 0.88) else np.eye(3))
    odds = {capture: weight * (0.45 * zoom**1.3 if capture in COARSE else 1) for capture, weight in CAPTURES.items()}
    truth = Truth(shape.moved((shape.points - centre) @ axes + CENTRE + rng.uniform(-0.5, 0.5, 3)))
    for capture in [pick(rng, odds) for _ in range(4)] + [HELD_OUT[rng.integers(len(HELD_OUT))]] * held_out:
        yield against(capture.__name__, capture(rng, truth), truth)


def piece(rng: Rng, kind: str, mesh: Mesh) -> Patch:
    return Patch.of(kind, solid_faces(mesh).around(spot(rng, mesh), FACES))


def evenly_meshed(rng: Rng, part: Mesh) -> Patch:
    """With vertices on its creases. The faces may be stretched, or follow the curvature."""
    stretch = np.diag([1, 1, spread(rng, 0.4, 2.5) if sometimes(rng, 0.35) else 1])
    stretch = stretch @ pose(rng) if sometimes(rng, 0.2) else stretch
    centre = spot(rng, part)
    part = part.moved((part.points - centre) @ stretch)
    near = solids.cut_to_box(part, 22)
    even = remeshed(near, spread(rng, 1, 1.7))
    even = decimated(rng, even, rng.uniform(0.5, 0.8)) if sometimes(rng, 0.1) else even
    return Patch.of(PART, solid_faces(even.moved(even.points @ np.linalg.inv(stretch))).around(np.zeros(3), FACES))


def from_parts(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    part = solids.part(rng)
    machined = [model for model in models if model.machined]
    if machined and sometimes(rng, 0.3):
        model = machined[rng.integers(len(machined))]
        part = model.mesh.moved(model.mesh.points * spread(rng, 120, 300) / model.size())
        yield piece(rng, DRAWING, model.mesh)
    yield from scans(rng, part, spot(rng, part), 3.5, held_out)
    yield evenly_meshed(rng, part.moved(part.points * rng.choice([1, spread(rng, 1, 3)])))


def from_rooms(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    """A depth camera mostly sees wide planes, and the creases between them."""
    part = solids.part(rng)
    for _ in range(3):
        near_a_corner = part.points[rng.integers(len(part.points))] + rng.normal(0, 2, 3)
        centre = near_a_corner if sometimes(rng, 0.5) else spot(rng, part)
        truth = Truth(part.moved((part.points - centre) @ pose(rng) * spread(rng, 2.5, 7) + CENTRE))
        yield against(depth_camera.__name__, depth_camera(rng, truth), truth)


def from_drawings(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    for _ in range(6):
        yield piece(rng, DRAWING, solids.export(rng))


def from_modelling(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    for _ in range(6):
        yield piece(rng, DRAWING, modelled(rng))


def from_reliefs(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    if sometimes(rng, 0.4):
        fine = Relief.draw(rng).fine()
        yield from scans(rng, fine, fine.around(np.zeros(3), 1).points[0], 2.5, held_out)
    for _ in range(4):
        grid = Relief.draw(rng).sampled(rng)
        flat = replace(grid, points=grid.points * [1, 1, 0.1])
        yield Patch.of(SHAPE, grid.only(np.sort(np.argsort(np.linalg.norm(flat.centroids(), axis=1))[:FACES])))


def from_organs(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    shape = organ(rng, {lump: 3, specks: 1, vessels: 2, shell: 1, sponge: 2})
    centre = shape.around(rng.normal(0, 4, 3), 1).points[0]
    yield from scans(rng, shape, centre, 3, held_out)
    if sometimes(rng, 0.7):
        near = shape.around(centre, 3 * FACES)
        even = remeshed(near, spread(rng, 0.7, 1.5), 180, 2) if sometimes(rng, 0.7) else decimated(rng, near, 0.3)
        faceted = subdivided(subdivided(decimated(rng, near, 0.03))) if sometimes(rng, 0.15) else None
        yield piece(rng, SHAPE, faceted or even)


def from_segmentations(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    """Most masks are of smooth bodies."""
    shape = organ(rng, {lump: 4, vessels: 1, sponge: 1})
    for _ in range(2):
        centre = shape.around(rng.normal(0, 9, 3), 1).points[0]
        truth = Truth(shape.moved((shape.points - centre) @ pose(rng) * spread(rng, 1, 2.5) + CENTRE))
        for capture in [pick(rng, MASKS) for _ in range(3)]:
            yield against(capture.__name__, capture(rng, truth), truth)


def from_tissue(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    """Masks of folds, strands and pores that are only a voxel or two across."""
    shape = organ(rng, {sponge: 3, vessels: 1, shell: 1})
    axes = pose(rng) * rng.uniform(0.55, 1)
    truth = Truth(shape.moved((shape.points - shape.around(np.zeros(3), 1).points[0]) @ axes + CENTRE))
    for _ in range(3):
        ragged = rng.uniform(0, 0.5) * blurred_noise(rng, truth.field.shape, rng.uniform(0.3, 1.2))
        scan = cubes(np.where(truth.field + ragged > 0, 1.0, -1.0))
        # Tools that smooth a mask leave its thin parts as fins, whose two sheets nearly touch.
        smoothed = relaxed(scan, int(spread(rng, 8, 120)), inflate=sometimes(rng, 0.7))
        yield against("tissue", smoothed if sometimes(rng, SMOOTHED) else scan, truth)


def from_specks(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    """Stray voxels, which must stay as they are."""
    for _ in range(3):
        field = np.pad(rng.uniform(-1, spread(rng, 0.02, 0.3), (5, 5, 5)), 1, constant_values=-1)
        style = rng.integers(4)
        mesh = voxel_walls((field > 0).astype(int)) if style == 0 else cubes(field if style == 1 else np.sign(field))
        mesh = solid_faces(mesh.moved(mesh.points * [1, 1, rng.choice([1, spread(rng, 1, 4)])]))
        yield Patch.of(DRAWING, mesh.only(Patch.of(DRAWING, mesh).specks))


def from_plinths(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    dense = plinth(rng)
    yield Patch.of(PLINTH, solid_faces(decimated(rng, dense, min(spread(rng, 0.25, 1) * FACES / len(dense.faces), 1))))


def from_height_maps(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    yield Patch.of(HEIGHT_MAP, height_map(rng))


def from_contours(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    """What a height map is not."""
    scan, truth = contours(rng)
    on_faces = np.c_[truth.centroids() - scan.centroids(), unit(truth.area_vectors())]
    yield Patch.of(CONTOURS, scan, np.r_[on_faces, np.c_[truth.points - scan.points, truth.vertex_normals()]])


def from_coarse_models(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    """So few faces that each is shape."""
    small = [model.mesh for model in models if len(model.mesh.faces) < 40_000]
    mesh = small[rng.integers(len(small))] if small and sometimes(rng, 0.7) else organ(rng, {lump: 1, vessels: 1})
    mesh = mesh.moved(mesh.points @ pose(rng) * rng.uniform(0.7, 1.4, 3))
    for faces in sorted((spread(rng, 40, 600) for _ in range(6)), reverse=True):
        mesh = solid_faces(decimated(rng, mesh, min(faces / len(mesh.faces), 1)))
        if len(mesh.faces) < 2 * faces:
            yield Patch.of(DRAWING, mesh)


def from_grains(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    yield against(GRAINS, *grains(rng))


def from_models(rng: Rng, models: Sequence[Model], held_out: bool) -> Iterator[Patch]:
    organic = [model for model in models if not model.machined]
    if not organic:
        yield from from_organs(rng, models, held_out)
        return
    model = organic[rng.integers(len(organic))]
    centre = spot(rng, model.mesh)
    near = model.mesh.around(centre, 5 * FACES)
    # Neither the facets of a coarse model nor the grain of a fine one are true detail.
    coarse = len(model.mesh.faces) < 30_000
    near = near if coarse else relaxed(near, 3, inflate=True)
    yield Patch.of(SHAPE, solid_faces(near).around(centre, FACES))
    if coarse and igl.is_edge_manifold(near.faces)[0] and sometimes(rng, 0.75):
        near = near.around(centre, 3 * FACES)
        near = Mesh.of(*igl.loop(near.points, near.faces))
        yield Patch.of(SHAPE, solid_faces(near).around(centre, FACES))
    if model.closed:
        scale = max(spread(rng, 0.7, 1.5) / near.mean_edge(), 90 / model.size())
        yield from scans(rng, near.moved(near.points * scale), centre * scale, 2, held_out)


SOURCES = {
    from_parts: 30,
    from_rooms: 10,
    from_drawings: 8,
    from_modelling: 14,
    from_reliefs: 22,
    from_organs: 15,
    from_segmentations: 10,
    from_tissue: 5,
    from_specks: 3,
    from_plinths: 15,
    from_height_maps: 25,
    from_contours: 25,
    from_coarse_models: 5,
    from_grains: 4,
    from_models: 28,
}


def draw(rng: Rng, models: Sequence[Model], count: int, held_out: bool) -> list[Patch]:
    """At least `count` patches, with those of the kinds that are `held_out` if asked for."""
    patches: list[Patch] = []
    while len(patches) < count:
        try:
            for patch in pick(rng, SOURCES)(rng, models, held_out):
                if len(patch.mesh.faces) >= (4 if patch.kind == DRAWING else 300):
                    patches.append(patch)
        except (ValueError, RuntimeError, IndexError, ManifoldError, PyMeshLabException):
            # A random shape may be empty, miss the volume, or be no solid.
            continue
    return patches
