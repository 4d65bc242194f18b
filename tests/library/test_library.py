# SPDX-License-Identifier: GPL-3.0-or-later
"""The shared library as its users meet it: the examples in the docs, C++, and the exports."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import soundfile

BUILD = Path(os.environ["UNSING_BUILD"])


def output_of(*command, stdin=None):
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True).stdout


class Library(unittest.TestCase):
    def test_karaoke_gives_an_aligned_backing_with_less_voice(self):
        with tempfile.TemporaryDirectory() as folder:
            output_of(BUILD / "tests/write-song", f"{folder}/song", "4", "48000", "1")
            mix, backing = (
                soundfile.read(f"{folder}/song.{stem}.wav", dtype="float32")[0]
                for stem in ("mix", "backing")
            )
        output = np.frombuffer(output_of(BUILD / "examples/karaoke", stdin=mix.tobytes()), "f4")
        self.assertEqual(len(output), len(mix))
        self.assertLess(np.sum((output - backing) ** 2), 0.5 * np.sum((mix - backing) ** 2))

    def test_recover_finds_the_click_as_the_docs_show(self):
        printed = output_of(BUILD / "examples/recover").decode()
        self.assertEqual(printed.split()[2::3], ["5.000", "6.000", "7.000"])

    def test_the_headers_serve_cplusplus(self):
        self.assertEqual(output_of(BUILD / "tests/cplusplus"), b"(-10,28)(-10,20)mode")

    def test_the_library_exports_what_the_headers_declare(self):
        headers = "".join(path.read_text() for path in Path("src").glob("unsing*.h"))
        declared = re.findall(r"^UNSING_API[^(]*\b(unsing_\w+)\(", headers, re.MULTILINE)
        symbols = output_of("nm", "--dynamic", "--defined-only", BUILD / "libunsing.so").decode()
        self.assertCountEqual(re.findall(r" T ([a-z]\w+)", symbols), declared)
