# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes tests/unit/network_reference.bin: noise, and what PyTorch makes of it in each mode.

The same noise serves as weights and as features, so the file outlasts any training.
"""

import sys
from pathlib import Path

import numpy as np
import torch
from audio import Array
from engine import BAND_FEATURES, BANDS, MODES, PATCHES
from network import Carry, Model, run_causal, run_studio

NOISE = 20480
WEIGHT_PERIOD = 20477
FRAMES = 96


def noisy_model(mode: str, noise: Array) -> Model:
    model = Model(mode)
    places = (np.arange(len(model.weights())) + MODES.index(mode)) % WEIGHT_PERIOD
    model.load(4 * noise[places].astype(np.int16))
    return model


def last_odds(mode: str, noise: Array) -> Array:
    """The guess, and the odds in the beam and off its axis."""
    count = BANDS * BAND_FEATURES
    frames = torch.from_numpy(np.stack([noise[149 * frame:][:count] for frame in range(FRAMES)]))
    features = (frames.view(FRAMES, PATCHES, 1, -1) / 64).transpose(0, 1).contiguous()
    causal = "live" if mode == "live" else "balanced"
    head, guess, levels = run_causal(causal, noisy_model(causal, noise), features, Carry({}))
    if mode == "studio":
        head = run_studio(noisy_model(mode, noise), features, levels, Carry({}))
    rows = torch.cat((guess[-1], head.odds[:, -1, 0]))
    return np.asarray(rows.detach().numpy(), "<f4")


def main() -> None:
    noise = np.random.default_rng(1).integers(-127, 128, NOISE, np.int8)
    parts = [noise, *(last_odds(mode, noise) for mode in MODES)]
    Path(sys.argv[1]).write_bytes(b"".join(part.tobytes() for part in parts))


if __name__ == "__main__":
    main()
