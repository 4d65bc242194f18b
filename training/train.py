# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains the network further, from its last checkpoint or else from the stored weights."""

import argparse
import csv
import sys
from dataclasses import replace
from pathlib import Path

import filters
import torch
from audio import TrainingError
from batches import SHAPES
from catalogue import VALIDATION
from engine import BAND_FEATURES, MODES
from library import POOLS, Library, Song, find_songs
from network import Model
from speech import HARD_KINDS
from trainer import Plan, Trainer, stored_model

FAMILIES = (("balanced", "studio"), ("live",))  # Studio runs on Balanced; Live may start from it
SCHEDULE = Path(__file__).with_name("schedule.tsv")
STEPS = 10000


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--scene", choices=POOLS, default="music")
    add("--mode", choices=MODES, action="append", help="only this mode; may be repeated")
    add("--steps", type=positive, help="for each mode, with those already taken. By default "
        f"Music takes {STEPS}, and Speech follows its schedule, which sets rate, seed and jobs too")
    add("--stage", type=positive, default=1, help="where to start in Speech's schedule")
    add("--hard", type=int, nargs=len(HARD_KINDS), choices=range(21), default=[3, 3, 5, 6, 14],
        metavar="PERCENT", help=f"of Speech's scenes, for each hard kind: {', '.join(HARD_KINDS)}")
    add("--rate", type=float, default=0.003, help="the highest learning rate")
    add("--afresh", action="store_true",
        help="start Balanced, and Studio with it, from random weights, Live from Balanced's, and "
        "Speech from Music's")
    add("--only-filter", action="store_true",
        help="train only the head for Live's shorter delays, which otherwise follows Music's Live")
    add("--without", type=int, choices=range(BAND_FEATURES), action="append", default=[],
        metavar="FEATURE", help="hide one of the features in src/voice/features.h, by its number")
    add("--validation", type=Path, help="songs with stems, to score at each checkpoint")
    add("--save-every", type=positive, default=500, metavar="STEPS")
    add("--pool", type=positive, help="clips that each process keeps")
    add("--seed", type=positive, default=1)
    add("--jobs", type=positive, default=2, help="processes, each with a batch of its own")
    add("--weights", type=Path, required=True, help="the folder of the weights, which are replaced")
    add("--run", type=Path, required=True, help="the folder for checkpoints")
    add("data", type=Path)
    return parser.parse_args()


def weights_of(scene: str, folder: Path) -> dict[str, Path]:
    if scene == "speech":
        return {mode: folder / f"speech-{mode}.bin" for mode in ("balanced", "live")}
    return {mode: folder / f"{mode}.bin" for mode in MODES}


def starting_model(mode: str, learners: list[str], options: argparse.Namespace) -> Model:
    if options.scene == "speech":
        scene = "music" if options.afresh else "speech"
        return stored_model(mode, weights_of(scene, options.weights)[mode])
    model = (Model(mode) if options.afresh and "balanced" in learners else
             stored_model(mode, options.weights / f"{'balanced' if options.afresh else mode}.bin"))
    return model if mode in learners else model.requires_grad_(False)


def train(options: argparse.Namespace, library: Library, validation: list[Song]) -> None:
    weights = weights_of(options.scene, options.weights)
    for folder in options.run, options.weights:
        folder.mkdir(parents=True, exist_ok=True)
    for family in FAMILIES:
        learners = [mode for mode in family if mode in (options.mode or MODES) and mode in weights]
        if not learners:
            continue
        torch.manual_seed(options.seed)
        shape = SHAPES[options.scene][family[0]]
        if options.pool:
            shape = replace(shape, pool=options.pool, clips=min(shape.clips, options.pool))
        plan = Plan(learners, shape, options.steps or STEPS, options.rate, options.seed,
                    options.jobs, options.save_every, options.without, weights, options.run,
                    options.hard)
        models = {mode: starting_model(mode, learners, options) for mode in (family[0], *learners)}
        Trainer(plan, models, library, validation).train()


def scheduled(options: argparse.Namespace) -> list[argparse.Namespace]:
    """The options of each row of Speech's schedule that is to run.

    A stage starts from the files that the last one left, so it may as well start on a new machine.
    """
    with SCHEDULE.open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t")
                if int(row["stage"]) >= options.stage and row["mode"] in (options.mode or MODES)]
    if not rows:
        raise TrainingError(f"{SCHEDULE} has nothing to do from stage {options.stage} on")
    return [argparse.Namespace(**vars(options) | {
        "mode": [row["mode"]], "steps": int(row["steps"]), "rate": float(row["rate"]),
        "seed": int(row["stage"]), "afresh": row["stage"] == "1", "jobs": 1,
        "hard": [int(row[kind]) for kind in HARD_KINDS],
        "run": options.run / f"stage-{row['stage']}"}) for row in rows]


def main() -> None:
    options = parse_options()
    torch.set_num_threads(1)
    library = Library(options.data, options.scene)
    library.check()
    is_speech = options.scene == "speech"
    if is_speech:
        options.run /= "speech"
    folder = options.validation or (options.data / VALIDATION if is_speech else None)
    validation = find_songs(folder) if folder else []
    if options.validation and not validation:
        raise TrainingError(f"{options.validation} has no songs with stems")
    if not options.only_filter:
        for stage in scheduled(options) if is_speech and not options.steps else [options]:
            train(stage, library, validation)
    if options.only_filter or (not is_speech and "live" in (options.mode or MODES)):
        filters.train_head(library, weights_of(options.scene, options.weights)["live"],
                           min(options.steps or STEPS, filters.STEPS), options.seed)


if __name__ == "__main__":
    try:
        main()
    except TrainingError as fault:
        sys.exit(f"train: {fault}")
    except KeyboardInterrupt:
        sys.exit("\ntrain: stopped; run again to resume from the last checkpoint")
