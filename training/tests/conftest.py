import numpy as np
import pytest

from training.native import tune_process


@pytest.fixture
def rng():
    tune_process()
    return np.random.default_rng(0)
