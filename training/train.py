# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains the network further, from its last checkpoint or else from the stored weights."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import torch
from audio import TrainingError
from batches import SHAPES
from engine import BAND_FEATURES
from library import Library, find_songs
from network import Model
from trainer import Plan, Trainer, stored_model

ORDER = ("balanced", "live", "studio")  # The others start from Balanced, and Studio runs on it


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--mode", choices=ORDER, action="append", help="only this mode; may be repeated")
    add("--steps", type=positive, default=10000, help="for each mode, with those already taken")
    add("--rate", type=float, default=0.003, help="the highest learning rate")
    add("--afresh", action="store_true",
        help="start Balanced from random weights, and the others from Balanced's")
    add("--without", type=int, choices=range(BAND_FEATURES), action="append", default=[],
        metavar="FEATURE", help="hide one of the features in src/voice/features.h, by its number")
    add("--only-trust", action="store_true",
        help="train only the layers that weigh the repeats, mostly on loops")
    add("--validation", type=Path, help="songs with stems, to score at each checkpoint")
    add("--save-every", type=positive, default=500, metavar="STEPS")
    add("--pool", type=positive, help="clips that each process keeps")
    add("--seed", type=positive, default=1)
    add("--jobs", type=positive, default=2, help="processes, each with a batch of its own")
    add("--weights", type=Path, required=True, help="the folder of MODE.bin, which are replaced")
    add("--run", type=Path, required=True, help="the folder for checkpoints")
    add("data", type=Path)
    return parser.parse_args()


def starting_model(mode: str, weights: Path, afresh: bool) -> Model:
    if afresh and mode == "balanced":
        return Model(mode)
    return stored_model(mode, weights / f"{'balanced' if afresh else mode}.bin")


def main() -> None:
    options = parse_options()
    torch.set_num_threads(1)
    library = Library(options.data)
    validation = find_songs(options.validation) if options.validation else []
    if options.validation and not validation:
        raise TrainingError(f"{options.validation} has no songs with stems")
    for folder in options.run, options.weights:
        folder.mkdir(parents=True, exist_ok=True)
    for mode in (mode for mode in ORDER if mode in (options.mode or ORDER)):
        torch.manual_seed(options.seed)
        shape = replace(SHAPES[mode], mostly_loops=options.only_trust)
        if options.pool:
            shape = replace(shape, pool=options.pool, clips=min(shape.clips, options.pool))
        plan = Plan(mode, shape, options.steps, options.rate, options.seed, options.jobs,
                    options.save_every, options.without, options.weights, options.run)
        model = starting_model(mode, options.weights, options.afresh)
        for name, parameter in model.named_parameters():
            if options.only_trust and not name.startswith("trust"):
                parameter.requires_grad = False
        Trainer(plan, model, library, validation).train()


if __name__ == "__main__":
    try:
        main()
    except TrainingError as fault:
        sys.exit(f"train: {fault}")
    except KeyboardInterrupt:
        sys.exit("\ntrain: stopped; run again to resume from the last checkpoint")
