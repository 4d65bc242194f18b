# SPDX-License-Identifier: GPL-3.0-or-later
"""Speech's sources, data, scenes and schedule, with synthetic sound."""

import shutil
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import ambience
import audio
import catalogue
import numpy as np
import prepare
import sources
import speech
import speech_data
import train
from library import POOLS, Library, find_songs
from mixtures import cell_powers

WEIGHTS = Path("src/voice/network/weights")


class Sources(unittest.TestCase):
    def test_all_that_is_used_has_a_version_a_licence_and_a_credit(self):
        used = {entry.source for entry in catalogue.TALKERS + catalogue.SOUNDS}
        used |= {music.package for music in catalogue.MUSIC} | set(catalogue.SOUND_FONTS)
        for name in used | set(dict(catalogue.NOISES)):
            row = sources.manifest()[name]
            self.assertRegex(row["version"], r"^\d" if row["address"] == "debian" else r"^\w{40}$")
            self.assertTrue(row["licence"] and row["credit"], name)

    def test_a_repository_gives_only_the_named_files_of_the_named_commit(self):
        root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        git = ["git", "-C", root / "origin", "-c", "user.name=test", "-c", "user.email=test@test"]
        audio.run(["git", "init", root / "origin"])
        for text in "old", "new":
            for name in "free 1.ogg", "free 1.ogg.txt", "other.ogg":
                (root / "origin" / name).write_text(text)
            audio.run([*git, "add", "."])
            audio.run([*git, "commit", "-m", text])
        row = {"address": str(root / "origin"),
               "version": audio.run([*git, "rev-parse", "HEAD~"]).decode().strip()}
        with mock.patch("sources.manifest", lambda: {"it": row}):
            found = sources.matching(root, "it", r"/free (\d)\.ogg")
        self.assertEqual([(path.read_text(), group) for path, group in found.items()],
                         [("old", ("1",))])
        self.assertEqual(list(root.glob("packages/it/[!.]*")), list(found))


class Speech(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.data = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        room = np.random.default_rng(1).normal(size=(2, 9000)) * np.geomspace(1, 0.001, 9000)
        makers = {"talker": speech_data.synthetic_talk, "singer": ambience.siren,
                  "music": ambience.siren, "noise": ambience.applause, "call": ambience.calls,
                  "event": lambda random: ambience.clap(random)[None], "room": lambda _: room,
                  "crowd": lambda random: speech_data.crowd(cls.data, random)}
        for pool, make in makers.items():
            prepare.perform(cls.data, 0, (Path(pool, "made/1.wav"), make))
        cls.library = Library(cls.data, "speech")

    def test_an_utterance_keeps_its_weak_start_and_a_noisy_one_is_refused(self):
        random = np.random.default_rng(1)
        levels = np.repeat((0, 0.03, 1, 0), (40000, 4000, 30000, 40000))
        noise = random.normal(size=(2, len(levels))).astype("f4")
        kept = speech_data.cleaned(noise[:1] * levels + 0.001 * noise[1], 36)[0]
        self.assertLess(len(kept), 55000)
        vowel = np.argmax(np.abs(kept) > 0.5)
        self.assertAlmostEqual(kept[vowel - 3500:vowel - 100].std(), 0.03, delta=0.005)
        self.assertEqual(speech_data.cleaned(noise[:1] * levels + 0.03 * noise[1], 36).size, 0)

    def test_mixtures_are_finite_and_varied(self):
        random = np.random.default_rng(1)
        made = [speech.mixture(random, self.library, "live", 100, hard)
                for hard in (*speech.HARD_KINDS * 5, *[""] * 65)]
        self.assertTrue(all(np.isfinite(frames).all() for pair in made for frames in pair))
        self.assertLessEqual({1, 2}, {frames.shape[1] for frames, _ in made})
        shares = [cell_powers(voice).sum() / cell_powers(frames).sum() for frames, voice in made]
        self.assertTrue(min(shares) < 1e-6 and 0.3 < np.median(shares) < 0.8 and max(shares) > 0.99)

    def test_a_clip_is_two_stems_within_the_stated_balance(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for number, pool in enumerate(("crowd", "event", "noise")):
            sound = speech_data.clip(self.data, pool, number, np.random.default_rng(number))
            audio.write(folder / pool / "vocals.wav", sound)
        stems = [[stem.read(0, stem.length) for stem in (song.voice, song.backing)]
                 for song in find_songs(folder)]
        self.assertEqual([len(voice) for voice, _ in stems], [2, 2, 1])
        for voice, backing in stems:
            self.assertTrue(audio.gain(-5) < audio.rms(voice) / audio.rms(backing) < audio.gain(10))

    def test_a_missing_pool_is_named(self):
        self.library.check()
        with self.assertRaisesRegex(audio.TrainingError, f"has no {POOLS['speech'][0]}/"):
            Library(self.data / "talker", "speech").check()

    def test_the_schedule_starts_from_music_and_goes_on_from_the_stored_weights(self):
        root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        schedule = root / "schedule.tsv"

        def trained(name, rows, *options):
            if not (root / name).exists():
                shutil.copytree(WEIGHTS, root / name)
            columns = ("stage", "mode", "steps", "rate", *speech.HARD_KINDS)
            schedule.write_text("\t".join(columns) + "\n" + rows)
            words = ["train", "--scene=speech", "--pool=1", f"--weights={root / name}",
                     f"--run={tempfile.mkdtemp(dir=root)}", *options, str(self.data)]
            with mock.patch("train.SCHEDULE", schedule), mock.patch("sys.argv", words):
                train.main()
            return np.fromfile(root / name / "speech-live.bin", "<i2")

        first, second = (f"{stage}\tlive\t1\t0.03" + 5 * "\t20" + "\n" for stage in (1, 2))
        whole = trained("whole", first + second)
        change = np.abs(trained("parts", first) - train.stored_model(
            "live", WEIGHTS / "live.bin").weights())
        self.assertTrue(0 < change.max() < 20)
        np.testing.assert_array_equal(trained("parts", first + second, "--stage=2"), whole)
        for name in "live.bin", "speech-balanced.bin":
            self.assertEqual((root / "whole" / name).read_bytes(), (WEIGHTS / name).read_bytes())
