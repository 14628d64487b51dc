"""Machined parts, tessellated as a CAD program exports them."""

import numpy as np
from manifold3d import CrossSection, JoinType, Manifold, Mesh64

from ..mesh import Array, Mesh
from .chance import Rng, pick, sometimes, spread


def polar(angles: Array, radii: Array) -> CrossSection:
    return CrossSection([np.c_[radii * np.cos(angles), radii * np.sin(angles)]])


def outline(rng: Rng, radius: float, segments: int) -> CrossSection:
    """A polygon, a gear or a plate with notches, and perhaps with fillets."""
    style = pick(rng, {"polygon": 2, "gear": 1, "plate": 3})
    if style == "polygon":
        sides = int(rng.integers(3, 9))
        section = polar(np.arange(sides) * 2 * np.pi / sides, radius * (1 - rng.choice([0, 0.5]) * rng.random(sides)))
    elif style == "gear":
        pitch, flank = rng.uniform(6, 16), rng.uniform(0.05, 0.22)
        teeth = max(5, int(2 * np.pi * radius / pitch))
        phases = (np.arange(teeth)[:, None] + [0, flank, 0.5, 0.5 + flank]).ravel()
        section = polar(
            phases * 2 * np.pi / teeth, radius + np.tile([0, 1, 1, 0], teeth) * pitch * rng.uniform(0.2, 0.6)
        )
    else:
        section = CrossSection.square(tuple(radius * rng.uniform(0.6, 2, 2)), True)
        for _ in range(rng.integers(0, 5)):
            tool = CrossSection.square(tuple(radius * rng.uniform(0.2, 0.9, 2)), True)
            if sometimes(rng, 0.4):
                tool = CrossSection.circle(radius * rng.uniform(0.12, 0.5), segments)
            tool = tool.rotate(rng.choice([0, 0, 45, 90 * rng.random()])).translate(radius * rng.uniform(-0.8, 0.8, 2))
            section = section + tool if sometimes(rng, 0.5) else section - tool
    if sometimes(rng, 0.45):
        fillet = radius * spread(rng, 0.04, 0.25)
        for step in (-fillet, 2 * fillet, -fillet):
            section = section.offset(step, JoinType.Round, 2, segments)
    return section


def primitive(rng: Rng, radius: float, segments: int) -> Manifold:
    height = radius * spread(rng, 0.4, 3)
    style = pick(rng, {"box": 2, "cylinder": 3, "cone": 1.5, "ball": 0.7, "prism": 4, "turned": 2, "screw": 0.4})
    if style == "box":
        solid = Manifold.cube(tuple(radius * rng.uniform(0.4, 2, 3)), True)
    elif style in ("cylinder", "cone"):
        top = radius * rng.choice([0, rng.random()]) if style == "cone" else radius
        solid = Manifold.cylinder(height, radius, top, segments, True).scale((0.8, 0.8, 1))
    elif style == "ball":
        solid = Manifold.sphere(radius, min(segments, 96))
    elif style == "prism":
        draft = rng.choice([1, 1, rng.random()])
        solid = outline(rng, radius, segments).extrude(height, scale_top=(draft, draft)).translate((0, 0, -height / 2))
    elif style == "turned":
        solid = (
            outline(rng, 0.6 * radius, segments // 2).translate((radius * rng.uniform(0.2, 0.9), 0)).revolve(segments)
        )
    else:
        pitch = rng.uniform(6, 14)
        turns, angles = min(3 * height / pitch, 4), np.linspace(0, 2 * np.pi, 40, endpoint=False)
        ridge = (abs(angles / np.pi - 1) * 1.4 - 0.2).clip(0, 1) * pitch * rng.uniform(0.2, 0.55)
        solid = polar(angles, 0.7 * radius + ridge).extrude(turns * pitch, int(40 * turns), 360 * turns)
        solid = solid.translate((0, 0, -turns * pitch / 2))
    return solid.rotate(tuple(rng.choice([0, 90], 3) if sometimes(rng, 0.75) else rng.uniform(0, 180, 3)))


def assemble(rng: Rng, segments: int) -> Manifold:
    size = spread(rng, 12, 36)
    solid = primitive(rng, size, segments)
    for _ in range(rng.integers(0, 7)):
        tool = primitive(rng, size * spread(rng, 0.2, 0.9), segments).translate(tuple(size * rng.uniform(-0.7, 0.7, 3)))
        solid = solid + tool if sometimes(rng, 0.5) else solid - tool
    return solid


def mesh_of(solid: Manifold) -> Mesh:
    mesh = solid.to_mesh64()
    return Mesh.of(np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts))


def part(rng: Rng) -> Mesh:
    """So finely tessellated that its curves count as smooth."""
    return mesh_of(assemble(rng, 128))


def export(rng: Rng) -> Mesh:
    """At any tolerance, and perhaps with its long edges split."""
    segments = int(spread(rng, 8, 400))
    solid = primitive(rng, 20, segments) if sometimes(rng, 0.2) else assemble(rng, segments)
    return mesh_of(solid.refine_to_length(spread(rng, 2, 15)) if sometimes(rng, 0.25) else solid)


def cut_to_box(mesh: Mesh, half: float) -> Mesh:
    """What lies within `half` of the origin on every axis, left open where it was cut."""
    solid = Manifold(Mesh64(mesh.points, mesh.faces.astype(np.uint64))) ^ Manifold.cube((2 * half,) * 3, True)
    cut = mesh_of(solid)
    return cut.only(abs(cut.centroids()).max(1) < half - 1e-6)
