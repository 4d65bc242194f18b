# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains one mode, on several processes that take every step together."""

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
from losses import mask_loss
from network import HEAD_DELAY, Model, run_causal, run_studio
from optimiser import Optimiser
from torch import Tensor
from validation import mean_sdr

WARM_UP_STEPS = 100
COOLING = 0.7  # The last part of a run, over which the rate falls to nothing
GUESS_WEIGHT = 0.25


@dataclass(frozen=True)
class Plan:
    mode: str
    shape: Shape
    steps: int
    rate: float
    seed: int
    processes: int
    save_every: int  # Steps
    without: list[int]  # Features that the network may not see
    weights: Path  # The folder of MODE.bin
    run: Path  # The folder of MODE.pt, from which a run resumes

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
    def __init__(self, plan: Plan, model: Model, library: Library, validation: list[Song]) -> None:
        self.plan, self.model, self.library, self.validation = plan, model, library, validation
        self.first = (stored_model("balanced", plan.weights / "balanced.bin")
                      if plan.mode == "studio" else None)
        self.optimiser = Optimiser(model, plan.processes)
        self.checkpoint = plan.run / f"{plan.mode}.pt"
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
            matrix = values[self.optimiser.spans["embed.matrix"]]
            matrix.view(4, BAND_FEATURES, -1)[:, self.plan.without] = 0

    def weights(self, values: Tensor) -> list[Array]:
        return [*([self.first.weights()] if self.first else []), self.model.weights(values)]

    def loss(self, batch: Batch) -> Tensor:
        truth, now, late = batch.truth, slice(HEAD_DELAY, None), slice(-HEAD_DELAY)
        if self.first:
            head = run_studio(self.first, self.model, batch.features, batch.carry)
            return mask_loss(head.odds, *truth.parts(late, head.trust), truth.scales)
        head, guess = run_causal(self.plan.mode, self.model, batch.features, batch.carry)
        whole = (part.sum(0, keepdim=True) for part in truth.parts(now))
        judged = truth.parts(now if self.plan.mode == "live" else late, head.trust)
        return (mask_loss(head.odds, *judged, truth.scales)
                + GUESS_WEIGHT * mask_loss(guess[None], next(whole), next(whole), truth.scales))

    def save(self, steps: int) -> str:
        """Writes the checkpoint and the weights, each whole or not at all. Returns their score."""
        weights = self.weights(self.optimiser.average)
        partial = self.checkpoint.with_suffix(".partial")
        torch.save({"state": self.optimiser.state, "steps": steps}, partial)
        partial.replace(self.checkpoint)
        partial = self.plan.weights / f"{self.plan.mode}.partial"
        weights[-1].tofile(partial)
        partial.replace(partial.with_suffix(".bin"))
        if not self.validation:
            return ""
        return f", validation {mean_sdr(self.plan.mode, weights, self.validation):.2f} dB"

    def work(self, process: int) -> None:
        plan = self.plan
        torch.set_flush_denormal(True)
        random = np.random.default_rng((plan.seed, process, self.done))
        supply = Supply(random, self.library, plan.mode, plan.shape,
                        lambda: self.weights(self.optimiser.average))
        started, losses = time.monotonic(), []
        for step in range(self.done + 1, plan.steps + 1):
            batch = supply.next_batch()
            loss = self.loss(batch)
            loss.backward()  # type: ignore[no-untyped-call]
            supply.finish(batch)
            self.optimiser.submit(process)
            self.barrier.wait()
            self.optimiser.update(process, plan.rate_at(step), step)
            if process == 0:  # Whose share of the update is the first layer
                self.hide_features()
            self.barrier.wait()
            if process == 0:
                losses.append(float(loss))
                left = (time.monotonic() - started) / len(losses) * (plan.steps - step) / 60
                line = (f"{plan.mode}: step {step} of {plan.steps}, "
                        f"loss {np.mean(losses[-plan.save_every:]):.3f}, {left:.0f} min left")
                if step % plan.save_every == 0 or step == plan.steps:
                    print(f"\r{line}{self.save(step)} ", file=sys.stderr)
                elif sys.stderr.isatty():
                    print(f"\r{line} ", end="", file=sys.stderr, flush=True)

    def train(self) -> None:
        if self.done >= self.plan.steps:
            print(f"{self.plan.mode}: {self.checkpoint} has had its steps", file=sys.stderr)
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
