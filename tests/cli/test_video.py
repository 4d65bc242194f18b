# SPDX-License-Identifier: GPL-3.0-or-later
"""M4A, video and chained Ogg, as inputs and as outputs."""

import os
import re
import shutil
import struct
import subprocess
from pathlib import Path

import mutagen
import soundfile as sf
from harness import BUILD, RATE, CommandTest, decibels, ffmpeg, heard, lag, libavformat, noise
from harness import probe, read


def shown(name):
    """A checksum of each frame that a player shows, turned as the file says."""
    lines = ffmpeg(f"-i {name} -map 0:V:0 -fps_mode passthrough -f framecrc -").splitlines()
    return [line.split(b",")[5] for line in lines if not line.startswith(b"#")]


def frame_times(name):
    """The seconds with which the file stamps those frames."""
    command = "ffprobe -v error -select_streams V -show_entries frame=pts_time -of default=nw=1"
    said = subprocess.run([*command.split(), name], check=True, capture_output=True).stdout
    return [float(time) for time in re.findall(rb"pts_time=(.*)", said)]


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

    def test_chapters_fonts_and_covers_stay(self):
        chapter = "[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=5\ntitle=Verse"
        Path("meta").write_text(f";FFMETADATA1\n{chapter}")
        Path("font.ttf").write_text("glyphs")
        ffmpeg(
            f"{self.PICTURE} -i in.wav -i meta -map_chapters 2 -c:v mpeg4 plain.mp4",
            "-map 0 -frames:v 1 cover.png",
        )
        ffmpeg(
            "-i plain.mp4 -c copy a.mp4 -c copy",
            "-attach font.ttf -metadata:s:t:0 mimetype=font/ttf",
            "-attach cover.png -metadata:s:t:1 mimetype=image/png b.mkv",
        )
        self.unsing("a.mp4", "b.mkv", "--format", "video", "--only", "backing")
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
                self.assertEqual(shown(stem), shown(name))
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


