# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores a separator on clips with true stems, and prints a row per clip and the means."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from bss_eval import BssEval
from corpus import CorpusError, Stems, find_clips, run_main, score_clips, separate
from figures import Figures, level, mean_figures, sdr, split_figures
from treatments import treated_figures

NAME_WIDTH = 36


def leaks(command: Sequence[str], truth: Stems) -> Figures:
    """With one stem alone as the input, the level of the wrong bus."""
    return {
        "leak_backing": level(separate(command, truth.backing, truth.rate).vocal, truth.backing),
        "leak_vocals": level(separate(command, truth.vocal, truth.rate).backing, truth.vocal),
    }


def second_singer(command: Sequence[str], truth: Stems) -> Figures:
    """The voice, at its own power, is on the left for half of its energy, then on the right."""
    voice = np.sqrt(2) * truth.vocal.mean(axis=1)
    sung = np.cumsum(voice**2)
    half = int(np.searchsorted(sung, sung[-1] / 2))
    duet = np.zeros((len(voice), 2))
    duet[:half, 0], duet[half:, 1] = voice[:half], voice[half:]
    estimate = separate(command, duet + truth.backing[:, (0, -1)], truth.rate)
    return {"duet": sdr(duet[half:, 1], estimate.vocal[half:, 1])}


def score(options: argparse.Namespace, truth: Stems) -> Figures:
    estimate = separate(options.command, truth.mix, truth.rate)
    figures = split_figures(truth, estimate)
    if options.leaks:
        figures |= leaks(options.command, truth)
    if options.duet:
        figures |= second_singer(options.command, truth)
    if options.treated:
        figures |= treated_figures(options.command, truth)
    if options.bss:
        for source, metrics in BssEval(truth).score(estimate).items():
            figures |= {f"{source}_{name}": value for name, value in metrics.items()}
    return figures


def print_row(name: str, cells: dict[str, str]) -> None:
    columns = (cell.rjust(max(len(heading), 6)) for heading, cell in cells.items())
    print(f"{name:{NAME_WIDTH}.{NAME_WIDTH}}", *columns, flush=True)


def print_figures(name: str, figures: Figures) -> None:
    print_row(name, {heading: f"{value:.2f}" for heading, value in figures.items()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bss", action="store_true", help="add BSS Eval's metrics and NSDR")
    parser.add_argument("--duet", action="store_true", help="add a second singer's SDR")
    parser.add_argument("--treated", action="store_true", help="add harmonies, a hall and more")
    parser.add_argument("--no-leaks", dest="leaks", action="store_false")
    parser.add_argument("--excerpt", type=float, default=0.0, help="seconds from each clip's start")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("command", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    if not options.command:
        parser.error("name the separator's command after the corpus")

    rows: list[Figures] = []
    clips = find_clips(options.corpus)
    for clip, row in score_clips(partial(score, options), clips, options.excerpt, options.jobs):
        if not rows:
            print_row("dB", {heading: heading for heading in row})
        print_figures(clip.name, row)
        rows.append(row)
    if not rows:
        raise CorpusError("no clip could be scored")
    print_figures("mean", mean_figures(rows))


if __name__ == "__main__":
    run_main(main)
