# SPDX-License-Identifier: GPL-3.0-or-later
"""Equalises, balances and masters a scene. All of that is gains on frames, and so nearly free."""

import engine
import numpy as np
from audio import TINY, Array, Random, gain, one_of, smoothed, wander
from library import Library
from scenes import scene

# Power densities in dB, at each octave from 50 Hz, that are roughly those of pop records.
OCTAVES = 50.0 * 2.0 ** np.arange(10)
VOICE_SHAPE = (-30, -18, -4, 0, -3, -9, -13, -23, -31, -48)
BAND_SHAPE = (0, 0, -6, -11, -16, -20, -25, -32, -40, -54)
GREATEST_CORRECTION = 14.0  # dB

# Where the input may end, in Hz: low rates and lossy coding.
BANDWIDTHS = (22050, 16000, 11000, 8000, 8800, 4400)
BANDWIDTH_SHARES = (60, 20, 4, 4, 10, 2)


def cell_powers(frames: Array) -> Array:
    return np.asarray(np.einsum("tcpb,tcpb->tb", frames, frames))


def equaliser(random: Random, powers: Array, hz: Array, shape: tuple[int, ...],
              lowest: int) -> Array:
    """Gains for the bins: part of the way to `shape` from octave `lowest` up, and random bumps."""
    spectrum = powers.mean(axis=0)
    own = np.array([spectrum[(hz > f / 1.42) & (hz < f * 1.42)].mean() for f in OCTAVES])
    error = shape - 10 * np.log10(own + 1e-9 * own.max() + TINY)
    error = np.clip(error - error[max(lowest, 3)], -GREATEST_CORRECTION, GREATEST_CORRECTION)
    error[:lowest] = 0
    octave = np.log2(hz / OCTAVES[0])
    curve = np.interp(octave, range(10), random.uniform(0.2, 1) * error + random.normal(0, 2.2, 10))
    curve += np.interp(3 * octave, range(30), random.normal(0, 1.3, 30))
    return np.asarray(gain(1) ** curve)


def high_pass(hz: Array, corner: float, order: int) -> Array:
    return np.asarray((1 + (corner / hz) ** (2 * order)) ** -0.5)


def sounding_level(powers: Array) -> float:
    """The RMS over the frames that are not rests."""
    return float(np.sqrt(powers[powers >= 0.02 * np.percentile(powers, 95)].mean())) + TINY


def limiter(random: Random, powers: Array, hop_seconds: float) -> Array:
    """A gain for each frame."""
    level = np.sqrt(smoothed(powers, random.uniform(0.02, 0.1) / hop_seconds)) + TINY
    return np.asarray(np.maximum(level / np.median(level), 1) ** -random.uniform(0, 0.8))


def mixture(random: Random, library: Library, mode: str, count: int) -> tuple[Array, Array]:
    """A multiple of `count` frames of a mixture, and of its voice."""
    hop = engine.framing_of(mode).hop
    stems = scene(random, library, count * hop)
    count *= stems[0].shape[1] // (count * hop)
    voice, backing = (engine.analyse(mode, stem)[:count] for stem in stems)
    return mastered(random, mode, voice, backing)


def mastered(random: Random, mode: str, voice: Array, backing: Array) -> tuple[Array, Array]:
    """The frames of a mixture and of its voice, in place of those of `backing` and `voice`."""
    framing, count = engine.framing_of(mode), len(voice)
    voice_powers, band_powers = cell_powers(voice), cell_powers(backing)

    hz = np.maximum(np.arange(framing.stride), 0.5) * framing.bin_hz
    bandwidth = one_of(random, BANDWIDTHS, BANDWIDTH_SHARES)
    passed = np.where(hz < bandwidth, 1, one_of(random, (0, 1e-3)))
    voice_eq = passed * equaliser(random, voice_powers, hz, VOICE_SHAPE, 4)
    voice_eq *= high_pass(hz, random.uniform(60, 190), 2)
    if random.random() < 0.35:  # A belted voice has a weak fundamental
        voice_eq *= high_pass(hz, random.uniform(200, 800), 1)
    band_eq = passed * equaliser(random, band_powers, hz, BAND_SHAPE, 0)
    if random.random() < 0.15:  # Small loudspeakers, and bands with no bass
        band_eq *= high_pass(hz, random.uniform(60, 250), 2)
    voice_powers, band_powers = voice_powers @ voice_eq**2, band_powers @ band_eq**2

    balance = one_of(random, (random.normal(-1.5, 3.8), random.uniform(-18, -8),
                              random.uniform(6, 60), -200), (85, 6, 5, 4))
    band_level = sounding_level(band_powers)
    # A voice that is all but silent is not raised to the level of the band.
    voice_gain = gain(balance) / max(sounding_level(voice_powers), 1e-3 * band_level)
    swell = one_of(random, (0, 0, 2, 5)) * wander(random, count, 3 / framing.hop_seconds)
    band_gain = gain(1) ** swell / band_level
    master = limiter(random, voice_gain**2 * voice_powers + band_gain**2 * band_powers,
                     framing.hop_seconds)
    voice *= np.outer(master * voice_gain, voice_eq).astype(np.float32)[:, None, None]
    backing *= np.outer(master * band_gain, band_eq).astype(np.float32)[:, None, None]
    backing += voice
    return backing, voice
