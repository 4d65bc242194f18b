# SPDX-License-Identifier: GPL-3.0-or-later
"""PyTorch's network against the C code and against plain autograd."""

import itertools
import unittest
from pathlib import Path

import engine
import numpy as np
import torch
from engine import ERROR, MODES, VOICE_POWER
from layers import Affine, RunningMean
from losses import Truth
from network import FINE_BINS, LONGEST_DELAY, Carry, Model, run_causal, run_studio
from optimiser import orthogonalised
from trainer import stored_model

WEIGHTS = Path("src/voice/network/weights")
FRAMES = {"live": 288, "balanced": 108, "studio": 144}


def models_of(mode):
    names = ("balanced", "studio") if mode == "studio" else (mode,)
    return [stored_model(name, WEIGHTS / f"{name}.bin") for name in names]


def without_filter_head(mode):
    """Live's file ends with that head, and is otherwise as long as Balanced's."""
    stored = np.fromfile(WEIGHTS / f"{mode}.bin", "<i2")
    return stored[: (WEIGHTS / "balanced.bin").stat().st_size // 2] if mode == "live" else stored


def recording_of(mode, models, channels):
    """A wavering, rising tone in the centre, over a loop of noise."""
    framing = engine.framing_of(mode, channels)
    time = np.arange(FRAMES[mode] * framing.hop) / 44100
    phase = 2 * np.pi * (250 + 9 * time) * time + 2 * np.sin(2 * np.pi * 5 * time)
    voice = np.tile(sum(np.sin(k * phase) / k for k in range(1, 12)), (channels, 1))
    loop = np.random.default_rng(1).normal(size=(channels, 55000))
    mixture = voice + 0.5 * loop[:, np.arange(len(time)) % loop.shape[1]]
    frames = (engine.analyse(mode, sound) for sound in (mixture, voice))
    return engine.record(framing, [model.weights() for model in models], *frames)


def judged_in_runs(mode, models, features, length):
    table = torch.from_numpy(features).view(len(features), 64, 1, -1).transpose(0, 1)
    causal = "live" if mode == "live" else "balanced"
    runs, memory = [], {}
    for start in range(0, FRAMES[mode], length):
        carry, part = Carry(memory), table[:, start:start + length].contiguous()
        judgement, _, levels = run_causal(causal, models[0], part, carry)
        runs.append(run_studio(models[1], part, levels, carry) if mode == "studio" else judgement)
        memory = carry.after
    return torch.cat([run.odds for run in runs], 1)[:, runs[0].delay:, 0].detach()


class Network(unittest.TestCase):
    def test_runs_of_frames_leave_the_error_that_the_c_code_leaves(self):
        """In stereo, the Wiener filter has the last word on the fine bins."""
        for mode, (channels, lowest) in itertools.product(MODES, ((1, 1), (2, FINE_BINS))):
            with self.subTest(mode=mode, channels=channels):
                models = models_of(mode)
                recording = recording_of(mode, models, channels)
                odds = judged_in_runs(mode, models, recording.features, 36)
                targets = recording.targets[: odds.shape[1]].transpose(1, 0, 2)
                padded = torch.from_numpy(np.pad(targets, ((0, 0), (LONGEST_DELAY, 0), (0, 0))))
                power, cross = Truth(padded, None).parts(0)
                error = (odds.sigmoid() * (odds.sigmoid() * power - 2 * cross)).sum(0).numpy()
                misfit = np.abs(error + targets[VOICE_POWER] - targets[ERROR])[:, lowest:240]
                self.assertLess(misfit.sum(), 1e-3 * targets[ERROR, :, lowest:].sum())

    def test_silence_is_recorded_as_zeros(self):
        sound = np.random.default_rng(1).normal(size=(2, 40000))
        frames = engine.analyse("balanced", np.pad(sound, ((0, 0), (20000, 20000))))
        recording = engine.record(engine.framing_of("balanced", 2),
                                  [models_of("balanced")[0].weights()], frames, frames)
        for table in recording.features, recording.targets:
            self.assertEqual(table[::38].any(axis=(1, 2)).tolist(), [False, True, False])

    def test_stored_weights_load_and_save_unchanged(self):
        for mode in MODES:
            stored = without_filter_head(mode)
            np.testing.assert_array_equal(models_of(mode)[-1].weights(), stored)

    def test_a_release_with_layers_for_the_repeats_is_a_start(self):
        for mode, refiners in ("live", 0), ("studio", 79872):
            stored, model = without_filter_head(mode), Model(mode)
            model.load(np.insert(stored, len(stored) - refiners, np.full(13824, 7)))
            np.testing.assert_array_equal(model.weights(), stored)


class Gradients(unittest.TestCase):
    def check(self, function, *shapes):
        torch.manual_seed(1)
        inputs = [torch.randn(shape, dtype=torch.double, requires_grad=True) for shape in shapes]
        self.assertTrue(torch.autograd.gradcheck(function, inputs))

    def test_dense_layers_and_convolutions(self):
        for taps, rectify, spacing in itertools.product((1, 3), (False, True), (0, 1)):
            self.check(lambda *inputs: Affine.apply(*inputs, rectify, spacing),
                       (4, 3, 2, 5), (5 * taps, 6), (4, 6))

    def test_the_running_means_are_those_of_a_plain_loop(self):
        def plain(values, gates, start, reach):
            def run(frames, mean):
                for frame in frames:
                    mean = torch.lerp(mean, values[:, frame], gates[:, frame].sigmoid())
                return mean
            return torch.stack([run(range(last + reach, last - 1, -1), 0 * values[:, 0]) if reach
                                else run(range(last + 1), start) for last in range(7 - reach)], 1)

        torch.manual_seed(1)
        inputs = [torch.randn(3, 7, 2, 16, requires_grad=True) for _ in range(2)]
        for start, reach in (torch.randn(3, 2, 16), 0), (None, 3):
            slope = torch.randn(3, 7 - reach, 2, 16)
            found, expected = ((means, *torch.autograd.grad(means, inputs, slope)) for means in (
                RunningMean.apply(*inputs, start, reach), plain(*inputs, start, reach)))
            for pair in zip(found, expected):
                torch.testing.assert_close(*pair)

    def test_muon_evens_out_the_singular_values(self):
        torch.manual_seed(1)
        values = torch.linalg.svdvals(orthogonalised(torch.randn(40, 8) * torch.arange(1, 9)))
        self.assertLess(float((values - 1).abs().max()), 0.35)
