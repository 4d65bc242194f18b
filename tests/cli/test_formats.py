# SPDX-License-Identifier: GPL-3.0-or-later
"""What can be read, and the format in which it comes back."""

import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import soundfile as sf
from harness import RATE, CommandTest, clip, decibels, ffmpeg, libavformat, noise, read
from harness import wav_bytes, with_sizes


def kind(path):
    info = sf.info(path)
    return info.format, info.subtype


class Lossless(CommandTest):
    def test_format_and_depth_are_kept_and_the_stems_sum_to_the_input(self):
        steps = {
            "PCM_U8": 2**-7,
            "PCM_S8": 2**-7,
            "PCM_16": 2**-15,
            "ULAW": 0.04,
            "ALAW": 0.04,
        }
        cases = [
            ("wav", "WAV", s) for s in "PCM_U8 PCM_16 PCM_24 PCM_32 FLOAT DOUBLE ULAW ALAW".split()
        ]
        cases += [
            ("wav", "WAVEX", "PCM_24"),
            ("wav", "RF64", "FLOAT"),
            ("w64", "W64", "PCM_24"),
            ("aif", "AIFF", "PCM_16"),
            ("aifc", "AIFF", "FLOAT"),
            ("caf", "CAF", "PCM_24"),
            ("au", "AU", "PCM_16"),
            ("flac", "FLAC", "PCM_S8"),
            ("flac", "FLAC", "PCM_24"),
        ]
        for extension, container, subtype in cases:
            with self.subTest(container=container, subtype=subtype):
                mix = self.write(f"in.{extension}", clip(0.25), subtype, container=container)
                self.unsing("-f", f"in.{extension}")
                self.assertEqual(kind(f"in.vocal.{extension}"), (container, subtype))
                self.assert_stems(f"in.{{}}.{extension}", mix, steps.get(subtype, 1e-6))

    def test_files_made_by_ffmpeg_and_sox(self):
        self.write("in.wav", subtype="PCM_16")
        ffmpeg(
            "-i in.wav -rf64 always a.wav -c:a pcm_f32le b.w64 c.aiff",
            "-c:a pcm_s16le d.aiff e.caf f.flac",
            "-c:a pcm_f64le j.w64 -c:a pcm_s24le k.w64",
        )
        for arguments in "-B g.wav", "-b 24 h.wav", "i.aifc":
            subprocess.run(["sox", "in.wav", *arguments.split()], check=True)
        names = sorted(self.files())
        self.unsing(*names)
        for name in names:
            with self.subTest(name):
                self.assert_stems(name.replace(".", ".{}."), read("in.wav"), 2**-15)

    def test_what_cannot_be_written_back_becomes_plain(self):
        for name, container, subtype, expected in [
            ("a.wav", "WAV", "IMA_ADPCM", ("a.{}.wav", "WAV", "PCM_16")),
            ("b.wav", "WAV", "MS_ADPCM", ("b.{}.wav", "WAV", "PCM_16")),
            ("c.caf", "CAF", "ALAC_16", ("c.{}.caf", "CAF", "PCM_16")),
            ("d.sph", "NIST", "PCM_24", ("d.{}.wav", "WAV", "PCM_24")),
        ]:
            with self.subTest(subtype):
                mix = self.write(name, subtype=subtype, container=container)
                self.unsing(name)
                self.assertEqual(kind(expected[0].format("vocal")), expected[1:])
                self.assert_stems(expected[0], mix, 2**-15)


