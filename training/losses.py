# SPDX-License-Identifier: GPL-3.0-or-later
"""How wrong a mask is."""

from dataclasses import dataclass

import numpy as np
import torch
from audio import TINY, Array
from engine import BAND_WIDTHS, ERROR, PRODUCTS
from network import FINE_BINS, LONGEST_DELAY, Judgement
from torch import Tensor
from torch.nn import functional

COMPRESSION = 0.4  # The exponent of a cell's power in the weight of its cross-entropy
ERROR_FLOOR = 0.012  # Of the mixture's power, so that no clip counts without bound
TREBLE_FLOOR = 1e-3  # Of the whole error, likewise

# How much each counts beside the SDR.
ENTROPY_WEIGHT = 1.5
TREBLE_WEIGHT = 0.15
GUESS_WEIGHT = 0.25


def band_weights(targets: Array) -> Tensor:
    """For a clip's squared error and its cross-entropy, indexed [loss][band].

    The squared error over the clip's present error has the gradient of its SDR in dB. Consonants
    hardly count in that, though a listener hears each, so the treble has an SDR of its own. The
    cross-entropy looks after quiet passages, and keeps the odds true far from even, where
    `strength` relies on them.
    """
    powers = targets[:, (0, PRODUCTS)].clip(0)
    errors = (targets[:, ERROR] + ERROR_FLOOR * powers.sum(axis=1)).mean(axis=0) * BAND_WIDTHS
    whole = errors.sum() + TINY
    squared = np.full(len(errors), 1 / whole)
    squared[FINE_BINS:] += TREBLE_WEIGHT / (errors[FINE_BINS:].sum() + TREBLE_FLOOR * whole)
    roots = np.sqrt(BAND_WIDTHS)
    entropy = ENTROPY_WEIGHT / ((powers**COMPRESSION).sum(axis=1).mean(axis=0) @ roots + TINY)
    return torch.from_numpy(np.stack((squared * BAND_WIDTHS, entropy * roots))).float()


def mask_loss(odds: Tensor, power: Tensor, cross: Tensor, weights: Tensor) -> Tensor:
    """The first three are indexed [part][frame][clip][band]."""
    mask = odds.sigmoid()
    squared = mask * (mask * power - 2 * cross)
    power, cross = power.detach(), cross.detach()
    ideal = (cross / (power + 1e-12)).clamp(-8, 8)
    squared = squared + ideal * cross  # Now an ideal mask has 0
    entropy = functional.softplus(odds) - ideal.clamp(0, 1) * odds
    entropy = entropy * (power + 1e-20).log().mul(COMPRESSION).exp()
    total: Tensor = (weights[0] * squared.sum((0, 1)) + weights[1] * entropy.sum((0, 1))).sum()
    return total / odds[0, :, :, 0].numel()


@dataclass(frozen=True)
class Truth:
    targets: Tensor  # [target][frame][clip][band], from LONGEST_DELAY frames before the run
    weights: Tensor  # [loss][clip][band]

    def parts(self, delay: int) -> tuple[Tensor, Tensor]:
        """The power of the mixture `delay` frames ago, and its product with the voice."""
        frames = slice(LONGEST_DELAY - delay, self.targets.shape[1] - delay)
        power, voice = torch.unflatten(self.targets[: 2 * PRODUCTS, frames], 0, (2, -1)).unbind(1)
        return power.clamp(min=0), voice

    def loss(self, judgement: Judgement) -> Tensor:
        power, voice = self.parts(judgement.delay)
        return mask_loss(judgement.odds, power, voice, self.weights)

    def guess_loss(self, guess: Tensor) -> Tensor:
        power, voice = (part.sum(0, keepdim=True) for part in self.parts(0))
        return GUESS_WEIGHT * mask_loss(guess[None], power, voice, self.weights)
