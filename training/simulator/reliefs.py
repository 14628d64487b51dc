"""True detail that resembles noise: lettering, pockets, threads, knurls, bricks, stairs and hair."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..mesh import Array, Mesh
from .chance import Rng, blurred_noise, islands, pick, sometimes, spread

SIDE = 76
# Patterns are drawn with so many pixels to an edge.
FINE = 3
PIXELS = SIDE * FINE


def slanted(rng: Rng) -> tuple[Array, Array]:
    """Each pixel's coordinates, along the grid or at an angle to it."""
    x, y = np.indices((PIXELS, PIXELS)) / FINE - SIDE / 2
    angle = rng.uniform(0, np.pi) if sometimes(rng, 0.75) else rng.normal(0, 0.06)
    return np.cos(angle) * x + np.sin(angle) * y, np.cos(angle) * y - np.sin(angle) * x


def depth(rng: Rng, low: float, high: float) -> float:
    return float(rng.choice([-1, 1]) * spread(rng, low, high))


def lettering(rng: Rng) -> Array:
    blank = np.ones((PIXELS, PIXELS), bool)
    longest, curl = spread(rng, 10, 50), rng.choice([0, 0.05, 0.2])
    for _ in range(int(spread(rng, 60, 700) / longest) + 2):
        along = np.arange(0, longest * rng.uniform(0.4, 1), 0.25)
        heading = rng.uniform(0, 2 * np.pi) + curl * rng.normal() * along
        path = rng.uniform(0, SIDE, 2) + 0.25 * np.c_[np.cos(heading), np.sin(heading)].cumsum(0)
        blank[tuple((FINE * path).astype(int).clip(0, PIXELS - 1).T)] = False
    inward = 1 - ndimage.distance_transform_edt(blank) / (FINE * spread(rng, 1, 3.5))
    return np.asarray(depth(rng, 0.5, 3) * (inward * rng.choice([1, 3, 10])).clip(0, 1))


def pockets(rng: Rng) -> Array:
    heights, deepest, bevel = np.zeros((PIXELS, PIXELS)), depth(rng, 0.4, 6), spread(rng, 0.2, 2.5)
    u, v = slanted(rng)
    for _ in range(rng.integers(4, 24)):
        (x, y), width, length = rng.uniform(-SIDE / 2, SIDE / 2, 2), spread(rng, 1.5, 14), spread(rng, 2, 14)
        inward = np.minimum(width - abs(u - x), length - abs(v - y))
        if sometimes(rng, 0.4):
            inward = width - np.hypot(u - x, v - y)
        heights += (inward / bevel).clip(0, 1) * (deepest * rng.uniform(0.5, 1) - heights)
    return heights


def ridges(rng: Rng) -> Array:
    """Threads, stairs and flutes, or a knurl where two sets cross."""
    pitch, sets = spread(rng, 4.5, 18), []
    peak, flats = rng.choice([0.5, 0.5, rng.uniform(0.15, 0.5)]), rng.choice([1, rng.uniform(1, 2.5)])
    rounded = sometimes(rng, 0.25)
    for _ in range(rng.choice([1, 1, 1, 2])):
        u, v = slanted(rng)
        phase = (np.hypot(u - rng.uniform(0, 60), v) if sometimes(rng, 0.2) else u) / pitch % 1
        tooth = ((np.minimum(phase / peak, (1 - phase) / (1 - peak)) - 0.5) * flats + 0.5).clip(0, 1)
        sets.append(np.sin(np.pi * phase) ** rng.choice([1, 2]) if rounded else tooth)
    return np.asarray(pitch * depth(rng, 0.1, 0.7) * np.min(sets, axis=0))


