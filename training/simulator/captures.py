"""Capture pipelines. Each takes a truth and gives a mesh with connectivity of its own."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..mesh import Array, Mesh
from .chance import Rng, blurred_noise, direction, islands, pick, pose, sometimes, spread
from .meshing import cubes, decimated, relaxed, remeshed, subdivided, tetrahedra, voxel_walls
from .truth import CENTRE, NODES, SIDE, Truth

Capture = Callable[[Rng, Truth], Mesh]


def resampled(field: Array, cell: Array) -> Array:
    nodes = np.meshgrid(
        *(np.arange(0, count - 1, step) for count, step in zip(field.shape, cell, strict=True)), indexing="ij"
    )
    return np.asarray(ndimage.map_coordinates(field, nodes, order=1))


def noise(rng: Rng, level: float, blur: float) -> Array:
    return level * blurred_noise(rng, (SIDE,) * 3, blur)


def unevenness(rng: Rng) -> Array | float:
    return 0.06 + islands(rng, NODES) if sometimes(rng, 0.25) else 1.0


def isosurface(rng: Rng, field: Array) -> Mesh:
    if sometimes(rng, 0.9):
        return cubes(field)
    coarse = resampled(field, np.full(3, cell := rng.uniform(1.2, 2)))
    nodes = np.moveaxis(np.indices(coarse.shape), 0, -1) + rng.choice([0, 0.2]) * rng.uniform(-1, 1, (*coarse.shape, 3))
    return tetrahedra(coarse + 1e-6, cell * nodes)


def outline(rng: Rng, outside: Array, cell: Array) -> Mesh:
    """The surface of a binary mask, as one of the usual tools draws it."""
    style = pick(rng, {"cubes": 10, "blurred": 1.3, "smoothed": 1.2, "walls": 0.8, "nets": 0.6, "tetrahedra": 0.6})
    level = outside - 0.5
    if style in ("walls", "nets"):
        mesh = voxel_walls(outside.astype(int))
        mesh = relaxed(mesh, int(rng.integers(1, 6)), 0.5) if style == "nets" else mesh
    elif style == "tetrahedra":
        mesh = tetrahedra(level, np.moveaxis(np.indices(level.shape, float), 0, -1))
    else:
        mesh = cubes(ndimage.gaussian_filter(level, rng.uniform(0.4, 0.9)) + 1e-3 if style == "blurred" else level)
    mesh = mesh.moved(mesh.points * cell)
    return relaxed(mesh, int(spread(rng, 2, 20)), inflate=True) if style == "smoothed" else mesh


def voxels(rng: Rng, truth: Truth) -> Mesh:
    """A segmentation."""
    ragged = noise(rng, rng.uniform(0, 0.4), rng.uniform(0.4, 1.5)) if sometimes(rng, 0.25) else 0
    return outline(rng, truth.field + ragged > 0, np.ones(3))


def slices(rng: Rng, truth: Truth) -> Mesh:
    """A segmentation of slices that are thicker than their pixels."""
    cell = rng.uniform(0.7, 1) * np.array([1, 1, spread(rng, 1.5, 5.5)])
    return outline(rng, resampled(truth.field, cell) > 0, cell)


def upsampled(rng: Rng, truth: Truth) -> Mesh:
    """A coarse mask that was resampled to finer voxels."""
    cell = np.full(3, rng.choice([2, 3, rng.uniform(1.5, 4)]))
    cell[:2] = 1 if sometimes(rng, 0.2) else cell[:2]
    mask = np.where(resampled(truth.field, cell) > 0, 1.0, -1.0)
    fine = ndimage.map_coordinates(
        mask, np.moveaxis(NODES / cell, -1, 0) + 1e-4, order=rng.choice([0, 1, 1]), mode="nearest"
    )
    return cubes(np.where(fine > 0, 1.0, -1.0) if sometimes(rng, 0.4) else fine + 1e-3)


def misaligned(rng: Rng, truth: Truth) -> Mesh:
    """Slices that were outlined or registered one by one."""
    shift, swell = rng.uniform(0.1, 0.8), rng.uniform(0, 0.55)
    layers = [ndimage.shift(layer, rng.normal(0, shift, 2), order=1, mode="nearest") for layer in truth.field]
    field = np.stack(layers) + rng.normal(0, swell, (SIDE, 1, 1))
    return cubes(np.where(field > 0, 1.0, -1.0) if sometimes(rng, 0.7) else field)


def saturated(rng: Rng, truth: Truth) -> Mesh:
    """Densities or probabilities, which level off so near the surface that it comes out in soft terraces."""
    cell = np.array([1, 1, spread(rng, 1.3, 3.5) if sometimes(rng, 0.35) else 1])
    field = truth.field + (noise(rng, rng.uniform(0, 0.15), 0.8) if sometimes(rng, 0.3) else 0)
    steep = (resampled(field, cell) * spread(rng, 1, 6)).clip(-20, 20)
    mesh = isosurface(rng, np.tanh(steep) if sometimes(rng, 0.6) else -np.expm1(-steep))
    return mesh.moved(mesh.points * cell)


def fusion(rng: Rng, truth: Truth) -> Mesh:
    """Fused depth frames: noise at two scales."""
    fine = noise(rng, spread(rng, 0.04, 0.3), rng.uniform(0.3, 1))
    return isosurface(
        rng, truth.field + unevenness(rng) * (fine + noise(rng, rng.uniform(0, 0.28), spread(rng, 1.5, 3)))
    )


def lumps(rng: Rng, truth: Truth) -> Mesh:
    """Photogrammetry's orange peel."""
    blur = spread(rng, 1.1, 2.8)
    return isosurface(rng, truth.field + unevenness(rng) * noise(rng, blur * rng.uniform(0.04, 0.24), blur))


