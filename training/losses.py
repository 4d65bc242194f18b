# SPDX-License-Identifier: GPL-3.0-or-later
"""How wrong a mask is."""

from dataclasses import dataclass

import torch
from engine import BAND_WIDTHS, BEAM_CROSS, BEAM_POWER, REST_CROSS, REST_POWER
from torch import Tensor
from torch.nn import functional

COMPRESSION = 0.4  # The exponent of a cell's power in the weight of its cross-entropy
ENTROPY_WEIGHT = 1.5
WIDTHS = torch.from_numpy(BAND_WIDTHS)


@dataclass(frozen=True)
class Truth:
    targets: Tensor  # [target][frame][clip][band]
    scales: Tensor  # [loss][clip]

    def parts(self, frames: slice) -> tuple[Tensor, Tensor]:
        """The mixture's power and its product with the voice, for the beam and the rest."""
        return (self.targets[[BEAM_POWER, REST_POWER], frames].clamp(min=0),
                self.targets[[BEAM_CROSS, REST_CROSS], frames])


def mask_loss(odds: Tensor, power: Tensor, cross: Tensor, scales: Tensor) -> Tensor:
    """The first three are indexed [part][frame][clip][band].

    The squared error over the clip's present error has the gradient of the clip's SDR in dB. The
    cross-entropy looks after the treble and quiet passages, which that hardly counts, and keeps
    the odds true far from even, where `strength` relies on them.
    """
    ideal = (cross / (power + 1e-12)).clamp(-8, 8)
    squared = power * WIDTHS / scales[0, :, None] * (odds.sigmoid() - ideal).square()
    weights = (power + 1e-20).log().mul(COMPRESSION).exp() * WIDTHS.sqrt() / scales[1, :, None]
    entropy = weights * (functional.softplus(odds) - ideal.clamp(0, 1) * odds)
    total: Tensor = squared.sum() + ENTROPY_WEIGHT * entropy.sum()
    return total / odds[0, :, :, 0].numel()
