# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains the post-filter of src/voice/postfilter.c, behind the network that is compiled in.

The history holds the post-filter's own results, so each new clip is played with the present
weights. The post-filter has no learnt memory, and so learns from single frames.
"""

import argparse
import copy
import ctypes
import sys
from dataclasses import dataclass
from pathlib import Path

import engine
import numpy as np
import torch
from audio import RATE, Array, Random, TrainingError, one_of, smoothed
from engine import BAND_WIDTHS, BANDS
from library import Library
from losses import COMPRESSION
from mixtures import mastered
from network import WEIGHT_STEP
from sequences import sequence
from torch import Tensor, nn
from torch.nn import functional

# As in postfilter.h and postfilter.c.
PATCHES = 60
FEATURES = 64
INPUTS = 2 * FEATURES
LAYERS = ((INPUTS, 48), (3 * 48, 32), (32, 16))
ODDS_SCALE = 0.25
FULL_CONFIDENCE = 0.1
GREATEST_GAIN = 1.7
GREATEST_SHIFT = 5.0
LOOP_MATCH_SCALE = 4.0
PASTED_FROM, PASTED_AT = 0.18, 0.3
PRODUCTS = 6
WIDTHS = torch.from_numpy(BAND_WIDTHS[: 4 * PATCHES])

CLIP_SECONDS = {"live": 20, "balanced": 28, "studio": 28}
MODE_SHARES = (3, 6, 1)
FRAMES_KEPT = 128  # Of each clip
BATCH_CLIPS, BATCH_FRAMES = 12, 14
STEPS_PER_CLIP = 8  # It is short of clips before it is short of steps
MOST_CLIPS = 900  # They take 3.5 MB each
PASS_SHARES = (2, 1)  # Of one pass, and of two
MEAN_SPAN = 0.3  # Of the steps so far. The stored weights are a running mean over them

SEGMENT_SECONDS = 0.4
ERROR_FLOOR = 1e-4  # Of the mixture's power: a leak this faint does not matter
HARM_WEIGHT = 2.0  # How much more it counts to make a clip worse than to make it better
ENTROPY_WEIGHT = 0.2
SHIFT_WEIGHT = 0.15


class Postfilter(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.matrices = nn.ParameterList(
            nn.parameter.Parameter(gain * size[0] ** -0.5 * torch.randn(size))
            for size, gain in zip(LAYERS, (1, 1, 0)))
        self.biases = nn.ParameterList(nn.parameter.Parameter(torch.zeros(PATCHES, outputs))
                                       for _, outputs in LAYERS)

    def forward(self, inputs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The network's odds, the shifted odds, and the gain at which to subtract the prediction.

        Odds are indexed [frame][beam or off axis][band].
        """
        table = functional.pad((inputs @ self.matrices[0] + self.biases[0]).relu(), (0, 0, 1, 1))
        table = torch.cat((table[:, :-2], table[:, 1:-1], table[:, 2:]), 2)
        table = (table @ self.matrices[1] + self.biases[1]).relu()
        out = (table @ self.matrices[2] + self.biases[2]).view(len(inputs), -1, 4).transpose(1, 2)
        known = inputs[..., :12].reshape(len(inputs), PATCHES, 3, 4).transpose(1, 2).flatten(2)
        odds, depth = known[:, :2] / ODDS_SCALE, (known[:, 2:] / FULL_CONFIDENCE).clamp(max=1)
        match = inputs[:, :1, FEATURES - 1, None] / LOOP_MATCH_SCALE
        pasted = (match - PASTED_FROM) / (PASTED_AT - PASTED_FROM)
        gain = depth * (1 - pasted.clamp(0, 1)) * GREATEST_GAIN * out[:, :1].sigmoid()
        return odds, odds + gain * GREATEST_SHIFT * out[:, 1:3].sigmoid(), gain

    def stored(self) -> list[Tensor]:
        """Views of the parameters, in the order of dense.h."""
        return [part for matrix, bias in zip(self.matrices, self.biases)
                for part in (matrix.data.view(-1, 2, matrix.shape[1]).transpose(1, 2), bias.data)]

    def weights(self) -> Array:
        values = torch.cat([part.ravel() for part in self.stored()]) / WEIGHT_STEP
        return np.asarray(values.round().clamp(-32767, 32767).numpy(), "<i2")

    def load(self, weights: Array) -> None:
        sizes = [part.numel() for part in self.stored()]
        if sum(sizes) != len(weights):
            raise TrainingError("the weights are for another post-filter")
        values = torch.from_numpy(WEIGHT_STEP * weights.astype("f4"))
        for part, some in zip(self.stored(), torch.split(values, sizes)):
            part.copy_(some.view(part.shape))


