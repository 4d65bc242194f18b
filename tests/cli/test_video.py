# SPDX-License-Identifier: GPL-3.0-or-later
"""M4A, video and chained Ogg, as inputs and as outputs."""

import os
import shutil
from pathlib import Path

import soundfile as sf
from harness import RATE, CommandTest, decibels, ffmpeg, heard, lag, noise, probe, read


class Inputs(CommandTest):
    def setUp(self):
        super().setUp()
        self.mix = self.write("in.wav", subtype="PCM_16")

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
        self.unsing("--", *names, env=os.environ | {"PATH": "/nowhere"})
        for name in names:
            self.assert_stems(name.replace(".m4a", ".{}.wav"), self.mix, 2**-15)


class Video(CommandTest):
    PICTURE = "-f lavfi -i testsrc=s=64x48:r=10:d=1"

    def setUp(self):
        super().setUp()
        self.mix = self.write("in.wav", noise(RATE * 7 // 10), "PCM_16")
        Path("words.srt").write_text("1\n00:00:00,200 --> 00:00:00,700\nla la\n")

    def packets(self, name):
        """Those of the picture and the subtitles, with their times."""
        lines = ffmpeg(f"-copyts -i {name} -map 0:V -map 0:s? -c copy -f framemd5 -").splitlines()
        return [line for line in lines if not line.startswith(b"#")]

    def test_the_picture_and_subtitles_stay_and_the_sound_is_replaced_in_step(self):
        for name, codecs in {
            "a.mp4": "-c:v libx264 -c:a alac -c:s mov_text",
            "b.mov": "-c:v mjpeg -c:a pcm_s16le -c:s mov_text",
            "c.mkv": "-c:v libx264 -c:a flac -c:s ass",
            "d.webm": "-c:v libvpx -c:a libopus -c:s webvtt",
        }.items():
            with self.subTest(name):
                inputs = f"{self.PICTURE} -itsoffset 0.25 -i in.wav -i words.srt"
                ffmpeg(f"{inputs} {codecs} -metadata title=Clip -metadata:s:a language=fra {name}")
                self.unsing(name, "--format", "video", "--vocal-gain", "0")
                stem = name.replace(".", ".backing.")
                self.assertEqual(len(self.packets(name)), 11 + name.endswith(("4", "ov")))
                self.assertEqual(self.packets(stem), self.packets(name))
                streams, tags = probe(stem)
                self.assertEqual((tags["title"], streams[-1]["tags"]["language"]), ("Clip", "fra"))
                self.assertEqual(len(streams), 3)
                played = ffmpeg(f"-copyts -i {stem} -af aresample=first_pts=0:min_comp=0 -f wav -")
                before = ffmpeg(f"-copyts -i {name} -af aresample=first_pts=0:min_comp=0 -f wav -")
                self.assertGreater(lag(read(played), self.mix), RATE // 5)
                self.assertAlmostEqual(lag(read(played), read(before)), 0, delta=48)
                self.assertLess(decibels(heard(name.replace(".", ".vocal.")), heard(stem)), -1)

    def test_rotation_chapters_fonts_and_covers_stay(self):
        chapter = "[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=5\ntitle=Verse"
        Path("meta").write_text(f";FFMETADATA1\n{chapter}")
        Path("font.ttf").write_text("glyphs")
        ffmpeg(
            f"{self.PICTURE} -i in.wav -i meta -map_chapters 2 -c:v mpeg4 plain.mp4",
            "-map 0 -frames:v 1 cover.png",
        )
        ffmpeg(
            "-i plain.mp4 -c copy -metadata:s:v rotate=90 a.mp4 -c copy",
            "-attach font.ttf -metadata:s:t:0 mimetype=font/ttf",
            "-attach cover.png -metadata:s:t:1 mimetype=image/png b.mkv",
        )
        self.unsing("a.mp4", "b.mkv", "--format", "video", "--only", "backing")
        self.assertEqual(probe("a.backing.mp4")[0][0]["side_data_list"][0]["rotation"], 90)
        for name in "a.backing.mp4", "b.backing.mkv":
            self.assertIn(b"title=Verse", ffmpeg(f"-i {name} -f ffmetadata -"))
        for content in b"glyphs", Path("cover.png").read_bytes():
            self.assertIn(content, Path("b.backing.mkv").read_bytes())

    def test_pictures_in_matroska_keep_their_names_or_get_one_each(self):
        ffmpeg(
            f"{self.PICTURE} -i in.wav -c:v mpeg4 plain.mkv",
            *(f"-map 0 -frames:v 1 {name}" for name in ("back.png", "cover.jpg")),
        )
        ffmpeg(
            "-i plain.mkv -c copy -attach back.png -metadata:s:t:0 mimetype=image/png",
            "-attach cover.jpg -metadata:s:t:1 mimetype=image/jpeg a.mkv",
        )
        ffmpeg("-i a.mkv -map 0 -c:v copy b.mp4")
        expected = {"a.mkv": ["back.png", "cover.jpg"], "b.mp4": ["cover.png", "picture-2.jpg"]}
        for source, names in expected.items():
            self.unsing(source, "--backing", f"{source}.mkv")
            pictures = probe(f"{source}.mkv")[0][2:]
            self.assertEqual([stream["tags"]["filename"] for stream in pictures], names)

    def test_other_containers_become_matroska(self):
        outputs = "-c:v libx264 a.ts -c:v mpeg4 -bf 2 b.avi -r 25 c.mpg d.flv"
        ffmpeg(f"{self.PICTURE} -i in.wav {outputs}")
        for name in "a.ts", "b.avi", "c.mpg", "d.flv":
            with self.subTest(name):
                self.unsing(name, "--format", "video", "--only", "backing", "--vocal-gain", "0")
                stem = f"{name[0]}.backing.mkv"
                frames = [ffmpeg(f"-i {n} -an -vsync 0 -f rawvideo -") for n in (name, stem)]
                self.assertEqual(frames[0], frames[1])
                lags = [lag(self.through(n), self.mix) for n in (name, stem)]
                self.assertAlmostEqual(*lags, delta=48)

    def test_what_a_container_cannot_hold(self):
        ffmpeg(f"{self.PICTURE} -i in.wav -i words.srt -c:v mpeg4 -c:a flac a.mkv")
        self.unsing("a.mkv", "--backing", "b.mp4", warns="subtitles")
        self.assertEqual([each["codec_name"] for each in probe("b.mp4")[0]], ["mpeg4", "aac"])
        self.refuses("webm cannot hold this picture .* mkv can", "a.mkv", "--backing", "b.webm")
        ffmpeg("-i a.mkv -sn a.ts -sn -output_ts_offset 7200 b.ts")
        Path("jump.ts").write_bytes(Path("a.ts").read_bytes() + Path("b.ts").read_bytes())
        self.refuses("time stamps jump", "jump.ts", "--format", "video")
        self.refuses("in.wav: has no picture", "in.wav", "--format", "video")
