# SPDX-License-Identifier: GPL-3.0-or-later
"""The command with the system's OpenBLAS, or with the flavour that LD_LIBRARY_PATH names."""

import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["UNSING_BUILD"])
COMMAND = BUILD / "unsing"
TWO_THREADS = os.environ | {"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}


def needed(binary):
    headers = subprocess.check_output(["objdump", "-p", binary], text=True)
    return " ".join(line for line in headers.splitlines() if "NEEDED" in line)


class OpenBlas(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        subprocess.check_call([BUILD / "tests/write-song", self.folder / "song", "1", "8000", "1"])
        self.song, self.vocal = self.folder / "song.mix.wav", self.folder / "vocal.wav"

    def solve(self, **options):
        command = COMMAND, self.song, "--method", "bicomplex", "--vocal", self.vocal
        return subprocess.run(command, capture_output=True, timeout=60, check=False, **options)

    def test_neither_the_command_nor_the_library_has_a_private_copy(self):
        for binary in COMMAND, BUILD / "libunsing.so":
            for library in "libfftw3.so", "libfftw3f.so", "libopenblas", "liblapacke":
                self.assertIn(library, needed(binary))

    def test_the_command_starts_with_one_thread_and_all_its_cpus(self):
        pipe = self.folder / "pipe.wav"
        os.mkfifo(pipe)
        with subprocess.Popen([COMMAND, pipe], env=TWO_THREADS, stderr=subprocess.PIPE) as run:
            with pipe.open("wb"):  # Returns when the command has opened the other end
                self.assertEqual(len(os.listdir(f"/proc/{run.pid}/task")), 1)
                self.assertEqual(os.sched_getaffinity(run.pid), os.sched_getaffinity(0))

    def test_a_solve_starts_no_openmp_threads(self):
        done = self.solve(env=TWO_THREADS | {"OMP_DISPLAY_AFFINITY": "true"})
        self.assertEqual(done.returncode, 0)
        self.assertNotIn(b"affinity", done.stderr)

    def test_a_small_address_space_gives_a_message_and_no_hang(self):
        if b"san_init" in COMMAND.read_bytes():
            self.skipTest("a sanitizer needs terabytes of address space")
        messages = b""
        for mib in range(128, 16384, 64):
            limit = mib << 20, mib << 20
            done = self.solve(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit))
            if done.returncode == 0:
                break
            messages += done.stderr
        self.assertEqual(done.returncode, 0)
        self.assertIn(b"out of memory", messages)
