# SPDX-License-Identifier: GPL-3.0-or-later
"""jalv playing live, on a JACK server with the dummy driver."""

import os
import re
from pathlib import Path

import numpy as np
from fixture import (BUILD, MODES, RATE, SECONDS, SEPARATED_DB, Audio, HostTest, lag, onset, read,
                     sdr)
from probe import Run, read_log

PERIOD = 128
PLAYER = ["play:left", "play:right"]
BUSES = ["unsing:backing_1", "unsing:backing_2", "unsing:vocal_1", "unsing:vocal_2"]


def remove_semaphores(server: str) -> None:
    for leftover in Path("/dev/shm").glob(f"jack_sem.*_{server}_*"):
        leftover.unlink()


class Jalv(HostTest):
    def start_jack(self) -> None:
        """The server waits for its clients, and the plugin for its solver, however busy it is."""
        server = f"unsing-{os.getpid()}"
        self.environment.update(JACK_DEFAULT_SERVER=server, JACK_NO_START_SERVER="1")
        self.addCleanup(remove_semaphores, server)
        self.start("jackd", "--sync", "--no-realtime", "--timeout", 5000,
                   "-d", "dummy", "-r", RATE, "-p", PERIOD,
                   until=lambda: "system:playback_1" in self.ask("jack_lsp"))

    def runs(self) -> list[Run]:
        return read_log(self.probe_log).get("", []) if self.probe_log.exists() else []

    def reported_latency(self) -> int:
        """As jalv tells JACK: under playback or capture, depending on its version."""
        report = self.call("jack_lsp", "-l", BUSES[0])
        return max(int(frames) for frames in re.findall(r"latency = \[ (\d+)", report))

    def record(self, mode: str) -> Audio:
        """Returns the input, the backing and the vocal, side by side."""
        self.start_jack()
        self.start(*self.probed("jalv", "-x", "-n", "unsing", "-c", f"mode={MODES.index(mode)}",
                                "urn:unsing:stereo"), until=self.runs)
        self.start(BUILD / "tests/gui/play", self.song, "unsing:in_1", "unsing:in_2",
                   until=lambda: sum(run.frames - run.silent for run in self.runs()) > 1.5 * RATE)
        recording = self.folder / "recording.wav"
        self.call("jack_rec", "-f", recording, "-d", SECONDS, "-b", 32, "-B", 1 << 20,
                  *PLAYER, *BUSES)
        audio = read(recording)
        return audio[onset(audio[:, -1:]):]  # Its ports are connected one by one

    def expect_separation(self, mode: str, limit_seconds: float) -> None:
        recording = self.record(mode)
        latency = self.reported_latency()
        self.assertTrue(0 < latency <= limit_seconds * RATE, latency)
        self.assertEqual(self.runs()[-1].late, 0)

        played, output = recording[:-latency, :2], recording[latency:, 2:]
        self.assertLess(np.abs(output[:, :2] + output[:, 2:] - played).max(), 1e-6)
        voice = np.roll(self.voice, -lag(played, read(self.song)), axis=0)[: len(played)]
        self.assertGreater(sdr(voice, output[:, 2:]), SEPARATED_DB)

    def test_live(self) -> None:
        self.expect_separation("live", 0.02)

    def test_balanced(self) -> None:
        self.expect_separation("balanced", 0.12)
