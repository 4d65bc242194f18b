# SPDX-License-Identifier: GPL-3.0-or-later
"""What a studio does to a voice, at random. Every sound is a whole number of STEP_SPANs long."""

import engine
import numpy as np
from audio import RATE, TINY, Array, Random, gain, one_of, rms, smoothed, wander
from engine import STEP_SPAN
from scipy import fft, signal  # type: ignore[import]

STEPS_PER_SECOND = RATE / STEP_SPAN
LONGEST_TAIL = 3 * RATE
GRAIN = 512  # Samples from one of the pitch shifter's grains to the next


def powers(sound: Array) -> Array:
    """The mean power in each step."""
    steps = sound.reshape(len(sound), -1, STEP_SPAN)
    return np.asarray(np.einsum("csi,csi->s", steps, steps) / (len(sound) * STEP_SPAN))


def scaled(sound: Array, gains: Array) -> Array:
    """By a gain for each step, in straight lines."""
    ramp = np.arange(STEP_SPAN, dtype=np.float32) / STEP_SPAN
    held = gains.astype(np.float32)[:, None]
    return np.asarray(sound * (held + np.diff(held, axis=0, append=held[-1:]) * ramp).ravel())


def one_pole(sound: Array, zeros: list[float], pole: float) -> Array:
    """Filtered in single precision."""
    return np.asarray(signal.lfilter(np.array(zeros, "f4"), np.array([1, -pole], "f4"), sound))


def compressed(random: Random, sound: Array) -> Array:
    """Also quietens the noise between phrases, which is no part of a voice."""
    kept = np.exp(-1 / (random.uniform(0.02, 0.12) * STEPS_PER_SECOND))
    level = np.sqrt(signal.lfilter([1 - kept], [1, -kept], smoothed(powers(sound), 3))) + TINY
    loud = np.percentile(level, 90)
    squeeze = np.maximum(level / loud, gain(random.uniform(-22, -8))) ** -random.uniform(0.1, 0.85)
    return scaled(sound, squeeze * np.minimum(level / (loud * gain(-34)), 1) / loud)


