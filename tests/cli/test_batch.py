# SPDX-License-Identifier: GPL-3.0-or-later
"""Many files in one command."""

import os
import signal
import subprocess
import time
from pathlib import Path

from harness import PATIENCE, UNSING, CommandTest, clip, read, song, wav_bytes, with_sizes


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
        deadline = time.monotonic() + PATIENCE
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
