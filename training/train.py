"""The optimiser's loop, which can stop at any time and go on from its last checkpoint."""

import copy
import pickle
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from .batch import Batch, Example, example
from .dataset import save
from .loss import errors
from .model import STATE, Network
from .score import dead_channels, score, table
from .simulator.chance import Rng, pick
from .simulator.patches import CONTOURS, DRAWING, HEIGHT_MAP, PART, PLINTH, SHAPE, Patch

SCANNED = "scanned"
# Drawings of so few faces cost next to nothing.
SMALL_DRAWING, SMALL = "small drawing", 700
# Where each example of a step comes from.
SLOTS = (
    {SCANNED: 1.0},
    {SCANNED: 0.7, SHAPE: 0.3},
    {SHAPE: 1.0},
    {PART: 0.62, SHAPE: 0.1, DRAWING: 0.15, PLINTH: 0.13},
    {SMALL_DRAWING: 0.7, HEIGHT_MAP: 0.12, CONTOURS: 0.18},
)
WARM_UP = 60
# The learning rate falls to zero over this last share of the steps.
DECAY = 0.75
CLIP = 0.6
# The weights that are scored and exported are a running mean over about this share of the steps so far.
AVERAGING = 0.03
CHECKPOINT_STEPS, VALIDATION_STEPS = 250, 4000
# The examples on which dead channels are looked for.
WATCHED = 40


class Trainer:
    def __init__(self, seed: int, rate: float, start: Network | None = None) -> None:
        torch.manual_seed(seed)
        self.seed, self.rate, self.step = seed, rate, 0
        self.network = start or Network()
        self.average = copy.deepcopy(self.network)
        self.best, self.best_loss = copy.deepcopy(self.network), float("inf")
        named = list(self.network.named_parameters())
        hidden = {name for name, p in named if name.endswith("weight") and p.shape[1] >= STATE and "decide" not in name}
        self.optimisers = [
            torch.optim.Muon(
                [p for name, p in named if name in hidden], weight_decay=0.02, adjust_lr_fn="match_rms_adamw"
            ),
            torch.optim.Adam([p for name, p in named if name not in hidden], betas=(0.9, 0.985), fused=True),
        ]

    @staticmethod
    def resume(path: Path) -> "Trainer":
        trainer: Trainer = pickle.loads(path.read_bytes())
        return trainer

    def learn(self, batch: Batch, steps: int) -> float:
        rate = self.rate * min(1, (self.step + 1) / WARM_UP, (1 - self.step / steps) / DECAY)
        loss = errors(batch, *self.network(batch.scan)).loss.mean()
        self.network.zero_grad()
        torch.autograd.backward(loss)
        if torch.nn.utils.clip_grad_norm_(self.network.parameters(), CLIP, foreach=True).isfinite():
            for optimiser, share in zip(self.optimisers, (1, 0.5), strict=True):
                optimiser.param_groups[0]["lr"] = share * rate
                optimiser.step()
        self.step += 1
        with torch.no_grad():
            for mean, weight in zip(self.average.parameters(), self.network.parameters(), strict=True):
                mean.lerp_(weight, 1 / (1 + AVERAGING * self.step))
        return loss.item()

    def run(self, patches: Sequence[Patch], validation: Sequence[Example], steps: int, checkpoint: Path) -> None:
        pools: dict[str, list[Patch]] = {}
        for patch in patches:
            pools.setdefault(patch.kind if patch.targets is None or patch.kind == CONTOURS else SCANNED, []).append(
                patch
            )

        pools[SMALL_DRAWING] = [patch for patch in patches if patch.kind == DRAWING and len(patch.mesh.faces) < SMALL]

        def draw(rng: Rng, slot: dict[str, float]) -> Example:
            pool = pools.get(pick(rng, slot)) or patches
            return example(rng, pool[int(rng.integers(len(pool)))])

        losses, started = [], time.monotonic()
        while self.step < steps:
            rng = np.random.default_rng([self.seed, self.step])
            losses.append(self.learn(Batch.of([draw(rng, slot) for slot in SLOTS]), steps))
            if self.step % CHECKPOINT_STEPS == 0 or self.step == steps:
                print(f"step {self.step}, {time.monotonic() - started:.0f} s: loss {np.mean(losses):.3f}", flush=True)
                losses.clear()
                if self.step % VALIDATION_STEPS == 0 or self.step == steps:
                    self.validate(validation)
                save(checkpoint, self)

    def validate(self, validation: Sequence[Example]) -> None:
        scores = score(self.average, validation)
        dead = dead_channels(self.average, validation[:WATCHED])
        print(f"dead channels: {max(dead.values()):.0%} at most, in {max(dead, key=dead.__getitem__)}")
        print(table(scores), flush=True)
        if (loss := float(np.mean([found.loss for found in scores]))) < self.best_loss:
            self.best, self.best_loss = copy.deepcopy(self.average), loss
