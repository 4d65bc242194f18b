# SPDX-License-Identifier: GPL-3.0-or-later
"""Singers made of sine waves, as from a voice synthesiser or hard pitch correction.

Without them, the network learns that whatever is too clean must be an instrument.
"""

import melody
import numpy as np
from audio import RATE, Array, Random, smoothed, wander
from melody import STEP
from scipy import signal  # type: ignore[import]

SYLLABLES = 26
FORMANT_RANGES = np.array([(280, 850), (800, 2400), (2400, 3100), (3300, 4000)])  # Hz


def at_samples(curve: Array) -> Array:
    times = np.arange(int((len(curve) - 1) * STEP * RATE)) / (STEP * RATE)
    return np.interp(times, np.arange(len(curve)), curve).astype(np.float32)


def vowels(random: Random, hz: Array, syllable: Array) -> Array:
    """Harmonics of `hz`, through formants that move from one syllable's to the next."""
    lowest, highest = FORMANT_RANGES.T
    targets = random.uniform(lowest, highest, (SYLLABLES, 4)) * random.uniform(0.9, 1.2)
    pace = random.uniform(3, 14)
    formants = np.stack([smoothed(track, pace) for track in targets[syllable].T], axis=1)
    widths = random.uniform(0.6, 2) * np.array([70, 90, 130, 180])
    heights = random.lognormal(0, 0.4, 4)
    valley, tilt = 10 ** random.uniform(-1.4, 0.4), random.uniform(0.6, 1.6)
    top, scatter = random.uniform(2500, 9000), random.uniform(0, 3)
    phase = (2 * np.pi * (np.cumsum(at_samples(hz), dtype=float) / RATE % 1)).astype(np.float32)
    sound = np.zeros_like(phase)
    for number in range(1, int(top / hz.min()) + 1):
        peaks = heights / (1 + ((number * hz[:, None] - formants) / widths) ** 2)
        fade = (3 - 3 * number * hz / top).clip(0, 1)
        gains = (valley + peaks.sum(axis=1)) * number**-tilt * fade
        sound += at_samples(gains) * np.sin(number * phase + scatter * random.normal())
    return sound


def song(random: Random) -> Array:
    lengths = int(random.uniform(0.12, 0.3) / STEP) * random.choice((1, 1, 2, 2, 3, 6), SYLLABLES)
    starts, syllable = np.cumsum(lengths) - lengths, np.repeat(np.arange(SYLLABLES), lengths)
    key, centre = melody.key_around(random, random.uniform(50, 72))
    notes = key.notes(melody.tune(random, centre, SYLLABLES))[syllable]
    ages = STEP * (np.arange(len(notes)) - starts[syllable])
    is_corrected = random.random() < 0.5
    curve = melody.sung_curve(random, notes, starts, is_corrected)
    if is_corrected and random.random() < 0.7:
        curve += melody.vibrato(random, ages + random.uniform(0, 0.6))
    voiced = vowels(random, 440 * 2 ** ((curve - 69) / 12), syllable)

    has_consonant = random.random(SYLLABLES) < random.uniform(0, 0.7)
    consonant = smoothed(has_consonant[syllable] * (ages < random.uniform(0.03, 0.1)), 2)
    level = smoothed(random.lognormal(0, 0.2, SYLLABLES)[syllable], 6) * (1 - consonant)
    level *= 1 + random.uniform(0, 0.12) * wander(random, len(level), 25)
    band = signal.butter(2, random.uniform(2500, 5000) * np.array([1, 2]), "band", fs=RATE)
    hiss = signal.lfilter(*band, random.normal(0, random.uniform(0.3, 2), len(voiced)))
    sound: Array = at_samples(level) * voiced / voiced.std() + at_samples(consonant) * hiss
    return sound[None]
