# SPDX-License-Identifier: GPL-3.0-or-later
"""Many files in one command."""

import os
import signal
import subprocess
import time
import zipfile
from glob import glob
from pathlib import Path

import mutagen
from harness import FORMATS, OLD_FILE_SYSTEM, TIMEOUT, UNSING, CommandTest, clip, ffmpeg, read
from harness import song, wav_bytes, with_sizes
from mutagen.id3 import ID3, TCON


class Batch(CommandTest):
    def test_jobs_give_the_bytes_that_one_gives(self):
        names = [f"album/{i}.wav" for i in range(4)]
        for i, name in enumerate(names):
            self.write(name, clip(0.2 + i / 10))
        for jobs in "1", "3", "0":
            self.unsing("-j", jobs, *names, "-o", f"new/{jobs}/")
            self.assertEqual(len(self.files(f"new/{jobs}")), 8)
            for name in self.files("new/1"):
                self.assertEqual(
                    Path("new", jobs, name).read_bytes(), Path("new/1", name).read_bytes()
                )
        self.assert_stems("new/3/2.{}.wav", read(names[2]))

    def test_only_one_stem(self):
        self.write("a.wav")
        self.write("b.wav")
        self.unsing("a.wav", "b.wav", "--only", "backing", "-o", "out")
        self.assertEqual(self.files("out"), {"a.backing.wav", "b.backing.wav"})

    def test_a_folder_takes_the_stem_that_is_not_named(self):
        mix = self.write("a.wav")
        self.unsing("a.wav", "--vocal", "v.wav", "-o", "out")
        self.assert_close(read("v.wav") + read("out/a.backing.wav"), mix)

    def test_a_bad_file_does_not_stop_the_rest(self):
        mix = self.write("good.wav")
        Path("bad.wav").touch()
        done = self.run_command("bad.wav", "missing.wav", "good.wav", "-o", "out")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, r"\A.*bad.wav.*\n.*missing.wav.*\n.*2 of 3 files failed\n\Z")
        self.assert_stems("out/good.{}.wav", mix)

    def test_of_two_inputs_with_one_output_the_first_gets_it(self):
        first = self.write("a/song.wav")
        self.write("b/song.wav", clip(0.1))
        done = self.run_command("-fj2", "a/song.wav", "b/song.wav", "-o", "out")
        self.assertEqual(done.returncode, 1)
        self.assertIn(
            "b/song.wav: out/song.vocal.wav is already an output of a/song.wav", done.stderr
        )
        self.assert_stems("out/song.{}.wav", first)

    def test_another_input_is_not_overwritten(self):
        self.write("song.wav")
        other = self.write("song.vocal.wav", clip(0.1))
        os.symlink("song.vocal.wav", "alias.wav")
        done = self.run_command("--force", "song.wav", "alias.wav")
        self.assertEqual(done.returncode, 1)
        self.assertIn("song.vocal.wav: is an input", done.stderr)
        self.assert_close(read("song.vocal.wav"), other, 0)
        self.assert_stems("alias.{}.wav", other)


