# SPDX-License-Identifier: GPL-3.0-or-later
"""PyTorch's post-filter against the C code."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import engine
import numpy as np
import postfilter
import soundfile
import torch

BUILD = Path(os.environ["UNSING_BUILD"])


class Postfilter(unittest.TestCase):
    def test_it_gains_in_pytorch_what_it_gains_in_the_command(self):
        """In mono, where no Wiener filter follows it."""
        stored = np.fromfile("src/voice/network/weights/postfilter.bin", "<i2")
        model = postfilter.Postfilter()
        model.load(stored)
        np.testing.assert_array_equal(model.weights(), stored)
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([BUILD / "tests/write-song", f"{folder}/s", "8", "44100", "1"],
                           check=True)
            voice, band = (soundfile.read(f"{folder}/s.{stem}.wav", dtype="float32")[0]
                           for stem in ("vocal", "backing"))
            mixture = voice + np.resize(band[:55000], len(band))
            soundfile.write(f"{folder}/in.wav", mixture, 44100, "FLOAT")
            left = {}
            for repeats in "on", "off":
                vocal = f"{folder}/{repeats}.wav"
                subprocess.run([BUILD / "unsing", "--quiet", f"{folder}/in.wav", "--vocal", vocal,
                                "--repeats", repeats], check=True)
                error = engine.analyse("balanced", (soundfile.read(vocal)[0] - voice)[None])
                left[repeats] = np.square(error).sum()
        frames = [engine.analyse("balanced", x[None]) for x in (mixture, voice)]
        inputs, products = postfilter.record(model, "balanced", *frames)
        with torch.no_grad():
            plain, odds, gain = model(inputs)
            saved = (postfilter.errors(products, plain, 0.0)
                     - postfilter.errors(products, odds, gain))
        self.assertLess(left["on"], 0.8 * left["off"])
        # As shares, since overlap-add cancels a part of any error in the frames.
        weights = [np.fromfile("src/voice/network/weights/balanced.bin", "<i2")]
        targets = engine.record(engine.framing_of("balanced", 1), weights, *frames).targets
        share = float(saved.sum()) / (targets[:, engine.ERROR].sum(axis=0) @ engine.BAND_WIDTHS)
        self.assertAlmostEqual(share / (1 - left["on"] / left["off"]), 1, delta=0.1)
        again, _ = postfilter.record(model, "balanced", *frames, 2)
        self.assertGreater(len(again), len(inputs) + 30, "a second pass predicts the opening too")
