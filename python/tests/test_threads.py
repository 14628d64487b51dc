"""Progress, cancelling, the GIL and forks."""

import multiprocessing
import signal
import sys
import threading
import time

import numpy as np
import pytest

import planish

# Minutes of work, unless it is cancelled.
ENDLESS = {"backend": "cpu", "method": "semi-sparse", "iterations": 2000, "cg_steps": 200, "tolerance": 0}


def test_progress_rises_to_one_on_the_calling_thread(sample):
    calls = []
    planish.denoise(sample.noisy, sample.faces, progress=lambda done: calls.append((done, threading.get_ident())))
    fractions, threads = zip(*calls, strict=True)
    assert list(fractions) == sorted(fractions) and fractions[0] < 1 == fractions[-1]
    assert set(threads) == {threading.get_ident()}


def test_an_exception_in_the_callback_cancels_and_writes_nothing(sample, tmp_path):
    with pytest.raises(ZeroDivisionError):
        planish.denoise_file(sample.noisy_path, tmp_path / "clean.ply", progress=lambda done: done / 0)
    assert not list(tmp_path.iterdir())


def test_another_thread_runs_meanwhile_and_its_ctrl_c_is_answered(sample):
    # `append` runs no bytecode, so only the native call can let the other thread in, or see its signal.
    fractions = []

    def interrupt():
        while not fractions:
            time.sleep(0.001)
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=interrupt, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            planish.denoise(sample.noisy, sample.faces, progress=fractions.append, **ENDLESS)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert fractions[-1] < 0.5


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_can_denoise_after_its_parent(sample):
    mesh = np.array(sample.noisy), np.array(sample.faces)
    expected = planish.denoise(*mesh, backend="cpu")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(planish.denoise, mesh, {"backend": "cpu"}).get(60), expected)
