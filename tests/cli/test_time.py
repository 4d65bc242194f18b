# SPDX-License-Identifier: GPL-3.0-or-later
"""Stems start, end and keep step as a gapless player or the video has them."""

import struct
from pathlib import Path

import mutagen.mp4
import numpy as np
import soundfile as sf
from harness import RATE, CommandTest, decibels, ffmpeg, lag, noise, probe, read

PICTURE = "-f lavfi -i color=s=16x16:r=10:d=2"


def join(name, *parts):
    Path(name).write_bytes(b"".join(Path(part).read_bytes() for part in parts))


class Gapless(CommandTest):
    def test_delay_and_padding_are_cut_off_on_reading_and_stated_on_writing(self):
        names = "a.mp3", "a.ogg", "a.opus", "a.m4a"
        for frames in 1000, 12011, 60480:
            mix = self.write("in.wav", noise(frames))
            ffmpeg("-y -i in.wav", *names)
            for name in names:
                with self.subTest(name, frames=frames):
                    stem = name.replace("a.", "b.", 1)
                    self.unsing("in.wav", "--backing", stem, "--vocal-gain", "0")
                    for held in self.through(name), self.through(stem):
                        self.assertEqual((len(held), lag(held, mix)), (frames, 0))
                    if stem != "b.m4a":
                        self.assertEqual(sf.info(stem).frames, frames)

    def test_mp3_whose_padding_takes_two_frames(self):
        self.write("in.wav", noise(1153))
        self.unsing("in.wav", "--backing", "b.mp3")
        self.assertEqual((sf.info("b.mp3").frames, len(self.through("b.mp3"))), (1153, 1153))

    def test_mp3_inside_wav_is_trimmed_and_keeps_its_tags(self):
        mix = self.write("in.wav", noise(10000))
        ffmpeg("-i in.wav -id3v2_version 0 a.mp3")
        chunks = {
            b"fmt ": struct.pack("<HHIIHHH12x", 0x55, 2, RATE, 16000, 1, 0, 12),
            b"data": Path("a.mp3").read_bytes(),
            b"LIST": b"INFOINAM\4\0\0\0One\0",
        }
        body = b"".join(key + struct.pack("<I", len(data)) + data for key, data in chunks.items())
        Path("a.wav").write_bytes(b"RIFF" + struct.pack("<I", 4 + len(body)) + b"WAVE" + body)
        self.unsing("a.wav", "--vocal", "v.flac", "-o", ".", "--vocal-gain", "0")
        held = read("a.backing.wav")
        self.assertEqual((len(held), lag(held, mix)), (10000, 0))
        self.assertEqual([probe(n)[1]["title"] for n in ("a.backing.wav", "v.flac")], ["One"] * 2)

    def test_a_vbri_header_is_not_played(self):
        self.write("in.wav", noise(10000))
        bare = ffmpeg("-i in.wav -id3v2_version 0 -write_xing 0 -b:a 128k -f mp3 -")
        frames = len(bare) // 384
        header = bare[:4] + bytes(32) + b"VBRI" + struct.pack(">3H2I", 1, 0, 0, len(bare), frames)
        Path("a.mp3").write_bytes((header.ljust(384, b"\0") + bare) * 2)
        self.assertEqual(len(self.through("a.mp3")), 2 * frames * 1152)

    def test_the_gapless_tag_of_itunes(self):
        mix = self.write("in.wav", noise(10000))
        ffmpeg("-i in.wav a.aac")
        ffmpeg("-i a.aac -c copy -use_editlist 0 a.m4a")
        tags = mutagen.mp4.MP4("a.m4a")
        tags["----:com.apple.iTunes:iTunSMPB"] = b" 00000000 00000400 000000F0 0000000000002710"
        tags.save()
        held = self.through("a.m4a")
        self.assertEqual((len(held), lag(held, mix)), (10000, 0))

    def test_joined_files_are_each_trimmed(self):
        first, second = self.write("a.wav", noise(9000)), self.write("b.wav", noise(7000, seed=2))
        for extension in "mp3", "ogg", "opus":
            with self.subTest(extension):
                ffmpeg(f"-i a.wav -i b.wav -map 0 a.{extension} -map 1 b.{extension}")
                join("joined", f"a.{extension}", f"b.{extension}")
                held = self.through("joined")
                self.assertEqual((len(held), lag(held, first), lag(held, second)), (16000, 0, 9000))

    def test_a_change_of_rate_or_channels_keeps_the_pitch_level_and_length(self):
        tone = 0.3 * np.sin(np.arange(RATE // 2)[:, None] * 2 * np.pi * 1000 / RATE) * [1, 1]
        self.write("in.wav", tone)
        for first, second in ("a.mp3", "b.mp3"), ("a.ogg", "b.opus"), ("a.ts", "b.ts"):
            with self.subTest(second):
                ffmpeg(f"-i in.wav {first} -ar 24000 -af pan=mono|c0=c0 {second}")
                join("joined", first, second)
                held = self.through("joined")
                self.assertAlmostEqual(len(held), RATE, delta=2400 if second == "b.ts" else 1)
                late = held[RATE * 6 // 10:RATE * 9 // 10]
                self.assertEqual(np.abs(np.fft.rfft(late[:, 1], RATE)).argmax(), 1000)
                self.assertAlmostEqual(decibels(late, tone[: len(late)]), 0, delta=1)


class InVideo(CommandTest):
    def setUp(self):
        super().setUp()
        self.mix = self.write("in.wav", noise(RATE), "PCM_16")

    def test_sound_that_starts_late_is_led_by_silence(self):
        for name, codec in [
            ("a.mkv", "flac"),
            ("a.mov", "pcm_s16le"),
            ("a.mp4", "aac"),
            ("a.ts", "mp2"),
        ]:
            with self.subTest(name):
                ffmpeg(f"{PICTURE} -itsoffset 0.8 -i in.wav -c:a {codec} {name}")
                held = self.through(name)
                self.assertAlmostEqual(lag(held, self.mix), 0.8 * RATE, delta=48)
                self.assertFalse(held[: RATE * 3 // 4].any())

    def test_a_dropout_is_filled_with_silence(self):
        for name, codec in ("a.mkv", "pcm_s16le"), ("a.ts", "mp2"), ("a.webm", "libopus"):
            with self.subTest(name):
                ffmpeg(f"{PICTURE} -i in.wav -c:a {codec} whole.{name}")
                drop = "-bsf:a noise=drop=between(pts*tb\\,0.3\\,0.5)"
                ffmpeg(f"-i whole.{name} -c copy {drop} -pes_payload_size 0 {name}")
                held = self.through(name)
                self.assertFalse(held[RATE * 37 // 100:RATE * 45 // 100].any())
                late = lag(held, self.mix[RATE * 6 // 10:]) - RATE * 6 // 10
                self.assertAlmostEqual(late, lag(held, self.mix[: RATE // 4]), delta=48)

    def test_a_clock_that_jumps_in_a_broadcast_adds_no_hours(self):
        ffmpeg("-i in.wav a.ts -output_ts_offset 7200 -mpegts_flags initial_discontinuity b.ts")
        join("joined.ts", "a.ts", "b.ts")
        self.assertAlmostEqual(len(self.through("joined.ts")), 2 * RATE, delta=2400)