def poisson(rng: Rng, truth: Truth) -> Mesh:
    """A reconstruction from noisy points, which also rounds the creases."""
    rounded = ndimage.gaussian_filter(truth.field.clip(-2.5, 2.5), rng.uniform(0.4, 1))
    return isosurface(rng, rounded + noise(rng, spread(rng, 0.04, 0.25), rng.uniform(0.6, 1.4)))


def exact(rng: Rng, truth: Truth) -> Mesh:
    """No noise but the grid's own."""
    return isosurface(rng, truth.field)


def simplified(rng: Rng, truth: Truth) -> Mesh:
    """Another capture after decimation, which keeps the peaks of its noise."""
    source = pick(rng, {fusion: 5, lumps: 2, poisson: 1.5, voxels: 2.5, slices: 0.7})
    return decimated(rng, source(rng, truth), spread(rng, 0.15, 0.55))


def resurfaced(rng: Rng, truth: Truth) -> Mesh:
    """Another capture after remeshing or subdivision."""
    scan = pick(rng, {fusion: 3, lumps: 3, poisson: 1, voxels: 2})(rng, truth)
    if sometimes(rng, 0.75):
        return remeshed(scan.around(CENTRE, 6000), spread(rng, 0.8, 1.5), 180, 2)
    return subdivided(scan.around(CENTRE, 1500))


def depth_frame(rng: Rng, truth: Truth, measure: Callable[[Array], Array], jitter: float) -> Mesh:
    """Looks at the centre from near its normal. `measure` turns the true depths into the camera's, in pixels."""
    pixel, side = rng.choice([1, spread(rng, 0.4, 1)]), 50
    toward = truth.nearest(CENTRE[None])[1][0] + rng.choice([0.15, 0.5, 0.9]) * direction(rng)
    axes = np.linalg.qr(np.c_[toward, pose(rng)[:, :2]])[0].T
    axes[0] *= np.sign(axes[0] @ toward)
    pixels = np.moveaxis(np.indices((side, side)), 0, -1) - side / 2
    astray = jitter * np.stack([blurred_noise(rng, (side, side), 1) for _ in range(2)], axis=-1)
    eyes, aimed = (CENTRE + 40 * axes[0] + pixel * at @ axes[1:] for at in (pixels, pixels + astray))
    depths = truth.reach(aimed.reshape(-1, 3), -axes[0]).reshape(side, side) / pixel
    measured = np.where(np.isnan(depths), np.nan, measure(np.nan_to_num(depths)))
    if sometimes(rng, 0.2):
        measured[blurred_noise(rng, depths.shape, spread(rng, 0.5, 3)) > rng.uniform(1.3, 2.5)] = np.nan
    mesh = Mesh.grid(eyes - pixel * measured[..., None] * axes[0])
    return mesh.only(np.ptp(depths.ravel()[mesh.faces] + 0 * measured.ravel()[mesh.faces], axis=1) < spread(rng, 4, 12))


