# SPDX-License-Identifier: GPL-3.0-or-later
"""--repeats and --two-pass."""

import os

import numpy as np
from harness import CommandTest, decibels, song, wav_bytes

RATE = 8000


def looped_song(seconds):
    """A loop of the band under a voice that goes on, and that voice."""
    mix, vocal = (stem[:, :1] for stem in song(seconds, RATE))
    return vocal + np.resize((mix - vocal)[:10973], vocal.shape), vocal


class Repeats(CommandTest):
    def test_each_step_gains_and_a_pipe_gives_the_same(self):
        mix, truth = looped_song(9)
        self.write("in.wav", mix, rate=RATE)
        errors = []
        for options in ("--repeats", "off"), (), ("--two-pass",):
            vocal, backing = self.stems("in.wav", *options)
            self.assert_close(vocal + backing, mix)
            errors.append(decibels(vocal - truth, truth))
        self.assertLess(np.diff(errors).max(), -1)
        piped = self.stems("-", "--two-pass", input=wav_bytes(mix, rate=RATE))[0]
        self.assert_close(piped, vocal, 0)

    def test_a_file_that_outlasts_the_spool_stays_in_step(self):
        """With 64 channels, the first pass leads by only 7.5 s. Silence costs next to nothing."""
        mix = np.zeros((17 * RATE, 64), "f4")
        for second in 0, 7.45, 15.5:
            start = int(second * RATE)
            mix[start:start + 800] = song(9, RATE)[0][RATE:RATE + 800, :1] * np.linspace(1, 0, 64)
        self.write("in.wav", mix, rate=RATE)
        self.assert_close(sum(self.stems("in.wav", "--two-pass")), mix)

    def test_what_cannot_work_is_said(self):
        self.write("in.wav")
        self.refuses("takes no --two-pass", "in.wav", "--two-pass", "--method=tensor", status=2)
        self.refuses("cannot keep a copy in missing", "in.wav", "--two-pass",
                     env={**os.environ, "TMPDIR": "missing"})
        self.unsing("in.wav", "--two-pass", "--repeats=off", warns="--two-pass has no effect")
