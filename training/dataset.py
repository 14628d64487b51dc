"""Patches on disk. Each shard follows from the seed and its number, and is simulated once."""

import pickle
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import cached_property
from pathlib import Path

import numpy as np

from .simulator.patches import Model, Patch, draw

SHARD = 250
VALIDATION = 420
# One in so many of the folder's shapes is kept for validation.
HELD_OUT_SHAPES = 6
ATTEMPTS = 5


def save(path: Path, contents: object) -> None:
    """A run that is stopped leaves the old file or the new one."""
    draft = path.with_suffix(".draft")
    draft.write_bytes(pickle.dumps(contents))
    draft.replace(path)


def simulate(seeds: Sequence[int], models: Sequence[Model], count: int, held_out: bool) -> list[Patch]:
    """In a process of its own, since the geometry libraries crash on a rare random shape."""
    for attempt in range(ATTEMPTS):
        with ProcessPoolExecutor(1) as process:
            try:
                return process.submit(draw, np.random.default_rng([*seeds, attempt]), models, count, held_out).result()
            except (BrokenExecutor, MemoryError):
                continue
    raise RuntimeError(f"the simulator crashed {ATTEMPTS} times in a row")


class Dataset:
    def __init__(self, folder: Path, seed: int, shapes: Path | None) -> None:
        self.folder, self.seed = folder, seed
        self.files = (
            sorted(path for path in shapes.iterdir() if path.suffix in (".ply", ".obj", ".off")) if shapes else []
        )
        folder.mkdir(parents=True, exist_ok=True)

    @cached_property
    def models(self) -> list[Model]:
        return [Model.read(path) for path in self.files]

    def patches(self, number: int, count: int, held_out: bool) -> list[Patch]:
        path = self.folder / f"{'validation' if held_out else 'training'}-{self.seed}-{number}-{count}.pickle"
        if not path.exists():
            models = [model for i, model in enumerate(self.models, 1) if (i % HELD_OUT_SHAPES == 0) == held_out]
            save(path, simulate([self.seed, number, held_out], models, count, held_out))
        patches: list[Patch] = pickle.loads(path.read_bytes())
        return patches

    def training(self, count: int) -> list[Patch]:
        firsts = range(0, count, SHARD)
        return [patch for first in firsts for patch in self.patches(first // SHARD, min(SHARD, count - first), False)]

    def validation(self, count: int = VALIDATION) -> list[Patch]:
        """Other shapes than those trained on, and more kinds of capture."""
        return self.patches(0, count, True)
