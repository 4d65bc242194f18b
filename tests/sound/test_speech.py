# SPDX-License-Identifier: GPL-3.0-or-later
"""Speech over music, as in live suppression."""

import os
import tempfile
import unittest
from pathlib import Path

import numpy as np
from corpus import Stems, read_audio, run, separate
from figures import energy, gains_in, split_figures
from treatments import KEEP, WIDE_HARMONIES, harmonies

BUILD = Path(os.environ["UNSING_BUILD"])
TEXT = (
    "Good evening, and welcome back. The next train to the coast leaves from platform seven "
    "in about twelve minutes. Please keep your luggage with you."
)


def speech_over_music(voice):
    with tempfile.TemporaryDirectory() as folder:
        run(["espeak-ng", "-v", voice, "-w", f"{folder}/speech.wav", TEXT])
        speech, rate = read_audio(Path(folder, "speech.wav"))
        run([BUILD / "tests/write-song", f"{folder}/song", str(len(speech) // rate), str(rate)])
        music = read_audio(Path(folder, "song.backing.wav"))[0]
    speech = np.repeat(speech[: len(music)], 2, axis=1)
    return Stems(speech * np.sqrt(energy(music) / energy(speech)), music, rate)


def figures(truth, *options):
    return split_figures(truth, separate([BUILD / "unsing", *options], truth.mix, truth.rate))


class Speech(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scenes = {voice: speech_over_music(voice) for voice in ("en+m3", "en+f3")}

    def test_a_low_and_a_high_voice_separate_in_every_mode(self):
        for voice, truth in self.scenes.items():
            for mode in "live", "balanced", "studio":
                with self.subTest(voice=voice, mode=mode):
                    self.assertGreater(figures(truth, "--mode", mode)["sdr"], 7.6)

    def test_live_at_full_strength_turns_the_voice_down_and_keeps_the_music(self):
        for voice, truth in self.scenes.items():
            with self.subTest(voice=voice):
                result = figures(truth, "--mode", "live", "--strength", "100")
                self.assertLess(result["voice_left"], -12)
                self.assertGreater(result["backing_left"], -4)

    def test_keep_takes_the_lead_and_leaves_wide_harmonies(self):
        truth = self.scenes["en+f3"]
        wide = sum(harmonies(truth.vocal, truth.rate)[:WIDE_HARMONIES])
        for mode in "live", "balanced", "studio":
            with self.subTest(mode):
                kept = separate([BUILD / "unsing", *KEEP, "--mode", mode], truth.mix + wide,
                                truth.rate).backing
                lead, others, _ = gains_in(kept, truth.vocal, wide, truth.backing)
                self.assertLess(lead, -15)
                self.assertGreater(others, -6)
