# SPDX-License-Identifier: GPL-3.0-or-later
"""Random tunes, and the pitch curves with which a singer or a player would perform them."""

from dataclasses import dataclass

import numpy as np
from audio import Array, Random, one_of, smoothed, wander
from scipy import signal  # type: ignore[import]

STEP = 0.005  # Seconds between the points of a curve

MAJOR = (0, 2, 4, 5, 7, 9, 11)
PENTATONIC = (0, 2, 4, 7, 9)
MOVES = (0, 0, 0, 0, 1, 1, 1, -1, -1, -1, -1, 2, -2, 2, -2, 3, -3, 4)  # In degrees of the scale


@dataclass(frozen=True)
class Key:
    tonic: int  # A MIDI note
    scale: tuple[int, ...]

    def notes(self, degrees: Array) -> Array:
        octaves, steps = np.divmod(degrees, len(self.scale))
        return np.asarray(self.tonic + 12 * octaves + np.take(self.scale, steps))


def key_around(random: Random, note: float) -> tuple[Key, int]:
    """A key, and the degree in it that is about `note`."""
    scale = one_of(random, (MAJOR, MAJOR, PENTATONIC))
    degree = int(random.integers(len(scale)))
    return Key(round(note) - scale[degree], scale), degree


def tune(random: Random, centre: int, count: int) -> Array:
    """Degrees that wander round `centre`."""
    reach = int(random.integers(2, 6))
    degrees = np.zeros(count, int)
    degree = int(random.integers(-2, 3))
    for i in range(count):
        move = one_of(random, MOVES)
        degree += move if abs(degree + move) <= reach else -move // 2
        degrees[i] = centre + degree
    return degrees


def glided(random: Random, notes: Array) -> Array:
    """As a damped spring would follow them: late, and often with an overshoot."""
    pace = 2 * np.pi * random.uniform(4.0, 11.0)
    spring = signal.bilinear([pace**2], [1, 2 * random.uniform(0.5, 1.0) * pace, pace**2], 1 / STEP)
    return np.asarray(signal.lfilter(*spring, notes - notes[0]) + notes[0])


def vibrato(random: Random, ages: Array) -> Array:
    """Semitones, for notes that have lasted `ages` seconds."""
    count = len(ages)
    depth = one_of(random, (0.0, 0.1, 0.25, 0.45, 0.8), (3, 3, 3, 2, 1))
    swell = smoothed(np.clip((ages - random.uniform(0.0, 0.4)) / 0.3, 0, 1), 6)
    hz = random.uniform(4.8, 6.6) * (1 + 0.06 * wander(random, count, 40))
    unevenness = np.clip(1 + 0.4 * wander(random, count, 100), 0, 2)
    return np.asarray(depth * swell * unevenness * np.sin(2 * np.pi * STEP * np.cumsum(hz)))


def sung_curve(random: Random, notes: Array, starts: Array, corrected: bool) -> Array:
    """The pitch at each STEP. `notes` has the written one, and `starts` the syllables' steps."""
    count = len(notes)
    syllable = np.searchsorted(starts, np.arange(count), "right") - 1
    ages = STEP * (np.arange(count) - starts[syllable])
    left = STEP * (np.append(starts[1:], count)[syllable] - np.arange(count))

    def bends(chance: float, distance: Array) -> Array:
        depths = random.exponential(1.3, len(starts)) * (random.random(len(starts)) < chance)
        seconds = random.uniform(0.03, 0.12, len(starts))
        return np.asarray(np.minimum(depths, 4)[syllable] * np.exp(-distance / seconds[syllable]))

    errors = random.normal(0, random.uniform(0.03, 0.25), len(starts))[syllable]
    scoops = bends(random.uniform(0.2, 0.9), ages) + bends(random.uniform(0.1, 0.5), left)
    drift = random.uniform(0.04, 0.2) * wander(random, count, 30)
    flutter = random.uniform(0.03, 0.1) * wander(random, count, 6)
    curve = glided(random, notes + errors - scoops) + drift + flutter + vibrato(random, ages)
    if corrected:
        curve -= smoothed(curve - notes, random.uniform(1.0, 12.0))
    return np.asarray(curve + 0.03 * wander(random, count, 2))
