# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sequencer does to sound: it plays the same samples again, bars later."""

import effects
import engine
import numpy as np
from audio import RATE, Array, Random, gain, one_of, smoothed, wander
from engine import STEP_SPAN

LONGEST_LOOP = 3  # Bars
SEAM = 256  # Samples


def arranged(sound: Array, bar: int, order: Array, length: int) -> Array:
    """The bars of `sound` in another `order`, crossfaded."""
    result = np.zeros((len(sound), bar * len(order) + SEAM), np.float32)
    ramp = np.minimum((np.arange(bar + SEAM, dtype=np.float32) + 0.5) / SEAM, 1)
    padded = np.pad(sound, ((0, 0), (0, (order.max() + 1) * bar + SEAM)))
    for place, chosen in enumerate(order):
        piece = padded[:, chosen * bar:][:, : bar + SEAM]
        result[:, place * bar:][:, : bar + SEAM] += piece * ramp * ramp[::-1]
    return result[:, :length]


def looped(random: Random, sound: Array, bar: int, steps: int) -> Array:
    """Its first bars again and again: in turn or at random, and exactly or only nearly."""
    count = 1.01 * steps * STEP_SPAN // bar + 2
    bars = one_of(random, range(1, LONGEST_LOOP + 1), (5, 4, 1))
    order = np.arange(int(count)) % bars
    order = random.permutation(order) if random.random() < 0.25 else order
    sound = arranged(sound, bar, order, len(order) * bar)
    wow = one_of(random, (0, 0, 0, 1e-5, 1e-4)) * wander(random, steps, 500)
    sound = engine.resample(sound, 1 + wow)
    swell = one_of(random, (0, 0, 0.7, 2)) * wander(random, steps, random.uniform(100, 1000))
    return effects.scaled(sound, gain(1) ** swell)


def pasted(random: Random, voice: Array, bar: int) -> Array:
    """Sung once and used again: all the time, for a chorus, or under a lead that goes on."""
    length = voice.shape[1]
    order = np.arange(length // bar + 1) % one_of(random, (1, 2, 3, 4), (2, 4, 1, 2))
    again = arranged(voice, bar, order, length)
    kind = one_of(random, ("always", "chorus", "under"), (5, 3, 2))
    if kind == "chorus":
        turn = smoothed(wander(random, length // STEP_SPAN, 4 * RATE / STEP_SPAN) > -0.3, 20)
        return np.asarray(effects.scaled(again, turn) + effects.scaled(voice, 1 - turn))
    return again if kind == "always" else again * np.float32(gain(random.uniform(-9, 0))) + voice