class Picture(CommandTest):
    """The new video shows what the old one did, or one line says why not."""

    H264 = "-c:v libx264 -g 25 -x264-params b-adapt=0:scenecut=0"

    def film(self, options, size="64x48"):
        inputs = f"-f lavfi -i testsrc2=s={size}:r=25:d=3 -f lavfi -i sine=d=3:r=48000"
        ffmpeg("-y", inputs, options)

    def remake(self, source, name, **options):
        self.unsing(source, "--backing", name, "--mode=live", "--force", **options)

    def assert_same_picture(self, source, name, **options):
        self.remake(source, name, **options)
        self.assertEqual(shown(name), shown(source))

    def edit(self, *edits):
        """Gives each track of whole.mp4 these edits, each a start and a length in seconds."""
        mp4 = bytearray(Path("whole.mp4").read_bytes())
        moov = mp4.rindex(b"moov")
        movie_scale = struct.unpack_from(">I", mp4, mp4.index(b"mvhd", moov) + 16)[0]
        for found in reversed(list(re.finditer(b"elst", bytes(mp4[moov:])))):
            at = moov + found.start()
            scale = struct.unpack_from(">I", mp4, mp4.index(b"mdhd", at) + 16)[0]
            delay = struct.unpack_from(">I", mp4, at + 16)[0]
            mp4[at + 8:at + 24] = struct.pack(">I", len(edits)) + b"".join(
                struct.pack(">3I", round(length * movie_scale), delay + round(start * scale), 65536)
                for start, length in edits
            )
            for box in b"elst", b"edts", b"trak", b"moov":
                size_at = mp4.rindex(box, 0, at + 4) - 4
                size = struct.unpack_from(">I", mp4, size_at)[0]
                struct.pack_into(">I", mp4, size_at, size + 12 * (len(edits) - 1))
        Path("a.mp4").write_bytes(mp4)

    def test_what_an_edit_list_trims_off_stays_off(self):
        for codec in self.H264, f"{self.H264}:open-gop=1 -r 30000/1001", "-c:v mpeg4 -bf 2":
            self.film(f"{codec} whole.mp4")
            for edit in (0, 1.2), (0, 1.24), (0, 1.29), (0.52, 2.48), (0.93, 1.05):
                with self.subTest(codec, edit=edit):
                    self.edit(edit)
                    self.assertLess(len(shown("a.mp4")), len(shown("whole.mp4")) - 10)
                    self.assert_same_picture("a.mp4", "b.mov" if edit[0] else "b.mp4")

    def test_matroska_warns_only_of_trimmed_frames_that_others_rest_on(self):
        self.film(f"{self.H264} whole.mp4")
        for edit in (0, 1.24), (0, 2), (1, 1):
            with self.subTest(edit):
                self.edit(edit)
                if edit[1] % 1:
                    self.remake("a.mp4", "b.mkv", warns="edit list has trimmed off")
                else:
                    self.assert_same_picture("a.mp4", "b.mkv")
        self.edit((0.52, 2.48))
        self.remake("a.mp4", "b.mkv", warns="edit list has trimmed off")

    def test_a_cut_in_the_middle_is_kept_or_refused(self):
        self.film(f"{self.H264} whole.mp4")
        self.edit((0, 1), (2, 1))
        self.assertEqual(len(shown("a.mp4")), 50)
        self.assert_same_picture("a.mp4", "b.mp4")
        self.edit((0, 0.6), (1.6, 1))
        self.refuses("time stamps jump", "a.mp4", "--backing", "c.mp4")

    def test_frames_without_times_get_them_in_the_order_in_which_they_are_shown(self):
        for options in (
            f"{self.H264} a.avi",
            f"{self.H264}:open-gop=1:bframes=8 a.avi",
            f"{self.H264} -bf 0 a.avi",
            "-c:v libxvid -bf 2 a.avi",
            "-c:v mpeg4 -bf 2 a.avi",
            "-c:v mpeg2video -bf 2 a.avi",
            f"{self.H264} a.vob",
            "-c:v mpeg2video -bf 2 a.vob",
            "-c:v mpeg1video -bf 2 a.mpg",
            f"{self.H264} a.asf",
        ):
            self.film(options)
            for name in "b.mkv", "b.mp4":
                with self.subTest(options, name=name):
                    self.assert_same_picture(options[-5:], name)
                    times = frame_times(name)[1:]  # AVI's first frame waits for the sound's delay
                    steps = {round(after - before, 3) for before, after in zip(times, times[1:])}
                    self.assertEqual(steps, {0.04})

    def test_a_picture_goes_into_a_container_that_holds_it(self):
        for options, name, refused in [
            ("-c:v h263 -c:a aac a.3gp", "a.backing.mov", "b.mp4"),
            ("-c:v mpeg4 -c:a aac a.3gp", "a.backing.mp4", "b.webm"),
            ("-c:v libvpx-vp9 -deadline realtime a.mp4", "a.backing.mp4", "b.mov"),
            ("-c:v libvpx -deadline realtime a.mkv", "a.backing.mkv", "b.mp4"),
            ("-c:v wmv2 a.wmv", "a.backing.mkv", "b.mp4"),
        ]:
            with self.subTest(options):
                source = options[-5:]
                self.film(options, "128x96")
                self.unsing(source, "--format=video", "--only=backing", "--mode=live", "-f")
                self.assertEqual(shown(name), shown(source))
                self.assert_same_picture(source, "c.mkv")
                self.refuses(f"cannot hold .*; {name[-3:]} can", source, "--backing", refused)

    def test_a_picture_that_would_be_garbled_is_refused(self):
        self.film("-c:v rawvideo -pix_fmt bgr24 a.avi -c:v qtrle a.mov")
        for name in "b.mkv", "b.mov":
            self.refuses("picture cannot be copied into", "a.avi", "--backing", name)
        self.refuses("mkv cannot hold .*; mov can", "a.mov", "--backing", "b.mkv")

    def test_rotations_and_flips_stay_or_get_a_warning(self):
        self.film("-c:v mpeg4 whole.mp4")
        mp4 = bytearray(Path("whole.mp4").read_bytes())
        matrix = mp4.index(b"tkhd", mp4.rindex(b"moov")) + 44
        for turn in (0, 1, -1, 0), (-1, 0, 0, -1), (-1, 0, 0, 1), (1, 0, 0, -1), (0, 1, 1, 0):
            with self.subTest(turn):
                struct.pack_into(">2i4x2i", mp4, matrix, *(65536 * each for each in turn))
                Path("a.mp4").write_bytes(mp4)
                self.assertNotEqual(shown("a.mp4"), shown("whole.mp4"))
                self.assert_same_picture("a.mp4", "b.mp4")
                if libavformat() < (60, 16):
                    self.remake("a.mp4", "b.mkv", warns="rotation or flip is lost")
                else:
                    self.remake("a.mp4", "b.mkv")
                    self.assert_same_picture("b.mkv", "c.mov")
                    self.assertEqual(shown("c.mov"), shown("a.mp4"))

    def test_the_shape_of_the_pixels_stays(self):
        self.film("-c:v mpeg4 -aspect 16:9 a.ts -c:v mpeg4 plain.mkv")
        ffmpeg("-i plain.mkv -c copy -aspect 16:9 a.mkv")
        for source, name in ("a.ts", "b.mkv"), ("a.mkv", "b.mp4"):
            self.remake(source, name)
            self.assertEqual(probe(name)[0][0]["display_aspect_ratio"], "16:9")

    def test_the_index_comes_first_so_that_the_file_can_be_streamed(self):
        self.film("-c:v mpeg4 -metadata isrc=XX1 -metadata title=Clip a.mkv")
        for name in "b.mp4", "b.mov", "b.m4a":
            with self.subTest(name):
                self.remake("a.mkv", name)
                content = Path(name).read_bytes()
                self.assertLess(content.index(b"moov"), content.index(b"mdat"))
                self.assertGreater(decibels(heard("a.mkv", 1), heard(name, 1)), -1)
        self.assertEqual(shown("b.mp4"), shown("a.mkv"))
        tags = dict(mutagen.File("b.mp4").tags)
        self.assertEqual(tags, {"\xa9nam": ["Clip"], "----:com.apple.iTunes:ISRC": [b"XX1"]})

    def test_a_picture_that_cannot_be_read_to_its_end_is_not_taken_for_whole(self):
        ffmpeg("-f lavfi -i testsrc2=d=4 -f lavfi -i sine=d=1 -c:v mpeg4 -movflags faststart a.mp4")
        failing = os.environ | {
            "LD_PRELOAD": str(BUILD / "tests/failing-disk.so"),
            "ASAN_OPTIONS": "verify_asan_link_order=0",
        }
        self.refuses("a.mp4: Input/output error", "a.mp4", "--backing", "b.mkv", env=failing)
        os.truncate("a.mp4", os.path.getsize("a.mp4") * 3 // 4)
        self.remake("a.mp4", "b.mp4", warns="truncated")
