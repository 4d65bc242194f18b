# SPDX-License-Identifier: GPL-3.0-or-later
"""The separation itself, and the options that shape it."""

import numpy as np
import soundfile as sf
from harness import GREEDY, RATE, CommandTest, clip, decibels, lag


class Separation(CommandTest):
    def test_each_mode_gives_a_split_of_its_own_with_no_delay(self):
        mix = self.write("in.wav", clip(1.5))
        vocals = []
        for mode in "live", "balanced", "studio":
            with self.subTest(mode):
                vocal, backing = self.stems("in.wav", "--mode", mode, *GREEDY)
                self.assert_close(vocal + backing, mix)
                self.assertGreater(decibels(vocal, mix), -20)
                self.assertEqual(lag(vocal, mix), 0)
                vocals.append(vocal)
        self.assertEqual(len({vocal.tobytes() for vocal in vocals}), 3)
        self.assert_close(self.stems("in.wav", *GREEDY)[0], vocals[1], 0)

    def test_a_second_run_gives_the_same_bytes_wherever_the_options_stand(self):
        self.write("in.wav")
        self.unsing("in.wav", "--strength", "70", "--vocal", "after.wav")
        self.unsing("--strength=70", "--vocal", "before.wav", "in.wav")
        with open("after.wav", "rb") as after, open("before.wav", "rb") as before:
            content = after.read()
            self.assertEqual(content, before.read())
        self.assertNotIn(b"PEAK", content[:200])

    def test_rates_and_channel_counts_up_to_the_limits(self):
        for rate, channels in (8000, 1), (384000, 2), (44100, 3), (16000, 64):
            with self.subTest(rate=rate, channels=channels):
                mix = self.write(
                    "in.wav", clip(0.2)[:, :1] * np.linspace(1, 0.2, channels), rate=rate
                )
                self.assert_close(sum(self.stems("in.wav")), mix)
                self.assertEqual(sf.info("v.wav").samplerate, rate)

    def test_very_short_files_and_those_that_end_on_a_block(self):
        for frames in 1, 2, 100, 16384:
            with self.subTest(frames):
                mix = self.write("in.wav", clip()[:frames])
                self.assert_close(sum(self.stems("in.wav")), mix)

    def test_samples_that_are_not_numbers_do_not_reach_the_outputs(self):
        mix = clip()
        mix[1000:1003, 0] = np.nan, np.inf, -np.inf
        self.write("in.wav", mix)
        self.assertTrue(np.isfinite(self.stems("in.wav")).all())


class Edges(CommandTest):
    def test_the_stems_of_consecutive_tracks_join_without_a_step(self):
        # Smooth enough that a step would stand out, with a glide that a separator will follow.
        time = np.arange(RATE)[:, None] / RATE
        phase = 2 * np.pi * (250 * time + np.sin(2 * np.pi * 5 * time))
        mix = sum(0.2 * np.sin(k * phase) / k**2 for k in range(1, 5)) + 0.1 * np.sin(400 * time)
        step = np.abs(np.diff(mix, axis=0)).max()
        for cut, mode in (20011, "balanced"), (24090, "live"), (30170, "studio"):
            with self.subTest(mode):
                self.write("1.wav", mix[:cut])
                self.write("2.wav", mix[cut:])
                tracks = [self.stems(f"{number}.wav", "--mode", mode, *GREEDY) for number in "12"]
                vocal, backing = (np.concatenate(stem) for stem in zip(*tracks))
                self.assert_close(vocal + backing, mix)
                self.assertGreater(np.abs(vocal[cut - 2000:cut]).max(), 2 * step)
                for stem in vocal, backing:
                    self.assertLess(np.abs(np.diff(stem[cut - 8:cut + 8, 0])).max(), 1.2 * step)


class Controls(CommandTest):
    """With the foreground as the target where the vocal must not be empty."""

    def setUp(self):
        super().setUp()
        self.mix = self.write("in.wav", clip(1.5))
        self.vocal, self.backing = self.foreground()

    def foreground(self, *options):
        return self.stems("in.wav", "--target", "foreground", *options)

    def vocal_with(self, *options):
        return self.foreground(*options)[0]

    def test_strength_and_sparsity_move_the_split_each_way(self):
        for option, less, more in ("--strength", "0", "100"), ("--sparsity", "3", "0.3"):
            with self.subTest(option):
                self.assertLess(decibels(self.vocal_with(option, less), self.vocal), 0)
                self.assertGreater(decibels(self.vocal_with(option, more), self.vocal), 0)

    def test_what_lies_outside_the_band_stays_in_the_backing(self):
        def band(samples, low, high):
            hz = np.fft.rfftfreq(len(samples), 1 / RATE)
            return np.abs(np.fft.rfft(samples[:, 0] * np.hanning(len(samples))))[
                (low < hz) & (hz < high)
            ]

        for option, edge, outside in ("--low-cut", "1000", (0, 500)), (
            "--high-cut",
            "1000",
            (2000, 9000),
        ):
            with self.subTest(option):
                cut = self.vocal_with(option, edge)
                self.assertLess(decibels(band(cut, *outside), band(self.vocal, *outside)), -20)

    def test_iterations_act(self):
        self.assertFalse(
            np.array_equal(
                self.vocal_with("--iterations", "1"), self.vocal_with("--iterations", "9")
            )
        )

    def test_focus_acts_where_there_is_more_than_one_channel(self):
        def vocals(name, warns=None):
            return {
                self.stems(name, "--focus", focus, warns=warns)[0].tobytes()
                for focus in ("0", "50", "100")
            }

        self.assertEqual(len(vocals("in.wav")), 3)
        self.assert_close(self.stems("in.wav", "--focus", "50")[0], self.stems("in.wav")[0], 0)
        self.write("mono.wav", self.mix[:, :1])
        self.assertEqual(len(vocals("mono.wav", "no effect")), 1)

    def test_gains_mix_the_backing_file_and_leave_the_vocal_file(self):
        vocal, first = self.foreground("--backing-gain", "-6", "--vocal-gain", "+3")
        self.assert_close(first, self.backing * 10 ** (-6 / 20) + self.vocal * 10 ** (3 / 20))
        self.assert_close(vocal, self.vocal, 0)
        self.assert_close(self.foreground("--backing-gain", "off", "--vocal-gain", "0")[1], vocal)