def bricks(rng: Rng) -> Array:
    (u, v), course = slanted(rng), spread(rng, 6, 18)
    rows = np.floor(v / course)
    u = u / (course * rng.uniform(1, 2.5)) + rows / 2
    inward = np.minimum(2 * (0.5 - abs(u % 1 - 0.5)), 0.5 - abs(v / course % 1 - 0.5)) * course
    return np.asarray(spread(rng, 0.6, 2.5) * (inward / rng.uniform(0.8, 2)).clip(0, 1))


def hair(rng: Rng) -> Array:
    """Flowing strands and folds."""
    u = slanted(rng)[0] + rng.uniform(1, 6) * blurred_noise(rng, (PIXELS, PIXELS), FINE * rng.uniform(7, 15))
    pitch = spread(rng, 5, 16)
    phase = np.pi * u / pitch + 0.8 * np.sin(u / pitch * rng.uniform(0.5, 2))
    return np.asarray(pitch * spread(rng, 0.1, 0.4) * abs(np.sin(phase)) ** rng.uniform(0.9, 2))


def ripples(rng: Rng) -> Array:
    """A few regular waves that cross."""
    length, count = spread(rng, 8, 22), rng.integers(1, 5)
    heights = [
        np.sin(2 * np.pi * slanted(rng)[0] / length * rng.uniform(0.9, 1.1) + 7 * rng.random()) for _ in range(count)
    ]
    return np.asarray(length * spread(rng, 0.015, 0.07) * np.sum(heights, axis=0) / count**0.5)


def cliffs(rng: Rng) -> Array:
    level = blurred_noise(rng, (PIXELS, PIXELS), FINE * rng.uniform(5, 14))
    return np.asarray(spread(rng, 1.5, 14) * (level * spread(rng, 3, 25)).clip(-0.5, 0.5))


def buildings(rng: Rng) -> Array:
    """Walls so steep that one row of long faces spans them."""
    heights, (u, v), tallest = np.zeros((PIXELS, PIXELS)), slanted(rng), depth(rng, 3, 20)
    for _ in range(rng.integers(2, 9)):
        (x, y), (width, length) = rng.uniform(-SIDE / 3, SIDE / 3, 2), rng.uniform(3.5, 15, 2)
        heights[(abs(u - x) < width) & (abs(v - y) < length)] = tallest * rng.uniform(0.4, 1)
    return heights


