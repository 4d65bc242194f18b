# SPDX-License-Identifier: GPL-3.0-or-later
"""What oscillators and noise generators make: test tones, drones, hum, beeps, sweeps and hiss."""

import effects
import numpy as np
from audio import RATE, Array, Random, gain, one_of, rms, smoothed, wander
from effects import STEPS_PER_SECOND
from engine import STEP_SPAN
from scipy import fft, signal  # type: ignore[import]

TABLE = 4096  # Samples in a period


def waveform(random: Random, harmonics: int) -> Array:
    """One period of a sine, of something like a sawtooth or a square, or of an organ's stops."""
    numbers = np.arange(1, one_of(random, (1, int(random.integers(2, 30)), harmonics)) + 1)
    numbers = numbers[:harmonics: one_of(random, (1, 1, 2))]
    spectrum = np.zeros(TABLE // 2 + 1, complex)
    spectrum[numbers] = 1j * numbers ** -one_of(random, (1.0, random.uniform(0, 2.5)))
    spectrum[numbers] *= gain(1) ** random.normal(0, one_of(random, (0, 8)), len(numbers))
    return np.asarray(fft.irfft(spectrum))


def pitch_curve(random: Random, steps: int) -> Array:
    """Octaves at each step: mostly none, and else a sweep, a siren or a row of beeps."""
    cycles = np.arange(steps) / STEPS_PER_SECOND / 2 ** random.uniform(-1.5, 4) + random.random()
    kind = one_of(random, ("steady", "sweep", "siren", "beeps"), (5, 2, 1, 1))
    if kind == "sweep":
        return np.asarray(random.uniform(-3, 3) * (cycles / 4 % 1 - 0.5))
    if kind == "siren":
        return np.asarray(random.uniform(0.1, 0.6) * np.sin(2 * np.pi * cycles))
    notes = random.integers(-7, 8, int(cycles[-1]) + 1) * (kind == "beeps")
    return np.asarray(notes[cycles.astype(int)] / 12)


def oscillator(random: Random, steps: int, hz: float) -> Array:
    speeds = np.repeat(np.minimum(hz * 2 ** pitch_curve(random, steps) / RATE, 0.45), STEP_SPAN)
    period = waveform(random, min(int(0.48 / speeds.max()), TABLE // 8))
    places = np.cumsum(speeds) % 1 * TABLE
    return np.interp(places, np.arange(TABLE + 1), np.append(period, period[0]))


def noise(random: Random, steps: int) -> Array:
    """From white to brown. Most is in a band, since what has no bass passes for a voice."""
    sound = random.standard_normal((1, steps * STEP_SPAN), np.float32)
    sound = effects.one_pole(sound, [1], one_of(random, (0, 0, 0.9, 0.995)))
    if random.random() < 0.85:
        edges = 2 ** (random.uniform(7, 11) + np.array([0, random.uniform(0.15, 3.4)]))
        band = signal.butter(one_of(random, (1, 1, 2, 8)), edges, "band", fs=RATE, output="sos")
        sound = signal.sosfilt(band, sound)
    return np.asarray(sound[0])


def tone(random: Random, steps: int) -> Array:
    """Mono: one such sound or a few, steady, swelling or switched, perhaps over faint noise."""
    hz = 2 ** one_of(random, (random.uniform(6.5, 10.5), random.uniform(5.5, 13)))
    total = np.zeros((1, steps * STEP_SPAN), np.float32)
    for _ in range(one_of(random, (1, 2, 3), (6, 2, 1))):
        sound = noise(random, steps) if random.random() < 0.5 else oscillator(random, steps, hz)
        change = wander(random, steps, 2 ** random.uniform(-3, 2) * STEPS_PER_SECOND)
        level = one_of(random, (np.ones(steps), gain(4) ** change, smoothed(change > 0, 2)),
                       (4, 1, 1))
        total += effects.scaled(sound / rms(sound), level)
        hz *= one_of(random, (1.003, 1.19, 1.26, 1.5, 2, 0.5))
    floor = one_of(random, (0, gain(random.uniform(-90, -25))))
    return np.asarray(total + floor * random.standard_normal(total.shape, np.float32), np.float32)
