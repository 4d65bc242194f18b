# SPDX-License-Identifier: GPL-3.0-or-later
"""What free recordings lack, made from parts: crowds, applause, animals' calls and sirens."""

import effects
import numpy as np
import tones
from audio import RATE, Array, Random, gain, one_of, rms, smoothed, wander
from effects import STEPS_PER_SECOND, panned
from engine import STEP_SPAN
from library import Library
from scenes import excerpt
from scipy import signal  # type: ignore[import]

STEPS = round(12 * STEPS_PER_SECOND)  # The length of each
SAMPLES = STEPS * STEP_SPAN


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def from_afar(random: Random, sound: Array, wet: tuple[float, float]) -> Array:
    """Stereo, dulled by the air, in a large room whose answer has a level between `wet` dB."""
    sound = effects.one_pole(sound.astype(np.float32), [1], random.uniform(0, 0.8))
    responses = effects.tails(random, 2, log_uniform(random, 0.5, 3), 2 * RATE)
    responses *= gain(random.uniform(*wet) + 4)
    return np.asarray(sound + effects.convolved(sound.mean(axis=0, keepdims=True), responses))


def clap(random: Random) -> Array:
    """One pair of hands: a burst of noise, and the ring of the air between the palms."""
    times = np.arange(RATE // 40) / RATE
    burst = random.standard_normal(len(times)) * np.exp(-times / random.uniform(0.001, 0.005))
    ring = signal.iirpeak(log_uniform(random, 600, 2800), random.uniform(1, 6), RATE)
    return np.asarray(signal.lfilter(*ring, burst) + random.uniform(0.03, 0.3) * burst)


def applause(random: Random) -> Array:
    """From a few people to a hall, who sometimes keep time."""
    sound = np.zeros((2, SAMPLES + RATE), np.float32)
    beat = random.uniform(0.3, 0.6) if random.random() < 0.15 else 0
    for _ in range(int(log_uniform(random, 2, 120))):
        hands = panned(clap(random)[None], random.uniform(-1, 1)) * gain(random.normal(0, 5))
        period = beat or random.uniform(0.17, 0.36)
        for time in np.arange(0.1 + (0 if beat else random.uniform(0, 1)), SAMPLES / RATE, period):
            start = int((time + random.uniform(-0.03, 0.03)) * RATE)
            sound[:, start:start + hands.shape[1]] += random.uniform(0.5, 1) * hands
    return from_afar(random, sound[:, :SAMPLES], (-12, 6))


def shouter(random: Random, library: Library) -> Array:
    """One of a cheering crowd: raised speech, or held vowels that rise and fall."""
    is_held = bool(library.pools["singer"]) and random.random() < 0.6
    bends = random.uniform(0.3, 2.5) * wander(random, STEPS, 0.6 * STEPS_PER_SECOND)
    voice = excerpt(random, library.draw(random, "singer" if is_held else "talker"), STEPS,
                    random.normal(2, 2.5), None, bends.clip(-5, 5))[:1]
    voice = effects.screamed(random, voice) if random.random() < 0.3 else voice
    voice = effects.one_pole(effects.saturated(random, voice), [1, -random.uniform(0.5, 0.95)], 0)
    return np.asarray(voice / np.float32(rms(voice)))


def crowd(random: Random, library: Library) -> Array:
    """Babble or cheers. A great crowd is a small one, heard many times over at other delays."""
    cheers = random.random() < 0.45
    count = int(log_uniform(random, 6, 36))
    sound = np.zeros((2, SAMPLES), np.float32)
    for _ in range(count):
        voice = (shouter(random, library) if cheers else
                 excerpt(random, library.draw(random, "talker"), STEPS, random.normal(0, 1.5))[:1])
        sound += panned(voice, random.uniform(-1, 1)) * gain(random.uniform(-9, 0))
    for _ in range(one_of(random, (0, 1, 3), (3, 1, 2))):
        sound += np.roll(sound[::-1], random.integers(RATE, SAMPLES - RATE), axis=1)
    sound = from_afar(random, sound, (0, 12) if count < 12 else (-8, 10))
    for extra, chance in (applause, 0.5), (calls, 0.3):  # The calls pass for whistles and horns
        if cheers and random.random() < chance:
            layer = extra(random)
            sound += gain(random.uniform(-14, 0)) * rms(sound) / rms(layer) * layer
    swell = one_of(random, (0, 3, 7)) * wander(random, STEPS, 2 * STEPS_PER_SECOND)
    return effects.scaled(sound, gain(1) ** swell)


def played(random: Random, hz: Array, brightest: float) -> Array:
    """A random waveform at a pitch for each sample, with no harmonic above `brightest` Hz."""
    period = tones.waveform(random, int(np.clip(brightest / hz.max(), 1, 40)))
    places = np.cumsum(np.minimum(hz / RATE, 0.45)) % 1 * tones.TABLE
    return np.interp(places, np.arange(tones.TABLE + 1), np.append(period, period[0])) / rms(period)


def call(random: Random, hz: float) -> Array:
    """One chirp, whistle, squeal or cry: a glide with an arch, and perhaps a trill."""
    seconds = log_uniform(random, 0.03, 0.5 if hz > 1500 else 1.2)
    along = np.linspace(0, 1, int(seconds * RATE))
    trill = np.sin(2 * np.pi * log_uniform(random, 8, 90) * seconds * along)
    octaves = (random.normal(0, 0.35) * (along - 0.5) + random.normal(0, 0.25) * np.sin(3 * along)
               + one_of(random, (0, random.uniform(0, 0.2))) * trill)
    level = np.sin(np.pi * along ** log_uniform(random, 0.4, 1.5)).clip(0) ** random.uniform(0.3, 2)
    level *= 1 + one_of(random, (0, 0, 0.9)) * trill
    return np.asarray(level * played(random, hz * 2**octaves, log_uniform(random, 4000, 16000)))


def calls(random: Random) -> Array:
    """Mono: a few animals, each of which repeats some calls of its own."""
    sound = np.zeros(SAMPLES + 2 * RATE, np.float32)
    for _ in range(one_of(random, (1, 2, 4))):
        hz, level = log_uniform(random, 600, 7000), gain(random.uniform(-12, 0))
        known = [call(random, hz * 2 ** random.normal(0, 0.25))
                 for _ in range(one_of(random, (1, 3, 12)))]
        gap, start = log_uniform(random, 0.02, 0.5), int(random.integers(RATE))
        while start < SAMPLES:
            one = one_of(random, known)
            sound[start:start + len(one)] += level * random.uniform(0.5, 1) * one
            start += len(one) + int(RATE * random.exponential(one_of(random, (gap, 1), (8, 1))))
    return sound[None, :SAMPLES]


def siren(random: Random) -> Array:
    """Mono: a wail, a yelp or two tones in turn; or, lower down, an engine that changes speed."""
    cycles = np.arange(STEPS) / STEPS_PER_SECOND / log_uniform(random, 0.15, 8) + random.random()
    shape = one_of(random, (np.sin(2 * np.pi * cycles), np.sign(np.sin(2 * np.pi * cycles)),
                            signal.sawtooth(2 * np.pi * cycles, random.uniform(0.1, 1))))
    drift = wander(random, STEPS, 2 * STEPS_PER_SECOND)
    is_engine = random.random() < 0.25
    hz = (log_uniform(random, 40, 300) * 2 ** (0.3 * drift) if is_engine else
          log_uniform(random, 400, 2000) * 2 ** (random.uniform(0.1, 0.7) * shape + 0.02 * drift))
    sound = played(random, np.repeat(smoothed(hz, 3), STEP_SPAN), 16000).astype(np.float32)[None]
    return effects.screamed(random, sound) if is_engine and random.random() < 0.5 else sound