def peaks(rng: Rng) -> Array:
    """Cones and pyramids, whose tips are no spikes."""
    heights, (u, v), slope = np.zeros((PIXELS, PIXELS)), np.indices((PIXELS, PIXELS)) / FINE, depth(rng, 0.4, 2)
    for _ in range(rng.integers(3, 12)):
        x, y = rng.integers(SIDE // 5, 4 * SIDE // 5, 2)
        away = np.linalg.norm([u - x, v - y], rng.choice([1, 2, 2, np.inf]), axis=0)
        heights = np.maximum(heights, spread(rng, 5, 20) - away)
    return slope * heights


def facets(rng: Rng) -> Array:
    """Planes that meet at creases, shallow ones included."""
    (u, v), slope = slanted(rng), spread(rng, 0.1, 0.9)
    heights = np.zeros_like(u)
    for _ in range(rng.integers(1, 5)):
        plane = slope * (rng.normal() * (u - rng.normal(0, 12)) + rng.normal() * (v - rng.normal(0, 12)))
        heights = np.maximum(heights, plane) if sometimes(rng, 0.5) else np.minimum(heights, plane)
    return heights


def bare(rng: Rng) -> Array:
    return np.zeros((PIXELS, PIXELS))


PATTERNS = {
    lettering: 3,
    pockets: 2.5,
    ridges: 2.5,
    bricks: 0.7,
    hair: 0.7,
    ripples: 0.7,
    cliffs: 1.2,
    buildings: 2.5,
    peaks: 1.2,
    facets: 3,
    bare: 2.5,
}


@dataclass(frozen=True)
class Relief:
    """Heights over a sheet that is bent round a cylinder."""

    heights: Array
    curvature: float

    @staticmethod
    def draw(rng: Rng) -> "Relief":
        pattern = pick(rng, PATTERNS)
        blur = 0 if pattern in (buildings, peaks) else rng.choice([0.15, spread(rng, 0.2, 0.9)])
        heights = ndimage.gaussian_filter(pattern(rng), FINE * blur)
        if pattern in (ridges, hair, ripples) and sometimes(rng, 0.4):
            heights = (heights - heights.mean()) * islands(rng, np.stack(slanted(rng), axis=-1))
        if pattern is bare or sometimes(rng, 0.55):
            hills = spread(rng, 8, 28)
            heights = heights + hills * spread(rng, 0.02, 0.35) * blurred_noise(rng, heights.shape, FINE * hills)
        return Relief(heights, 1 / rng.uniform(16, 60) if sometimes(rng, 0.25) else 1e-4)

    def at(self, u: Array, v: Array) -> Array:
        radius = 1 / self.curvature + ndimage.map_coordinates(
            self.heights, [FINE * u, FINE * v], order=1, mode="nearest"
        )
        angle = (u - SIDE / 2) * self.curvature
        return np.stack([radius * np.sin(angle), v - SIDE / 2, radius * np.cos(angle) - 1 / self.curvature], axis=-1)

    def fine(self) -> Mesh:
        return Mesh.grid(self.at(*np.mgrid[: SIDE - 1 : 2 / FINE, : SIDE - 1 : 2 / FINE]))

    def sampled(self, rng: Rng) -> Mesh:
        """On a grid that may be stretched or jittered, with any choice of diagonals."""
        stretch = spread(rng, 0.6, 1.7) if sometimes(rng, 0.3) else 1
        u, v = np.mgrid[: SIDE - 1 : stretch, : SIDE - 1 : 1 / stretch]
        u, v = (u, v) + rng.choice([0, 0, 0.3]) * rng.uniform(-1, 1, (2, *u.shape))
        rows, columns = np.indices(np.array(u.shape) - 1)
        diagonals = [0 * rows, 0 * rows, rows + columns, rng.integers(2, size=rows.shape)][rng.integers(4)]
        return Mesh.grid(self.at(u, v), diagonals % 2 == 1)


def height_map(rng: Rng) -> Mesh:
    """Blocks and pits that were drawn on a flat grid. Only their outlines tell them from terraces."""
    side = int(rng.integers(30, 46))
    x, y = np.indices((side, side), float)
    heights, tallest = np.zeros_like(x), depth(rng, 2, 14)
    for _ in range(rng.integers(1, 4)):
        (u, v), (width, length) = rng.uniform(0, side, 2), rng.uniform(2.5, 16, 2)
        heights[(abs(x - u) < width) & (abs(y - v) < length)] = tallest * rng.uniform(0.7, 1)
    rows, columns = np.indices((side - 1, side - 1))
    diagonals = [0 * rows, 0 * rows, rows + columns][rng.integers(3)]
    return Mesh.grid(np.stack([x, y, heights], axis=-1), diagonals % 2 == 1)


def contours(rng: Rng) -> tuple[Mesh, Mesh]:
    """Gentle hills whose heights were rounded, and their truth."""
    side, blur = 45, spread(rng, 7, 25)
    x, y = np.indices((side, side), float)
    hills = (
        blurred_noise(rng, (4 * side, 4 * side), blur)[:side, :side] * blur
        + rng.normal(0, 0.4) * x
        + rng.normal(0, 0.4) * y
    )
    heights = hills / np.hypot(*np.gradient(hills)).mean() * (step := spread(rng, 0.3, 1.6)) / spread(rng, 3, 16)
    rounded = step * np.round(heights / step + rng.random())
    rounded -= (rounded - heights).mean()
    return Mesh.grid(np.stack([x, y, rounded], axis=-1)), Mesh.grid(np.stack([x, y, heights], axis=-1))
