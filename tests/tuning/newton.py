# SPDX-License-Identifier: GPL-3.0-or-later

"""Damped Gauss-Newton on the weighted mean of the trials' error in dB."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from bridge import NAMES, Planes, Vector, separate
from trials import Trial

KEPT_SAMPLES = 30000  # Of each trial's error, for the curvature
LEAK_FLOOR = 0.004  # Leak below about -24 dB earns nothing more
NUDGE = 0.2  # In units, for finite differences
DAMPINGS = (0.05, 0.01, 0.002, 0.0005)

POOL = ThreadPoolExecutor(os.cpu_count())


def is_weight(name: str) -> bool:
    """Weights may change sign. The other constants move by factors."""
    group, member = name.split(".")
    if group == "solver":
        return member in ("bias", "share", "share_around")
    return group not in ("pitch", "seconds")


def moved(tuning: Vector, free: list[int], steps: Vector) -> Vector:
    """A unit step is 0.2 for a weight, and 20 % for the others."""
    result = tuning.copy()
    for index, step in zip(free, 0.2 * steps):
        result[index] = result[index] + step if is_weight(NAMES[index]) else result[index] * np.exp(step)
    return result


def energy(signal: Planes) -> float:
    return float(np.einsum("ij,ij->", signal, signal, dtype=np.float64))


@dataclass(frozen=True)
class Outcome:
    error: float  # Log of the error's energy over the vocal's, or over the input's if there is none
    samples: Planes  # Some of the error, scaled to the same reference


def attempt(mode: str, trial: Trial, tuning: Vector) -> Outcome:
    error = separate(mode, trial.rate, trial.mix, tuning) - trial.vocal
    alone = trial.kind == "backing"
    reference = energy(trial.mix if alone else trial.vocal)
    stride = error.size // KEPT_SAMPLES | 1
    samples = error.ravel()[::stride] * np.float32(np.sqrt(stride / reference))
    return Outcome(float(np.log(energy(error) / reference + LEAK_FLOOR * alone)), samples)


@dataclass(frozen=True)
class Slopes:
    gradient: Vector
    curvature: Vector
    jacobians: list[Planes]


@dataclass(frozen=True)
class Problem:
    mode: str
    trials: list[Trial]

    def outcomes(self, tuning: Vector) -> list[Outcome]:
        return list(POOL.map(lambda trial: attempt(self.mode, trial, tuning), self.trials))

    def loss(self, outcomes: list[Outcome]) -> float:
        return sum(trial.weight * outcome.error for trial, outcome in zip(self.trials, outcomes))

    def scores(self, tuning: Vector) -> dict[str, float]:
        """The mean dB of each kind of trial: `sdr`, or for backing alone the negated `leak`."""
        errors: dict[str, list[float]] = {}
        for trial, outcome in zip(self.trials, self.outcomes(tuning)):
            errors.setdefault(trial.kind, []).append(outcome.error)
        return {kind: float(-10 / np.log(10) * np.mean(e)) for kind, e in errors.items()}

    def slopes(self, tuning: Vector, free: list[int]) -> Slopes:
        nudged = [self.outcomes(moved(tuning, [index], np.array([NUDGE]))) for index in free]
        gradient, curvature, jacobians = np.zeros(len(free)), np.zeros((len(free),) * 2), []
        for trial, base, *others in zip(self.trials, self.outcomes(tuning), *nudged):
            jacobian = np.array([other.samples - base.samples for other in others]) / np.float32(NUDGE)
            own = 2 * np.exp(-base.error) * (jacobian @ jacobian.T)
            rise = np.array([other.error - base.error for other in others]) / NUDGE
            gradient += trial.weight * (rise - NUDGE / 2 * np.diag(own))
            curvature += trial.weight * own
            jacobians.append(jacobian)
        return Slopes(gradient, curvature, jacobians)

    def descend(self, tuning: Vector, free: list[int], gradient: Vector, curvature: Vector) -> Vector:
        """The best of several damped steps, or `tuning` if none is better."""
        identity = np.eye(len(free))
        steps = (np.linalg.solve(curvature + damping * identity, -gradient) for damping in DAMPINGS)
        candidates = [tuning] + [moved(tuning, free, step) for step in steps]
        return min(candidates, key=lambda candidate: self.loss(self.outcomes(candidate)))

    def fit(self, tuning: Vector, free: list[int], rounds: int) -> Vector:
        for _ in range(rounds):
            slopes = self.slopes(tuning, free)
            tuning = self.descend(tuning, free, slopes.gradient, slopes.curvature)
        return tuning

    def refit(self, tuning: Vector, free: list[int], slopes: Slopes, rows: list[int], rounds: int) -> Vector:
        """Like fit(), but far quicker: it keeps to `rows` of slopes that were taken elsewhere."""
        for _ in range(rounds):
            gradient = np.zeros(len(rows))
            for trial, outcome, jacobian in zip(self.trials, self.outcomes(tuning), slopes.jacobians):
                gradient += 2 * trial.weight * np.exp(-outcome.error) * (jacobian @ outcome.samples)[rows]
            tuning = self.descend(tuning, free, gradient, slopes.curvature[np.ix_(rows, rows)])
        return tuning
