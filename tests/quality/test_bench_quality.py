# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmark as it is run, on a separator whose figures are known."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
import soundfile
from corpus import CorpusError, find_clips

BENCH = Path(__file__).with_name("bench_quality.py")

# Sends fixed shares of its input to the two outputs.
SEPARATOR = """
import sys, soundfile
_, vocal_share, backing_share, *options, mix, _, vocal, _, backing = sys.argv
audio, rate = soundfile.read(mix)
soundfile.write(vocal, float(vocal_share) * audio, rate, "FLOAT")
soundfile.write(backing, float(backing_share) * audio, rate, "FLOAT")
"""


def tone(cycles):
    return 0.2 * np.sin(2 * np.pi * cycles * np.arange(4000)[:, None] / 4000)


class Bench(unittest.TestCase):
    def setUp(self):
        self.root = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, folder, suffix, **stems):
        (self.root / folder).mkdir(parents=True, exist_ok=True)
        for name, audio in stems.items():
            soundfile.write(self.root / folder / (name + suffix), audio, 8000, "PCM_24")

    def bench(self, options, *shares):
        command = [sys.executable, BENCH, *options, self.root, sys.executable, "-c", SEPARATOR]
        return subprocess.run([*command, *shares], capture_output=True, text=True, check=False)

    def test_prints_every_figure_for_both_layouts(self):
        self.write("plain", ".flac", vocals=tone(10), backing=tone(20))
        parts = {"drums": tone(20), "bass": tone(30), "other": tone(40)}
        self.write("test/A - B", ".wav", vocals=tone(10), mixture=tone(50), **parts)
        self.write("instrumental", ".wav", vocals=tone(0), backing=tone(20))
        done = self.bench(["--bss", "--jobs", "2"], "0.2", "0.8")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("instrumental: left out", done.stderr)

        heading, *rows = done.stdout.splitlines()
        self.assertEqual([row[:5] for row in rows], ["plain", "A - B", "mean "])
        means = dict(zip(heading.split()[1:], map(float, rows[-1].split()[1:])))
        sdr = (0.68 * 0.76) ** -0.5
        ratios = {"sdr": sdr, "si_sdr": 3**-0.5, "voice_left": 0.64, "backing_left": 0.64}
        ratios |= {"leak_backing": 0.04, "leak_vocals": 0.64, "vocal_SDR": sdr}
        for name, ratio in ratios.items():
            self.assertAlmostEqual(means[name], 10 * np.log10(ratio), delta=0.011, msg=name)

    def test_a_duet_is_scored_on_the_right_from_half_way_through_the_singing(self):
        ends_early = np.repeat((1, 0), 2000)[:, None]
        self.write("plain", ".wav", vocals=np.tile(ends_early * tone(12), 2),
                   backing=np.hstack((3 * tone(20), tone(30))))
        done = self.bench(["--duet", "--no-leaks"], "0.2", "0.8")
        self.assertEqual(done.returncode, 0, done.stderr)
        heading, *_, means = (line.split() for line in done.stdout.splitlines())
        self.assertEqual(heading[-1], "duet")
        error = 2 * 0.64 + 3 * 0.04  # The band plays three times as long as the second singer
        self.assertAlmostEqual(float(means[-1]), 10 * np.log10(2 / error), delta=0.011)

    def test_a_treated_voice_keeps_its_level_unless_it_is_to_be_quiet(self):
        (self.root / "noise").mkdir()
        unrelated = 25 * np.linalg.qr(np.random.default_rng(1).normal(size=(64000, 2)))[0]
        for name, noise in zip(("vocals", "backing"), unrelated.T):
            soundfile.write(self.root / f"noise/{name}.wav", noise, 32000, "FLOAT")
        done = self.bench(["--treated", "--no-leaks"], "0.2", "0.8")
        self.assertEqual(done.returncode, 0, done.stderr)
        heading, *_, means = (line.split() for line in done.stdout.splitlines())
        ratios = 2 * [1 / 0.68] + [1 / (0.64 + 16 * 0.04), 1 / 0.68] + 4 * [0.64]
        self.assertEqual(heading[-8:-4], ["stack", "hall", "quiet", "deep"])
        np.testing.assert_allclose(np.array(means[-8:], float), 10 * np.log10(ratios), atol=0.05)

    def test_a_bad_separator_gets_no_score(self):
        self.write("plain", ".wav", vocals=tone(10), backing=tone(20))
        for shares, message in ((("0.2", "0.7"), "do not sum"), (("x", "y"), "failed")):
            done = self.bench(["--no-leaks"], *shares)
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertIn(message, done.stderr)

    def test_an_excerpt_is_the_start(self):
        self.write("plain", ".wav", vocals=tone(10), backing=tone(20))
        stems = find_clips(self.root)[0].read(0.1)
        np.testing.assert_allclose(stems.mix, (tone(10) + tone(20))[:800], atol=1e-6)

    def test_faults_in_the_corpus_are_named(self):
        self.assertRaisesRegex(CorpusError, "no vocals", find_clips, self.root)
        self.write("song", ".wav", vocals=tone(10), drums=tone(20))
        self.assertRaisesRegex(CorpusError, "neither a backing", find_clips, self.root)
        self.write("song", ".wav", backing=tone(20)[:100])
        self.assertRaisesRegex(CorpusError, "differs", find_clips(self.root)[0].read)
        (self.root / "song" / "vocals.wav").write_text("not audio")
        self.assertRaisesRegex(CorpusError, "vocals.wav", find_clips(self.root)[0].read)