def residual(products: Tensor, gain: Tensor | float) -> tuple[Tensor, Tensor]:
    """The power of the mixture less `gain` times the prediction, and its product with the voice."""
    xx, xp, pp, xv, pv, _ = products.unbind(1)
    return (xx - gain * (2 * xp - gain * pp)).clamp(min=0), xv - gain * pv


def errors(products: Tensor, odds: Tensor, gain: Tensor | float) -> Tensor:
    """The squared error of each frame's vocal."""
    power, cross = residual(products, gain)
    mask = odds.sigmoid()
    return (mask * (mask * power - 2 * cross) + products[:, 5]).sum(1) @ WIDTHS


@dataclass(frozen=True)
class Frames:
    inputs: Tensor  # [frame][patch][input]
    products: Tensor  # [frame][product][beam or off axis][band]
    plain: Tensor  # The error with the repeats off
    weights: Tensor  # Of the errors


def record(model: Postfilter, mode: str, mixture: Array, voice: Array,
           passes: int = 1) -> tuple[Tensor, Tensor]:
    """The inputs and the products of the frames for which it made a decision."""
    examples = np.zeros((len(voice), PATCHES * INPUTS + PRODUCTS * 2 * BANDS), np.float32)
    weights = model.weights()
    engine.bridge().postfilter_record.restype = ctypes.c_bool
    if not engine.bridge().postfilter_record(
            ctypes.byref(engine.framing_of(mode, voice.shape[1])),
            ctypes.c_void_p(weights.ctypes.data), passes, engine.address(mixture),
            engine.address(voice), ctypes.c_size_t(len(voice)), engine.address(examples)):
        raise MemoryError
    table = torch.from_numpy(examples[examples[:, PATCHES * INPUTS:].any(axis=1)])
    return (table[:, : PATCHES * INPUTS].view(-1, PATCHES, INPUTS),
            table[:, PATCHES * INPUTS:].view(-1, PRODUCTS, 2, BANDS)[..., : 4 * PATCHES])


def make_clip(random: Random, library: Library, model: Postfilter) -> Frames | None:
    """None if too few repeats were found in it."""
    mode = one_of(random, engine.MODES, MODE_SHARES)
    stems = sequence(random, library, CLIP_SECONDS[mode] * RATE)
    voice, backing = (engine.analyse(mode, stem) for stem in stems)
    mixture, voice = mastered(random, mode, voice, backing)
    # The network knows these singers, and would miss less of them than of a stranger.
    lost = np.float32(random.uniform(-0.1, 0.45)) * voice
    inputs, products = record(model, mode, mixture - lost, voice - lost,
                              one_of(random, (1, 2), PASS_SHARES))
    if len(inputs) < FRAMES_KEPT:
        return None
    odds = inputs[..., :8].reshape(-1, PATCHES, 2, 4).transpose(1, 2).flatten(2) / ODDS_SCALE
    plain = errors(products, odds, 0.0).clamp(min=0)
    scale = (plain + ERROR_FLOOR * products[:, 0].sum(1) @ WIDTHS).numpy()
    # An error counts against the plain one of its moment as well as of its clip, or a band that
    # leaks into a rest would cost nothing.
    framing = engine.framing_of(mode)
    moment = smoothed(scale, SEGMENT_SECONDS / (framing.oversampling * framing.hop_seconds))
    weights = torch.from_numpy(0.75 / scale.mean() + 0.25 / (moment + 0.01 * scale.mean())).float()
    kept = torch.from_numpy(random.permutation(len(inputs))[:FRAMES_KEPT])
    return Frames(inputs[kept].half(), products[kept] / float(scale.mean()),
                  plain[kept] / float(scale.mean()), weights[kept] * float(scale.mean()))


