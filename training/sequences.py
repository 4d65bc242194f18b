# SPDX-License-Identifier: GPL-3.0-or-later
"""Long scenes that repeat, for the post-filter. Some are made to mislead its prediction."""

import effects
import numpy as np
import repeats
import scenes
from audio import RATE, TINY, Array, Random, gain, one_of, rms
from engine import STEP_SPAN
from library import Library


def melody(random: Random, library: Library, steps: int) -> Array:
    """A lead instrument that does not keep to the loops, and may pass for a voice."""
    sound = scenes.excerpt(random, library.draw(random, "lead"), steps, random.normal(0, 3))
    sound = scenes.moved(effects.phrased(random, sound, (1, 8), 1), random.normal(0, 0.3))
    return effects.with_ambience(random, sound) if random.random() < 0.3 else sound


def backing(random: Random, library: Library, steps: int, bar: int) -> Array:
    """Stereo: loops, or a piece as it is, which may have repeats of its own."""
    kind = one_of(random, ("sequenced", "looped", "played"),
                  (6 * bool(library.pools["sequenced"]), 3, 1))
    if kind == "played":
        return scenes.band(random, library, steps)
    sound = (scenes.sequenced_band(random, library, steps, bar) if kind == "looped" else
             scenes.excerpt(random, library.draw(random, "sequenced"), steps, random.normal(0, 2)))
    if kind == "sequenced":  # Trackers pan hard
        sound += np.float32(random.uniform(0, 0.8)) * sound[::-1]
    if library.pools["lead"] and random.random() < 0.1:
        sound += np.float32(gain(random.uniform(-14, -1))) * melody(random, library, steps)
    return sound


def layered(random: Random, library: Library, steps: int, bar: int, key: Array) -> Array:
    """Vocal samples that loop at lengths of their own, often in a hall."""
    total = np.zeros((2, steps * STEP_SPAN), np.float32)
    for _ in range(one_of(random, (1, 2, 3))):
        length = int(bar * one_of(random, (0.25, 0.5, 0.75, 1, 1, 2, 2, 2.5, 3, 4)))
        sample = scenes.singer(random, library.draw(random, "voice"), length // STEP_SPAN + 8, key)
        order = np.zeros(total.shape[1] // length + 1, int)
        layer = repeats.arranged(sample, length, order, total.shape[1])
        total += np.float32(gain(random.uniform(-6, 0)) / rms(layer)) * layer
    if random.random() < 0.6:
        hall = effects.tails(random, 2, random.uniform(1, 4), effects.LONGEST_TAIL)
        wet = effects.convolved(total.mean(axis=0, keepdims=True), hall)
        total += np.float32(gain(random.uniform(-12, 4)) * rms(total) / rms(wet)) * wet
    return total


def jumped(random: Random, stems: Array) -> Array:
    """From some moment on, the band or the whole song is elsewhere, or at another level."""
    at = int(random.uniform(0.3, 0.95) * stems.shape[1])
    rows = one_of(random, (slice(2, 4), slice(0, 4)))
    if random.random() < 0.7:
        stems[rows, at:] = np.roll(stems[rows], random.integers(stems.shape[1]), 1)[:, at:]
    else:
        level = np.float32(gain(one_of(random, (-50, -20, -8, 6))))
        stems[rows, at:][:, : int(random.uniform(0.3, 4) * RATE)] *= level
    if random.random() < 0.5:  # The singer stops just there
        stems[:2, at:][:, :RATE] = 0
    return stems


def sequence(random: Random, library: Library, samples: int) -> tuple[Array, Array]:
    """A voice and a backing of at least `samples`, in stereo or mono."""
    steps = -(-samples // STEP_SPAN)
    bar = round(RATE * random.uniform(0.9, 2.2))
    band = backing(random, library, steps, bar)
    key = scenes.chroma(band, RATE) + TINY
    kind = one_of(random, ("sung", "none", "pasted", "layered", "looped"), (78, 6, 5, 9, 2))
    if kind == "none":
        voice = 0 * band
    elif kind == "layered":
        voice = layered(random, library, steps, bar, key)
    else:
        voice = scenes.voices(random, library, library.draw(random, "voice"), steps, key)
        voice = repeats.pasted(random, voice, bar) if kind == "pasted" else voice
    stems = np.vstack((voice, band))
    stems = repeats.looped(random, stems, bar, steps) if kind == "looped" else stems
    for _ in range(one_of(random, (0, 1, 3), (6, 2, 2))):
        stems = jumped(random, stems)
    if random.random() < 0.25:
        return stems[:2].mean(axis=0, keepdims=True), stems[2:].mean(axis=0, keepdims=True)
    return stems[:2], stems[2:]
