# SPDX-License-Identifier: GPL-3.0-or-later
"""The scene Speech against the scene Music, on speech over sounds that are not music."""

import os
import tempfile
import unittest
from pathlib import Path

import numpy as np
from corpus import Stems, read_audio, run, separate
from figures import level, split_figures
from scipy import signal

UNSING = Path(os.environ["UNSING_BUILD"], "unsing")
RATE = 22050
TIME = np.arange(5 * RATE) / RATE
TEXT = ("The match goes on in the rain, and nobody in the stands has thought of going home. "
        "Six minutes are left, and the visitors have a corner on the far side.")


def spoken(voice, speed=170, text=TEXT):
    with tempfile.TemporaryDirectory() as folder:
        run(["espeak-ng", "-v", voice, "-s", str(speed), "-w", f"{folder}/speech.wav", text])
        return read_audio(Path(folder, "speech.wav"))[0][: len(TIME), 0]


def backgrounds():
    random = np.random.default_rng(1)
    voices = [spoken(f"en+{name}", random.integers(140, 200))
              for name in ("m2", "m4", "m5", "m6", "f1", "f5")]
    crowd = sum(np.roll(voice, random.integers(len(TIME))) for voice in voices * 4)
    hall = random.standard_normal(RATE) * np.exp(-6 * TIME[:RATE])
    chirps = np.sin(2 * np.pi * np.cumsum(4200 - 6000 * (TIME % 0.27)) / RATE)
    wail = 2 * np.pi * np.cumsum(850 + 300 * np.sin(2 * TIME)) / RATE
    return {"crowd": signal.fftconvolve(crowd, hall)[: len(TIME)],
            "birds": chirps * np.sin(2 * np.pi * TIME / 0.27).clip(0),
            "siren": np.sin(wail) + 0.4 * np.sin(2 * wail) + 0.2 * np.sin(3 * wail)}


class Scenes(unittest.TestCase):
    def test_speech_keeps_the_backgrounds_that_music_takes_for_a_voice(self):
        voice = spoken("en-us+f3")[:, None]
        hiss = 0.001 * np.random.default_rng(2).standard_normal(voice.shape)
        for name, sound in backgrounds().items():
            truth = Stems(voice, 0.7 * voice.std() / sound.std() * sound[:, None] + hiss, RATE)
            for mode in "live", "balanced":
                with self.subTest(name, mode=mode):
                    command = [UNSING, "--mode", mode, "--scene"]
                    music, speech = (
                        split_figures(truth, separate([*command, scene], truth.mix, RATE))
                        for scene in ("music", "speech"))
                    self.assertGreater(speech["sdr"], music["sdr"] + 1)
                    self.assertGreater(speech["backing_left"], music["backing_left"] + 1)
                    alone = separate([*command, "speech"], truth.backing, RATE)
                    self.assertLess(level(alone.vocal, truth.backing), -15)

    def test_a_weak_first_consonant_after_a_pause_goes_with_its_word(self):
        """The words are high-passed, since half of the power of eSpeak's F is a constant offset."""
        high_pass = signal.butter(4, 100, "high", fs=RATE, output="sos")
        words = [signal.sosfilt(high_pass, spoken("en-us", 130, text))
                 for text in ("hello", "fish", "thirty", "first", "fourteen", "funny", "far")]
        words = [np.pad(word, (RATE // 2, RATE))[: 3 * RATE // 2] for word in words]
        voice = np.concatenate(words)[:, None]
        room = 0.0005 * np.random.default_rng(3).standard_normal(voice.shape)
        starts = [number * len(word) + np.argmax(np.abs(word) > 0.002)
                  for number, word in enumerate(words)]
        for mode in "live", "balanced":
            vocal = separate([UNSING, "--mode", mode, "--scene=speech"], voice + room, RATE).vocal
            kept = [level(vocal[at:at + RATE // 25], voice[at:at + RATE // 25]) for at in starts]
            self.assertGreater(min(kept[1:]), -2, f"{mode}: {np.round(kept, 1)}")
