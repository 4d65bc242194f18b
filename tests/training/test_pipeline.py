# SPDX-License-Identifier: GPL-3.0-or-later
"""Making data, mixing it and training on it, with synthetic sound."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import audio
import bands
import engine
import formants
import numpy as np
import repeats
import scenes
import singing
import soundfile
from library import Library
from mixtures import cell_powers, mixture
from trainer import stored_model

WEIGHTS = Path("src/voice/network/weights")
FONTS = [Path("/usr/share/sounds/sf2/TimGM6mb.sf2")]


def write_song(folder, seed, rate=44100):
    """In the layout of MUSDB18-HQ."""
    folder.mkdir(parents=True)
    audio.run([Path(os.environ["UNSING_BUILD"], "tests/write-song"), folder / "song", "6",
               str(rate), "2", str(seed)])
    (folder / "song.vocal.wav").rename(folder / "vocals.wav")
    backing = soundfile.read(folder / "song.backing.wav")[0]
    for stem in "drums", "bass", "other":
        soundfile.write(folder / f"{stem}.wav", backing / 3, rate, "FLOAT")


def tone(hz, count):
    return np.sin(2 * np.pi * hz / audio.RATE * np.arange(count))[None]


class Data(unittest.TestCase):
    def test_resampling_is_clean(self):
        result = engine.resample(tone(3000, 9000), np.full(100, 1.25))
        expected = np.sin(2 * np.pi * 3000 / audio.RATE * (2 + 1.25 * np.arange(6400)))
        self.assertLess(audio.rms(result[0] - expected), 1e-4)

    def test_a_voice_is_moved_into_the_key(self):
        own, key = (scenes.chroma(tone(hz, 1 << 17), audio.RATE) for hz in (440, 2 * 466.16))
        self.assertAlmostEqual(scenes.in_key(own, key, 0), 1, delta=0.11)

    def test_speech_is_sung_slower_and_higher(self):
        time = np.arange(3 * audio.RATE) / audio.RATE
        speech = (110 * time % 1 - 0.5) * np.sin(np.pi * 4 * time) ** 2
        self.assertAlmostEqual(singing.analyse(speech).note, 45, delta=0.3)
        song = singing.sing(np.random.default_rng(1), speech, False)[0]
        self.assertGreater(len(song), 1.3 * len(speech))
        self.assertGreater(singing.analyse(song).note, 46.5)

    def test_a_synthetic_singer_stays_within_a_voices_range(self):
        for seed in range(3):
            song = formants.song(np.random.default_rng(seed))[0]
            self.assertTrue(44 < singing.analyse(song).note < 80)

    def test_bands_and_solos_follow_their_seeds(self):
        for make in bands.band, bands.solo, bands.held:
            first, again = (make(np.random.default_rng(3), FONTS) for _ in range(2))
            self.assertGreater(audio.rms(first), 1e-3)
            np.testing.assert_array_equal(first, again)


class Training(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.root = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.data = cls.root / "data"
        write_song(cls.data / "train/one", 1)
        write_song(cls.data / "test/held_out", 2, 16000)
        for pool, stem in ("voice", "vocals"), ("backing", "drums"), ("lead", "bass"):
            (cls.data / pool / "loose").mkdir(parents=True)
            shutil.copy(cls.data / f"train/one/{stem}.wav", cls.data / pool / "loose/1.wav")

    def train(self, name, *options, data=None):
        folder = self.root / name
        if not folder.exists():
            shutil.copytree(WEIGHTS, folder)
        return subprocess.run(
            [sys.executable, "training/train.py", "--weights", folder, "--run", folder, "--pool=2",
             *options, data or self.data], capture_output=True, text=True, check=False)

    def weights(self, name, mode):
        return np.fromfile(self.root / name / f"{mode}.bin", "<i2")

    def test_songs_under_test_are_left_out(self):
        self.assertEqual([song.voice.paths[0].parent.name for song in Library(self.data).songs],
                         ["one"])

    def test_mixtures_are_finite_and_varied(self):
        random, library = np.random.default_rng(1), Library(self.data)
        made = [mixture(random, library, "balanced", 40) for _ in range(80)]
        self.assertTrue(all(np.isfinite(frames).all() for pair in made for frames in pair))
        self.assertLessEqual({1, 2, 3}, {frames.shape[1] for frames, _ in made})
        shares = [cell_powers(voice).sum() / cell_powers(frames).sum() for frames, voice in made]
        self.assertLess(min(shares), 1e-6)
        self.assertTrue(0.15 < np.median(shares) < 0.6)

    def test_every_mode_trains_and_a_run_resumes(self):
        done = self.train("all", "--steps=2", "--rate=0.03")
        self.assertEqual(done.returncode, 0, done.stderr)
        for name in "balanced+studio", "live":
            self.assertIn(f"{name}: step 2 of 2", done.stderr)
        for mode in engine.MODES:
            start = stored_model(mode, WEIGHTS / f"{mode}.bin").weights()  # Less the filter's head
            change = np.abs(self.weights("all", mode)[: len(start)] - start)
            self.assertTrue(0 < change.max() < 20)
        resumed = self.train("all", "--steps=4", "--save-every=1", "--mode=live").stderr
        self.assertEqual([line.split(",")[0] for line in resumed.split("\n") if ": step" in line],
                         ["live: step 3 of 4", "live: step 4 of 4"])

    def test_a_seed_fixes_the_weights_and_a_hidden_feature_has_none(self):
        for name in "first", "again":
            self.train(name, "--afresh", "--steps=2", "--mode=balanced", "--without=10")
        weights = self.weights("first", "balanced")
        np.testing.assert_array_equal(weights, self.weights("again", "balanced"))
        pairs = weights[: 64 * 48].reshape(4, 8, 48, 2)  # [band][pair][output][feature]
        seen = pairs.any(axis=(0, 2)).ravel()
        self.assertEqual(np.flatnonzero(~seen).tolist(), [10])

    def test_the_weights_of_a_release_are_a_start(self):
        (self.root / "release").mkdir()
        released = {mode: np.fromfile(WEIGHTS / f"{mode}.bin", "<i2")[:count]
                    for mode, count in (("balanced", 305024), ("studio", 374400))}
        for mode, weights in released.items():
            weights.tofile(self.root / "release" / f"{mode}.bin")
        done = self.train("release", "--steps=1", "--rate=0", "--mode=balanced", "--mode=studio")
        self.assertEqual(done.returncode, 0, done.stderr)
        for mode, weights in released.items():
            np.testing.assert_array_equal(self.weights("release", mode)[: len(weights)], weights)
            self.assertEqual(self.weights("release", mode).nbytes,
                             (WEIGHTS / f"{mode}.bin").stat().st_size)

    def test_a_loop_comes_round_without_a_seam(self):
        order = np.array([0, 1, 0, 1, 1])
        sound = np.random.default_rng(1).normal(size=(2, 3000)).astype("f4")
        result = repeats.arranged(sound, 1000, order, 5000)
        np.testing.assert_allclose(result[:, 3000:4000], sound[:, 1000:2000], atol=1e-5)
        steady = repeats.arranged(np.ones((1, 3000), "f4"), 1000, order, 5000)
        np.testing.assert_allclose(steady[:, repeats.SEAM:], 1, atol=1e-5)

    def test_it_learns(self):
        said = self.train("learns", "--afresh", "--steps=50", "--save-every=5", "--rate=0.02",
                          "--mode=balanced", "--validation", self.data / "test").stderr
        scores = [float(line.split()[-2]) for line in said.split("\n") if line]
        self.assertGreater(scores[-1], scores[0] + 1, said)

    def test_bad_data_is_refused_in_one_line(self):
        (self.root / "bad/song").mkdir(parents=True)
        for name, words in ("", "has neither voice/"), ("vocals.wav", "has neither a backing"):
            if name:
                (self.root / "bad/song" / name).touch()
            done = self.train("refused", data=self.root / "bad")
            self.assertEqual((done.returncode, done.stderr.count("\n")), (1, 1))
            self.assertIn(words, done.stderr)
