# SPDX-License-Identifier: GPL-3.0-or-later
"""The command line, and the texts that describe it."""

import re

from harness import ROOT, CommandTest


class Options(CommandTest):
    def test_each_mistake_is_named(self):
        self.write("in.wav")
        for message, arguments in {
            "unknown option '--loud'": "--loud",
            "unknown option '-x'": "-fx",
            "--strength needs a value": "--strength",
            "--force takes no value": "--force=1",
            "from 0 to 100, not '101'": "--strength 101",
            "from 0 to 100, not '-1'": "--strength -1",
            "not 'nan'": "--strength nan",
            "not '1,5'": "--sparsity 1,5",
            "whole number .* not '2.5'": "--iterations 2.5",
            "--jobs takes": "-j many",
            "live, balanced or studio, not 'fast'": "--mode fast",
            "bicomplex, complex, quaternion or tensor": "--method svd",
            "--format takes wav, .* not 'm4a'": "--format m4a",
            "16, 24 or float": "--depth 12",
            "must be below --high-cut": "--low-cut 1000 --high-cut 1000",
            "--vocal needs a name": "--vocal --backing b.wav",
            "--only leaves out": "--only vocal --backing b.wav",
            "2 inputs cannot share the output v.wav": "in.wav --vocal v.wav",
        }.items():
            with self.subTest(arguments):
                self.refuses(message, "in.wav", *arguments.split(), status=2)
        self.refuses("no input file", status=2)

    def test_version(self):
        version = re.search(r"VERSION := (\S+)", (ROOT / "Makefile").read_text())[1]
        self.assertEqual(self.unsing("--version").decode(), f"unsing {version}\n")

    def test_the_help_and_both_manuals_have_every_option(self):
        table = re.findall(r'{"([a-z-]+)", \w+_argument', (ROOT / "src/cli/options.c").read_text())
        self.assertIn("strength", table)
        help_text = self.unsing("--help").decode()
        self.assertLessEqual(max(map(len, help_text.splitlines())), 80)
        man_page = (ROOT / "packaging/unsing.1.in").read_text().replace("\\-", "-")
        for text in help_text, man_page, (ROOT / "docs/command.md").read_text():
            self.assertEqual(set(table) - set(re.findall(r"--([a-z-]+)", text)), set())

    def test_every_control_that_shapes_the_sound_has_an_option(self):
        header = (ROOT / "src/unsing.h").read_text()
        body = header[header.index("UNSING_BACKING_GAIN") : header.index("} UnsingControl;")]
        controls = {name.lower().replace("_", "-") for name in re.findall(r"UNSING_(\w+),", body)}
        options = set(re.findall(r"--([a-z-]+)", self.unsing("--help").decode()))
        self.assertEqual(controls - options, {"render", "enabled", "freewheel"})
