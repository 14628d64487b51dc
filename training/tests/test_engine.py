"""Holds the command that PLANISH_COMMAND names to the PyTorch model, on both back ends."""

import os
import subprocess
from pathlib import Path

import igl
import numpy as np
import pytest

from training import export
from training.mesh import Mesh
from training.score import denoise
from training.simulator import captures, solids
from training.simulator.truth import CENTRE, Truth


def sheet(rng):
    """Open, with a crease."""
    x, y = np.indices((50, 50)) - 25.0
    return Mesh.grid(np.stack([x, y, 0.6 * abs(x) + 2 * np.sin(y / 6) + rng.normal(0, 0.15, x.shape)], axis=-1))


def body(capture):
    def scan(rng):
        solid = solids.Manifold.sphere(15, 96) ^ solids.Manifold.cube((24, 24, 40), True).rotate((20, 30, 0))
        truth = solids.mesh_of(solid)
        return capture(rng, Truth(truth.moved(truth.points + CENTRE)))

    return scan


def mask(rng, truth):
    return captures.cubes(np.sign(truth.field))


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
@pytest.mark.parametrize(
    ("scan", "noise"), [(sheet, None), (sheet, 0.1), (body(mask), None), (body(captures.lumps), None)]
)
def test_the_engine_is_the_model(tmp_path, rng, backend, scan, noise):
    mesh, path = scan(rng), tmp_path / "scan.obj"
    igl.write_triangle_mesh(path, mesh.points, mesh.faces)
    flags = ["--backend", backend] + ([] if noise is None else ["--noise", str(noise)])
    subprocess.run([os.environ["PLANISH_COMMAND"], "denoise", path, "-o", path, *flags], check=True)

    expected = denoise(export.read(Path(__file__).parents[2] / "assets/weights.bin"), mesh, noise)
    moved, apart = (np.linalg.norm(other.points - expected.points, axis=1) for other in (mesh, Mesh.read(path)))
    assert np.sqrt(np.mean(moved**2)) > 0.03 * mesh.mean_edge()
    assert np.sqrt(np.mean(apart**2)) < 0.001 * mesh.mean_edge()
