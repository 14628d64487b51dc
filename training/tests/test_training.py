"""The one command, on generated shapes alone."""

import subprocess
import sys
from pathlib import Path

import pytest
import torch

from training import export
from training.batch import example
from training.model import Network
from training.score import dead_channels
from training.simulator.patches import draw
from training.train import Trainer

TOP = Path(__file__).parents[2]


def train(folder, steps):
    """Returns the validation loss."""
    flags = ["--steps", str(steps), "--patches", "80", "--validation", "24"]
    done = subprocess.run(
        [sys.executable, "-m", "training", folder, *flags], cwd=TOP, check=True, stdout=subprocess.PIPE
    )
    return float(done.stdout.split()[-1])


def test_the_loss_falls_and_a_run_resumes(tmp_path):
    untrained, first = train(tmp_path, 0), train(tmp_path, 150)
    assert first < untrained - 0.1

    checkpoint = tmp_path / "checkpoint.pickle"
    train(tmp_path, 153)
    resumed = Trainer.resume(checkpoint)
    assert resumed.step == 153
    assert all(state["step"] == 153 for state in resumed.optimisers[1].state.values())
    assert (tmp_path / "weights.bin").stat().st_size == (TOP / "assets/weights.bin").stat().st_size < 200_000


def test_dead_channels_are_found(rng):
    torch.manual_seed(0)
    examples, network = [example(rng, patch) for patch in draw(rng, [], 8, False)], Network()
    with torch.no_grad():
        network.rounds[-1].context.listen[0].bias[:] = torch.where(torch.arange(32) < 16, -1e6, 1e6)
    dead = dead_channels(network, examples)
    assert dead["rounds.3.context.listen.0"] == 0.5
    assert dead["rounds.0.perception.hidden"] < 0.5


def test_weights_come_back_from_their_file(tmp_path):
    network, path = Network(), tmp_path / "weights.bin"
    export.write(network, path)
    torch.testing.assert_close(export.read(path).state_dict(), network.state_dict(), atol=1e-4, rtol=0)

    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(ValueError, match="weights.bin has"):
        export.read(path)
