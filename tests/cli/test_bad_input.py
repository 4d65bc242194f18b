# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that are missing, empty, cut short, damaged or past the limits."""

import os
from pathlib import Path

import numpy as np
from harness import RATE, CommandTest, clip, ffmpeg, read, song, wav_bytes

NO_FFMPEG = os.environ | {"PATH": "/nowhere"}


class BadInput(CommandTest):
    def test_the_cause_is_named(self):
        Path("folder").mkdir()
        Path("empty.wav").touch()
        Path("notes.wav").write_text("These are notes, and not audio.\n" * 50)
        Path("stump.wav").write_bytes(wav_bytes(clip(), "PCM_16")[:44])
        self.write("no frames.wav", np.zeros((0, 2)))
        self.write("slow.wav", rate=7999)
        self.write("fast.wav", rate=384001)
        self.write("wide.wav", np.zeros((10, 65)))
        for name, message in {
            "missing.wav": "No such file",
            "folder": "Is a directory",
            "empty.wav": "is empty",
            "notes.wav": "is not an audio file",
            "stump.wav": "is truncated, and holds no audio",
            "no frames.wav": "holds no audio",
            "slow.wav": "7999 Hz; it must be from 8000 to 384000",
            "fast.wav": "384001 Hz",
            "wide.wav": "65 channels; the most is 64",
        }.items():
            with self.subTest(name):
                self.refuses(f"{name}: .*{message}", name)
        self.refuses("standard input: is empty", "-")

    def test_a_name_with_a_line_break_still_gets_one_line(self):
        self.refuses(r"two\?lines", "two\nlines")

    def test_a_truncated_file_gives_what_it_holds_with_a_warning(self):
        self.write("in.wav", song()[0][: 3 * RATE] / 2, "PCM_16")
        names = "a.wav", "a.w64", "a.aiff", "a.au", "a.flac", "a.mp3", "a.ogg", "a.opus", "rf64.wav"
        ffmpeg("-i in.wav -page_duration 1", *names[:-1], "-rf64 always rf64.wav")
        for name in names:
            with self.subTest(name):
                whole = read(name)
                os.truncate(name, os.path.getsize(name) * 6 // 10)
                held = sum(self.stems(name, warns="truncated"))
                self.assertGreater(len(held), RATE * 0.9)
                self.assert_close(held, whole[: len(held)], 1e-4)

    def test_a_file_cut_inside_its_header_is_refused(self):
        self.write("in.wav")
        ffmpeg("-i in.wav a.wav a.flac a.mp3 a.ogg")
        for name in "a.wav", "a.flac", "a.mp3", "a.ogg":
            with self.subTest(name):
                os.truncate(name, 30)
                self.refuses("(truncated|damaged)", name, env=NO_FFMPEG)

    def test_damage_in_the_middle_is_not_passed_off_as_the_end(self):
        flac = bytearray(wav_bytes(song()[0] / 2, "PCM_16", container="FLAC"))
        flac[len(flac) // 3 : len(flac) // 3 + 3000] = bytes(3000)
        Path("in.flac").write_bytes(flac)
        self.refuses("is damaged", "in.flac")
