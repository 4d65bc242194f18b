# SPDX-License-Identifier: GPL-3.0-or-later
"""Audio past the 4 GiB that a WAV header can count. Too slow for `make test`."""

import subprocess

import soundfile as sf
from harness import UNSING, CommandTest, clip, wav_bytes, with_sizes

FRAMES = 2**32 // 16 + 1000  # Of stereo doubles


class Large(CommandTest):
    def pipe_silence_then_clip(self, *arguments):
        """The header states sox's stand-in for a length, which is passed half way."""
        wav = with_sizes(wav_bytes(clip(), "DOUBLE", 384000), 0x7FFFF024, 0x7FFFF000)
        start = wav.index(b"data") + 8
        with subprocess.Popen(
            [UNSING, "-", "--vocal-gain", "0", *arguments],
            bufsize=0,
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
        ) as run:
            try:
                run.stdin.write(wav[:start])
                for done in range(0, FRAMES, 2**16):
                    run.stdin.write(bytes(16 * min(2**16, FRAMES - done)))
                run.stdin.write(wav[start:])
            except BrokenPipeError:
                pass
            return run.communicate()[1].decode()

    def test_wav_becomes_rf64(self):
        self.assertEqual(self.pipe_silence_then_clip("--backing", "b.wav"), "")
        self.assertEqual(sf.info("b.wav").format, "RF64")
        self.assert_close(sf.read("b.wav", start=FRAMES)[0], clip())

    def test_aiff_is_refused(self):
        self.assertIn("would pass the 4 GiB", self.pipe_silence_then_clip("--backing", "b.aiff"))
        self.assertEqual(self.files(), set())
