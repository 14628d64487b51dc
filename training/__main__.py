"""Simulates scans, trains the network on them, and writes its weights. Run it again to go on after a stop."""

import argparse
from pathlib import Path

import numpy as np

from . import export
from .batch import example
from .dataset import VALIDATION, Dataset
from .native import tune_process
from .train import Trainer


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("folder", type=Path, help="keeps the patches, the checkpoint, and the result: weights.bin")
    parser.add_argument("--shapes", type=Path, help="a folder of clean meshes, to use beside generated shapes")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--steps", type=int, default=40_000, help="of five patches each; 0 only scores")
    parser.add_argument("--patches", type=int, default=8000, help="how many to train on")
    parser.add_argument("--validation", type=int, default=VALIDATION, help="how many more to choose a checkpoint on")
    parser.add_argument("--rate", type=float, default=0.005, help="the highest learning rate")
    parser.add_argument("--start", type=Path, help="weights to go on from, in place of random ones")
    arguments = parser.parse_args()

    dataset, rng = Dataset(arguments.folder, arguments.seed, arguments.shapes), np.random.default_rng(arguments.seed)
    validation = [example(rng, patch) for patch in dataset.validation(arguments.validation)]
    patches = dataset.training(arguments.patches if arguments.steps else 0)
    tune_process()

    checkpoint = arguments.folder / "checkpoint.pickle"
    if checkpoint.exists():
        trainer = Trainer.resume(checkpoint)
    else:
        trainer = Trainer(arguments.seed, arguments.rate, arguments.start and export.read(arguments.start))
    if trainer.step >= arguments.steps:
        trainer.validate(validation)
    trainer.run(patches, validation, arguments.steps, checkpoint)
    export.write(trainer.best, arguments.folder / "weights.bin")


if __name__ == "__main__":
    main()