def roughened(random: Random, sound: Array) -> Array:
    """Noise between the harmonics that follows the formants, as in a breathy or a hoarse voice."""
    noise = random.standard_normal(sound.shape[1] // STEP_SPAN)
    treble = one_pole(sound, [1, -1], 0.75)
    return np.asarray(sound + scaled(treble, random.uniform(0.1, 0.9) * noise))


def screamed(random: Random, sound: Array) -> Array:
    """Chopped by an uneven flutter, as the false vocal folds do, until little pitch is left."""
    steps = sound.shape[1] // STEP_SPAN
    hz = random.uniform(50, 150) * np.exp(random.uniform(0.1, 0.5) * wander(random, steps, 3))
    flutter = np.sin(2 * np.pi * np.cumsum(hz) / STEPS_PER_SECOND)
    depth = random.uniform(0.5, 3) * np.exp(0.5 * wander(random, steps, 0.7 * STEPS_PER_SECOND))
    chop = 1 + depth * (flutter + random.uniform(0.3, 1) * random.standard_normal(steps))
    pressed = one_pole(sound, [1, -1], 0.9)
    return scaled(pressed, chop / np.sqrt(1 + depth**2))


def brightened(random: Random, sound: Array) -> Array:
    """With hiss on its consonants, as a close microphone gives. Many recordings end at 8 kHz."""
    treble = powers(one_pole(one_pole(sound, [1, -1], 0.5), [1, -1], 0.5))
    hissing = (treble / (powers(sound) + TINY)).clip(0, 1) ** random.uniform(0.1, 0.8)
    edges = random.uniform(3500, 7500) * np.array([1, random.uniform(1.4, 2.6)])
    band = signal.butter(2, edges, "band", fs=RATE, output="sos").astype(np.float32)
    hiss = signal.sosfilt(band, random.standard_normal(sound.shape, np.float32))
    hiss = scaled(hiss, smoothed(np.sqrt(treble) * hissing, 2))
    level = gain(random.uniform(-24, -9)) * rms(sound) / rms(hiss)
    return np.asarray(sound + np.float32(level) * hiss)


def saturated(random: Random, sound: Array) -> Array:
    return np.asarray(np.tanh(np.float32(random.uniform(0.2, 1.2) / rms(sound)) * sound))


def phrased(random: Random, sound: Array, on: tuple[float, float], off: float) -> Array:
    """In phrases of `on` seconds, with rests of about `off`. They change where it is quiet."""
    level = smoothed(powers(sound), 10)
    gate = np.zeros(len(level))
    reach = int(0.4 * STEPS_PER_SECOND)

    def dip(seconds: float) -> int:
        at = int(seconds * STEPS_PER_SECOND)
        return at + int(level[at:at + reach].argmin()) if 0 <= at < len(level) else max(at, 0)

    time = random.uniform(-on[0], off)
    while time * STEPS_PER_SECOND < len(gate):
        end = time + random.uniform(*on)
        gate[dip(time):dip(end)] = gain(random.normal(0, 1.5))
        time = end + 0.3 + random.exponential(off)
    return scaled(sound, smoothed(gate, random.uniform(8, 30)))


def doubled(random: Random, sound: Array) -> Array:
    """Like a second take: a little late, by an amount that wanders."""
    steps = sound.shape[1] // STEP_SPAN
    drift = random.uniform(60, 260) * smoothed(wander(random, steps + 1, 170), 30)
    padded = np.pad(sound, ((0, 0), (int(random.uniform(0.01, 0.04) * RATE), RATE // 10)))
    return engine.resample(padded, 1 + np.diff(drift) / STEP_SPAN)


def shifted(sound: Array, semitones: Array) -> Array:
    """One channel at another pitch in each step, but in time: it is played faster, and cut into
    grains, each of which starts where it best continues the last."""
    speeds = 2 ** (semitones / 12)
    speeds = np.resize(speeds, int(len(speeds) / speeds.min()) + 1)
    spare = engine.samples_needed(speeds) - sound.shape[1]
    played = np.pad(engine.resample(np.pad(sound, ((0, 0), (0, max(spare, 0)))), speeds)[0],
                    (2 * GRAIN, 4 * GRAIN))
    centres = np.arange(0, sound.shape[1] + GRAIN, GRAIN)
    places = np.interp(centres, STEP_SPAN * np.cumsum(speeds), STEP_SPAN * np.arange(len(speeds)))
    window = signal.windows.hann(2 * GRAIN, sym=False).astype(np.float32)
    result = np.zeros(centres[-1] + 2 * GRAIN, np.float32)
    start = 0
    for centre, earliest in zip(centres, places.astype(int) + GRAIN // 2):
        ahead = fft.rfft(played[start + GRAIN:][:GRAIN], 2 * GRAIN)
        fits = fft.irfft(fft.rfft(played[earliest:][: 2 * GRAIN], 2 * GRAIN) * ahead.conj())
        start = earliest + int(fits[:GRAIN].argmax())
        result[centre:][: 2 * GRAIN] += window * played[start:][: 2 * GRAIN]
    return result[None, GRAIN:][:, : sound.shape[1]]


def panned(sound: Array, position: float) -> Array:
    """Mono to stereo, from -1 for left to 1 for right."""
    angle = (np.clip(position, -1, 1) + 1) * np.pi / 4
    return np.asarray(2**0.5 * np.array([[np.cos(angle)], [np.sin(angle)]], "f4") * sound)


def tails(random: Random, count: int, seconds: float, length: int) -> Array:
    """Unrelated reverberant tails of unit energy, whose treble dies sooner."""
    noise = random.standard_normal((count, length), np.float32)
    dull = one_pole(noise, [0.3], 0.7)
    decay = np.exp(np.arange(length, dtype=np.float32) * np.float32(-6.9 / (seconds * RATE)))
    result = decay * (dull + np.float32(random.uniform(0, 0.7)) * decay * (noise - dull))
    return np.asarray(result / np.linalg.norm(dull * decay, axis=1, keepdims=True) * 0.42)


def convolved(sound: Array, responses: Array) -> Array:
    """One channel through each of `responses`."""
    size = fft.next_fast_len(sound.shape[1] + responses.shape[1], True)
    spectrum = fft.rfft(sound, size) * fft.rfft(responses.astype(np.float32), size)
    return np.asarray(fft.irfft(spectrum, size)[:, : sound.shape[1]])


def with_ambience(random: Random, sound: Array) -> Array:
    """Stereo, in a room or in a loud hall, and sometimes with echoes."""
    is_hall = random.random() < 0.2
    seconds = random.uniform(1.2, 4) if is_hall else random.uniform(0.3, 2.5)
    responses = tails(random, 2, seconds, LONGEST_TAIL)
    responses = one_pole(responses, [1, -1], 0.95) if random.random() < 0.3 else responses
    responses = np.pad(responses, ((0, 0), (int(random.uniform(0.003, 0.07) * RATE), 0)))
    responses += np.float32(random.uniform(0, 0.5)) * responses[::-1]
    responses *= gain(random.uniform(-7, 3) if is_hall else random.uniform(-24, -4))
    if random.random() < (0.5 if is_hall else 0.3):
        delay = random.uniform(0.08, 0.55) * RATE
        level = random.uniform(0.06, 0.6 if is_hall else 0.3)
        feedback, dulled = random.uniform(0.2, 0.6), np.hanning(one_of(random, (3, 7)))
        for repeat in range(1, 6):
            sides = slice(None) if delay % 2 < 1 else slice(repeat % 2, repeat % 2 + 1)
            echo = responses[sides, int(repeat * delay):][:, : len(dulled)]
            echo += level * feedback ** (repeat - 1) * dulled / dulled.sum()
    return np.asarray(sound + convolved(sound.mean(axis=0, keepdims=True), responses))
