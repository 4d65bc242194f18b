# SPDX-License-Identifier: GPL-3.0-or-later
"""The training of the head for Live's shorter delays, against the command that plays it."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import engine
import filters
import numpy as np
import soundfile
import torch
from network import HEAD_LAYERS, Carry, run_causal
from test_pipeline import WEIGHTS, write_song
from trainer import stored_model

RATE = 44100


def decibels(signal, error):
    return 10 * np.log10(np.square(signal).sum() / np.square(error).sum())


def with_the_filters_head(path):
    model = stored_model("live", path)
    weights, stored = model.weights(), np.fromfile(path, "<i2")
    weights[np.isin(model.layer_names(), HEAD_LAYERS)] = stored[len(weights):]
    model.load(weights)
    return model


class Filters(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.root = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        write_song(cls.root / "data/one", 1)
        stems = [soundfile.read(path, 2 * RATE, RATE // 4, dtype="f4")[0].mean(axis=1)
                 for path in (cls.root / "data/one").iterdir()]
        cls.mix = sum(stems)
        cls.frames = engine.analyse("live", cls.mix[None])
        cls.framing = engine.framing_of("live")

    def test_pytorch_plays_the_samples_that_the_command_plays(self):
        framing, model = self.framing, with_the_filters_head(WEIGHTS / "live.bin")
        features = engine.record(framing, [model.weights()], self.frames, self.frames).features
        table = torch.from_numpy(features).transpose(0, 1)[:, :, None].contiguous()
        odds = run_causal("live", model, table, Carry({}))[0].odds[0].detach()
        cuts = (torch.arange(framing.bins) - 20 / framing.bin_hz + 0.5).clamp(0, 1)
        power = torch.from_numpy(self.frames[..., : framing.bins]).square().sum(2)
        soundfile.write(self.root / "mix.wav", self.mix, RATE, "FLOAT")
        for name, (delay, age) in zip(("short", "none"), filters.TIMINGS):
            subprocess.run([Path(os.environ["UNSING_BUILD"], "unsing"), self.root / "mix.wav",
                            "--mode=live", f"--live-delay={name}", "--low-cut=20",
                            "--high-cut=20000", "--vocal", self.root / f"{name}.wav",
                            "--backing", self.root / f"{name}-backing.wav"], check=True)
            taps = filters.causal_taps(framing, power, cuts * filters.bin_gains(framing, odds),
                                       delay)
            before = taps.shape[2] - framing.hop - age
            sound = torch.from_numpy(np.pad(self.mix, (before, framing.window)))
            ours = filters.played(framing, taps, sound[None])[0, :RATE].numpy()
            theirs = soundfile.read(self.root / f"{name}.wav", RATE, 2 * framing.hop + age - delay)
            self.assertGreater(decibels(theirs[0], theirs[0] - ours), 40)

    def test_frames_go_back_to_their_samples(self):
        samples = filters.samples_of(self.framing, self.frames[:, 0])
        self.assertGreater(decibels(samples, samples - self.mix[: len(samples)]), 40)

    def test_steps_lower_the_loss(self):
        random, model = np.random.default_rng(1), stored_model("live", WEIGHTS / "live.bin")
        runs = filters.record_runs(random, model, self.frames, self.frames)
        before = filters.batch_loss(model, runs, *filters.TIMINGS[0])
        filters.fit(random, model, runs, 40)
        model.odds.bias.data -= filters.RAISED
        self.assertLess(filters.batch_loss(model, runs, *filters.TIMINGS[0]), 0.99 * before)

    def test_the_stage_adds_a_head_and_leaves_the_other_weights(self):
        own = stored_model("live", WEIGHTS / "live.bin").weights()
        path = self.root / "live.bin"
        own.tofile(path)
        subprocess.run([sys.executable, "training/train.py", "--only-filter",
                        "--steps=2", "--weights", self.root, "--run", self.root,
                        self.root / "data"], check=True, capture_output=True)
        np.testing.assert_array_equal(np.fromfile(path, "<i2")[: len(own)], own)
        model = with_the_filters_head(path)
        model.odds.bias.data -= filters.RAISED
        self.assertTrue(0 < np.abs(model.weights() - own).max() < 20)
