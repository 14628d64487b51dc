from pathlib import Path
from types import SimpleNamespace

import pytest
import trimesh

ASSETS = Path(__file__).resolve().parents[2] / "assets"


@pytest.fixture(scope="session")
def sample():
    """The sample's files, and its arrays as trimesh holds them."""
    noisy_path, truth_path = ASSETS / "sample.noisy.ply", ASSETS / "sample.truth.ply"
    noisy, truth = (trimesh.load_mesh(path, process=False) for path in (noisy_path, truth_path))
    return SimpleNamespace(
        noisy_path=noisy_path, truth_path=truth_path, noisy=noisy.vertices, truth=truth.vertices, faces=noisy.faces
    )
