# SPDX-License-Identifier: GPL-3.0-or-later
"""Sources as a line of microphones hears them in a room."""

from dataclasses import dataclass

import numpy as np
from audio import RATE, Array, Random, gain
from effects import convolved, tails
from scipy import fft  # type: ignore[import]

SOUND_SPEED = 343.0  # Metres per second
RESPONSE_LENGTH = 16384
DIFFUSE_WAVES = 10


@dataclass(frozen=True)
class Room:
    microphones: Array  # Metres along the line
    seconds: float  # Of reverberation

    @staticmethod
    def at_random(random: Random, channels: int) -> "Room":
        return Room(0.02 * 10 ** random.random() * np.arange(channels), random.uniform(0.15, 0.8))

    def hear(self, random: Random, source: Array) -> Array:
        """One channel, from a random direction. The room's answer comes from all round."""
        waves = tails(random, 1 + DIFFUSE_WAVES, self.seconds, RESPONSE_LENGTH)
        waves *= gain(random.uniform(-12, 2)) / DIFFUSE_WAVES**0.5
        waves[0] = 0
        waves[0, 0] = 1
        cosines = random.uniform(-1, 1, len(waves))
        delays = (np.outer(self.microphones, cosines) + self.microphones[-1]) / SOUND_SPEED
        delays[:, 0] += self.microphones**2 * random.uniform(0, 0.3) / SOUND_SPEED  # It is near
        angles = np.float32(-2 * np.pi * delays[..., None]
                            * fft.rfftfreq(RESPONSE_LENGTH, 1 / RATE))
        turns = np.cos(angles) + 1j * np.sin(angles)
        levels = gain(1) ** random.normal(0, 0.8, (len(turns), 1))
        return convolved(source, levels * fft.irfft((turns * fft.rfft(waves)).sum(axis=1)))
