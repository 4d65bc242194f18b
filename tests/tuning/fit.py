# SPDX-License-Identifier: GPL-3.0-or-later

"""Fits the constants in src/voice/tuning.c, checks them on unseen clips, or ablates the cues."""

import argparse
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
from bridge import MODES, NAMES, shipped
from corpus import run_main
from newton import Problem, is_weight
from trials import Song, read_songs, room_trials, song_trials

# The constants that each cue acts through.
CUES = {
    "nothing": "",
    "bass": "*.bass prior.low_mids",
    "novelty": "*.novelty",
    "loudness": "prior.loudness *.swell",
    "drums": "prior.drums",
    "steadiness": "*.steady*",
    "solver": "solver.share*",
    "lambda per cell": "solver.prior_slope",
    "pitch comb": "verdict.comb* verdict.contrast verdict.below_pitch stereo.on_harmonics",
    "voicing": "verdict.clarity",
    "singer's range": "verdict.familiarity pitch.range",
    "backdrop": "verdict.backdrop",
    "activity": "verdict.around verdict.recent verdict.activity verdict.usual",
    "place": "stereo.*",
}


def matching(patterns: str) -> list[int]:
    return [i for i, name in enumerate(NAMES) if any(fnmatch(name, p) for p in patterns.split())]


def own_constants(mode: str) -> list[int]:
    """All that Balanced uses on songs, or those that another mode sets differently."""
    if mode == "balanced":
        return sorted(set(range(len(NAMES))) - set(matching("array.* *_ahead")))
    return [int(i) for i in np.flatnonzero(shipped(mode) != shipped("balanced"))]


def show(label: str, scores: dict[str, float]) -> None:
    print(f"{label:20}", *(f"{kind}={value:.2f}" for kind, value in scores.items()), flush=True)


def fit(songs: list[Song], options: argparse.Namespace) -> None:
    problem = Problem(options.mode, room_trials(songs) if options.rooms else song_trials(songs))
    free = matching(options.only or "array.*" * options.rooms) or own_constants(options.mode)
    tuning = shipped(options.mode)
    show("// shipped", problem.scores(tuning))
    for _ in range(options.rounds):
        tuning = problem.fit(tuning, free, 1)
        show("// fitted", problem.scores(tuning))
    print(*(f".{NAMES[i]} = {tuning[i]:.4f}f," for i in free), sep="\n")


def halves(songs: list[Song], options: argparse.Namespace) -> None:
    """Starts every weight from 0, so that none remembers the clips that it is scored on."""
    free, shipped_tuning = own_constants(options.mode), shipped(options.mode)
    start = shipped_tuning.copy()
    start[[i for i in free if is_weight(NAMES[i])]] = 0.0
    for name, seen, unseen in ("even", songs[::2], songs[1::2]), ("odd", songs[1::2], songs[::2]):
        training, test = (Problem(options.mode, song_trials(half)) for half in (seen, unseen))
        tuning = training.fit(start, free, options.rounds)
        show(f"fitted on {name}", training.scores(tuning))
        show("  on the others", test.scores(tuning))
        show("  shipped, on them", test.scores(shipped_tuning))


def ablation(songs: list[Song], options: argparse.Namespace) -> None:
    """Takes each cue out, and lets the other weights make up for it."""
    problem, full = Problem(options.mode, song_trials(songs)), shipped(options.mode)
    weights = [i for i in own_constants("balanced") if is_weight(NAMES[i])]
    slopes = problem.slopes(full, weights)
    for cue, patterns in CUES.items():
        removed, tuning = matching(patterns), full.copy()
        tuning[removed] = 0.0
        rows = [row for row, index in enumerate(weights) if index not in removed]
        tuning = problem.refit(tuning, [weights[row] for row in rows], slopes, rows, options.rounds)
        show(cue, problem.scores(tuning))


def main() -> None:
    tasks = {"fit": fit, "halves": halves, "ablation": ablation}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=tasks)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--mode", choices=MODES, default="balanced")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--excerpt", type=float, default=0.0, help="seconds of each clip")
    parser.add_argument("--only", help="fit: patterns of the constants to fit")
    parser.add_argument("--rooms", action="store_true", help="fit: on simulated arrays")
    options = parser.parse_args()
    tasks[options.task](read_songs(options.corpus, options.excerpt), options)


if __name__ == "__main__":
    run_main(main)
