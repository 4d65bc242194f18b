# SPDX-License-Identifier: GPL-3.0-or-later
"""The network of src/voice/network in PyTorch, for a run of frames of several clips at once."""

from dataclasses import dataclass, field

import numpy as np
import torch
from audio import Array, TrainingError
from engine import framing_of
from layers import Dense, Memory, Refiner, merge_rows, split_rows, transpose_quads
from torch import Tensor, nn
from torch.nn.utils.convert_parameters import parameters_to_vector, vector_to_parameters

FINE_BINS = 192
PITCHES = 128
LEVELS = ((64, 48), (32, 32), (16, 96), (1, 128))  # Rows and channels
PATCH, PITCH, REGION, WHOLE = range(len(LEVELS))
SLOWEST = (2.0, 3.0, 4.5, 5.0)
HEAD_DELAY = 2
SPACINGS = (1, 2, 4, 1)  # Of the refiners' frames
LONGEST_DELAY = 37  # Studio's look-ahead at RATE, in frames
WINNER_HEIGHT = 6.0
WEIGHT_STEP = 1 / 4096
HEAD_LAYERS = ("head_filter", "head_frames", "odds")

# The weights of release 38b09c2 have this many more before the refiners, for layers that are gone.
RETIRED_WEIGHTS = 13824


def harmonic_combs() -> Tensor:
    """Indexed [bin][pitch], for 75 to 1000 Hz: where the learnt combs start from."""
    bins = np.arange(FINE_BINS)[:, None]
    fundamentals = np.geomspace(3.25, 44, PITCHES)
    harmonic = np.maximum(np.round(bins / fundamentals), 1)
    teeth = np.exp(-0.5 * ((bins - harmonic * fundamentals) / (0.65 + 0.008 * bins)) ** 2)
    envelope = (bins > fundamentals / 2) * harmonic**-0.3
    combs = envelope * (teeth - (envelope * teeth).sum(0) / envelope.sum(0))
    return torch.tensor(combs / np.linalg.norm(combs, axis=0), dtype=torch.float32)


class Model(nn.Module):
    """The layers of model.h, in its order."""

    def __init__(self, mode: str) -> None:
        super().__init__()
        self.embed = Dense(64, 64, 48, 1.2)
        self.patch_filter = Dense(64, 3 * 48, 48, 0.7)
        self.to_spectra = Dense(48, 48, 32)
        self.match_combs = Dense(8, FINE_BINS, PITCHES)
        self.pitch_in = Dense(32, 3 * 32, 32)
        self.pitch_filter = Dense(32, 3 * 32, 32, 0.7)
        self.pitch_out = Dense(32, 32, 16)
        self.draw_combs = Dense(4, PITCHES, FINE_BINS)
        self.from_spectra = Dense(48, 16, 48, 0.5)
        self.to_regions = Dense(16, 4 * 48, 96)
        self.summarise = Dense(16, 96, 16)
        self.to_whole = Dense(1, 16 * 16 + 32, 128)
        self.from_whole = Dense(1, 128, 16 * 16)
        self.region_mix = Dense(16, 96 + 16, 96, 0.7)
        self.from_regions = Dense(16, 96, 4 * 48, 0.3)
        self.guess = Dense(16, 4 * 48, 16, 0.1)
        self.head_filter = Dense(64, 3 * 48, 48)
        self.head_frames = Dense(64, 2 * 48, 48, 0.5)
        self.odds = Dense(16, 4 * 48, 2 * 16, 0.1)
        self.past = nn.ModuleList(Memory(*size, 0.5, s) for size, s in zip(LEVELS, SLOWEST))
        if mode == "studio":
            self.future = nn.ModuleList(Memory(*size, 0.0, min(s, 3.5))
                                        for size, s in zip(LEVELS, SLOWEST))
            self.refiners = nn.ModuleList(Refiner(*LEVELS[PATCH]) for _ in SPACINGS)
        self.match_combs.matrix.data = harmonic_combs()
        self.draw_combs.matrix.data = 0.7 * harmonic_combs().T.contiguous()
        self.guess.bias.data -= 1.0
        self.odds.bias.data -= 1.0
        self.order = self.stored_order()

    def stored_order(self) -> Array:
        """Where each stored weight is among the parameters: a matrix's inputs go in pairs."""
        parts: list[Array] = []
        for name, parameter in self.named_parameters():
            places = sum(map(len, parts)) + np.arange(parameter.numel())
            if name.endswith("matrix"):
                places = places.reshape(-1, 2, parameter.shape[1]).transpose(0, 2, 1).ravel()
            parts.append(places)
        return np.concatenate(parts)

    def weights(self, values: Tensor | None = None) -> Array:
        """As they are stored and compiled in. `values` stands in for all the parameters."""
        if values is None:
            values = parameters_to_vector(self.parameters()).detach()
        steps = (values / WEIGHT_STEP).round().clamp(-32767, 32767).numpy()
        return np.asarray(steps[self.order], "<i2")

    def layer_names(self) -> Array:
        """The layer that each weight belongs to."""
        return np.concatenate([np.full(parameter.numel(), name.split(".")[0])
                               for name, parameter in self.named_parameters()])

    def load(self, weights: Array) -> None:
        """Weights that lack Studio's own layers, or that have retired ones, are a start.

        The filter's head, which may follow Live's weights, is left out: it fits only their trunk.
        """
        names = self.layer_names()
        if len(weights) == len(names) + np.isin(names, HEAD_LAYERS).sum():
            weights = weights[: len(names)]
        for missing in (), ("refiners",), ("refiners", "future"):
            given = ~np.isin(names, missing)
            retired = len(weights) - int(given.sum())
            if retired in (0, RETIRED_WEIGHTS):
                place = np.sum(given & (names != "refiners"))
                weights = np.delete(weights, place + np.arange(retired))
                values = parameters_to_vector(self.parameters()).detach()
                places = torch.from_numpy(self.order[given])
                values[places] = torch.from_numpy(WEIGHT_STEP * weights.astype("f4"))
                vector_to_parameters(values, self.parameters())
                return
        raise TrainingError("the weights are for another network")


