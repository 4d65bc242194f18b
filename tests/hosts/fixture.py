# SPDX-License-Identifier: GPL-3.0-or-later
"""A song with its true stems and the command's split of it, to hold a host's output against."""

import os
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path

import numpy as np
import numpy.typing as npt
import soundfile  # type: ignore[import]

Audio = npt.NDArray[np.float32]  # frames by channels

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("UNSING_BUILD", "build")).resolve()
RATE = 48000
SECONDS = 4
MODES = ("live", "balanced", "studio")
SEPARATED_DB = 2.5
TIMEOUT_SECONDS = 120


def read(path: Path) -> Audio:
    audio: Audio = soundfile.read(path, dtype="float32", always_2d=True)[0]
    return audio


def sdr(truth: Audio, estimate: Audio) -> float:
    return float(10 * np.log10(np.sum(truth**2) / np.sum((estimate - truth) ** 2)))


def onset(audio: Audio) -> int:
    """The first frame that is not silent."""
    return int(np.flatnonzero(np.abs(audio).max(axis=1))[0])


def lag(signal: Audio, loop: Audio) -> int:
    """Where in `loop` the `signal` starts."""
    spectra = np.fft.rfft(loop[:, 0]) * np.fft.rfft(signal[:, 0], len(loop)).conj()
    return int(np.argmax(np.fft.irfft(spectra, len(loop))))


def may_take_real_time() -> bool:
    trial = subprocess.run(["chrt", "--fifo", "20", "true"], capture_output=True, check=False)
    return trial.returncode == 0


def stop(program: "subprocess.Popen[bytes]") -> None:
    program.terminate()
    try:
        program.communicate(timeout=10)
    except subprocess.TimeoutExpired:
        program.kill()
        program.communicate()


class HostTest(unittest.TestCase):
    """Gives each test a folder, and hosts an environment in which they find only this bundle."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="unsing-")))
        plugins = self.folder / "lv2"
        plugins.mkdir()
        (plugins / "unsing.lv2").symlink_to(BUILD / "unsing.lv2")
        self.environment = dict(os.environ, LV2_PATH=str(plugins))
        self.probe_log = self.folder / "probe.log"
        self.programs: list[subprocess.Popen[bytes]] = []
        self.write_song(2)

    def tearDown(self) -> None:
        """The server goes first, or JACK would wait for its dead clients."""
        for program in self.programs:
            stop(program)

    def probed(self, *command: object) -> tuple[object, ...]:
        """The command, with probe.c watching the plugin in it."""
        library = BUILD / "tests/probe.so"
        return ("env", f"LD_PRELOAD={library}", f"PROBE_LOG={self.probe_log}", *command)

    def start(self, *command: object, until: Callable[[], object]) -> "subprocess.Popen[bytes]":
        """Starts a program for the length of the test, and waits for it to be ready."""
        with open(self.folder / "log", "ab") as log:
            program = subprocess.Popen(
                [str(word) for word in command],
                env=self.environment,
                stdin=subprocess.PIPE,  # jalv ends when its input does
                stdout=log,
                stderr=log,
            )
        self.programs.append(program)
        self.wait_for(f"{command}", lambda: program.poll() is not None or until())
        self.assertIsNone(program.poll(), (self.folder / "log").read_text())
        return program

    def wait_for(self, what: str, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + 30
        while not condition():
            self.assertLess(time.monotonic(), deadline, f"gave up waiting for {what}")
            time.sleep(0.1)

    def ask(self, *command: str) -> str:
        """The output of a command that may fail, as it does before its server is up."""
        return subprocess.run(command, env=self.environment, capture_output=True, text=True,
                              timeout=30, check=False).stdout

    def write_song(self, channels: int) -> None:
        prefix = self.folder / "song"
        self.call(BUILD / "tests/write-song", prefix, SECONDS, RATE, channels)
        self.song = prefix.with_suffix(".mix.wav")
        mix = read(self.song)
        mix[:2] = mix[-2:] = 0  # The command smooths an edge that falls in mid-sound
        soundfile.write(self.song, mix, RATE, "FLOAT")
        self.voice = read(prefix.with_suffix(".vocal.wav"))

    def call(self, *command: object, seconds: float = TIMEOUT_SECONDS) -> str:
        done = subprocess.run(
            [str(word) for word in command],
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=seconds,
            check=False,
        )
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def render(self, *options: object) -> Audio:
        """The command's backing channels, and then its vocal."""
        backing, vocal = self.folder / "backing.wav", self.folder / "vocal.wav"
        self.call(BUILD / "unsing", self.song, "--backing", backing, "--vocal", vocal, *options)
        return np.hstack([read(backing), read(vocal)])

    def split(self, mode: str, *options: object) -> Audio:
        """The same, which must have separated the song's voice."""
        stems = self.render("--mode", mode, *options)
        self.assertGreater(sdr(self.voice, stems[:, self.voice.shape[1]:]), SEPARATED_DB)
        return stems

    def assert_same(self, output: Audio, expected: Audio, tolerance: float = 0.0) -> None:
        """`output` may be cut short by the latency, which is under a second."""
        self.assertEqual(output.shape[1], expected.shape[1])
        self.assertGreater(len(output), len(expected) - RATE)
        self.assertLessEqual(np.abs(output - expected[: len(output)]).max(), tolerance)

    def assert_delayed_split(self, output: Audio, mode: str, buses: int = 2) -> None:
        """For hosts that leave the latency in."""
        expected = self.split(mode)[:, :buses * self.voice.shape[1]]
        self.assertEqual(len(output), len(expected))
        self.assert_same(output[onset(output) - onset(expected):], expected)
