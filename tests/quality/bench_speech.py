# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores Music and Speech on the clips of speech that `make training-data SCENE=speech` sets aside.

It prints the means over the clips of crowds and noises, and then the SDR over music.
"""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from bench_quality import print_figures, print_row
from corpus import CorpusError, Stems, find_clips, run_main, score_clips, separate
from figures import Figures, level, mean_figures, split_figures

LEAK_FLOOR_DB = -50.0  # Or a few clips with no leak at all would decide the mean


def score(command: Sequence[str], truth: Stems) -> Figures:
    leak = level(separate(command, truth.backing, truth.rate).vocal, truth.backing)
    figures = split_figures(truth, separate(command, truth.mix, truth.rate))
    return figures | {"leak": max(leak, LEAK_FLOOR_DB)}


def summary(rows: dict[str, Figures]) -> Figures:
    """`rows` are under the names of their clips, which begin with the kind of background."""

    def mean(*kinds: str) -> Figures:
        if not (some := [row for name, row in rows.items() if name.startswith(kinds)]):
            raise CorpusError(f"no clip's name begins with {kinds[0]}")
        return mean_figures(some)

    return mean("crowd", "noise", "event") | {"crowd_leak": mean("crowd")["leak"],
                                              "sdr_over_music": mean("music")["sdr"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--modes", nargs="+", default=["live", "balanced", "studio"])
    parser.add_argument("--scenes", nargs="+", default=["music", "speech"])
    parser.add_argument("clips", type=Path)
    parser.add_argument("command", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    clips = find_clips(options.clips)
    settings = [(mode, scene) for mode in options.modes for scene in options.scenes]
    for mode, scene in settings:
        # Short recordings are looped in these clips, and the repeats would profit from that.
        command = [*options.command, "--mode", mode, "--scene", scene, "--repeats", "off"]
        rows = score_clips(partial(score, command), clips, 0, options.jobs)
        figures = summary({clip.name: row for clip, row in rows})
        if (mode, scene) == settings[0]:
            print_row("dB", {heading: heading for heading in figures})
        print_figures(f"{mode}, {scene}", figures)


if __name__ == "__main__":
    run_main(main)
