# SPDX-License-Identifier: GPL-3.0-or-later
"""The zip, unpacked, in a wine of its own on an X server of its own."""

import os
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
from corpus import read_audio
from stage import Stage, open_stage

TIMEOUT_SECONDS = 300
DPI = 144
MODES = ("Live", "Balanced", "Studio")


class Render(NamedTuple):
    samples: npt.NDArray[np.float32]  # instances x outputs x frames
    latency: int  # Frames
    cpu_seconds: float


class Wine:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.folder = stage.folder / "unpacked"

    def run(self, *command: object, seconds: float = TIMEOUT_SECONDS) -> str:
        """The output goes to a file. A service of wine's that the program starts would hold a
        pipe open after the program has ended, and that would look like a hung plugin."""
        with tempfile.TemporaryFile("w+", errors="replace") as file:
            try:
                status = subprocess.run(
                    [str(word) for word in command], cwd=self.folder, env=self.stage.environment,
                    stdin=subprocess.DEVNULL, stdout=file, stderr=file, timeout=seconds, check=False
                ).returncode
                failure = f"gave {status}" if status != 0 else ""
            except subprocess.TimeoutExpired:
                failure = f"hung: it was still running after {seconds} s"
            file.seek(0)
            output = file.read()
        if failure:
            raise AssertionError(f"{command} {failure}. It printed:\n{output}")
        return output

    def run_program(self, name: str, *arguments: object) -> str:
        return self.run("wine", self.stage.build / f"windows/tests/{name}.exe", *arguments)

    def write_song(self, seconds: float) -> None:
        """Makes the input of render()."""
        self.run(self.stage.build / "tests/write-song", "song", seconds, 48000)
        read_audio(self.folder / "song.mix.wav")[0].T.astype(np.float32).tofile(self.folder / "in")

    def render(self, windows: bool, mode: int, *blocks: int, live_delay: int = 0) -> Render:
        """With one instance of the LV2 for each size of block."""
        build, arguments = self.stage.build, ("in", "out", mode, live_delay, *blocks)
        if windows:
            printed = self.run_program("render", r"unsing.lv2\unsing.dll", *arguments)
        else:
            printed = self.run(build / "tests/render", build / "unsing.lv2/unsing.so", *arguments)
        latency, seconds = printed.split()[-2:]
        samples = np.fromfile(self.folder / "out", np.float32).reshape(len(blocks), 4, -1)
        return Render(samples, int(latency), float(seconds))


@contextmanager
def open_wine() -> Iterator[Wine]:
    """For the build and the zip that the environment names."""
    with open_stage(Path(os.environ["UNSING_BUILD"]).resolve()) as stage:
        wine = Wine(stage)
        with zipfile.ZipFile(os.environ["UNSING_ZIP"]) as archive:
            archive.extractall(wine.folder)
        stage.environment |= {
            "WINEPREFIX": str(stage.build / "windows/wine"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
        }
        try:
            # wine's services keep the output of their first program open, so it goes to the log.
            stage.start("wine", "reg", "add", r"HKCU\Control Panel\Desktop", "/f", "/v",
                        "LogPixels", "/t", "REG_DWORD", "/d", DPI).wait(TIMEOUT_SECONDS)
            stage.run("wineserver", "--kill", check=False)
            stage.run("wineserver", "--wait")
            stage.start("wineserver", "--persistent").wait(TIMEOUT_SECONDS)
            stage.start("wine", "cmd", "/c", "exit").wait(TIMEOUT_SECONDS)
            yield wine
        finally:
            stage.run("wineserver", "--kill", check=False)
