# SPDX-License-Identifier: GPL-3.0-or-later
"""A supply of fresh clips, played through the product, and handed out a run of frames at a time.

Each clip keeps the network's memory from one of its runs to the next, as when playing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import engine
import mixtures
import numpy as np
import speech
import torch
from audio import TINY, Array, Random, one_of
from library import Library
from losses import Truth, band_weights
from network import LONGEST_DELAY, Carry
from torch import Tensor

KEEP_MEMORY = 0.35  # The chance that a clip starts with the memory of the last, as a new song does


@cache
def table_type() -> torch.dtype:
    """bfloat16 where the CPU multiplies it natively."""
    cpu = Path("/proc/cpuinfo")
    return torch.bfloat16 if cpu.exists() and "avx512_bf16" in cpu.read_text() else torch.float32


def levelled(targets: Array) -> Array:
    """With every frame down to 40 dB below the mean made nearly as loud, so that the loss counts a
    weak consonant as it does a vowel."""
    powers = targets[:, (0, engine.PRODUCTS)].sum(axis=1).clip(0) @ engine.BAND_WIDTHS
    gains = (powers / (powers.mean() + TINY) + 1e-4) ** -0.8
    return np.asarray(targets * gains[:, None, None], np.float32)


@dataclass(frozen=True)
class Shape:
    clips: int  # In a batch
    frames: int  # In a run
    runs: int  # In most clips. Many short ones teach more than a few long ones
    pool: int  # Clips to choose from
    plays: int = 1  # Of each clip, on average. Making it costs half as much as learning from it


SHAPES = {"music": {"live": Shape(7, 96, 12, 20), "balanced": Shape(6, 72, 6, 40)},
          "speech": {"live": Shape(8, 60, 16, 40, 2), "balanced": Shape(8, 40, 7, 48, 2)}}


@dataclass
class Clip:
    features: Tensor  # [frame][patch][feature]
    targets: Tensor  # [frame][target][band], after LONGEST_DELAY frames of zeros
    weights: Tensor  # Of its losses
    played: int = 0  # Frames
    memory: dict[str, Tensor] = field(default_factory=dict)


@dataclass(frozen=True)
class Batch:
    features: Tensor
    truth: Truth
    carry: Carry


class Supply:
    def __init__(self, random: Random, library: Library, mode: str, shape: Shape,
                 weights: Callable[[], list[Array]], hard: Sequence[int] = ()) -> None:
        """`weights` gives the present ones, on whose guesses the cues and the solver depend.
        `hard` has the percentage of Speech's clips for each of its HARD_KINDS."""
        self.random, self.library, self.mode, self.shape = random, library, mode, shape
        self.weights, self.hard = weights, hard
        self.clips = [self.make_clip() for _ in range(shape.pool)]
        for clip in self.clips:
            clip.played = shape.frames * int(random.integers(shape.runs))
        self.spare: list[Clip] = []
        self.chosen: list[int] = []
        self.frames_owed = 0

    def make_clip(self) -> Clip:
        count = self.shape.frames * self.shape.runs
        is_speech = self.library.scene == "speech"
        hard = (one_of(self.random, (*speech.HARD_KINDS, ""), (*self.hard, 100 - sum(self.hard)))
                if is_speech and self.hard else "")
        frames, voice = (speech.mixture(self.random, self.library, self.mode, count, hard)
                         if is_speech else
                         mixtures.mixture(self.random, self.library, self.mode, count))
        iterations = one_of(self.random, (0, 1, 3, 6), (30, 1, 1, 1))
        recording = engine.record(engine.framing_of(self.mode, frames.shape[1]), self.weights(),
                                  frames, voice, iterations)
        targets = levelled(recording.targets) if hard else recording.targets
        padded = np.pad(targets, ((LONGEST_DELAY, 0), (0, 0), (0, 0)))
        return Clip(torch.from_numpy(recording.features).to(table_type()),
                    torch.from_numpy(padded), band_weights(targets))

    def next_batch(self) -> Batch:
        self.chosen = list(self.random.choice(len(self.clips), self.shape.clips, replace=False))
        clips = [self.clips[index] for index in self.chosen]
        frames = self.shape.frames
        starts = [clip.played for clip in clips]
        features = [clip.features[start:start + frames].transpose(0, 1)
                    for clip, start in zip(clips, starts)]
        targets = [clip.targets[start:start + frames + LONGEST_DELAY].transpose(0, 1)
                   for clip, start in zip(clips, starts)]
        known = max((clip.memory for clip in clips), key=len)
        memory = {name: torch.stack([clip.memory[name] if clip.memory else 0 * like
                                     for clip in clips], 2) for name, like in known.items()}
        truth = Truth(torch.stack(targets, 2), torch.stack([clip.weights for clip in clips], 1))
        return Batch(torch.stack(features, 2), truth, Carry(memory))

    def finish(self, batch: Batch) -> None:
        """Clips are made at an even pace, so that processes do not wait for each other."""
        self.frames_owed += self.shape.clips * self.shape.frames // self.shape.plays
        if self.frames_owed > 0:
            self.spare.append(self.make_clip())
            self.frames_owed -= len(self.spare[-1].features)
        for place, index in enumerate(self.chosen):
            clip = self.clips[index]
            clip.played = (clip.played + self.shape.frames) % len(clip.features)
            if clip.played == 0 and self.spare:
                clip = self.clips[index] = self.spare.pop(0)
            forgets = clip.played == 0 and self.random.random() > KEEP_MEMORY
            clip.memory = {} if forgets else {name: tensor[:, :, place].clone()
                                              for name, tensor in batch.carry.after.items()}