class Lossy(CommandTest):
    def test_lossy_files_come_back_in_kind_in_step_and_at_full_length(self):
        mix = self.write("in.wav")
        ffmpeg(
            "-i in.wav -q:a 9 a.ogg -b:a 256k b.opus -q:a 0 c.mp3",
            "-b:a 320k d.mp3 -c:a libopus -b:a 256k e.ogg",
        )
        for name in "a.ogg", "b.opus", "c.mp3", "d.mp3", "e.ogg":
            with self.subTest(name):
                self.unsing(name)
                vocal, backing = (name.replace(".", f".{stem}.") for stem in ("vocal", "backing"))
                self.assertEqual(kind(vocal), kind(name))
                self.assertGreater(decibels(mix, read(vocal) + read(backing) - mix), 15)

    def test_mp3_is_read_to_its_end_whatever_its_header_suggests(self):
        noise = np.random.default_rng(1).uniform(-0.3, 0.3, (RATE // 4, 2))
        self.write("in.wav", np.concatenate([noise, np.zeros((RATE, 2)), noise]))
        ffmpeg(
            "-i in.wav -q:a 0 -write_xing 0 bare.mp3 -q:a 0 one.mp3",
            "-q:a 0 -c:a libmp3lame mp3.wav two.mp2",
        )
        Path("joined.mp3").write_bytes(Path("one.mp3").read_bytes() * 2)
        for name, copies in ("bare.mp3", 1), ("mp3.wav", 1), ("two.mp2", 1), ("joined.mp3", 2):
            with self.subTest(name):
                frames = len(self.stems(name)[0]) - copies * RATE * 1.5
                self.assertTrue(0 <= frames < 5000, frames)

    def test_one_frame_can_be_encoded(self):
        self.write("in.wav", clip()[:1])
        for extension in "ogg", "opus", "mp3", "flac", "m4a":
            with self.subTest(extension):
                self.unsing("in.wav", "--format", extension)
                self.assertEqual(len(self.stems(f"in.backing.{extension}")[0]), 1)


class Names(CommandTest):
    def test_the_content_decides_and_a_true_extension_keeps_its_case(self):
        for name, vocal in {
            "LOUD.FLAC": "LOUD.vocal.FLAC",
            "liar.mp3": "liar.vocal.flac",
            "bare": "bare.vocal.flac",
            "Mr. Blue Sky": "Mr. Blue Sky.vocal.flac",
            ".hidden": ".hidden.vocal.flac",
            "v1.2/a b.c.flac": "v1.2/a b.c.vocal.flac",
            "歌 ñ أغنية 100%s.flac": "歌 ñ أغنية 100%s.vocal.flac",
            "-dash.flac": "-dash.vocal.flac",
            os.fsdecode(b"caf\xe9.flac"): os.fsdecode(b"caf\xe9.vocal.flac"),
        }.items():
            with self.subTest(ascii(name)):
                self.write(name, clip(0.05), "PCM_16", container="FLAC")
                self.unsing("--", name)
                self.assertEqual(Path(vocal).read_bytes()[:4], b"fLaC")

    def test_a_named_output_takes_the_format_of_its_extension(self):
        self.write("in.flac", subtype="PCM_24", container="FLAC")
        self.write("in.wav")
        self.write("in.ogg", subtype="VORBIS", container="OGG")
        for source, name, expected in [
            ("in.flac", "v.WAV", ("WAV", "PCM_24")),
            ("in.flac", "v.tmp", ("FLAC", "PCM_24")),
            ("in.wav", "v.flac", ("FLAC", "PCM_24")),
            ("in.wav", "v.aiff", ("AIFF", "FLOAT")),
            ("in.wav", "v.opus", ("OGG", "OPUS")),
            ("in.ogg", "v.wav", ("WAV", "FLOAT")),
        ]:
            with self.subTest(source=source, name=name):
                self.unsing(source, "--vocal", name)
                self.assertEqual(kind(name), expected)

    def test_format_and_depth_can_be_chosen(self):
        self.write("in.flac", subtype="PCM_24", container="FLAC")
        for options, name, expected in [
            ("--format rf64", "in.vocal.rf64", ("RF64", "PCM_24")),
            ("--format aiff --depth 16", "in.vocal.aiff", ("AIFF", "PCM_16")),
            ("--depth 16", "in.vocal.flac", ("FLAC", "PCM_16")),
            ("--depth float", "in.vocal.wav", ("WAV", "FLOAT")),
        ]:
            with self.subTest(options):
                self.unsing("in.flac", *options.split())
                self.assertEqual(kind(name), expected)

    def test_a_format_that_cannot_hold_the_audio_is_refused(self):
        self.write("in.wav", np.tile(clip(0.05), 5), rate=44100)
        self.write("fast.wav", clip(0.05), rate=96000)
        self.refuses("flac cannot hold 10 channels", "in.wav", "--format", "flac")
        self.refuses("mp3 cannot hold 10 channels", "in.wav", "--vocal=v.wav", "--backing=b.mp3")
        self.write("dense.wav", np.random.default_rng(1).uniform(-0.5, 0.5, (9600, 64)))
        self.refuses("so many channels", "dense.wav", "--backing=b.ogg", "--vocal-gain=0")
        self.refuses("v.wma: cannot write this format", "in.wav", "--vocal", "v.wma")
        self.refuses(
            "flac does not have that --depth", "fast.wav", "--vocal", "v.flac", "--depth", "float"
        )


class Rates(CommandTest):
    def test_a_format_that_lacks_the_rate_gets_the_nearest_that_serves(self):
        for rate, name, expected in [
            (44100, "b.opus", 48000),
            (22050, "b.opus", 24000),
            (96000, "b.mp3", 48000),
            (37800, "b.mp3", 44100),
            (192000, "b.m4a", 96000),
            (384000, "b.ogg", 192000),
            (88205, "b.flac", 88210),
        ]:
            with self.subTest(rate=rate, name=name):
                tones = [
                    0.3 * np.sin(np.arange(each // 5)[:, None] * 2 * np.pi * 440 / each)
                    for each in (rate, expected)
                ]
                self.write("in.wav", tones[0], rate=rate)
                told = f"no rate of {rate} Hz, so it gets {expected} Hz"
                self.unsing("in.wav", "--backing", name, "--vocal-gain", "0", warns=told)
                held = self.through(name)
                self.assertEqual(held.shape, tones[1].shape)
                self.assertGreater(decibels(tones[1], held - tones[1]), 15)

    def test_both_stems_share_one_warning(self):
        self.write("in.wav", rate=44100)
        self.unsing("in.wav", "--format", "opus", warns="48000 Hz")


class Depths(CommandTest):
    def write_packed(self, words, depth, extensible):
        """Stereo in 32-bit words."""
        rest = struct.pack("<HIIHH", 2, RATE, 8 * RATE, 8, 32 if extensible else depth)
        guid = bytes.fromhex("0100000000001000800000aa00389b71")
        more = struct.pack("<HHI", 22, depth, 3) + guid
        body = b"\xfe\xff" + rest + more if extensible else b"\1\0" + rest
        wav = b"RIFF....WAVEfmt " + struct.pack("<I", len(body)) + body + b"data...."
        data = words.astype("<i4").tobytes()
        Path("in.wav").write_bytes(with_sizes(wav, len(wav) - 8 + len(data), len(data)) + data)

    def test_samples_in_wider_words(self):
        for depth, extensible in (24, False), (20, False), (24, True), (16, True):
            with self.subTest(depth=depth, extensible=extensible):
                whole = np.round(clip(0.1) * 2 ** (depth - 1))
                self.write_packed(whole * 2 ** (32 - depth if extensible else 0), depth, extensible)
                self.unsing("in.wav", "--backing", "b.wav", "--vocal-gain", "0")
                self.assertEqual(kind("b.wav")[1], "PCM_16" if depth == 16 else "PCM_24")
                self.assert_close(read("b.wav"), whole / 2 ** (depth - 1), 0)
                piped = self.through("-", input=Path("in.wav").read_bytes())
                self.assert_close(piped, read("b.wav"), 0)
        self.write_packed(np.round(clip(0.1) * 2**23) * 256, 24, False)
        self.refuses("24-bit samples in 32-bit words", "in.wav")

    def test_every_depth_of_flac_is_read_or_refused_by_name(self):
        for depth in 12, 20, 32:
            whole = np.round(clip(0.1) * 2 ** (depth - 1))
            words = (whole * 2 ** (32 - depth)).astype("i4")
            wav = bytearray(wav_bytes(words, f"PCM_{(depth + 7) // 8 * 8}", container="WAVEX"))
            wav[38] = depth
            flac = "flac --totally-silent -f --lax - -o in.flac"
            subprocess.run(flac.split(), input=wav, check=True)
            if depth < 32:
                self.assert_close(self.through("in.flac"), whole / 2 ** (depth - 1), 0)
            elif libavformat() < (60, 0):
                self.refuses("32-bit FLAC", "in.flac")
            else:
                self.unsing("in.flac", warns="flac gets 24 bits of the input's 32")
                self.assert_stems("in.{}.flac", whole / 2**31, 2**-22)

    def test_lost_depth_gets_a_warning_unless_it_was_asked_for(self):
        self.write("in.wav", clip(0.1), "PCM_32")
        for name in "b.flac", "b.mkv":
            self.unsing("in.wav", "--backing", name, warns="gets 24 bits of the input's 32")
        self.unsing("in.wav", "--backing", "c.flac", "--depth", "24")

    def test_the_depth_is_that_of_the_track_that_is_separated(self):
        self.write("a.wav", noise(4800, 1), "PCM_16")
        mix = self.write("b.wav", noise(4800), "PCM_24")
        both = "-map 0 -map 1 -c copy -disposition:a:0 0 -disposition:a:1 default"
        ffmpeg(f"-i a.wav -i b.wav {both} in.mka")
        self.unsing("in.mka")
        self.assertEqual(kind("in.vocal.wav")[1], "PCM_24")
        self.assert_stems("in.{}.wav", mix)

    def test_old_formats_and_byte_orders(self):
        for container, subtype, endian in [
            ("WAV", "PCM_24", "BIG"),
            ("WAV", "GSM610", "FILE"),
            ("WAV", "NMS_ADPCM_16", "FILE"),
            ("AU", "G721_32", "FILE"),
            ("MAT5", "FLOAT", "FILE"),
            ("PAF", "PCM_24", "FILE"),
            ("VOC", "PCM_16", "FILE"),
        ]:
            with self.subTest(container=container, subtype=subtype):
                sf.write("in", noise(1600, 1), 8000, subtype, endian, container)
                expected = sf.read("in", 2000, always_2d=True)[0]
                self.assert_close(self.through("in")[:2000], expected)


class Clipping(CommandTest):
    def test_a_clipped_sample_keeps_its_sign_in_mu_law_and_a_law(self):
        for subtype in "ULAW", "ALAW":
            mix = self.write("in.wav", 0.9 * np.sin(np.arange(1600) * 0.05), subtype)
            loud = "--backing-gain", "6", "--vocal-gain", "6"
            self.unsing("in.wav", "--backing", "b.wav", *loud, warns="clipped")
            self.assert_close(read("b.wav"), np.clip(2 * mix, -1, 1), 0.04)

    def test_integers_are_clipped_and_counted_and_never_wrap(self):
        for subtype, bits in ("PCM_U8", 8), ("PCM_16", 16), ("PCM_24", 24), ("PCM_32", 32):
            with self.subTest(subtype):
                self.write("in.wav", clip() * 1.9, subtype)
                loud = ["--backing-gain", "12", "--vocal-gain", "12"]
                true = self.stems("in.wav", *loud)[1]
                over = np.count_nonzero(np.abs(np.round(true * 2 ** (bits - 1))) > 2 ** (bits - 1))
                self.assertGreater(over, 0)
                self.unsing("in.wav", "--backing", "b.wav", *loud, warns=f"{over} samples clipped")
                self.assert_close(read("b.wav"), np.clip(true, -1, 1), 2 ** (1 - bits))
