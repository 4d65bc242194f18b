# SPDX-License-Identifier: GPL-3.0-or-later
"""Tags from wherever they sit to wherever they fit, as mutagen sees them, and junk round sound."""

import base64
import io
import os
import struct
import subprocess
from pathlib import Path

import mutagen
from harness import UNSING, CommandTest, ffmpeg, noise, probe, with_sizes
from mutagen import apev2, flac, id3
from PIL import Image

TEXT = {  # Each tag's value, then its name in ID3, Xiph comments and MP4
    "title": ("Søng_歌", "TIT2", "title", "©nam"),
    "album_artist": ("Band", "TPE2", "albumartist", "aART"),
    "composer": ("Trad.", "TCOM", "composer", "©wrt"),
    "comment": ("Nice", "COMM::eng", "comment", "©cmt"),
    "lyrics": ("lä_lä", "USLT::eng", "lyrics", "©lyr"),
    "track": ("3/12", "TRCK", "tracknumber", "trkn"),
}


def picture():
    file = io.BytesIO()
    Image.new("RGB", (8, 8), "red").save(file, "PNG")
    return file.getvalue()


def id3_tag(*frames, version=4):
    tag, file = id3.ID3(), io.BytesIO()
    for frame in frames:
        tag.add(frame)
    tag.save(file, v2_version=version, padding=lambda _: 64)
    return file.getvalue()


def ape_tag(items):
    tag, file = apev2.APEv2(), io.BytesIO()
    tag.update(items)
    tag.save(file)
    return file.getvalue()


def id3v1_tag(title, artist=b""):
    return b"TAG" + title.ljust(30) + artist.ljust(94) + b"\xff"


def lyrics3_tag(lyrics):
    body = b"LYRICSBEGINLYR%05d%s" % (len(lyrics), lyrics)
    return body + b"%06dLYRICS200" % len(body)


def stored(name):
    """The tags of TEXT under their format's own names, and the covers."""
    file = mutagen.File(name)
    if isinstance(file.tags, id3.ID3):
        covers = [frame.data for frame in file.tags.getall("APIC")]
        return {key: str(file.get(names[1])) for key, names in TEXT.items()}, covers
    if name.endswith("m4a"):
        found = {key: file.get(names[3], [None])[0] for key, names in TEXT.items()}
        return found | {"track": "%d/%d" % file["trkn"][0]}, [bytes(c) for c in file["covr"]]
    blocks = [flac.Picture(base64.b64decode(t)) for t in file.get("metadata_block_picture", [])]
    covers = [each.data for each in getattr(file, "pictures", blocks)]
    return {key: file.get(names[2], [None])[0] for key, names in TEXT.items()}, covers


class TagTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.mix = self.write("in.wav", noise(9600), "PCM_16")

    def bare(self, extension):
        ffmpeg(f"-y -i in.wav {'-id3v2_version 0' * (extension == 'mp3')} bare.{extension}")
        return Path(f"bare.{extension}").read_bytes()


