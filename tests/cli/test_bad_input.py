# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that are missing, empty, cut short, damaged or past the limits."""

import os
import socket
import struct
from pathlib import Path

import numpy as np
from harness import RATE, CommandTest, clip, decibels, ffmpeg, heard, lag, noise, read, song
from harness import wav_bytes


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
            "folder": "holds no audio files",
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
                self.refuses("(truncated|damaged)", name)

    def test_a_playlist_opens_neither_a_file_nor_a_connection(self):
        self.write("in.wav")
        ffmpeg("-i in.wav a.ts")
        server = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        server.setblocking(False)
        hls = "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{}\n#EXT-X-ENDLIST\n"
        for text in (
            hls.format(f"http://127.0.0.1:{server.getsockname()[1]}/a.ts"),
            hls.format(Path("a.ts").absolute()),
            "ffconcat version 1.0\nfile in.wav\n",
        ):
            Path("list.m4a").write_text(text)
            self.refuses("is a playlist", "list.m4a")
        self.assertRaises(BlockingIOError, server.accept)

    def test_a_video_opens_no_other_file(self):
        """The sound of a QuickTime file may lie in another one, named by an alias."""
        self.write("in.wav")
        ffmpeg("-i in.wav -c:a pcm_s16le a.mov")
        os.mkfifo("other")  # Opening it would never return
        alias = bytes(10) + b"\1v".ljust(28, b"\0") + bytes(12) + b"\5other".ljust(64, b"\0")
        alias += bytes(16) + struct.pack(">2H16x2H", 1, 1, 2, 8) + b"v:other\0\xff\xff\0\0"
        mov = bytearray(Path("a.mov").read_bytes())
        entry = mov.rindex(b"dref") + 12
        for box in b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref":
            at = mov.index(box, mov.rindex(b"moov")) - 4
            struct.pack_into(">I", mov, at, struct.unpack_from(">I", mov, at)[0] + len(alias))
        mov[entry:entry + 12] = struct.pack(">I4sI", 12 + len(alias), b"alis", 0) + alias
        Path("a.mov").write_bytes(mov)
        self.refuses("holds no audio", "a.mov")

    def test_a_codec_that_cannot_be_decoded_is_named(self):
        self.write("in.wav")
        m4a = ffmpeg("-i in.wav -c:a alac -movflags empty_moov -f mp4 -")
        Path("a.m4a").write_bytes(m4a.replace(b"alac", b"zzzz"))
        self.refuses("codec that cannot be decoded .*'zzzz'", "a.m4a")


class Damage(CommandTest):
    """Each format gives all that can be read, in its place, and one warning."""

    OPTIONS = {
        "a.flac": "",
        "a.mp3": "-b:a 192k",
        "a.ogg": "-page_duration 100000",
        "a.opus": "-page_duration 100000",
        "a.m4a": "-movflags faststart",
        "a.mka": "-c:a flac -frame_size 4608 -cluster_time_limit 100",  # Whole milliseconds
        "a.aac": "",
        "a.ac3": "",
        "a.wv": "-frame_size 24000",  # So that the hole is inside one block
    }

    def each_format(self):
        self.write("in.wav", noise(3 * RATE), "PCM_16")
        ffmpeg("-i in.wav", *(f"{options} {name}" for name, options in self.OPTIONS.items()))
        return [(name, Path(name).read_bytes(), heard(name)) for name in self.OPTIONS]

    def test_an_end_that_is_missing_or_still_zeros(self):
        for name, content, whole in self.each_format():
            kept = len(content) * 6 // 10
            for zeros in 0, len(content) - kept:
                with self.subTest(name, zeros=zeros):
                    Path(name).write_bytes(content[:kept] + bytes(zeros))
                    held = self.through(name, warns="truncated or damaged")
                    self.assertTrue(1.45 * RATE < len(held) < 1.95 * RATE, len(held))
                    self.assertGreater(decibels(whole[:RATE], held[:RATE] - whole[:RATE]), 40)

    def test_a_hole_in_the_middle(self):
        for name, content, whole in self.each_format():
            with self.subTest(name):
                start, size = len(content) // 3, len(content) // 10
                Path(name).write_bytes(content[:start] + bytes(size) + content[start + size:])
                held = self.through(name, warns="damaged")
                place = lag(held, whole[2 * RATE:]) - 2 * RATE
                # Without time stamps, a hole in AAC is measured by its bytes, and AC-3 closes up.
                self.assertLessEqual(abs(place), {"a.aac": 1024, "a.ac3": RATE // 3}.get(name, 0))

    def test_mp3_keeps_its_time_wherever_noise_overwrites_it(self):
        self.write("in.wav", noise(RATE), "PCM_16")
        ffmpeg("-i in.wav a.mp3")
        content, whole = Path("a.mp3").read_bytes(), heard("a.mp3")
        for start in range(6000, 6384, 48):  # Through one frame
            with self.subTest(start):
                junk = np.random.default_rng(start).bytes(1400)
                Path("a.mp3").write_bytes(content[:start] + junk + content[start + len(junk):])
                held = self.through("a.mp3", warns="damaged")
                self.assertEqual(lag(held, whole[36000:]), 36000)

    def test_flac_goes_on_after_a_hole_of_megabytes(self):
        mix = self.write("in.flac", noise(2 * RATE), "PCM_16", container="FLAC")
        content = Path("in.flac").read_bytes()
        middle = len(content) // 2
        Path("in.flac").write_bytes(content[:middle] + bytes(5 << 20) + content[middle + 99:])
        held = self.through("in.flac", warns="damaged")
        self.assert_close(held[:40000], mix[:40000])
        self.assert_close(held[60000:], mix[60000:])
