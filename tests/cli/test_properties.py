# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded properties of the parsers that are our own: chunks, frames, Ogg pages and loose tags.

Each test makes many files and separates them in one batch. UNSING_SEED chooses other files.
"""

import os
import random
import re
import struct
from pathlib import Path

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
