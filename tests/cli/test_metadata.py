# SPDX-License-Identifier: GPL-3.0-or-later
"""Tags and channel layouts, as ffmpeg sees them."""

import struct
from pathlib import Path

import numpy as np
import soundfile as sf
from harness import RATE, CommandTest, clip, decibels, ffmpeg, heard, noise, probe, read
from harness import wav_bytes, with_sizes
from PIL import Image

COMMON = {"title": "Søng_歌", "artist": "Ängel", "album": "Тишина", "date": "1999", "genre": "Folk"}
ALL = COMMON | {"album_artist": "Various", "composer": "Trad.", "track": "3/12"}
METADATA = " ".join(f"-metadata {name}={value}" for name, value in ALL.items())


class Tags(CommandTest):
    def setUp(self):
        super().setUp()
        self.mix = self.write("in.wav", subtype="PCM_16")

    def test_all_tags_and_the_cover_are_kept(self):
        pixels = np.random.default_rng(1).integers(0, 256, (300, 300, 3), np.uint8)
        Image.fromarray(pixels).save("cover.png")
        both = f"-map 0 -map 1 -c:v copy -disposition:v attached_pic {METADATA}"
        ffmpeg(
            f"-i in.wav -i cover.png {both} -q:a 2 -id3v2_version 3 a.mp3 {both} a.flac",
            f"{both} -write_id3v2 1 a.aiff",
        )
        for extension in "mp3", "flac", "aiff":
            with self.subTest(extension):
                self.unsing(f"a.{extension}")
                streams, tags = probe(f"a.vocal.{extension}")
                self.assertEqual(ALL.items() - tags.items(), set())
                self.assertEqual(streams[1]["width"], 300)
                self.assertIn(
                    Path("cover.png").read_bytes(), Path(f"a.backing.{extension}").read_bytes()
                )
                self.assertEqual(len(self.stems(f"a.backing.{extension}")[0]), len(self.mix))
        self.assert_stems("a.{}.flac", self.mix, 2**-15)

    def test_all_ogg_comments_are_kept_however_many_pages_they_take(self):
        lyrics = "la" * 50000
        ffmpeg(
            "-i in.wav", *(f"{METADATA} -metadata lyrics={lyrics} a.{e}" for e in ("ogg", "opus"))
        )
        for extension in "ogg", "opus":
            with self.subTest(extension):
                self.unsing(f"a.{extension}", "--vocal-gain", "0")
                name = f"a.backing.{extension}"
                self.assertEqual((ALL | {"lyrics": lyrics}).items() - probe(name)[1].items(), set())
                self.assertGreater(decibels(self.mix, read(name) - self.mix), 10)
        self.unsing("a.opus", "--vocal", "other.ogg", "--format", "ogg")
        streams, tags = probe("other.ogg")
        self.assertEqual((streams[0]["codec_name"], tags["title"]), ("vorbis", ALL["title"]))

    def test_markers_and_notes_stay_in_wav(self):
        cue = b"cue " + struct.pack("<4I4s3I", 28, 1, 1, 4800, b"data", 0, 0, 4800)
        notes = b"iXML" + struct.pack("<I", 10) + b"<BWFXML/> "
        wav = Path("in.wav").read_bytes() + cue + notes
        Path("in.wav").write_bytes(with_sizes(wav, len(wav) - 8, self.mix.size * 2))
        self.unsing("in.wav")
        stem = Path("in.vocal.wav").read_bytes()
        self.assertTrue(stem.endswith(cue + notes))
        self.assertEqual(int.from_bytes(stem[4:8], "little"), len(stem) - 8)

    def test_common_tags_are_kept_in_and_across_formats(self):
        sources = "a.wav", "a.caf", "a.ogg", "a.opus", "a.flac", "a.mp3", "a.m4a"
        ffmpeg("-i in.wav", *(f"{METADATA} {name}" for name in sources))
        pairs = [(name, name.replace("a.", "v.", 1)) for name in sources[:4]]
        pairs += [("a.flac", "v.mp3"), ("a.mp3", "v.flac"), ("a.m4a", "v.wav")]
        for source, name in pairs:
            with self.subTest(source=source, name=name):
                self.unsing(source, "--vocal", name)
                self.assertEqual(COMMON.items() - probe(name)[1].items(), set())
        Path("piped.wav").write_bytes(self.unsing("a.flac", "--vocal", "-"))
        self.assertEqual(COMMON.items() - probe("piped.wav")[1].items(), set())

    def test_id3v1_is_read_as_latin_1(self):
        bare = ffmpeg("-i in.wav -id3v2_version 0 -f mp3 -")
        Path("old.mp3").write_bytes(bare + b"TAG" + b"Caf\xe9".ljust(124) + b"\xff")
        self.unsing("old.mp3")
        self.assertEqual(probe("old.vocal.mp3")[1]["title"], "Café")

    def test_broadcast_time_stays_with_the_stems(self):
        stamp = "-write_bext 1 -metadata time_reference=172800000 -metadata title=Take"
        ffmpeg(f"-i in.wav {stamp} a.wav {stamp} -rf64 always b.wav")
        for name in "a", "b":
            self.unsing(f"{name}.wav")
            tags = probe(f"{name}.vocal.wav")[1]
            self.assertEqual((tags["time_reference"], tags["title"]), ("172800000", "Take"))
            self.assert_stems(name + ".{}.wav", self.mix, 2**-15)

    def test_tags_follow_an_odd_number_of_bytes(self):
        mix = self.write("odd.wav", clip()[:1001, :1], "PCM_24")
        ffmpeg("-i odd.wav -c copy -metadata title=Odd a.wav")
        self.unsing("a.wav")
        self.assertEqual(probe("a.vocal.wav")[1]["title"], "Odd")
        self.assert_stems("a.{}.wav", mix)


