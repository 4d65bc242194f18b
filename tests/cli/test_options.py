# SPDX-License-Identifier: GPL-3.0-or-later
"""The command line, and the texts that describe it."""

import re
from pathlib import Path

from harness import ROOT, CommandTest, clip, ffmpeg, read

# The options that each release added. Only append.
RELEASES = (
    "vocal backing only plot output-dir format depth force jobs quiet help version method preset "
    "target mode strength low-cut high-cut focus backing-gain vocal-gain sparsity iterations",
    "two-pass repeats harmonies",
    "live-delay scene",
)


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
            "--format takes wav, .* not 'wma'": "--format wma",
            "karaoke, acapella, .* not 'loud'": "--preset loud",
            "voice or foreground, not 'drums'": "--target drums",
            "from 0 to 1, not '2'": "--target 2",
            "not '80dB'": "--strength 80dB",
            "takes no --preset": "--method tensor --preset karaoke",
            "16, 24 or float": "--depth 12",
            "must be below --high-cut": "--low-cut 1000 --high-cut 1000",
            "--vocal needs a name": "--vocal --backing b.wav",
            "--only leaves out": "--only vocal --backing b.wav",
            "2 inputs cannot share the output v.wav": "in.wav --vocal v.wav",
        }.items():
            with self.subTest(arguments):
                self.refuses(message, "in.wav", *arguments.split(), status=2)
        self.refuses("no input file", status=2)

    def test_an_abbreviation_keeps_the_meaning_that_any_release_gave_it(self):
        names, meanings = [], {}
        for added in RELEASES:
            names += added.split()
            for name in names:
                starts = (name[:length] for length in range(1, len(name)))
                unique = (s for s in starts if sum(each.startswith(s) for each in names) == 1)
                meanings[next(unique, name)] = name  # The shortest is the first to be lost
        self.assertLessEqual({"t": "target", "l": "low-cut", "r": "repeats"}.items(),
                             meanings.items())
        help_text = self.unsing("--help").decode()
        self.assertEqual(set(re.findall(r"--([a-z-]+)", help_text)), set(names))
        for start, name in meanings.items():
            with self.subTest(start):
                self.refuses(f"--{name} (takes|needs)", f"--{start}=-?", status=2)
        for start in "s", "h", "for":
            self.refuses("unknown option", f"--{start}=1", status=2)
        self.refuses("--target takes", "-fq", "--strength", "9", "in.wav", "--t", "?", status=2)

    def backing(self, options):
        self.unsing("in.wav", "--backing", "b.wav", *options.split())
        return Path("b.wav").read_bytes()

    def test_units_and_numbers_for_names(self):
        self.write("in.wav")
        plain = "--strength 80 --vocal-gain -12 --low-cut 200 --high-cut 4500 --mode live"
        spelt = "--strength 80% --vocal-gain -12dB --low-cut 200Hz --high-cut 4.5kHz --mode 0"
        self.assertEqual(self.backing(spelt), self.backing(plain))
        self.assertEqual(self.backing("--target 1"), self.backing("--target foreground"))
        self.assertEqual(self.backing("--iter auto --vocal-g OFF --mo Balanced"), self.backing(""))
        self.assertEqual(self.backing("--target voice"), self.backing(""))

    def test_a_preset_sets_the_controls_and_an_option_overrules_it_wherever_it_stands(self):
        self.write("in.wav")
        for preset, plain in {
            "--preset karaoke": "--strength 80",
            "--preset acapella": "--mode studio --backing-gain off --vocal-gain 0",
            "--preset microphone": "--mode live --live-delay short --backing-gain off "
            "--strength 70 --vocal-gain 0 --low-cut 20 --high-cut 20k",
            "--preset mute-speech --strength 60": "--mode live --scene speech --strength 60",
            "--strength 30 --preset guide-vocal": "--strength 30 --vocal-gain -12",
        }.items():
            with self.subTest(preset):
                self.assertEqual(self.backing(preset), self.backing(plain))

    def test_the_help_opens_with_karaoke_and_lists_the_presets(self):
        lines = self.unsing("--help").decode().splitlines()
        self.assertIn("--preset karaoke", lines[1])
        self.assertTrue(any(line.startswith("  live-suppression ") for line in lines))

    def test_the_usual_words_for_the_stems(self):
        self.write("in.wav", clip(0.05))
        for word, stem in ("vocals", "vocal"), ("instrumental", "backing"):
            self.unsing("in.wav", "--only", word, "-o", word)
            self.assertEqual(self.files(word), {f"in.{stem}.wav"})

    def test_a_folder_with_the_name_of_a_file_gets_a_hint(self):
        self.write("in.wav", clip(0.05))
        self.unsing("in.wav", "-o", "karaoke.wav", warns="use --backing karaoke.wav")
        self.unsing("in.wav", "-fo", "karaoke.wav")
        self.unsing("in.wav", "-o", "meant.wav/")
        self.refuses("--backing or --vocal names a file", "in.wav", "-o", "in.wav")

    def test_an_option_that_can_have_no_effect_gets_a_warning(self):
        self.write("in.wav", clip(0.05)[:, :1])
        for option, others in {
            "--vocal-gain -6": "--vocal v.wav",
            "--backing-gain -6": "--only vocal",
            "--output-dir out": "--vocal v.wav --backing b.wav",
            "--format mp3": "--backing b.wav",
            "--format flac": "--backing -",
            "--focus 80": "-f",
            "--focus 20": "-f --target foreground",
            "--jobs 2": "-f",
            "--harmonies keep": "-f",
            "--harmonies 1": "-f --target foreground",
            "--scene speech": "-f --target foreground",
            "--live-delay short": "-f",
            "--live-delay none": "-f --preset microphone --only vocal --mode studio",
            "--repeats on": "-f --mode live --live-delay short",
            "--two-pass": "-f --mode live --live-delay none",
        }.items():
            with self.subTest(option):
                words = f"{option} {others}".split()
                self.unsing("in.wav", *words, warns=f"{words[0]} has no effect")
        self.unsing("in.wav", "-f", "--preset=karaoke-with-harmonies",
                    warns="--harmonies has no effect on one channel")

    def test_an_option_that_has_an_effect_or_asks_for_none_gets_no_warning(self):
        self.write("in.wav", clip(0.05))
        for options in (
            "--harmonies keep --focus 0",
            "--target foreground --repeats on --two-pass --harmonies remove --scene music",
            "--mode live --live-delay short --scene speech --repeats off",
            "--live-delay normal",
            "--preset microphone --mode studio",
        ):
            with self.subTest(options):
                self.backing(options)

    def test_a_needless_second_file_gets_a_hint(self):
        self.write("in.wav", clip(0.05))
        self.unsing("in.wav", "--preset", "acapella", warns="--only vocal writes it once")
        self.assert_close(read("in.backing.wav"), read("in.vocal.wav"), 0)
        ffmpeg("-f lavfi -i testsrc=s=64x48:d=0.2 -i in.wav clip.mkv")
        self.unsing("clip.mkv", "--preset=karaoke", "--format=video", warns="--only backing")

    def test_each_example_of_a_preset_writes_one_file_and_needs_no_hint(self):
        self.write("in.wav", clip(0.05))
        texts = [(ROOT / name).read_text() for name in ("README.md", "docs/command.md")]
        text = "".join(texts) + self.unsing("--help").decode()
        examples = set(re.findall(r"^ +unsing (--preset .*?)  ", text, re.MULTILINE))
        self.assertGreaterEqual(len(examples), 3)
        ffmpeg("-f lavfi -i testsrc=s=64x48:d=0.2 -i in.wav clip.mp4 old.mp4")
        ffmpeg("-i in.wav song.mp3 song.flac")
        for example in examples:
            before = self.files()
            self.unsing(*example.split())
            self.assertEqual(len(self.files() - before), 1, example)

    def test_version(self):
        version = re.search(r"VERSION := (\S+)", (ROOT / "Makefile").read_text())[1]
        self.assertEqual(self.unsing("--version").decode(), f"unsing {version}\n")

    def test_the_help_and_both_manuals_have_every_option_that_is_no_control(self):
        table = re.findall(r'{"([a-z-]+)", \w+_argument', (ROOT / "src/cli/options.c").read_text())
        self.assertIn("preset", table)
        help_text = self.unsing("--help").decode()
        self.assertLessEqual(max(map(len, help_text.splitlines())), 80)
        man_page = (ROOT / "packaging/unsing.1.in").read_text().replace("\\-", "-")
        for text in help_text, man_page, (ROOT / "docs/command.md").read_text():
            self.assertEqual(set(table) - set(re.findall(r"--([a-z-]+)", text)), set())

    def test_every_control_that_shapes_the_sound_has_an_option(self):
        header = (ROOT / "src/unsing.h").read_text()
        body = header[header.index("UNSING_BACKING_GAIN"):header.index("} UnsingControl;")]
        controls = {name.lower().replace("_", "-") for name in re.findall(r"UNSING_(\w+),", body)}
        options = set(re.findall(r"--([a-z-]+)", self.unsing("--help").decode()))
        self.assertEqual(controls - options, {"render", "enabled", "freewheel", "host-period"})
