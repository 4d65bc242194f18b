# SPDX-License-Identifier: GPL-3.0-or-later
"""Formats that are decoded through ffmpeg."""

import os
import shutil
from pathlib import Path

import soundfile as sf
from harness import CommandTest, decibels, ffmpeg, read


class ThroughFfmpeg(CommandTest):
    def setUp(self):
        super().setUp()
        self.mix = self.write("in.wav", subtype="PCM_16")

    def stand_in(self, script):
        """An environment whose ffmpeg is this shell script."""
        Path("bin").mkdir()
        Path("bin/ffmpeg").write_text(f"#!/bin/sh\n{script}\n")
        Path("bin/ffmpeg").chmod(0o755)
        return os.environ | {"PATH": f"{os.getcwd()}/bin:{os.environ['PATH']}"}

    def test_m4a_and_video_become_wav(self):
        ffmpeg(
            "-i in.wav -f lavfi -i color=s=16x16:d=0.5 -map 0 -b:a 256k a.m4a",
            "-map 0 -c:a alac b.m4a -map 1 -map 0 -c:v mpeg4 -c:a flac c.mkv -map 1 mute.mp4",
        )
        self.unsing("a.m4a", "b.m4a", "c.mkv")
        lossy = (read("a.vocal.wav") + read("a.backing.wav"))[: len(self.mix)]
        self.assertGreater(decibels(self.mix, lossy - self.mix), 15)
        self.assertEqual(
            [sf.info(f"{name}.vocal.wav").subtype for name in "ab"], ["FLOAT", "PCM_16"]
        )
        self.assert_stems("b.{}.wav", self.mix, 2**-15)
        self.assert_stems("c.{}.wav", self.mix, 2**-15)
        self.assert_close(sum(self.stems("-", input=Path("b.m4a").read_bytes())), self.mix)

        self.refuses("holds no audio", "mute.mp4")
        os.truncate("a.m4a", 4000)
        self.refuses("is truncated", "a.m4a", "-f")

    def test_chained_ogg_is_read_to_its_end(self):
        ffmpeg("-i in.wav a.opus b.opus")
        for second, warning in ("b.opus", None), (
            "a.opus",
            "damaged",
        ):  # Serial numbers must differ
            Path("chain.opus").write_bytes(Path("a.opus").read_bytes() + Path(second).read_bytes())
            self.assertGreaterEqual(
                len(self.stems("chain.opus", warns=warning)[0]), 2 * len(self.mix)
            )

    def test_a_name_is_only_ever_a_name(self):
        ffmpeg("-i in.wav -c:a alac a.m4a")
        names = "-i.m4a", "pipe:0.m4a", "concat:a|b.m4a", "$(echo x); 'y' %d.m4a"
        for name in names:
            shutil.copy("a.m4a", name)
        env = self.stand_in(f'echo "$@" >>calls; exec {shutil.which("ffmpeg")} "$@"')
        self.unsing("--", *names, env=env)
        for name in names:
            self.assert_stems(name.replace(".m4a", ".{}.wav"), self.mix, 2**-15)
        calls = Path("calls").read_text()
        self.assertNotIn("m4a", calls)
        self.assertEqual(calls.count("-protocol_whitelist file "), len(names))

    def test_without_ffmpeg_the_message_says_what_to_install(self):
        Path("a.m4a").write_bytes(b"\0\0\0\x18ftypM4A " + bytes(100))
        self.refuses("install ffmpeg", "a.m4a", env=os.environ | {"PATH": "/nowhere"})

    def test_a_decoder_that_fails_half_way_leaves_nothing(self):
        Path("a.m4a").write_bytes(b"\0\0\0\x18ftypM4A " + bytes(100))
        env = self.stand_in("cat in.wav; echo '[error] worn out' >&2; exit 1")
        self.refuses("worn out", "a.m4a", env=env)
