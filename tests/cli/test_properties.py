# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded properties of the parsers that are our own: chunks, frames, Ogg pages and tags.

Each test makes many files and separates them in one batch. UNSING_SEED chooses other files.
"""

import os
import random
import re
import struct
from pathlib import Path

import mutagen
from harness import CommandTest, ffmpeg, noise, read, wav_bytes
from mutagen import id3
from test_tags import ape_tag, id3_tag, id3v1_tag, lyrics3_tag

RATE = 8000
THROUGH = "--only=backing", "--vocal-gain=0", "--mode=live", "--depth=float", "--format=wav"


class Properties(CommandTest):
    def setUp(self):
        super().setUp()
        self.random = random.Random(int(os.environ.get("UNSING_SEED", 1)))
        self.mix = self.write("in.wav", noise(4001, 1), "PCM_16", RATE)
        Path("many").mkdir()

    def encode(self, *extensions):
        options = "-metadata title=Song -write_id3v2 1 -page_duration 50000"
        ffmpeg("-i in.wav", *(f"{options} in.{extension}" for extension in extensions))
        return {extension: Path(f"in.{extension}").read_bytes() for extension in extensions}

    def junk(self):
        return self.random.randbytes(self.random.choice([0, 1, 7, 130, 5000]))

    def tags(self, *makers):
        return b"".join(maker() for maker in makers if self.random.random() < 0.5)

    def test_no_chunks_in_any_order_change_the_sound(self):
        wav = wav_bytes(self.mix, "PCM_24", RATE)
        for number in range(30):
            chunks = [wav[12:36], wav[36:]]
            names = b"JUNK", b"iXML", b"smpl", b"PAD ", b"id3 ", b"axml"
            for name in self.random.sample(names, 4):
                body = self.junk()
                chunk = name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)
                chunks.insert(self.random.randint(0, len(chunks)), chunk)
            body = b"WAVE" + b"".join(chunks)
            Path(f"many/{number}.wav").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
        self.unsing("many", *THROUGH)
        for number in range(30):
            self.assert_close(read(f"many/{number}.backing.wav"), self.mix, 0)

    def test_no_tags_or_junk_round_the_sound_change_it(self):
        def id3v2():
            return id3_tag(id3.GEOB(data=self.junk()), version=self.random.choice([3, 4]))

        def ape():
            return ape_tag({"Data": self.junk() + b"\xff"})

        def lyrics3():
            return lyrics3_tag(b"la")

        files = self.encode("mp3", "aac", "ogg", "flac")
        for extension, content in files.items():
            Path(f"many/{extension}0.{extension}").write_bytes(content)
            for number in range(1, 12):
                before = self.tags(id3v2, ape, self.junk)
                after = self.tags(self.junk, ape, lyrics3, lambda: id3v1_tag(b""))
                Path(f"many/{extension}{number}.{extension}").write_bytes(before + content + after)
        self.unsing("many", *THROUGH)
        for extension in files:
            plain = read(f"many/{extension}0.backing.wav")
            for number in range(1, 12):
                self.assert_close(read(f"many/{extension}{number}.backing.wav"), plain, 0)

    def test_any_order_of_loudspeakers_is_sorted(self):
        expected = []
        for number in range(20):
            labels = self.random.sample(range(1, 19), self.random.randint(3, 10))
            caf = wav_bytes(noise(200, len(labels), number), "PCM_16", RATE, "CAF")
            body = struct.pack(">3I", 0, 0, len(labels))
            body += b"".join(struct.pack(">I16x", label) for label in labels)
            chunk = b"chan" + struct.pack(">Q", len(body)) + body
            Path(f"many/{number}.caf").write_bytes(caf[:52] + chunk + caf[52:])
            order = [labels.index(label) for label in sorted(labels)]
            expected.append((read(caf)[:, order], sum(1 << label - 1 for label in labels)))
        self.unsing("many", *THROUGH)
        for number, (samples, mask) in enumerate(expected):
            wav = Path(f"many/{number}.backing.wav").read_bytes()
            self.assert_close(read(wav), samples, 0)
            self.assertEqual(struct.unpack_from("<I", wav, wav.index(b"fmt ") + 28)[0], mask)

    def test_any_comments_come_back_from_every_kind_of_tag(self):
        def text():
            size = self.random.choice([1, 2, 127, 255, 256, 70000])
            return "".join(self.random.choices("aZ9=;/ä歌🎤", k=size))

        flac = self.encode("flac")["flac"]
        expected = [{f"k{i}": [text()] for i in range(self.random.randint(1, 6))} for _ in range(8)]
        for number, comments in enumerate(expected):
            Path(f"many/{number}.flac").write_bytes(flac)
            file = mutagen.File(f"many/{number}.flac")
            file.update(comments)
            file.save()
        source = "many"
        for kind in "ogg", "opus", "mp3", "m4a", "aiff", "flac":
            self.unsing(source, "--only=backing", "--mode=live", "--format", kind, "-o", kind)
            for stem in list(Path(kind).iterdir()):  # Or the next run would pass over it
                stem.rename(str(stem).replace(".backing", ""))
            source = kind
        for number, comments in enumerate(expected):
            found = mutagen.File(f"flac/{number}.flac").tags.as_dict()
            self.assertEqual(found, comments | {"title": ["Song"]})

    def test_any_lists_in_id3_reach_other_formats(self):
        mp3 = ffmpeg("-i in.wav -id3v2_version 0 -f mp3 -")
        kinds = {"artist": id3.TPE1, "composer": id3.TCOM, "lyricist": id3.TEXT}
        words = "A", "Bé", "C" * 200
        expected = []
        for number in range(12):
            lists = {key: self.random.choices(words, k=self.random.randint(1, 4)) for key in kinds}
            frames = [id3.GEOB(data=self.junk())]
            frames += [kinds[k](encoding=self.random.choice([0, 3]), text=lists[k]) for k in kinds]
            Path(f"many/{number}.mp3").write_bytes(id3_tag(*frames) + mp3)
            expected.append({key: [";".join(values)] for key, values in lists.items()})
        self.unsing("many", "--only=backing", "--mode=live", "--format=ogg")
        for number, comments in enumerate(expected):
            self.assertEqual(mutagen.File(f"many/{number}.backing.ogg").tags.as_dict(), comments)

    def test_any_files_that_are_joined_keep_their_lengths(self):
        lengths = [self.random.randint(2000, 6000) for _ in range(4)]
        for number, frames in enumerate(lengths):
            self.write("in.wav", noise(frames, 1), "PCM_16", RATE)
            self.unsing("in.wav", "--vocal", f"{number}.mp3", "--backing", f"{number}.ogg")
        expected = {}
        for number in range(16):
            kind = ["mp3", "ogg"][number % 2]
            parts = self.random.sample(range(4), self.random.randint(2, 4))
            between = self.tags(lambda: id3v1_tag(b"Song"), id3_tag) if kind == "mp3" else b""
            joined = between.join(Path(f"{part}.{kind}").read_bytes() for part in parts)
            Path(f"many/{number}.{kind}").write_bytes(joined)
            expected[number] = sum(lengths[part] for part in parts)
        self.unsing("many", *THROUGH)
        self.assertEqual({n: len(read(f"many/{n}.backing.wav")) for n in expected}, expected)

    def mutate(self, content):
        content = bytearray(content)
        for _ in range(self.random.randint(1, 4)):
            at = self.random.randrange(min(len(content), self.random.choice([60, 300, 1 << 20])))
            at = self.random.choice([at, at, len(content) - 1 - at])
            patch = self.random.choice([b"\xff" * 4, bytes(4), b"\x7f", self.random.randbytes(2)])
            content[at:at + len(patch)] = patch
        return content[: self.random.choice([None, None, self.random.randrange(len(content))])]

    def test_any_damage_gives_either_stems_or_one_error(self):
        files = self.encode("rf64.wav", "w64", "aiff", "caf", "mp3", "aac", "ogg", "opus", "flac")
        files["mpeg.wav"] = ffmpeg("-i in.wav -c:a libmp3lame -f wav -")
        files["mp3"] += ape_tag({"Album": "A"}) + lyrics3_tag(b"la") + id3v1_tag(b"Song")
        for extension, content in files.items():
            for number in range(12):
                name = f"many/{extension[:4]}-{number}.{extension[-4:].strip('.')}"
                Path(name).write_bytes(self.mutate(content))
        inputs = {Path(name).stem for name in self.files("many")}
        lines = self.run_command("many", "-o", "out", "--only=backing").stderr.splitlines()
        faults = [line for line in lines if not re.match("unsing: .*(warning|files failed)", line)]
        for line in faults:
            self.assertRegex(line, r"^unsing: (many|out)/[^:]*: (?!stopped)")
        refused = [re.search(r"/([^.]*)", line)[1] for line in faults]
        separated = [name.split(".")[0] for name in self.files("out")]
        self.assertEqual(sorted(refused + separated), sorted(inputs))
        self.assertGreater(len(separated), len(inputs) / 3)
