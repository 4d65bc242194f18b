# SPDX-License-Identifier: GPL-3.0-or-later
"""The stereo plugin and its GUI in jalv.gtk3, on an X server and a JACK server of their own."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

TIMEOUT_SECONDS = 40  # Only a failing run waits this long


def wait_for(what: str, condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.1)


def stop(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Stage:
    """Made by open_stage(), which also ends whatever is started here."""

    def __init__(self, build: Path, folder: Path, stack: ExitStack) -> None:
        self.build = build
        self.folder = folder
        self.stack = stack
        self.window = ""  # The GUI's own
        self.frame = ""  # jalv's
        self.environment = os.environ | {
            "JACK_DEFAULT_SERVER": f"unsing-gui-{os.getpid()}",
            "JACK_NO_START_SERVER": "1",
            "JACK_NO_AUDIO_RESERVATION": "1",
            "LV2_PATH": f"{folder}/lv2:/usr/lib/lv2",
            "GDK_BACKEND": "x11",
            "GDK_SCALE": "1",
            "NO_AT_BRIDGE": "1",
        }

    def start(self, *command: object, **options: Any) -> "subprocess.Popen[bytes]":
        log = self.stack.enter_context(open(self.folder / "log", "ab"))
        process = subprocess.Popen(
            [str(word) for word in command],
            env=self.environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options
        )
        self.stack.callback(stop, process)
        return process

    def run(self, *command: object, check: bool = True) -> bytes:
        return subprocess.run(
            [str(word) for word in command],
            env=self.environment, check=check, capture_output=True, timeout=TIMEOUT_SECONDS
        ).stdout

    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def start_x(self) -> None:
        read, write = os.pipe()
        self.start("Xvfb", "-displayfd", write, "-screen", "0", "2200x1280x24",
                   "-nolisten", "tcp", "-noreset", pass_fds=[write])
        os.close(write)
        with open(read) as pipe:
            self.environment["DISPLAY"] = f":{int(pipe.readline())}"

    def start_jack(self) -> None:
        self.start("jackd", "--no-realtime", "--name", self.environment["JACK_DEFAULT_SERVER"],
                   "-d", "dummy", "--rate", 48000, "--period", 512)
        wait_for("JACK", lambda: self.run("jack_lsp", check=False))

    def start_jalv(self, *options: str) -> "subprocess.Popen[bytes]":
        jalv = self.start("jalv.gtk3", "--jack-name", "unsing", *options, "urn:unsing:stereo")
        wait_for("the GUI's window", self.find_windows)
        return jalv

    def find_windows(self) -> bool:
        def search(*words: str) -> set[str]:
            return set(self.run("xdotool", "search", "--onlyvisible", *words, check=False)
                       .decode().split())

        named, jalvs = search("--name", "Unsing"), search("--class", "jalv")
        if not (named - jalvs and named & jalvs):
            return False
        self.window, self.frame = (named - jalvs).pop(), (named & jalvs).pop()
        return True

    def play(self, song: Path) -> "subprocess.Popen[bytes]":
        return self.start(self.build / "tests/gui/play", song, "unsing:in_1", "unsing:in_2")

    def size(self) -> tuple[int, int]:
        lines = self.run("xdotool", "getwindowgeometry", "--shell", self.window).decode().split()
        geometry = dict(line.split("=") for line in lines)
        return int(geometry["WIDTH"]), int(geometry["HEIGHT"])

    def keyboard_holder(self) -> str:
        return self.run("xdotool", "getwindowfocus", "-f", check=False).decode().strip()

    def box(self, part: str) -> list[int]:
        """x, y, width and height of a part, by its name in the output of `locate`."""
        lines = self.run(self.build / "tests/gui/locate", *self.size()).decode().splitlines()
        boxes = {name: box for *box, name in (line.split(maxsplit=4) for line in lines)}
        return [int(number) for number in boxes[part]]

    def point_at(self, part: str, *then: object) -> None:
        """Moves to the middle of a part, and runs further xdotool commands."""
        x, y, width, height = self.box(part)
        self.run("xdotool", "mousemove", "--window", self.window, x + width // 2, y + height // 2,
                 *then)

    def drag(self, part: str, down: int) -> None:
        self.point_at(part, "mousedown", 1)
        for _ in range(4):
            self.run("xdotool", "mousemove_relative", "--", 0, down // 4)
        self.run("xdotool", "mouseup", 1)

    def capture(self, target: object, *options: str) -> bytes:
        return self.run("import", "-silent", "-window", self.window, *options, target)


@contextmanager
def open_stage(build: Path) -> Iterator[Stage]:
    """A stage with its X server running. After a failure it prints what the programs said."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="unsing-gui-")))
        (folder / "lv2").mkdir()
        (folder / "lv2/unsing.lv2").symlink_to(build.resolve() / "unsing.lv2")
        stage = Stage(build, folder, stack)
        try:
            stage.start_x()
            yield stage
        except Exception:
            print(*stage.log().splitlines()[-30:], sep="\n")
            raise
