# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains the models of one framing, on several processes that take every step together."""

import multiprocessing
import multiprocessing.connection
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from audio import Array, TrainingError
from batches import Batch, Shape, Supply
from engine import BAND_FEATURES
from library import Library, Song
from network import Model, run_causal, run_studio
from optimiser import Optimiser
from torch import Tensor, nn
from validation import mean_sdr

WARM_UP_STEPS = 100
COOLING = 0.7  # The last part of a run, over which the rate falls to nothing


@dataclass(frozen=True)
class Plan:
    modes: list[str]  # Live; or Balanced, Studio or both, which learn from the same clips
    shape: Shape
    steps: int
    rate: float
    seed: int
    processes: int
    save_every: int  # Steps
    without: list[int]  # Features that the network may not see
    weights: dict[str, Path]  # The file of each mode
    run: Path  # The folder of checkpoints, from which a run resumes
    hard: list[int]  # The percentage of each of Speech's hard scenes

    def rate_at(self, step: int) -> float:
        cooled = (self.steps + 1 - step) / (COOLING * self.steps)
        return self.rate * min(step / WARM_UP_STEPS, cooled, 1)


def stored_model(mode: str, path: Path) -> Model:
    model = Model(mode)
    try:
        model.load(np.fromfile(path, "<i2"))
    except (OSError, TrainingError) as error:
        raise TrainingError(f"cannot start from {path}: {error}") from None
    return model


class Trainer:
    def __init__(self, plan: Plan, models: dict[str, Model], library: Library,
                 validation: list[Song]) -> None:
        """`models` has the causal one first, even if only Studio's is to learn."""
        self.plan, self.models, self.library, self.validation = plan, models, library, validation
        self.causal, self.name = next(iter(models)), "+".join(plan.modes)
        self.optimiser = Optimiser(nn.ModuleDict(models), plan.processes)
        self.checkpoint = plan.run / f"{self.name}.pt"
        self.done = 0
        if self.checkpoint.exists():
            saved = torch.load(self.checkpoint)
            if saved["state"].shape == self.optimiser.state.shape:
                self.optimiser.state.copy_(saved["state"])
                self.done = saved["steps"]
            else:
                print(f"{self.checkpoint} is for other layers; starting from the stored weights",
                      file=sys.stderr)
        self.hide_features()
        self.barrier = multiprocessing.Barrier(plan.processes)

    def hide_features(self) -> None:
        """With no weights on them, the C code does not see them either."""
        for values in self.optimiser.values, self.optimiser.average:
            for mode in self.plan.modes:
                matrix = values[self.optimiser.spans[f"{mode}.embed.matrix"]]
                matrix.view(4, BAND_FEATURES, -1)[:, self.plan.without] = 0

    def weights(self, mode: str) -> list[Array]:
        """The running means of the models that the mode plays."""
        sizes = [len(model.order) for model in self.models.values()]
        means = dict(zip(self.models, torch.split(self.optimiser.average, sizes)))
        names = (self.causal, mode) if mode == "studio" else (mode,)
        return [self.models[name].weights(means[name]) for name in names]

    def loss(self, batch: Batch) -> Tensor:
        judgement, guess, levels = run_causal(self.causal, self.models[self.causal], batch.features,
                                              batch.carry)
        loss = batch.truth.loss(judgement) + batch.truth.guess_loss(guess)
        if "studio" in self.models:
            judgement = run_studio(self.models["studio"], batch.features, levels, batch.carry)
            loss = loss + batch.truth.loss(judgement)
        return loss

    def save(self, steps: int) -> str:
        """Writes the checkpoint and the weights, each whole or not at all. Returns their scores."""
        partial = self.checkpoint.with_suffix(".partial")
        torch.save({"state": self.optimiser.state, "steps": steps}, partial)
        partial.replace(self.checkpoint)
        for mode in self.plan.modes:
            partial = self.plan.weights[mode].with_suffix(".partial")
            self.weights(mode)[-1].tofile(partial)
            partial.replace(partial.with_suffix(".bin"))
        return "".join(f", validation {mean_sdr(mode, self.weights(mode), self.validation):.2f} dB"
                       for mode in self.plan.modes if self.validation)

    def work(self, process: int) -> None:
        plan = self.plan
        torch.set_flush_denormal(True)
        random = np.random.default_rng((plan.seed, process, self.done))
        supply = Supply(random, self.library, self.causal, plan.shape,
                        lambda: self.weights(self.causal), plan.hard)
        started, losses = time.monotonic(), []
        for step in range(self.done + 1, plan.steps + 1):
            batch = supply.next_batch()
            loss = self.loss(batch)
            loss.backward()  # type: ignore[no-untyped-call]
            supply.finish(batch)
            self.optimiser.submit(process)
            self.barrier.wait()
            self.optimiser.update(process, plan.rate_at(step), step)
            self.hide_features()
            self.barrier.wait()
            if process == 0:
                losses.append(loss.item())
                left = (time.monotonic() - started) / len(losses) * (plan.steps - step) / 60
                line = (f"{self.name}: step {step} of {plan.steps}, "
                        f"loss {np.mean(losses[-plan.save_every:]):.3f}, {left:.0f} min left")
                if step % plan.save_every == 0 or step == plan.steps:
                    print(f"\r{line}{self.save(step)} ", file=sys.stderr)
                elif sys.stderr.isatty():
                    print(f"\r{line} ", end="", file=sys.stderr, flush=True)

    def train(self) -> None:
        if self.done >= self.plan.steps:
            print(f"{self.name}: {self.checkpoint} has had its steps", file=sys.stderr)
            return
        workers = [multiprocessing.Process(target=self.work, args=(process,), daemon=True)
                   for process in range(self.plan.processes)]
        for worker in workers:
            worker.start()
        while running := [worker.sentinel for worker in workers if worker.is_alive()]:
            if any(worker.exitcode for worker in workers):
                break  # The others would wait for it for ever. As daemons, they end with us
            multiprocessing.connection.wait(running)
        if any(worker.exitcode for worker in workers):
            raise TrainingError("a process failed; run again to resume from the last checkpoint")
