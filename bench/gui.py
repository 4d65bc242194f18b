# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of a core that jalv.gtk3's GUI thread takes with the Unsing GUI in it."""

import sys
import time
from pathlib import Path

from stage import open_stage

SETTLE_SECONDS = 2
SECONDS = 6


def report(state: str, pid: int) -> None:
    def busy_seconds() -> float:
        return int(Path(f"/proc/{pid}/task/{pid}/schedstat").read_text().split()[0]) / 1e9

    time.sleep(SETTLE_SECONDS)
    before = busy_seconds()
    time.sleep(SECONDS)
    print(f"{state:26}{100 * (busy_seconds() - before) / SECONDS:5.1f} %", flush=True)


def main(build: Path) -> None:
    with open_stage(build) as stage:
        stage.run(build / "tests/write-song", stage.folder / "song")
        stage.start_jack()
        pid = stage.start_jalv().pid
        report("silence", pid)
        stage.play(stage.folder / "song.mix.wav")
        report("playing", pid)
        stage.run("xdotool", "windowsize", stage.frame, *(2 * side for side in stage.size()))
        report("playing, twice the size", pid)
        stage.run("xdotool", "windowunmap", stage.frame)
        report("playing, hidden", pid)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
