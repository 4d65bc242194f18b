# SPDX-License-Identifier: GPL-3.0-or-later
"""The experiments, run very small."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PAPER = Path("bench/paper")
BUILD = Path(os.environ["UNSING_BUILD"])
PHASE = BUILD / "paper/phase"


def output_of(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


class Reproduce(unittest.TestCase):
    def setUp(self):
        self.root = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write_clip(self, channels):
        folder = self.root / str(channels)
        folder.mkdir()
        output_of(BUILD / "tests/write-song", folder / "song", "0.7", "8000", str(channels))
        (folder / "song.vocal.wav").rename(folder / "vocals.wav")
        (folder / "song.backing.wav").rename(folder / "backing.wav")
        return folder

    def test_the_phase_transition_has_both_phases_and_a_figure(self):
        figure = self.root / "figure.png"
        lines = output_of(PHASE, figure, "40", "1", "1", "0.02,0.4").splitlines()
        easy, hard = ([float(word) for word in line.split()[2:]] for line in lines[2:4])
        self.assertTrue(0.01 < easy[0] < 0.5, "4-complex numbers come close, but no closer")
        self.assertLess(max(easy[1:]), 1e-4)
        self.assertGreater(min(hard), 0.5)
        self.assertEqual(figure.read_bytes()[1:4], b"PNG")

    def test_a_grid_that_makes_no_sense_is_refused(self):
        for grid in ("0 1 1 0.1", "8 1 9 0.1", "8 1 1, 0.1", "8 1 1.5 0.1", "8 1 1 2", "8 1"):
            command = [PHASE, self.root / "figure.png", *grid.split()]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            self.assertEqual((done.returncode, done.stderr[:6]), (1, "usage:"), grid)

    def test_the_tables_have_each_method_that_applies(self):
        for channels in (1, 2, 3):
            self.write_clip(channels)
        printed = output_of(sys.executable, PAPER / "tables.py", self.root, BUILD / "unsing")
        self.assertEqual(re.findall(r"(\w+), 1 clips", printed), ["Stereo", "Array"])
        rows = re.findall(r"^(\w+) +(\d) S((?: +-?\d+\.\d\d){5})$", printed, re.MULTILINE)
        self.assertEqual(
            " ".join(method + c for method, c, _ in rows),
            "bicomplex3 complex3 quaternion3 tensor3 bicomplex2 complex2 tensor1",
        )
        self.assertEqual(len({figures for _, _, figures in rows}), len(rows))

    def test_the_benchmark_solves_the_same_problem_both_ways(self):
        solve = BUILD / "paper/solve"
        printed = output_of(sys.executable, PAPER / "bench_paper.py", self.write_clip(2), solve)
        runs = re.findall(r"(\d\d) iterations, sdr (\S+)", printed)
        self.assertEqual(runs, 3 * runs[:1])
        self.assertEqual(len(runs), 3)
