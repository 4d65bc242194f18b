# SPDX-License-Identifier: GPL-3.0-or-later
"""How wrong a mask is."""

from dataclasses import dataclass

import torch
from engine import BAND_WIDTHS, PRODUCTS
from torch import Tensor
from torch.nn import functional

COMPRESSION = 0.4  # The exponent of a cell's power in the weight of its cross-entropy
ENTROPY_WEIGHT = 1.5
WIDTHS = torch.from_numpy(BAND_WIDTHS)


@dataclass(frozen=True)
class Truth:
    targets: Tensor  # [target][frame][clip][band]
    scales: Tensor  # [loss][clip]

    def parts(self, frames: slice, trust: Tensor | float = 1.0) -> tuple[Tensor, Tensor]:
        """The power of what is masked, and its product with the voice, for the beam and all else.

        What is masked is the mixture, less `trust` times what was foretold.
        """
        products = torch.unflatten(self.targets[: 2 * PRODUCTS, frames], 0, (2, -1))
        rest, rest_voice, rest_foretold, foretold, foretold_voice = products.unbind(1)
        kept = 1 - trust
        power = rest + kept * (2 * rest_foretold + kept * foretold)
        return power.clamp(min=0), rest_voice + kept * foretold_voice


def mask_loss(odds: Tensor, power: Tensor, cross: Tensor, scales: Tensor) -> Tensor:
    """The first three are indexed [part][frame][clip][band].

    The squared error over the clip's present error has the gradient of the clip's SDR in dB. The
    cross-entropy looks after the treble and quiet passages, which that hardly counts, and keeps
    the odds true far from even, where `strength` relies on them.
    """
    mask = odds.sigmoid()
    squared = WIDTHS / scales[0, :, None] * mask * (mask * power - 2 * cross)
    power, cross = power.detach(), cross.detach()
    ideal = (cross / (power + 1e-12)).clamp(-8, 8)
    squared = squared + WIDTHS / scales[0, :, None] * ideal * cross  # Now an ideal mask has 0
    weights = (power + 1e-20).log().mul(COMPRESSION).exp() * WIDTHS.sqrt() / scales[1, :, None]
    entropy = weights * (functional.softplus(odds) - ideal.clamp(0, 1) * odds)
    total: Tensor = squared.sum() + ENTROPY_WEIGHT * entropy.sum()
    return total / odds[0, :, :, 0].numel()
