# SPDX-License-Identifier: GPL-3.0-or-later
"""Sounds that are no voice stay in the backing when they are heard alone. SoX makes them."""

import os
import tempfile
import unittest
from pathlib import Path

import numpy as np
from corpus import read_audio, run, separate
from figures import level

COMMAND = Path(os.environ["UNSING_BUILD"], "unsing")
RATE = 48000
SECONDS = 14
SOUNDS = (
    "sine 100", "sine 440", "sine 1000", "square 150", "triangle 330", "pinknoise",
    "sine 350 synth sine mix 440", "sine 880 synth square amod 2",
    "sawtooth 110 tremolo 5 40 lowpass 2000", "sawtooth 220", "sine 100/4000", "whitenoise",
    "pinknoise sinc 500-1500",
)


def synthesised(recipe, channels):
    with tempfile.TemporaryDirectory() as folder:
        run(["sox", "-R", "-n", "-r", str(RATE), f"{folder}/tone.wav", "synth", str(SECONDS),
             *recipe.split(), "vol", "0.2"])
        return np.repeat(read_audio(Path(folder, "tone.wav"))[0], channels, axis=1)


class Tones(unittest.TestCase):
    def test_no_second_of_a_tone_or_a_noise_fades_from_the_backing(self):
        for index, recipe in enumerate(SOUNDS):
            sound = synthesised(recipe, 1 + index % 2)
            for mode in "live", "balanced", "studio":
                with self.subTest(recipe=recipe, mode=mode):
                    backing = separate([COMMAND, "--mode", mode], sound, RATE).backing
                    seconds = zip(np.split(backing, SECONDS), np.split(sound, SECONDS))
                    self.assertGreater(min(level(*pair) for pair in seconds), -3)
