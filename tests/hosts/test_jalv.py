# SPDX-License-Identifier: GPL-3.0-or-later
"""jalv in real time, on a JACK server with the dummy driver."""

import os
import re
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from fixture import BUILD, MODES, RATE, SECONDS, SEPARATED_DB, Audio, HostTest, lag, read, sdr

PERIOD = 128
PLAYER = ["play:left", "play:right"]
BUSES = ["unsing:backing_1", "unsing:backing_2", "unsing:vocal_1", "unsing:vocal_2"]


def remove_semaphores(server: str) -> None:
    for leftover in Path("/dev/shm").glob(f"jack_sem.*_{server}_*"):
        leftover.unlink()


class Jalv(HostTest):
    def start_jack(self) -> None:
        """A synchronous server waits for its clients, so a busy machine loses no cycle."""
        server = f"unsing-{os.getpid()}"
        self.environment.update(JACK_DEFAULT_SERVER=server, JACK_NO_START_SERVER="1")
        self.addCleanup(remove_semaphores, server)
        self.start("jackd", "--sync", "--timeout", 5000, "-d", "dummy", "-r", RATE, "-p", PERIOD,
                   until=lambda: "system:playback_1" in self.ask("jack_lsp"))

    def has_port(self, name: str) -> Callable[[], bool]:
        return lambda: name in self.ask("jack_lsp", "-c")

    def reported_latency(self) -> int:
        """As jalv tells JACK: under playback or capture, depending on its version."""
        report = self.call("jack_lsp", "-l", BUSES[0])
        return max(int(frames) for frames in re.findall(r"latency = \[ (\d+)", report))

    def record(self, mode: str) -> Audio:
        """Returns the input, the backing and the vocal, side by side."""
        self.start_jack()
        self.start("jalv", "-x", "-n", "unsing", "-c", f"mode={MODES.index(mode)}",
                   "urn:unsing:stereo", until=self.has_port(BUSES[-1]))
        time.sleep(0.5)  # Ports appear before their client is active
        self.start(BUILD / "tests/gui/play", self.song, "unsing:in_1", "unsing:in_2",
                   until=self.has_port("   play:right"))
        time.sleep(1.5)
        recording = self.folder / "recording.wav"
        self.call("jack_rec", "-f", recording, "-d", SECONDS, "-b", 32, "-B", 1 << 20,
                  *PLAYER, *BUSES)
        return read(recording)[RATE // 10:]  # Its ports are connected one by one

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
