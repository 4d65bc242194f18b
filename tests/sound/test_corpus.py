# SPDX-License-Identifier: GPL-3.0-or-later
"""The targets in docs/quality.md, on real songs that the project cannot ship."""

import os
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from corpus import Stems, find_clips, separate
from figures import level, mean_figures, split_figures
from scipy.signal import resample_poly

COMMAND = Path(os.environ["UNSING_BUILD"], "unsing")
CORPUS = Path(os.environ["UNSING_SHARED"], "corpus")


def outputs(mixes, *options):
    """`mixes` has pairs of audio and rate."""
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda mix: separate([COMMAND, *options], *mix), mixes))


def scores(truths, *options):
    estimates = outputs([(truth.mix, truth.rate) for truth in truths], *options)
    return [split_figures(truth, estimate) for truth, estimate in zip(truths, estimates)]


@unittest.skipUnless(CORPUS.is_dir(), f"there is no corpus in {CORPUS}")
class Corpus(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.songs = [clip.read() for clip in find_clips(CORPUS / "songs")]

    def test_each_mode_has_its_floor_and_beats_the_one_before(self):
        before = 0
        for mode, floor in ("live", 7.85), ("balanced", 8.9), ("studio", 9.1):
            with self.subTest(mode):
                rows = scores(self.songs, "--mode", mode)
                mean = mean_figures(rows)["sdr"]
                self.assertGreaterEqual(mean, floor)
                self.assertGreater(mean, before)
                self.assertGreater(min(row["sdr"] for row in rows), 3)
                before = mean

    def test_the_foreground(self):
        rows = scores(self.songs, "--target", "foreground")
        self.assertGreaterEqual(mean_figures(rows)["sdr"], 4.7)

    def test_backing_alone_stays_off_the_vocal_bus(self):
        estimates = outputs([(song.backing, song.rate) for song in self.songs])
        leaks = [level(e.vocal, song.backing) for song, e in zip(self.songs, estimates)]
        self.assertLessEqual(np.mean(leaks), -24)

    def test_full_strength(self):
        mean = mean_figures(scores(self.songs, "--strength", "100"))
        self.assertLessEqual(mean["voice_left"], -29)
        self.assertGreaterEqual(mean["backing_left"], -1.8)

    def test_arrays(self):
        rows = scores([clip.read() for clip in find_clips(CORPUS / "array")])
        self.assertGreaterEqual(mean_figures(rows)["sdr"], 5.5)
        self.assertGreaterEqual(min(row["sdr"] for row in rows), 2)

    def test_the_rate_hardly_matters(self):
        song = min(self.songs, key=lambda song: len(song.vocal))
        truths = [
            Stems(*(resample_poly(x, rate, song.rate) for x in (song.vocal, song.backing)), rate)
            for rate in (16000, 22050, 44100, 48000, 96000, 192000)
        ]
        self.assertLessEqual(np.ptp([row["sdr"] for row in scores(truths)]), 0.5)
