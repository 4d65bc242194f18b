# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures against values worked out by hand, and BSS Eval against mir_eval."""

import os
import unittest
from pathlib import Path

import numpy as np
from bss_eval import BssEval
from corpus import Stems, find_clips
from figures import split_figures
from mir_eval.separation import bss_eval_images


def tones():
    """Orthogonal stems of equal energy, and a third such signal."""
    time = np.arange(1000)[:, None] / 1000
    return [np.sin(2 * np.pi * cycles * time) * [1.0, 0.5] for cycles in (10, 20, 30)]


def flawed(truth):
    """A split with all three kinds of error: filtering, interference and artefacts."""
    echo = np.roll(truth.vocal[:, ::-1], 7, axis=0)
    vocal = 0.7 * truth.vocal + 0.2 * echo + 0.2 * truth.backing + 0.2 * np.abs(truth.mix)
    return Stems(vocal, truth.mix - vocal, truth.rate)


def noise_stems(channels):
    noise = np.random.default_rng(channels).normal(size=(2, 9000, channels))
    return Stems(noise[0] + 0.9 * np.roll(noise[0], 1, axis=0), noise[1], 8000)


class Figures(unittest.TestCase):
    def test_a_known_blend(self):
        vocal, backing, noise = tones()
        estimate = 0.5 * vocal + 0.1 * backing + 0.2 * noise
        figures = split_figures(
            Stems(vocal, backing, 1), Stems(estimate, vocal + backing - estimate, 1)
        )
        ratios = {"sdr": 1 / 0.3, "si_sdr": 5.0, "voice_left": 0.25, "backing_left": 0.81}
        for name, ratio in ratios.items():
            self.assertAlmostEqual(figures[name], 10 * np.log10(ratio), 9, name)

    def test_what_is_left_has_a_floor(self):
        truth = Stems(*tones()[:2], 1)
        self.assertEqual(split_figures(truth, truth)["voice_left"], -40.0)


class Bss(unittest.TestCase):
    def assert_agrees(self, truth, tolerance):
        estimate = flawed(truth)
        ours = BssEval(truth).score(estimate)
        theirs = bss_eval_images(
            np.stack([truth.vocal, truth.backing]),
            np.stack([estimate.vocal, estimate.backing]),
            compute_permutation=False,
        )
        for i, source in enumerate(("vocal", "backing")):
            for name, values in zip(("SDR", "ISR", "SIR", "SAR"), theirs):
                self.assertAlmostEqual(ours[source][name], values[i], delta=tolerance, msg=name)

    def test_agrees_with_mir_eval_on_noise(self):
        self.assert_agrees(noise_stems(1), 1e-6)
        self.assert_agrees(noise_stems(2), 1e-6)

    def test_agrees_with_mir_eval_on_a_real_clip(self):
        songs = Path(os.environ.get("UNSING_SHARED", "no-such-folder"), "corpus", "songs")
        if not songs.is_dir():
            self.skipTest("there is no $UNSING_SHARED/corpus/songs")
        self.assert_agrees(find_clips(songs)[-1].read(3.0), 0.05)

    def test_copied_and_silent_channels_change_nothing(self):
        def spread(stems):
            return Stems(stems.vocal * [1.0, -0.5, 0.0], stems.backing * [1.0, -0.5, 0.0], 8000)

        truth = noise_stems(1)
        expected = BssEval(truth).score(flawed(truth))
        for source, metrics in BssEval(spread(truth)).score(spread(flawed(truth))).items():
            for name, value in metrics.items():
                self.assertAlmostEqual(value, expected[source][name], 6, name)

    def test_nsdr_is_the_gain_over_the_mixture(self):
        truth = noise_stems(1)
        vocal = truth.vocal + 0.1 * truth.backing
        figures = BssEval(truth).score(Stems(vocal, truth.mix, 8000))
        self.assertAlmostEqual(figures["vocal"]["NSDR"], 20.0)
        self.assertAlmostEqual(figures["backing"]["NSDR"], 0.0)
