# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads what probe.c saw of the plugin inside a real host."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    frames: int
    silent: int  # Frames before the first that sounds
    priority: int  # The calling thread's, or 0 if it is not real-time
    own_solves: int  # On the calling thread, in this run
    all_solves: int  # On any thread, so far
    freewheel: int
    late: int
    latency: int


def read_log(path: Path) -> dict[str, list[Run]]:
    """The runs after each line "mark NAME" that the host's script added, or "" before any."""
    runs: dict[str, list[Run]] = defaultdict(list)
    mark = ""
    for line in path.read_text().split("\n")[:-1]:
        kind, *words = line.split()
        if kind == "mark":
            mark = words[0]
        else:
            runs[mark].append(Run(*map(int, words)))
    return dict(runs)
