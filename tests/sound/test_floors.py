# SPDX-License-Identifier: GPL-3.0-or-later
"""Floors under the sound of every mode, on synthetic songs, so that they hold without the corpus.

Each floor is within 0.3 dB of its score. After a change that gains, raise it.
"""

import os
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from corpus import Stems, read_audio, run, separate
from figures import split_figures

BUILD = Path(os.environ["UNSING_BUILD"])
MODES = "live", "balanced", "studio"
RATE, SECONDS, BAR = 32000, 12, 43894  # A bar is no whole number of hops

# The SDR in each mode.
FLOORS = {
    ("played", "--repeats", "off"): (7.48, 9.17, 9.44),
    ("looped", "--repeats", "off"): (9.17, 11.55, 11.72),
    ("looped", "--repeats", "on"): (12.47, 15.54, 15.54),
    ("looped", "--two-pass"): (15.63, 18.60, 18.76),
    ("played", "--target", "foreground"): (3.35, 2.67, 2.67),
    ("looped", "--target", "foreground"): (6.06, 6.47, 6.47),
}


def looped(sound, length, start=0):
    return np.resize(sound[start:start + length], sound.shape)


def layered(vocal):
    """Three loops of it, of different lengths, in a hall."""
    hall = np.random.default_rng(1).normal(size=RATE) * np.exp(-6 * np.arange(RATE) / RATE)
    dry = sum(looped(vocal, int(bars * BAR), start * RATE)
              for bars, start in ((0.5, 3), (1, 5), (1.5, 8)))
    wet = np.fft.irfft(np.fft.rfft(dry, axis=0) * np.fft.rfft(hall, len(dry))[:, None], axis=0)
    return 0.7 * vocal.std() * (dry / dry.std() + wet / wet.std())


def sdr(truth, *options):
    estimate = separate([BUILD / "unsing", *options], truth.mix, truth.rate)
    return split_figures(truth, estimate)["sdr"]


def in_each_mode(truth, *options):
    with ThreadPoolExecutor(2) as pool:
        return np.array(list(pool.map(lambda mode: sdr(truth, "--mode", mode, *options), MODES)))


class Floors(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        with tempfile.TemporaryDirectory() as folder:
            run([BUILD / "tests/write-song", f"{folder}/song", str(SECONDS), str(RATE), "2", "5"])
            vocal, band = (read_audio(Path(folder, f"song.{stem}.wav"))[0]
                           for stem in ("vocal", "backing"))
        vocal = 0.6 * band.std() / vocal.std() * vocal
        cls.songs = {"played": Stems(vocal, band, RATE),
                     "looped": Stems(vocal, looped(band, BAR), RATE)}

    def test_each_mode_keeps_its_score(self):
        for (song, *options), floors in FLOORS.items():
            with self.subTest(song=song, options=options):
                np.testing.assert_array_less(floors, in_each_mode(self.songs[song], *options))

    def test_the_repeats_do_no_harm_where_the_voice_is_looped_too(self):
        song = self.songs["looped"]
        layers = layered(song.vocal)
        whole = looped(song.vocal, BAR, 3 * RATE)
        for target, vocal, loss in (("voice", layers, 0.2), ("foreground", whole, 0.3),
                                    ("foreground", layers, 0.3)):
            with self.subTest(target):
                on, off = (in_each_mode(Stems(vocal, song.backing, RATE), "--target", target,
                                        "--repeats", repeats) for repeats in ("on", "off"))
                np.testing.assert_array_less(off - on, loss)

    def test_the_repeats_let_go_of_a_looped_voice_within_four_bars(self):
        song = self.songs["looped"]
        mix = layered(song.vocal) + song.backing
        off, *others = (separate([BUILD / "unsing", *options], mix, RATE).vocal[4 * BAR:]
                        for options in (["--repeats", "off"], [], ["--two-pass"]))
        for on in others:
            self.assertLess((on - off).std(), 0.01 * off.std())