class Layouts(CommandTest):
    THROUGH = "--vocal-gain", "0"  # The backing file is then the input
    TONES = [100, 200, 300, 60, 500, 600]  # Hz, by WAV channel

    def write_tones(self):
        time = np.arange(RATE // 2)[:, None] / RATE
        self.write("in.wav", 0.3 * np.sin(2 * np.pi * time * self.TONES), "PCM_16")

    def test_the_layout_is_kept(self):
        self.write_tones()
        cases = [
            ("5.1(side)", "wav"),
            ("hexagonal", "wav"),
            ("hexagonal", "flac"),
            ("6.0", "caf"),
            ("5.1(side)", "aiff"),
        ]
        ffmpeg(
            "-i in.wav",
            *(
                f"-af channelmap=0|1|2|3|4|5:{layout} {i}.{extension}"
                for i, (layout, extension) in enumerate(cases)
            ),
        )
        for i, (layout, extension) in enumerate(cases):
            with self.subTest(layout=layout, extension=extension):
                self.unsing(f"{i}.{extension}")
                self.assertEqual(probe(f"{i}.vocal.{extension}")[0][0]["channel_layout"], layout)
                self.assert_stems(f"{i}.{{}}.{extension}", read("in.wav"), 2**-15)
        ffmpeg("-i 1.wav -c:a pcm_f32le floats.w64")
        self.stems("floats.w64")
        self.assertEqual(probe("v.wav")[0][0]["channel_layout"], "hexagonal")
        Path("piped.wav").write_bytes(self.unsing("2.flac", "--vocal", "-"))
        self.assertEqual(probe("piped.wav")[0][0]["channel_layout"], "hexagonal")

    def test_each_speaker_keeps_its_sound_between_wav_and_ogg(self):
        self.write_tones()
        ffmpeg("-i in.wav a.wav a.ogg")
        for source, name in (
            ("a.wav", "b.ogg"),
            ("a.wav", "b.opus"),
            ("a.ogg", "b.wav"),
            ("a.ogg", "c.ogg"),
        ):
            with self.subTest(source=source, name=name):
                self.unsing(source, "--backing", name, *self.THROUGH)
                self.assertEqual(self.speakers(name), self.TONES)

    def speakers(self, name):
        """The tone in each channel, as ffmpeg hears it."""
        return list(np.abs(np.fft.rfft(heard(name, 6), RATE, 0)).argmax(0))

    def test_surround_keeps_its_speakers_in_every_format_that_names_them(self):
        self.write_tones()
        ffmpeg("-i in.wav a.wav")
        for name in "b.m4a", "b.flac", "b.caf", "b.aiff", "b.mkv", "b.webm":
            with self.subTest(name):
                self.unsing("a.wav", "--backing", name, *self.THROUGH)
                self.assertEqual(probe(name)[0][0]["channel_layout"], "5.1")
                self.assertEqual(self.speakers(name), self.TONES)
                self.through(name)
                self.assertEqual(self.speakers("through.wav"), self.TONES)

    def test_every_layout_of_ogg_has_the_order_of_its_specification(self):
        for layout, order in {
            "3.0": [0, 2, 1],
            "quad": [0, 1, 2, 3],
            "5.0": [0, 2, 1, 3, 4],
            "6.1": [0, 2, 1, 5, 6, 4, 3],
            "7.1": [0, 2, 1, 6, 7, 4, 5, 3],
        }.items():
            tones = 80 + 10 * np.arange(len(order))
            time = np.arange(RATE // 5)[:, None] / RATE
            self.write("in.wav", 0.3 * np.sin(2 * np.pi * time * tones), "PCM_16")
            places = "|".join(map(str, sorted(order)))
            ffmpeg(f"-y -i in.wav -af channelmap={places}:{layout} a.wav")
            for name in "b.ogg", "b.opus":
                with self.subTest(name, layout=layout):
                    self.unsing("a.wav", "--backing", name, *self.THROUGH)
                    stored, again = (
                        list(np.abs(np.fft.rfft(samples, axis=0)).argmax(0) * 5)
                        for samples in (read(name), self.through(name))
                    )
                    self.assertEqual((stored, again), (list(tones[order]), list(tones)))

    def test_apple_orders_are_sorted_for_other_formats_and_kept_in_their_own(self):
        self.write_tones()
        film = read("in.wav")[:, [0, 2, 1, 4, 5, 3]]
        caf = wav_bytes(film, "PCM_16", container="CAF")
        labels = b"".join(struct.pack(">I16x", label) for label in (1, 3, 2, 5, 6, 4))
        for body in struct.pack(">3I", 123 << 16 | 6, 0, 0), struct.pack(">3I", 0, 0, 6) + labels:
            chunk = b"chan" + struct.pack(">Q", len(body)) + body
            Path("in.caf").write_bytes(caf[:52] + chunk + caf[52:])
            self.assert_close(self.through("in.caf"), read("in.wav"), 0)
            self.assertEqual(probe("through.wav")[0][0]["channel_layout"], "5.1")
            self.unsing("in.caf", "--backing", "b.caf", *self.THROUGH)
            self.assert_close(read("b.caf"), film, 0)
            self.assertIn(chunk, Path("b.caf").read_bytes())

    def test_an_array_keeps_its_order_and_its_treble_or_is_refused(self):
        self.TONES = [1000, 2000, 3000, 4000, 5000, 6000]
        self.write_tones()
        for name in "b.opus", "b.flac", "b.mkv":
            with self.subTest(name):
                self.unsing("in.wav", "--backing", name, *self.THROUGH)
                self.assertEqual(self.speakers(name), self.TONES)
                self.assertLess(np.ptp(self.through(name).std(0)), 0.02)
                self.assertEqual(self.speakers("through.wav"), self.TONES)
                self.assertNotIn("channel_layout", probe("through.wav")[0][0])
        self.refuses("loudspeakers that they are not for", "in.wav", "--backing", "b.m4a")

    def test_vorbis_takes_an_array_in_its_own_order_with_a_warning(self):
        for count in range(3, 10):
            tones = 80 + 10 * np.arange(count)
            self.write("in.wav", 0.3 * np.sin(2 * np.pi * np.arange(9600)[:, None] / RATE * tones))
            warning = f"{count} channels without sending them to" if count <= 8 else None
            self.unsing("in.wav", "--backing", f"{count}.ogg", *self.THROUGH, warns=warning)
            stored = np.abs(np.fft.rfft(read(f"{count}.ogg"), axis=0)).argmax(0) * 5
            self.assertEqual(list(stored), list(tones))

    def test_a_layout_that_opus_lacks_is_not_turned_into_another(self):
        self.write_tones()
        ffmpeg("-i in.wav -af channelmap=0|1|2|3|4|5:hexagonal a.wav")
        self.unsing("a.wav", "--backing", "b.opus", *self.THROUGH, warns="cannot name this layout")
        self.assertEqual(self.speakers("b.opus"), self.TONES)
        self.assertNotIn("channel_layout", probe("b.opus")[0][0])

    def test_ambisonic_opus_stays_so(self):
        self.write("in.wav", noise(4800, 4))
        ffmpeg("-i in.wav -mapping_family 2 a.opus")
        self.unsing("a.opus")
        self.assertIn("ambisonic", probe("a.vocal.opus")[0][0]["channel_layout"])

    def test_an_array_is_not_given_speakers_and_ambisonics_stay_so(self):
        wav = bytearray(wav_bytes(np.tile(clip(0.1), 2), "PCM_16", container="WAVEX"))
        wav[40:44] = bytes(4)
        ambisonic = wav[:48] + bytes.fromhex("2107d3118644c8c1ca000000") + wav[60:]
        for content in wav, ambisonic:
            Path("in.wav").write_bytes(content)
            self.unsing("-f", "in.wav")
            self.assertEqual(Path("in.vocal.wav").read_bytes()[40:60], content[40:60])
            self.assertEqual(sf.info("in.vocal.wav").channels, 4)
