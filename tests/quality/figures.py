# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of merit, in dB, each over all samples and channels of a clip."""

import math

import numpy as np
from corpus import Audio, Stems

Figures = dict[str, float]

SILENCE = 1e-20  # Added to every energy, so that ratios are finite
LEFT_FLOOR_DB = -40.0


def energy(audio: Audio) -> float:
    return float(np.vdot(audio, audio))


def decibels(wanted: float, unwanted: float) -> float:
    """A ratio of energies, which rounding may have left just below zero."""
    return 10.0 * math.log10((max(wanted, 0.0) + SILENCE) / (max(unwanted, 0.0) + SILENCE))


def level(audio: Audio, reference: Audio) -> float:
    return decibels(energy(audio), energy(reference))


def sdr(truth: Audio, estimate: Audio) -> float:
    return level(truth, truth - estimate)


def si_sdr(truth: Audio, estimate: Audio) -> float:
    """The same after scaling the truth to fit, so that turning the volume down earns nothing."""
    return sdr(truth * float(np.vdot(truth, estimate)) / energy(truth), estimate)


def gains_in(output: Audio, *stems: Audio) -> list[float]:
    """The least-squares gain of each stem."""
    columns = np.stack([stem.ravel() for stem in stems], axis=1)
    gains = np.linalg.lstsq(columns, output.ravel(), rcond=None)[0]
    return [max(decibels(gain**2, 1.0), LEFT_FLOOR_DB) for gain in gains]


def split_figures(truth: Stems, estimate: Stems) -> Figures:
    voice_left, backing_left = gains_in(estimate.backing, truth.vocal, truth.backing)
    return {
        "sdr": sdr(truth.vocal, estimate.vocal),
        "si_sdr": si_sdr(truth.vocal, estimate.vocal),
        "voice_left": voice_left,
        "backing_left": backing_left,
    }


def mean_figures(rows: list[Figures]) -> Figures:
    return {name: float(np.mean([row[name] for row in rows])) for name in rows[0]}
