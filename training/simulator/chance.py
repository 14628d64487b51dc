"""Random draws."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from ..mesh import Array

Rng = np.random.Generator
T = TypeVar("T")


def spread(rng: Rng, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(low * (high / low) ** rng.random())


def sometimes(rng: Rng, chance: float) -> bool:
    return rng.random() < chance


def pick(rng: Rng, weights: Mapping[T, float]) -> T:
    odds = np.array(list(weights.values()))
    return list(weights)[rng.choice(len(odds), p=odds / odds.sum())]


def pose(rng: Rng) -> Array:
    return np.asarray(Rotation.random(random_state=rng).as_matrix())


def direction(rng: Rng) -> Array:
    vector = rng.normal(size=3)
    return np.asarray(vector / np.linalg.norm(vector))


def blurred_noise(rng: Rng, shape: tuple[int, ...], blur: float) -> Array:
    """Gaussian noise of unit variance on a grid, blurred over `blur` cells."""
    spectrum = np.fft.rfftn(rng.standard_normal(shape, dtype=np.float32))
    axes = tuple(range(len(shape)))
    field = np.fft.irfftn(ndimage.fourier_gaussian(spectrum, blur, n=shape[-1]), shape, axes)
    return np.asarray((field - field.mean()) / (field.std() + 1e-12))


def waves(rng: Rng, points: Array, blur: float, count: int = 96) -> Array:
    """The same at any points, as a sum of plane waves."""
    vectors = rng.normal(0, 0.5**0.5 / blur, (points.shape[-1], count)).astype(np.float32)
    phases = points.astype(np.float32) @ vectors + rng.uniform(0, 2 * np.pi, count).astype(np.float32)
    return np.asarray(np.sin(phases).sum(-1) * (2 / count) ** 0.5)


def islands(rng: Rng, points: Array) -> Array:
    """Near 1 in wide regions and near 0 between them."""
    level = waves(rng, points, spread(rng, 7, 20), 12) + rng.normal(0, 0.5)
    return np.asarray(0.5 + 0.5 * np.tanh(spread(rng, 1, 6) * level))