def in_steps(rng: Rng, depths: Array, step: float) -> Array:
    offset = rng.uniform(0, step)
    return np.asarray(step * np.round((depths + offset) / step) - offset)


def depth_camera(rng: Rng, truth: Truth) -> Mesh:
    """Stereo or structured light: matching blurs the noise, slant raises it, and disparity comes in steps."""

    def measure(depths: Array) -> Array:
        slant = 1 + rng.choice([0, 0.5]) * np.hypot(*np.gradient(depths)).clip(0, 2)
        errors = spread(rng, 0.1, 1.2) * blurred_noise(rng, depths.shape, spread(rng, 0.4, 2))
        if sometimes(rng, 0.4):
            errors = errors + spread(rng, 0.15, 1.1) * blurred_noise(rng, depths.shape, rng.uniform(2, 4.5))
        if sometimes(rng, 0.15):
            errors = errors.repeat(2, 0).repeat(2, 1)[: len(depths), : len(depths)]
        noisy = depths + slant * errors
        return in_steps(rng, noisy, spread(rng, 0.4, 5)) if sometimes(rng, 0.75) else noisy

    return depth_frame(rng, truth, measure, rng.choice([0, rng.uniform(0, 0.7)]))


def terraces(rng: Rng, truth: Truth) -> Mesh:
    """A height map with few levels."""
    return depth_frame(rng, truth, lambda depths: in_steps(rng, depths, spread(rng, 0.25, 3)), 0)


def ringing(rng: Rng, truth: Truth) -> Mesh:
    """Magnetic resonance: a noisy image whose spectrum was cut off."""
    image = np.tanh(3 * truth.field) + rng.normal(0, rng.uniform(0.2, 0.6), truth.field.shape)
    kept = abs(np.fft.fftfreq(SIDE)) < rng.uniform(0.2, 0.35)
    return cubes(np.fft.ifftn(np.fft.fftn(image) * np.einsum("i,j,k", kept, kept, kept)).real)


def streaks(rng: Rng, truth: Truth) -> Mesh:
    """Computed tomography: rings about the axis, and streaks that radiate from metal."""
    x, y = np.moveaxis(NODES[..., :2] - rng.uniform(-30, 74, 2), -1, 0)
    profile = blurred_noise(rng, (400,), rng.uniform(0.6, 1.3))
    across = np.hypot(x, y) if sometimes(rng, 0.5) else 200 + 45 * np.arctan2(y, x)
    return cubes(
        truth.field + rng.uniform(0.1, 0.3) * np.interp(across, np.arange(400), profile) + noise(rng, 0.05, 0.6)
    )


def particles(rng: Rng, truth: Truth) -> Mesh:
    """The skin of a body that is made of splats or of a fluid's particles."""
    near = abs(truth.field) < 3
    filled = np.where(near, rng.poisson(density := spread(rng, 0.8, 4), near.shape) / density, 1)
    return cubes(0.5 - ndimage.gaussian_filter(filled * (0.5 - truth.field).clip(0, 1), rng.uniform(0.9, 1.3)))


# How often each is drawn.
CAPTURES: dict[Capture, float] = {
    voxels: 11,
    slices: 9,
    upsampled: 8,
    misaligned: 5,
    saturated: 5,
    fusion: 11,
    lumps: 13,
    poisson: 7,
    exact: 2,
    simplified: 11,
    resurfaced: 4,
    depth_camera: 14,
    terraces: 3,
}
# These hide so much that only a shape with large features can be recovered, and so are drawn more often for one.
COARSE: tuple[Capture, ...] = (upsampled, misaligned, slices, depth_camera)
# How often each is drawn for an organ.
MASKS: dict[Capture, float] = {misaligned: 4, upsampled: 3.5, slices: 1.5, voxels: 1}
# These are never trained on, so that they show how the network copes with a kind that it has not seen.
HELD_OUT: tuple[Capture, ...] = (ringing, streaks, particles)