class AcrossFormats(TagTest):
    def test_tags_lyrics_and_the_cover_pass_through_every_format_in_turn(self):
        Path("cover.png").write_bytes(picture())
        ffmpeg(
            "-i in.wav -i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic",
            *(f"-metadata {key}={names[0]}" for key, names in TEXT.items()),
            "0.m4a",
        )
        chain = "0.m4a 1.mp3 2.flac 3.wav 4.ogg 5.aiff 6.opus 7.m4a 8.mkv 9.flac".split()
        expected = {key: names[0] for key, names in TEXT.items()}, [picture()]
        for source, name in zip(chain, chain[1:]):
            self.unsing(source, "--backing", name)
            if name != "8.mkv":
                self.assertEqual(stored(name), expected, name)
        self.assertEqual(len(mutagen.File("9.flac").tags), len(TEXT))

    def test_rarer_tags_get_their_own_names(self):
        ffmpeg("-i in.wav a.flac")
        file = flac.FLAC("a.flac")
        file.update(bpm="96", isrc="XX1", mine="own", tracknumber="3", tracktotal="12")
        back = flac.Picture()
        back.data, back.mime, back.type, back.desc = picture(), "image/png", 4, "Rück"
        file.add_picture(back)
        file.save()
        self.unsing("a.flac", "--backing", "b.mp3")
        tags = id3.ID3("b.mp3")
        found = [str(tags[key]) for key in ("TBPM", "TSRC", "TXXX:mine", "TRCK")]
        self.assertEqual(found, ["96", "XX1", "own", "3/12"])
        self.assertEqual(tags["APIC:Rück"].type, 4)
        self.unsing("b.mp3", "--backing", "c.ogg")
        self.assertEqual([mutagen.File("c.ogg")[k] for k in ("bpm", "mine")], [["96"], ["own"]])

    def test_mp4_keeps_its_free_form_and_rarer_items(self):
        Path("meta").write_text(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=1\ntitle=One")
        ffmpeg("-i in.wav -i meta a.m4a")
        file = mutagen.File("a.m4a")
        items = {
            "----:com.apple.iTunes:ISRC": [b"XX1"],
            "----:com.apple.iTunes:MusicBrainz Track Id": ["ä".encode()],
            "tmpo": [96],
            "soar": ["Band, The"],
            "©wrk": ["Suite"],
        }
        file.update(items)
        file.save()
        for source, name in ("a.m4a", "b.m4a"), ("a.m4a", "c.mp3"), ("c.mp3", "d.m4a"):
            self.unsing(source, "--backing", name)
        self.assertEqual(str(id3.ID3("c.mp3")["TBPM"]), "96")
        for name in "b.m4a", "d.m4a":
            self.assertEqual(dict(mutagen.File(name).tags), items)
            self.assertEqual(len(self.through(name)), len(self.mix))
        self.assertEqual(mutagen.File("b.m4a").chapters[0].title, "One")

    def test_repeated_comments_stay_apart(self):
        ffmpeg("-i in.wav a.flac")
        file = flac.FLAC("a.flac")
        file.update(artist=["One", "Two; Three"], comment="this", description="that")
        file.save()
        for source, name in ("a.flac", "b.flac"), ("b.flac", "c.opus"), ("c.opus", "d.ogg"):
            self.unsing(source, "--backing", name)
            self.assertEqual(list(mutagen.File(name).tags), list(file.tags))


class Foreign(TagTest):
    def test_an_id3_tag_stays_whole_and_gains_what_other_tags_add(self):
        timed = id3.SYLT(encoding=1, lang="eng", format=2, type=1, text=[("la", 100)])
        for version in 3, 4:
            front = id3_tag(id3.TIT2(encoding=1, text="Right"), timed, version=version)
            back = ape_tag({"Album": "Тишина"}) + lyrics3_tag(b"la la") + id3v1_tag(b"No", b"\xc4")
            Path("a.mp3").write_bytes(front + self.bare("mp3") + back)
            self.unsing("a.mp3", "--backing", "b.mp3")
            tags = id3.ID3("b.mp3")
            found = [str(tags[key]) for key in ("TIT2", "TALB", "TPE1", "USLT::eng")]
            self.assertEqual(found, ["Right", "Тишина", "Ä", "la la"])
            self.assertEqual((tags["SYLT::eng"], tags.version[1]), (timed, version))

    def test_foreign_tags_are_read_round_any_format(self):
        front = id3_tag(id3.USLT(encoding=3, lang="deu", text="la"))
        cover = apev2.APEValue(b"c.png\0" + picture(), apev2.BINARY)
        back = ape_tag({"Album Artist": "Band", "Cover Art (Front)": cover}) + id3v1_tag(b"Song")
        for extension in "flac", "wav", "ogg", "m4a", "aac", "wv":
            with self.subTest(extension):
                Path("a").write_bytes(front + self.bare(extension) + back)
                self.unsing("a", "--backing", "b.flac")
                found, covers = stored("b.flac")
                found = [found[key] for key in ("lyrics", "album_artist", "title")]
                self.assertEqual((found, covers), (["la", "Band", "Song"], [picture()]))

    def test_a_tag_behind_junk_is_found(self):
        front = bytes(1000) + id3_tag(id3.TIT2(encoding=3, text="Song"))
        Path("a.mp3").write_bytes(front + self.bare("mp3"))
        self.unsing("a.mp3")
        self.assertEqual(stored("a.vocal.mp3")[0]["title"], "Song")

    def test_both_kinds_of_tag_in_a_wav_file_are_read(self):
        ffmpeg("-i in.wav -metadata title=Song a.wav")
        file = mutagen.File("a.wav")
        file["TPE2"] = id3.TPE2(encoding=3, text="Band")
        file.save()
        self.unsing("a.wav", "--backing", "b.flac", "--vocal", "v.wav")
        found = stored("b.flac")[0]
        self.assertEqual((found["title"], found["album_artist"]), ("Song", "Band"))
        self.assertEqual(stored("v.wav")[0]["album_artist"], "Band")
        self.assertEqual(probe("v.wav")[1]["title"], "Song")

    def test_junk_changes_neither_the_sound_nor_the_format(self):
        junk = (noise(20000, 1, seed=3) * 2000).astype(int).astype("u1").tobytes()
        foreign = "m4a", "mka", "wv", "tta", "wma"
        for extension in "mp3", "flac", "ogg", "opus", "wav", "w64", "aiff", "caf", "au", *foreign:
            content = self.bare(extension)
            whole = self.through(f"bare.{extension}")
            stem = "a.backing.wav" if extension in foreign else f"a.backing.{extension}"
            for before, after in (junk, bytes(300000)), (bytes(70000), junk):
                with self.subTest(extension, before=len(before)):
                    Path("a").write_bytes(before + content + after)
                    self.assert_close(self.through("a"), whole, 0)
            self.unsing("-f", "a", "--only", "backing")
            self.assertIn(stem, self.files())

    def test_a_recording_that_starts_and_ends_inside_a_frame(self):
        Path("a.mp3").write_bytes(self.bare("mp3")[500:-100])
        self.unsing("a.mp3")
        self.assertEqual(probe("a.backing.mp3")[0][0]["codec_name"], "mp3")


class OfTheMix(TagTest):
    """No tag that describes the mix's samples reaches a stem, and its neighbours do."""

    NAMES = (
        "REPLAYGAIN_TRACK_GAIN,replaygain_album_peak,R128_TRACK_GAIN,MP3GAIN_UNDO,iTunNORM,"
        "iTunSMPB,Acoustid Fingerprint,ACOUSTID_ID,MusicIP PUID,AccurateRipCRC,AUDIO_MD5,SHA-256,"
        "ALBUM DYNAMIC RANGE,MaxTruePeak,LOUDNESS_RANGE,DR"
    ).split(",")

    def assert_clean(self, name):
        content = Path(name).read_bytes().replace(b"\0", b"")
        self.assertNotIn(b"stale", content, name)
        self.assertIn(b"sound", content, name)

    def test_text_in_any_format(self):
        text = "".join(f"{name}=stale\n" for name in self.NAMES) + "title=sound\nSPEAKER=Ann\n"
        chapter = "[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=1\nREPLAYGAIN_GAIN=stale"
        Path("meta").write_text(f";FFMETADATA1\n{text}{chapter}")
        sources = "flac ogg opus mp3 caf mkv wv wma".split()
        ffmpeg("-i in.wav -i meta", *(f"-map_metadata 1 -map_chapters -1 a.{e}" for e in sources))
        ffmpeg("-i in.wav -i meta -map_metadata 1 -movflags use_metadata_tags a.m4a")
        ffmpeg("-i in.wav -i meta -map_metadata 1 a.mka")
        pairs = [(each, each) for each in sources[:6]] + [("m4a", "m4a"), ("mka", "mkv")]
        pairs += [("flac", each) for each in ("wav", "aiff", "caf", "mp3", "m4a", "webm")]
        for source, kind in pairs + [(each, "flac") for each in ("mp3", "wv", "wma")]:
            with self.subTest(source=source, kind=kind):
                self.unsing(f"a.{source}", "--backing", f"b.{kind}")
                self.assert_clean(f"b.{kind}")
                self.assertIn(b"Ann", Path(f"b.{kind}").read_bytes())

    def test_id3_frames_in_any_encoding_and_container(self):
        kept = [id3.TIT2(encoding=0, text="sound"), id3.PRIV(owner="mine", data=b"\xff" * 200)]
        for version, encoding in (3, 0), (3, 1), (4, 2), (4, 3):
            stale = [id3.TXXX(encoding, name, "stale") for name in self.NAMES]
            stale += [
                id3.COMM(encoding, "eng", "iTunSMPB", "stale"),
                id3.GEOB(encoding, "a/b", "file", "Serato Overview", b"stale"),
                id3.PRIV("PeakValue", b"stale"),
                id3.RVA2("stale", 1, 2.0, 0.5),
            ]
            front = id3_tag(*stale, *kept, version=version)
            Path("a.mp3").write_bytes(front + self.bare("mp3"))
            for name in "b.mp3", "b.wav", "b.aiff":
                self.unsing("a.mp3", "--backing", name)
                self.assertEqual(list(mutagen.File(name).tags.values()), kept)

    def test_id3_tags_of_rarer_forms(self):
        def size(count):
            return bytes([0, 0, count >> 7, count & 127])

        def frames(header, change=lambda body: body):
            bodies = map(change, (title, level, title.replace(b"s\0", b"S\0")))
            return b"".join(header(*each) + each[1] for each in zip(names, bodies))

        def unsynchronise(body):
            return body.replace(b"\xff", b"\xff\0")

        def plain(name, body):
            return name + struct.pack(">IH", len(body), 0)

        names = b"TIT2", b"TXXX", b"TALB"
        title = b"\1" + ("sound" * 20).encode("utf-16")
        level = b"\1" + "replaygain_track_gain\0".encode("utf-16") + "stale".encode("utf-16")
        for header, body in (
            (b"\2\0\0", frames(lambda n, b: n.replace(b"I", b"")[:3] + bytes([0, 0, len(b)]))),
            (b"\3\0\x80", unsynchronise(frames(plain))),
            (b"\3\0\x40", size(6) + bytes(6) + frames(plain)),
            (b"\4\0\0", frames(plain)),
            (b"\4\0\x80", frames(lambda n, b: n + size(len(b)) + b"\0\2", unsynchronise)),
        ):
            with self.subTest(header):
                tag = b"ID3" + header + size(len(body)) + body
                Path("a.mp3").write_bytes(tag + self.bare("mp3"))
                self.unsing("a.mp3", "--backing", "b.mp3")
                found = {key: str(frame) for key, frame in id3.ID3("b.mp3").items()}
                self.assertEqual(found, {"TIT2": "sound" * 20, "TALB": "Sound" * 20})

    def test_chunks_of_wav(self):
        bext = b"sound".ljust(346, b"\0") + b"\2".ljust(66, b"\0") + b"stalestale" + bytes(180)
        chunks = {
            b"bext": bext,
            b"iXML": b"<BWFXML><LOUDNESS><A>stale</A></LOUDNESS><SPEAKER>Ann</SPEAKER></BWFXML>",
            b"axml": b'<a><e:loudness by="x">stale</e:loudness><peak x="stale"/></a> ',
            b"levl": b"stale ",
            b"MD5 ": b"stale ",
        }
        rest = b"".join(name + struct.pack("<I", len(body)) + body for name, body in chunks.items())
        wav = Path("in.wav").read_bytes() + rest
        Path("a.wav").write_bytes(with_sizes(wav, len(wav) - 8, self.mix.size * 2))
        self.unsing("a.wav", "--backing", "b.wav")
        self.assert_clean("b.wav")
        stem = Path("b.wav").read_bytes().replace(b" ", b"")
        self.assertIn(bext.replace(b"stalestale", b"\xff\x7f" * 5), stem)
        self.assertIn(b"<BWFXML><SPEAKER>Ann</SPEAKER></BWFXML>", stem)
        self.assertIn(b"<a></a>", stem)


class Limits(TagTest):
    def peak_mib(self, name):
        with subprocess.Popen([UNSING, name, "--backing=b.mp3"], stderr=subprocess.DEVNULL) as run:
            return os.wait4(run.pid, 0)[2].ru_maxrss / 1024

    def test_a_cover_or_tag_past_the_limit_is_dropped_and_the_rest_kept(self):
        title = id3.TIT2(encoding=3, text="Song")
        large = picture() + bytes(16_000_000)
        for frame in id3.APIC(mime="image/png", data=large), id3.COMM(text="x" * 16_000_001):
            Path("a.mp3").write_bytes(id3_tag(frame, title) + self.bare("mp3"))
            self.unsing("a.mp3", "--backing", "b.mp3", warns="past 16 MB")
            self.assertEqual(list(id3.ID3("b.mp3").values()), [title])
        ffmpeg("-i in.wav -metadata title=Song a.m4a")
        file = mutagen.File("a.m4a")
        file["covr"] = [mutagen.mp4.MP4Cover(large, mutagen.mp4.MP4Cover.FORMAT_PNG)]
        file.save()
        self.unsing("a.m4a", "--backing", "b.mp3", warns="past 16 MB")
        self.assertEqual(list(id3.ID3("b.mp3").values()), [title])

    def test_what_a_header_claims_takes_no_memory(self):
        wav, m4a, huge = self.bare("wav"), self.bare("m4a"), struct.pack("<I", 0x70000070)
        sizes = m4a.index(b"stsz") + 12
        info = wav.index(b"ISFT") + 4
        usual = self.peak_mib("bare.m4a")
        for content in (
            b"ID3\4\0\0\x7f\x7f\x7f\x7fAPIC\x7f\0\0\0\0\0\0image/png\0\3\0" + self.bare("mp3"),
            wav[:info] + huge + wav[info + 4:],
            wav + b"iXML" + huge,
            m4a[:sizes] + struct.pack(">I", 60_000_000) + m4a[sizes + 4:],
        ):
            Path("a").write_bytes(content)
            self.assertLess(self.peak_mib("a"), usual + 48)