class Folders(CommandTest):
    def setUp(self):
        super().setUp()
        self.mix = self.write("music/a.wav", clip(0.05))
        self.write("music/disc 2/a.FLAC", clip(0.05), "PCM_16", container="FLAC")
        self.write("music/disc 2/bare", clip(0.05))
        self.write("music/.trash/b.wav", clip(0.05))
        for name in "cover.jpg", "a.cue", "._a.wav", "README":
            Path("music", name).write_text("no sound")
        os.symlink("..", "music/disc 2/up")
        self.songs = "a.{}.wav", "disc 2/a.{}.FLAC", "disc 2/bare.{}.wav"

    def stamps(self):
        return {name: os.stat(name).st_ino for name in self.files()}

    def test_a_folder_is_searched_and_its_shape_is_kept(self):
        before = self.files("music")
        expected = {song.format(stem) for song in self.songs for stem in ("vocal", "backing")}
        self.unsing("music/", "-o", "out", "-j2")
        self.assertEqual(self.files("out"), expected)
        self.assert_stems("out/a.{}.wav", self.mix)
        self.unsing("music")
        self.assertEqual(self.files("music") - before, expected)
        self.refuses("cannot share the output", "music", "--vocal", "v.wav", status=2)

    def test_all_that_can_be_read_is_found_whatever_its_name(self):
        picture = "-f lavfi -i testsrc=s=64x48:d=0.2"
        songs = {"1.DAT": "vcd", "2.divx": "avi", "3.f4v": "f4v", "4.x": "nut", "5": "mpegts"}
        Path("odd").mkdir()
        ffmpeg(f"{picture} -i music/a.wav", *(f"-f {kind} odd/{n}" for n, kind in songs.items()))
        ffmpeg(picture, "-f avi odd/silent.divx -frames 1 odd/cover.jpg -frames 1 odd/back.png")
        self.write("odd/6.sf", clip(0.05), container="IRCAM")
        Path("odd/words.lrc").write_text("[00:00.00]la\n")
        with zipfile.ZipFile("odd/album.zip", "w") as archive:
            archive.write("music/a.wav")
        self.unsing("odd", "--only", "vocal", "-o", "out", warns="passed over, as an archive")
        self.assertEqual(self.files("out"), {f"{number}.vocal.wav" for number in range(1, 7)})

    def test_a_second_run_does_only_what_is_new(self):
        for arguments in ["music"], ["music", "-o", "music/out", "--only", "backing"]:
            self.unsing(*arguments)
            before = self.stamps()
            self.write(f"music/new{len(arguments)}.wav", clip(0.05))
            self.unsing(*arguments)
            self.assertEqual(before.items() - self.stamps().items(), set())
            self.assertTrue(all("new" in name for name in self.files() - set(before)))
        self.assertIn("music/out/new5.backing.wav", self.files())

    def test_a_pattern_does_not_take_the_stems_for_songs(self):
        os.chdir("music")
        self.unsing("a.wav")
        self.write("lead.vocal.wav", clip(0.05))
        before = self.stamps()
        self.unsing(*glob("*.wav"))
        made = {"lead.vocal.vocal.wav", "lead.vocal.backing.wav"}
        self.assertEqual({name for name, _ in self.stamps().items() - before.items()}, made)
        self.unsing("--force", *glob("a*.wav"))
        self.assertNotEqual(self.stamps()["a.vocal.wav"], before["a.vocal.wav"])
        self.unsing("a.vocal.wav", "a.backing.wav", "-o", "again")
        self.assertEqual(len(self.files("again")), 4)

    def test_a_kept_copy_is_no_song_unless_it_is_named_alone(self):
        os.chdir("music")
        self.unsing(".")
        for name in "kept-1-a.vocal.wav", "kept-12-karaoke.wav":
            self.write(name, clip(0.05))
        before = self.files()
        for inputs in ["."], glob("*.wav"):
            self.unsing(*inputs, warns="is passed over, as a kept copy")
            self.assertEqual(self.files(), before)
        self.unsing("kept-12-karaoke.wav", "kept-1-a.vocal.wav", "--only=vocal", "-o", "../out")
        self.write("../more/kept-1.wav", clip(0.05))
        self.write("../more/kept-in-mind.wav", clip(0.05))
        self.unsing("../more", "--only=vocal", "-o", "../out")
        self.assertEqual(len(self.files("../out")), 4)

    def test_a_single_stem_that_is_named_is_not_overwritten(self):
        os.chdir("music")
        mine = self.write("a.vocal.wav", clip(0.1))
        self.refuses("a.vocal.wav: is an input", "--force", "a.wav", "a.vocal.wav")
        self.assert_close(read("a.vocal.wav"), mine, 0)

    def test_a_song_with_one_stem_there_is_not_finished(self):
        Path("music/a.vocal.wav").write_text("mine")
        done = self.run_command("music")
        self.assertRegex(done.stderr, "a.vocal.wav: already exists.*\n.*1 of 3 files failed")
        self.assertEqual(Path("music/a.vocal.wav").read_text(), "mine")


