# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the paper's two tables, of stereo and of array recordings, for a folder of clips."""

import argparse
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bss_eval import BssEval
from corpus import CorpusError, Stems, find_clips, run_main, score_clips, separate
from figures import Figures, mean_figures

Scores = dict[str, dict[str, Figures]]  # By method, then by source

COMMAND_C = 3.0  # The c in lambda at --sparsity 1
PARTS = {"backing": "L", "vocal": "S"}


@dataclass(frozen=True)
class Experiment:
    title: str
    methods: dict[str, float]  # Each with the c that the paper found best


STEREO = Experiment("Stereo", {"bicomplex": 3.0, "complex": 3.0, "quaternion": 3.0, "tensor": 3.0})
ARRAY = Experiment("Array", {"bicomplex": 2.0, "complex": 2.0, "tensor": 1.0})


def score(command: str, truth: Stems) -> tuple[Experiment, Scores] | None:
    channels = truth.vocal.shape[1]
    if channels == 1:
        return None
    experiment = STEREO if channels == 2 else ARRAY
    metrics = BssEval(truth)
    scores: Scores = {}
    for method, c in experiment.methods.items():
        options = ["--method", method, "--sparsity", str(c / COMMAND_C)]
        scores[method] = metrics.score(separate([command, *options], truth.mix, truth.rate))
    return experiment, scores


def print_table(experiment: Experiment, clips: list[Scores]) -> None:
    names = list(clips[0]["bicomplex"]["vocal"])
    print(f"\n{experiment.title}, {len(clips)} clips, in dB. L is the backing and S the vocal.\n")
    print(f"{'method':10} c part", *(f"{'G' + name:>6}" for name in names))
    for method, c in experiment.methods.items():
        for source, part in PARTS.items():
            means = mean_figures([clip[method][source] for clip in clips])
            print(f"{method:10} {c:.0f} {part:4}", *(f"{means[name]:6.2f}" for name in names))
    print()
    for rival in list(experiment.methods)[1:]:
        wins = sum(c["bicomplex"]["vocal"]["NSDR"] > c[rival]["vocal"]["NSDR"] for c in clips)
        print(f"bicomplex has a higher NSDR than {rival} on {wins} of {len(clips)} clips")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--excerpt", type=float, default=0.0, help="seconds from each clip's start")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("command")
    options = parser.parse_args()

    results = []
    clips = find_clips(options.corpus)
    scorer = partial(score, options.command)
    for clip, result in score_clips(scorer, clips, options.excerpt, options.jobs):
        print(f"scored {clip.name}", file=sys.stderr)
        results.append(result)
    if not results:
        raise CorpusError("the tables need clips with two or more channels")
    for experiment in (STEREO, ARRAY):
        if rows := [scores for kind, scores in results if kind == experiment]:
            print_table(experiment, rows)


if __name__ == "__main__":
    run_main(main)