@dataclass
class Carry:
    """What one run of frames leaves to the next. Each tensor has the clips third."""

    before: dict[str, Tensor]  # What is missing is zeros
    after: dict[str, Tensor] = field(default_factory=dict)

    def take(self, name: str, like: Tensor, frames: int) -> Tensor:
        zeros = like.new_zeros(len(like), frames, *like.shape[2:])
        return self.before.get(name, zeros)

    def with_past(self, name: str, table: Tensor, frames: int) -> Tensor:
        """The `frames` frames before the run, and then the run's."""
        recent = torch.cat((self.take(name, table, frames), table), 1)
        self.after[name] = recent[:, -frames:].detach()
        return recent

    def delayed(self, name: str, table: Tensor, frames: int) -> Tensor:
        return self.with_past(name, table, frames)[:, :-frames] if frames else table


def run_trunk(model: Model, features: Tensor, carry: Carry, name: str, period: int = 1,
              future: list[Tensor] | None = None) -> list[Tensor]:
    """As trunk_step(): the tables of the levels."""

    def remember(level: int, table: Tensor) -> Tensor:
        key = f"{name} {level}"
        past = model.past[level].past(table, carry.take(key, table, 1)[:, 0].float())
        carry.after[key] = past[:, -1:].detach()
        table = table + past.to(table.dtype)
        return table + future[level] if future else table

    embedded = model.embed(features, True)
    chosen = embedded if period == 1 else embedded[:, ::period].contiguous()
    patches = remember(PATCH, chosen)
    patches = patches + model.patch_filter(patches, True)

    fine, coarse = torch.split(patches, FINE_BINS // 4)
    matches = model.match_combs(transpose_quads(model.to_spectra(fine)))
    pitches = remember(PITCH, model.pitch_in(transpose_quads(matches), True))
    pitches = pitches + model.pitch_filter(pitches, True)
    rivals, others = transpose_quads(model.pitch_out(pitches)).chunk(2)
    found = torch.cat((WINNER_HEIGHT * rivals.softmax(3), others.relu()))
    marks = model.from_spectra(transpose_quads(model.draw_combs(found)))
    patches = torch.cat((fine + marks, coarse)).relu_()

    regions = remember(REGION, model.to_regions(merge_rows(patches, 4), True))
    summary = merge_rows(model.summarise(regions, True), len(regions))
    peaks = pitches.max(0, keepdim=True).values
    whole = remember(WHOLE, model.to_whole(torch.cat((summary, peaks), 3), True))
    advice = split_rows(model.from_whole(whole), len(regions))
    regions = regions + model.region_mix(torch.cat((regions, advice), 3), True)
    patches = patches + split_rows(model.from_regions(regions), 4)
    if period > 1:
        each_hop = torch.unflatten(embedded, 1, (-1, period)) + (patches - chosen)[:, :, None]
        patches = each_hop.flatten(1, 2)
    return [patches.relu(), pitches, regions, whole]


@dataclass(frozen=True)
class Judgement:
    delay: int  # How many frames late it is
    odds: Tensor  # For the beam and for all else, indexed [part][frame][clip][band]


def by_band(table: Tensor) -> Tensor:
    """From two sets of channels for each region to [set][frame][clip][band]."""
    return torch.unflatten(table.float(), 3, (2, -1)).permute(3, 1, 2, 0, 4).flatten(3)


def run_head(model: Model, patches: Tensor, carry: Carry, delay: int) -> Judgement:
    """`delay` is the mode's look-ahead, of which `patches` have had all but the head's share."""
    recent = carry.with_past(f"head {delay}", patches, HEAD_DELAY)
    oldest, near = recent[:, :-2], recent[:, 1:-1]
    judged, far = (oldest, patches) if delay else (patches, oldest)
    hidden = (model.head_filter(judged) + model.head_frames(torch.cat((near, far), 3))).relu_()
    return Judgement(delay, by_band(model.odds(merge_rows(hidden, 4))))


def run_causal(mode: str, model: Model, features: Tensor,
               carry: Carry) -> tuple[Judgement, Tensor, list[Tensor]]:
    """Live or Balanced: the judgement, the guess, and the tables of the levels."""
    framing = framing_of(mode)
    levels = run_trunk(model, features, carry, "first", framing.oversampling)
    guess = merge_rows(model.guess(merge_rows(levels[PATCH], 4)), LEVELS[REGION][0])[0].float()
    return run_head(model, levels[PATCH], carry, framing.lookahead), guess, levels


def run_studio(model: Model, features: Tensor, levels: list[Tensor], carry: Carry) -> Judgement:
    """`levels` are Balanced's, which learns nothing from here."""
    delay = LONGEST_DELAY - HEAD_DELAY - sum(SPACINGS)
    heard = carry.with_past("heard", torch.ones_like(features[:1, ..., :1]), delay)
    future = [memory.future(carry.with_past(f"ahead {level}", table.detach(), delay), heard, delay)
              for level, (memory, table) in enumerate(zip(model.future, levels))]
    late = carry.delayed("features", features, delay)
    patches = run_trunk(model, late, carry, "second", 1, future)[PATCH]
    for index, (refiner, spacing) in enumerate(zip(model.refiners, SPACINGS)):
        patches = refiner(carry.with_past(f"unrefined {index}", patches, 2 * spacing), spacing)
    return run_head(model, patches, carry, LONGEST_DELAY)
