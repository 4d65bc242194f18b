# SPDX-License-Identifier: GPL-3.0-or-later
"""The progress bar and the plot."""

import fcntl
import os
import pty
import re
import struct
import subprocess
import termios

import numpy as np
from harness import GREEDY, RATE, UNSING, CommandTest, clip, song, wav_bytes, with_sizes
from PIL import Image


class Terminal(CommandTest):
    def on_terminal(self, *arguments, columns=80, term="xterm", **options):
        """What the command shows on a terminal."""
        screen, line = pty.openpty()
        fcntl.ioctl(line, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        options.setdefault("stdin", line)
        shown = b""
        with subprocess.Popen(
            [UNSING, *arguments],
            stdout=line,
            stderr=line,
            env=os.environ | {"TERM": term},
            **options,
        ):
            os.close(line)
            try:
                while more := os.read(screen, 4096):
                    shown += more
            except OSError:  # How a terminal says that its last user has gone
                pass
        os.close(screen)
        return shown.decode()

    def test_a_bar_is_shown_and_wiped_and_the_outputs_are_named(self):
        self.write("in.wav")
        shown = self.on_terminal("in.wav")
        self.assertRegex(shown, r"\r\[#*-*\] +\d+%")
        self.assertRegex(shown, r"wrote in.vocal.wav\r\n.*wrote in.backing.wav\r\n\r\x1b\[K\Z")

    def test_one_bar_counts_the_files_and_fits_the_terminal(self):
        for name in "abc":
            self.write(name)
        shown = self.on_terminal(*"abc", columns=40)
        self.assertIn("2 of 3 files", shown)
        shares = [int(share) for share in re.findall(r"(\d+)%", shown)]
        self.assertEqual(shares, sorted(shares))
        self.assertGreaterEqual(shares[-1], 66)
        narrow = self.on_terminal("-f", *"abc", columns=20)
        self.assertEqual(max(map(len, re.findall(r"\r(\[.*?)\x1b", narrow))), 19)

    def test_an_unknown_length_shows_the_time_done(self):
        with open("in.wav", "w+b") as file:
            file.write(with_sizes(wav_bytes(clip()), 0, 0))
            file.seek(0)
            self.assertIn("0:00 separated", self.on_terminal("-", stdin=file))

    def test_quiet_and_dumb_terminals_get_no_bar(self):
        self.write("in.wav")
        self.assertEqual(self.on_terminal("in.wav", "--quiet"), "")
        self.assertEqual(self.on_terminal("in.wav", "--force", term="dumb"), "")

    def test_audio_is_neither_shown_nor_typed(self):
        self.write("in.wav")
        self.assertIn("standard output: is a terminal", self.on_terminal("in.wav", "--vocal", "-"))
        self.assertIn("standard input: is a terminal", self.on_terminal("-"))


class Plot(CommandTest):
    def colours(self, name):
        """Where the spectrogram is orange, and where blue."""
        with Image.open(name) as image:
            self.assertEqual(image.format, "PNG")
            pixels = np.asarray(image.convert("RGB"), int)[56:536, 84:1372]
        warmth = pixels[..., 0] - pixels[..., 2]
        return warmth > 40, warmth < -40

    def test_the_vocal_is_orange_and_the_backing_blue(self):
        self.write("in.wav", song()[0])
        self.unsing("--plot", "in.wav", "--low-cut", "1000", *GREEDY)
        orange, blue = self.colours("in.plot.png")
        below_500_hz = np.s_[285:, 8:-8]  # The abrupt ends of a loud vocal reach every frequency
        self.assertGreater(orange.mean(), 0.005)
        self.assertFalse(orange[below_500_hz].any())
        self.assertGreater(blue[below_500_hz].mean(), 0.2)

    def test_a_tone_lies_at_its_time_and_frequency_in_a_long_file(self):
        rate = 8000
        tone = np.zeros(40 * rate)
        tone[30 * rate:32 * rate] = 0.5 * np.sin(2 * np.pi * 400 * np.arange(2 * rate) / rate)
        self.write("in.wav", tone, rate=rate)
        self.unsing("in.wav", "--plot", "Tone.PNG", "--vocal", "/dev/null")
        rows, columns = np.nonzero(np.logical_or(*self.colours("Tone.PNG")))
        self.assertAlmostEqual(np.median(columns) / 1288 * 40, 31, delta=0.3)
        self.assertAlmostEqual(4000 / 100 ** (np.median(rows) / 480), 400, delta=20)

    def test_silence_one_frame_and_a_title_that_is_not_utf_8(self):
        odd = os.fsdecode(b"caf\xe9")
        self.write("silence.wav", np.zeros(RATE // 10))
        self.write(f"{odd}.wav", clip()[:1])
        self.unsing("--plot", "-j2", "silence.wav", f"{odd}.wav")
        self.assertFalse(np.any(self.colours("silence.plot.png")))
        self.assertEqual(self.colours(f"{odd}.plot.png")[0].shape, (480, 1288))