def loss_of(model: Postfilter, batch: Frames) -> tuple[Tensor, Tensor]:
    """The loss, and each clip's gain in dB over the repeats off."""
    plain_odds, odds, gain = model(batch.inputs.float())
    products = batch.products

    def by_clip(values: Tensor) -> Tensor:
        return (batch.weights * values).view(BATCH_CLIPS, -1).mean(1)

    plain = by_clip(batch.plain)
    change = by_clip(errors(products, odds, gain) - batch.plain) / (plain + 0.2)
    decibels = (1 + change).clamp(min=0.01).log()
    error = torch.where(change > 0, HARM_WEIGHT * change, decibels)

    # As in losses.py, the cross-entropy keeps the odds true, which `strength` relies on.
    power, cross = (part.detach() for part in residual(products, gain))
    ideal = (cross / (power + 1e-12)).clamp(0, 1)
    entropy = (functional.softplus(odds) - ideal * odds) * (power + 1e-20) ** COMPRESSION
    whole = ((products[:, 0].clamp(min=0) + 1e-20) ** COMPRESSION).sum(1) @ WIDTHS.sqrt()
    entropy = (entropy.sum(1) @ WIDTHS.sqrt()) / (whole + 1e-12)

    # These scenes are harder than most songs, so raising the odds pays more here than it should.
    shift = (odds.sigmoid() - plain_odds.sigmoid()).square() * power
    shift = by_clip(shift.sum(1) @ WIDTHS) / (plain + 0.2)
    loss = error.mean() + ENTROPY_WEIGHT * entropy.mean() + SHIFT_WEIGHT * shift.mean()
    return loss, -4.343 * decibels.detach()


def draw_batch(random: Random, clips: list[Frames]) -> Frames:
    chosen = [clips[index] for index in random.integers(len(clips), size=BATCH_CLIPS)]
    picks = [torch.from_numpy(random.integers(len(clip.plain), size=BATCH_FRAMES))
             for clip in chosen]
    return Frames(*(torch.cat([getattr(clip, name)[pick] for clip, pick in zip(chosen, picks)])
                    for name in Frames.__annotations__))


def train(model: Postfilter, library: Library, options: argparse.Namespace) -> None:
    random = np.random.default_rng(options.seed)
    optimiser = torch.optim.AdamW(model.parameters(), betas=(0.9, 0.98), weight_decay=0.02)
    mean = copy.deepcopy(model).requires_grad_(False)
    clips: list[Frames] = []
    gains = []
    for step in range(options.steps):
        if step % STEPS_PER_CLIP == 0:
            clips = clips[1 - MOST_CLIPS:]
        while len(clips) < min(BATCH_CLIPS + step // STEPS_PER_CLIP, MOST_CLIPS):
            clips += filter(None, [make_clip(random, library, mean)])
        loss, gain = loss_of(model, draw_batch(random, clips))
        optimiser.param_groups[0]["lr"] = options.rate * min((step + 1) / 100, 1)
        optimiser.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad.clip_grad_norm_(model.parameters(), 1.0)
        optimiser.step()
        for kept, latest in zip(mean.parameters(), model.parameters()):
            kept.lerp_(latest.data, 1 / (1 + MEAN_SPAN * step))
        gains.append(float(gain.mean()))
        if (step + 1) % 500 == 0 or step + 1 == options.steps:
            partial = options.weights.with_suffix(".partial")
            mean.weights().tofile(partial)
            partial.replace(options.weights)
            print(f"postfilter: step {step + 1} of {options.steps}, "
                  f"gain {np.mean(gains[-500:]):.2f} dB", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=36000)
    parser.add_argument("--rate", type=float, default=0.0015, help="the learning rate")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--afresh", action="store_true", help="start from random weights")
    parser.add_argument("--weights", type=Path, required=True, help="the file, which is replaced")
    parser.add_argument("data", type=Path)
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    model = Postfilter()
    if not options.afresh:
        model.load(np.fromfile(options.weights, "<i2"))
    library = Library(options.data)
    library.check()
    train(model, library, options)


if __name__ == "__main__":
    try:
        main()
    except (TrainingError, OSError) as fault:
        sys.exit(f"postfilter: {fault}")
