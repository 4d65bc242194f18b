# SPDX-License-Identifier: GPL-3.0-or-later
"""jalv in real time, on a JACK server with the dummy driver."""

import os
import re
import subprocess
import time
from pathlib import Path

import numpy as np
from fixture import BUILD, MODES, RATE, SECONDS, SEPARATED_DB, Audio, HostTest, lag, read, sdr

SERVER = f"unsing-{os.getpid()}"
PERIOD = 128
PLAYER = ["play:left", "play:right"]
BUSES = ["unsing:backing_1", "unsing:backing_2", "unsing:vocal_1", "unsing:vocal_2"]


class Jalv(HostTest):
    def setUp(self) -> None:
        super().setUp()
        self.environment.update(JACK_DEFAULT_SERVER=SERVER, JACK_NO_START_SERVER="1")
        self.programs: list[subprocess.Popen[bytes]] = []

    def tearDown(self) -> None:
        """The server goes first, or it would wait for its dead clients."""
        for program in self.programs:
            program.terminate()
            try:
                program.communicate(timeout=10)
            except subprocess.TimeoutExpired:
                program.kill()
                program.communicate()
        for leftover in Path("/dev/shm").glob(f"jack_sem.*_{SERVER}_*"):
            leftover.unlink()

    def start(self, *command: object, until: str) -> None:
        """Starts a program for the length of the test, and waits for its JACK port."""
        program = subprocess.Popen(
            [str(word) for word in command],
            env=self.environment,
            stdin=subprocess.PIPE,  # jalv ends when its input does
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.programs.append(program)
        deadline = time.monotonic() + 30
        while until not in self.ports():
            self.assertIsNone(program.poll(), f"{command[0]} ended")
            self.assertLess(time.monotonic(), deadline, f"{command[0]} did not start")
            time.sleep(0.1)

    def ports(self) -> str:
        return subprocess.run(["jack_lsp", "-c"], env=self.environment, capture_output=True,
                              text=True, timeout=30, check=False).stdout

    def reported_latency(self) -> int:
        """As jalv tells JACK: under playback or capture, depending on its version."""
        report = self.call("jack_lsp", "-l", BUSES[0])
        return max(int(frames) for frames in re.findall(r"latency = \[ (\d+)", report))

    def record(self, mode: str) -> Audio:
        """Returns the input, the backing and the vocal, side by side."""
        # A synchronous server waits for its clients, so a busy machine loses no cycle.
        self.start("jackd", "--sync", "--timeout", 5000, "-d", "dummy", "-r", RATE, "-p", PERIOD,
                   until="system:playback_1")
        self.start("jalv", "-x", "-n", "unsing", "-c", f"mode={MODES.index(mode)}",
                   "urn:unsing:stereo", until=BUSES[-1])
        time.sleep(0.5)  # Ports appear before their client is active
        self.start(BUILD / "tests/gui/play", self.song, "unsing:in_1", "unsing:in_2",
                   until="   play:right")
        time.sleep(1.5)
        recording = self.folder / "recording.wav"
        self.call("jack_rec", "-f", recording, "-d", SECONDS, "-b", 32, "-B", 1 << 20,
                  *PLAYER, *BUSES)
        return read(recording)[RATE // 10 :]  # Its ports are connected one by one

    def expect_separation(self, mode: str, limit_seconds: float) -> None:
        recording = self.record(mode)
        latency = self.reported_latency()
        self.assertTrue(0 < latency <= limit_seconds * RATE, latency)

        played, output = recording[:-latency, :2], recording[latency:, 2:]
        self.assertLess(np.abs(output[:, :2] + output[:, 2:] - played).max(), 1e-6)
        voice = np.roll(self.voice, -lag(played, read(self.song)), axis=0)[: len(played)]
        self.assertGreater(sdr(voice, output[:, 2:]), SEPARATED_DB)

    def test_live(self) -> None:
        self.expect_separation("live", 0.02)

    def test_balanced(self) -> None:
        self.expect_separation("balanced", 0.12)