class Finished(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("first/a.wav", clip(0.05))
        self.write("second/a.wav", -clip(0.05))

    def test_only_the_same_input_and_options_count_in_any_format_and_file_system(self):
        for folder, env in ("new", None), ("old", OLD_FILE_SYSTEM):
            for kind in FORMATS:
                with self.subTest(kind, folder=folder):
                    out = "--format", kind, "-o", folder
                    self.unsing("first", *out, env=env)
                    self.unsing("first", *out, "--strength=50", env=env)
                    self.refuses("from another input", "second", *out, env=env)
                    self.unsing("first", *out, "--mode=live", env=env, warns="with other options")

    def test_every_sound_option_counts(self):
        self.unsing("first")
        for option in (
            "--preset=karaoke --target=foreground --strength=50.001 --low-cut=81 --high-cut=9k "
            "--focus=0 --backing-gain=1 --vocal-gain=0 --sparsity=2 --iterations=1 --depth=16 "
            "--method=bicomplex --repeats=off --harmonies=keep --two-pass --scene=speech "
            "--live-delay=none"
        ).split():
            with self.subTest(option):
                self.assertIn("made with other options", self.run_command("first", option).stderr)

    def test_a_song_that_was_redone_with_other_options_is_left_and_does_not_fail_its_folder(self):
        self.write("first/b.wav", clip(0.05))
        self.unsing("first/a.wav", "--mode=studio")
        studio = Path("first/a.vocal.wav").read_bytes()
        self.unsing("first", warns="is skipped, but first/a.vocal.wav was made with other options")
        self.assertEqual(Path("first/a.vocal.wav").read_bytes(), studio)
        self.assertIn("b.vocal.wav", self.files("first"))

    def test_new_tags_leave_a_song_finished_and_a_new_sound_does_not(self):
        kinds = {"wav": "", "aiff": "", "flac": "", "mp3": "-write_xing 0", "ogg": "", "opus": "",
                 "m4a": "", "wv": "", "adpcm.wav": "-c:a adpcm_ms"}
        for album in "first", "second":
            Path(album, "songs").mkdir()
            ffmpeg(f"-stream_loop 5 -i {album}/a.wav",
                   *(f"{flags} {album}/songs/{i}.{kind}" for i, (kind, flags) in
                     enumerate(kinds.items())))
        out = "--only=vocal", "--format=wav", "--mode=live", "-o", "out"
        self.unsing("first/songs", *out)
        for path in Path("first/songs").iterdir():
            before = path.read_bytes()
            tagged = mutagen.File(path)
            if tagged.tags is None:
                tagged.add_tags()
            if isinstance(tagged.tags, ID3):
                tagged.tags.add(TCON(text="Pop" * 999))
            else:
                tagged.tags["\xa9gen" if path.suffix == ".m4a" else "genre"] = "Pop" * 999
            tagged.save()
            self.assertNotEqual(path.read_bytes(), before)
        # These keep the sound too. The MP3 gains a header that trims it differently.
        ffmpeg("-f mp3 -i first/songs/3.mp3 -c copy 3.mp3")
        ffmpeg("-i first/songs/2.flac -compression_level 0 2.flac")
        for name in "3.mp3", "2.flac":
            os.replace(name, f"first/songs/{name}")
        self.unsing("first/songs", *out)
        done = self.run_command("second/songs", *out)
        self.assertEqual(done.stderr.count("was made from another input"), len(kinds))

    def test_the_same_samples_at_another_rate_are_another_sound(self):
        self.unsing("first")
        self.write("first/a.wav", clip(0.05), rate=44100)
        self.refuses("from another input", "first")

    def test_records_of_version_0_3_still_count(self):
        """That version made this stem and record. It had fewer controls, and no digest of sound."""
        header = ("524946462c00000057415645666d74201000000001000100401f0000803e0000"
                  "020010006461746108000000")
        record = (b"61d1c941b7708235831ad7296ebcc173 4a8447ecb255c8f440a965e0c53ce540 "
                  b"5b10779b98a04488fae7fa524bd714e7\n")
        options = "--only=backing", "--preset=karaoke", "--two-pass", "--harmonies=keep"
        env = os.environ | {"XDG_STATE_HOME": os.getcwd()}
        for folder in "unsing", "attribute":
            with self.subTest(folder):
                Path(folder).mkdir()
                Path(folder, "a.wav").write_bytes(bytes.fromhex(header + "0001020304050607"))
                stem = Path(folder, "a.backing.wav")
                stem.write_bytes(bytes.fromhex(header + "fd00fa0200050707"))
                if folder == "attribute":
                    Path("unsing/outputs").unlink()
                    self.set_attribute(stem, "user.unsing", record)
                else:
                    Path("unsing/outputs").write_bytes(record * 2)
                self.unsing(folder, *options, env=env)
                self.unsing(folder, "--only=backing", env=env, warns="with other options")
                Path(folder, "a.wav").write_bytes(bytes.fromhex(header + "0701020304050607"))
                self.unsing(folder, *options, env=env, warns="cannot be told")
                self.unsing(f"{folder}/a.wav", "--backing", stem, env=env)  # No copy is kept

    def test_a_song_stays_finished_when_it_moves_but_not_when_it_changes(self):
        self.unsing("first", "--plot")
        os.rename("first", "moved")
        os.utime("moved/a.wav", (0, 0))
        self.unsing("moved", "--plot")
        os.replace("second/a.wav", "moved/a.wav")
        self.refuses("a.vocal.wav was made from another input", "moved")
        self.unsing("moved", "--force")
        self.unsing("moved")
        self.refuses("a.plot.png was made from another input", "moved", "--plot")

    def test_stems_of_unknown_origin_are_left_with_a_warning(self):
        self.unsing("first")
        self.write("first/a.backing.wav", clip(0.01))
        self.unsing("first", warns="cannot be told whether first/a.backing.wav")
        for stem in "vocal", "backing":
            Path(f"second/a.{stem}.wav").write_text("mine")
        self.unsing("second", "--quiet", warns="cannot be told whether second/a.vocal.wav")
        self.assertEqual(Path("second/a.vocal.wav").read_text(), "mine")

    def test_a_pipe_is_never_known_to_be_finished(self):
        self.unsing("-", "first", input=wav_bytes(clip(0.05)))
        self.unsing("-", "first", input=wav_bytes(-clip(0.05)), warns="cannot be told")


class Running(CommandTest):
    """The first job waits on its pipe, while the second runs beside it."""

    def setUp(self):
        super().setUp()
        self.write("second.wav")
        self.batch = self.enterContext(
            subprocess.Popen(
                [UNSING, "-j2", "-", "second.wav", "-o", "out"],
                stdin=subprocess.PIPE,
                stderr=subprocess.PIPE,
            )
        )
        self.batch.stdin.write(with_sizes(wav_bytes(song()[0]), 0, 0))
        self.batch.stdin.flush()
        deadline = time.monotonic() + TIMEOUT
        while not Path("out/second.backing.wav").exists():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def test_ending_the_command_ends_its_jobs(self):
        self.batch.terminate()
        self.batch.stderr.read()  # Ends when no job holds it open
        self.assertEqual(self.files("out"), {"second.vocal.wav", "second.backing.wav"})

    def test_a_job_that_dies_is_reported(self):
        children = subprocess.run(
            ["pgrep", "-oP", str(self.batch.pid)], check=True, stdout=subprocess.PIPE
        )
        os.kill(int(children.stdout), signal.SIGKILL)
        self.assertRegex(
            self.batch.stderr.read(), b"standard input: stopped: Killed\n.*1 of 2 files failed"
        )
        self.assertEqual(self.batch.wait(), 1)
