# SPDX-License-Identifier: GPL-3.0-or-later
"""Audio past the 4 GiB that a WAV header can count, and long indexes. Too slow for `make test`."""

import subprocess

import soundfile as sf
from harness import UNSING, CommandTest, clip, ffmpeg, probe, wav_bytes, with_sizes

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


class Index(CommandTest):
    """An output's index may outgrow the bound on what the input may allocate."""

    def test_hours_through_a_pipe_go_into_m4a(self):
        command = "ffmpeg -v error -f lavfi -i anullsrc=r=96000:cl=mono:d=7200 -f wav -"
        with subprocess.Popen(command.split(), stdout=subprocess.PIPE) as source:
            self.unsing("-", "--backing", "b.m4a", "--mode=live", stdin=source.stdout, timeout=None)
        self.assertEqual(float(probe("b.m4a")[0][0]["duration"]), 7200)

    def test_a_million_small_frames_go_into_mp4(self):
        ffmpeg("-f lavfi -i color=s=16x16:r=100:d=100 -c:v libx264 -preset ultrafast -g 9999 a.mp4")
        ffmpeg("-stream_loop 99 -i a.mp4 -f lavfi -i sine=d=1 -c:v copy -c:a flac a.mkv")
        self.unsing("a.mkv", "--backing", "b.mp4")
        self.assertEqual(probe("b.mp4")[0][0]["nb_frames"], "1000000")
