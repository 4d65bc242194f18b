# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains the network further, from its last checkpoint or else from the stored weights."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import torch
from audio import TrainingError
from batches import SHAPES
from engine import BAND_FEATURES, MODES
from library import Library, find_songs
from network import Model
from trainer import Plan, Trainer, stored_model

STAGES = (("balanced", "studio"), ("live",))  # Studio runs on Balanced, and Live may start from it


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--mode", choices=MODES, action="append", help="only this mode; may be repeated")
    add("--steps", type=positive, default=10000, help="for each mode, with those already taken")
    add("--rate", type=float, default=0.003, help="the highest learning rate")
    add("--afresh", action="store_true",
        help="start Balanced, and Studio with it, from random weights; the rest from Balanced's")
    add("--without", type=int, choices=range(BAND_FEATURES), action="append", default=[],
        metavar="FEATURE", help="hide one of the features in src/voice/features.h, by its number")
    add("--validation", type=Path, help="songs with stems, to score at each checkpoint")
    add("--save-every", type=positive, default=500, metavar="STEPS")
    add("--pool", type=positive, help="clips that each process keeps")
    add("--seed", type=positive, default=1)
    add("--jobs", type=positive, default=2, help="processes, each with a batch of its own")
    add("--weights", type=Path, required=True, help="the folder of MODE.bin, which are replaced")
    add("--run", type=Path, required=True, help="the folder for checkpoints")
    add("data", type=Path)
    return parser.parse_args()


def starting_model(mode: str, learners: list[str], options: argparse.Namespace) -> Model:
    model = (Model(mode) if options.afresh and "balanced" in learners else
             stored_model(mode, options.weights / f"{'balanced' if options.afresh else mode}.bin"))
    return model if mode in learners else model.requires_grad_(False)


def main() -> None:
    options = parse_options()
    torch.set_num_threads(1)
    library = Library(options.data)
    validation = find_songs(options.validation) if options.validation else []
    if options.validation and not validation:
        raise TrainingError(f"{options.validation} has no songs with stems")
    for folder in options.run, options.weights:
        folder.mkdir(parents=True, exist_ok=True)
    for stage in STAGES:
        learners = [mode for mode in stage if mode in (options.mode or MODES)]
        if not learners:
            continue
        torch.manual_seed(options.seed)
        shape = SHAPES[stage[0]]
        if options.pool:
            shape = replace(shape, pool=options.pool, clips=min(shape.clips, options.pool))
        plan = Plan(learners, shape, options.steps, options.rate, options.seed, options.jobs,
                    options.save_every, options.without, options.weights, options.run)
        models = {mode: starting_model(mode, learners, options) for mode in (stage[0], *learners)}
        Trainer(plan, models, library, validation).train()


if __name__ == "__main__":
    try:
        main()
    except TrainingError as fault:
        sys.exit(f"train: {fault}")
    except KeyboardInterrupt:
        sys.exit("\ntrain: stopped; run again to resume from the last checkpoint")
