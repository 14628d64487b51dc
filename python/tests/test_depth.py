import numpy as np
import pytest

import planish

CAMERA = {"fx": 300.0, "fy": 300.0, "cx": 47.5, "cy": 31.5}
OBSTACLE, HOLE = np.s_[20:23, 30:33], np.s_[40:50, 60:70]


def scene(seed=0):
    """A slanted wall in millimetres, with a small obstacle far in front of it, and a hole."""
    truth = 1 / (1 / 2000 + 1e-6 * np.indices((64, 96))[1])
    truth[OBSTACLE] = 1200
    noisy = truth + np.random.default_rng(seed).normal(0, 2, truth.shape)
    noisy[HOLE] = truth[HOLE] = 0
    return noisy, truth


@pytest.mark.filterwarnings("ignore:.*software adapter")
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint16])
@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_noise_goes_while_outlines_and_holes_stay(dtype, backend):
    noisy, truth = scene()
    depth = (np.rint(noisy) if dtype == np.uint16 else noisy).astype(dtype)
    clean = planish.denoise_depth(depth, **CAMERA, backend=backend)
    assert clean.dtype == dtype and clean.shape == depth.shape and (clean[HOLE] == 0).all()
    assert (clean - truth).std() < 0.35 * (depth - truth).std()
    assert abs(clean - truth).max() < 8


def test_nan_stays_nan_and_a_mask_is_an_image():
    depth, mask = scene()[0], np.indices((64, 96))[0] < 32
    depth[5, 5] = np.nan
    clean = planish.denoise_depth(depth, **CAMERA, mask=mask)
    assert np.isnan(clean).sum() == 1 and np.isnan(clean[5, 5])
    assert (clean[~mask] == depth[~mask]).all() and (clean[mask] != depth[mask]).mean() > 0.9


def test_frames_reuse_the_topology():
    frames = planish.DepthDenoiser((64, 96), **CAMERA)
    for seed in range(2):
        assert (frames.denoise(scene(seed)[0]) == planish.denoise_depth(scene(seed)[0], **CAMERA)).all()
    assert 1 < frames.report["moved"]["rms"] < 3
    assert not frames.denoise(np.zeros((64, 96), np.uint16), strength=0).any()


def test_wrong_input_is_named():
    depth = scene()[0]
    with pytest.raises(ValueError, match="shape"):
        planish.denoise_depth(depth[..., None], **CAMERA)
    with pytest.raises(ValueError, match="shape"):
        planish.DepthDenoiser((96, 64), **CAMERA).denoise(depth)
    with pytest.raises(ValueError, match="fx"):
        planish.denoise_depth(depth, **{**CAMERA, "fx": 0})
    with pytest.raises(TypeError, match="rays"):
        planish.denoise_depth(depth, **CAMERA, along="z")
