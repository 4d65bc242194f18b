# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's methods."""

import numpy as np
from harness import CommandTest, decibels, song


class Method(CommandTest):
    def setUp(self):
        super().setUp()
        mix = song(4, 8000)[0][12000:16000]
        self.mix = self.write("in.wav", mix, rate=8000)

    def test_each_method_gives_a_split_of_its_own(self):
        vocals = {self.stems("in.wav")[0].tobytes()}
        for method in "bicomplex", "complex", "quaternion", "tensor":
            with self.subTest(method):
                vocal, backing = self.stems("in.wav", "--method", method)
                self.assert_close(vocal + backing, self.mix)
                self.assertGreater(decibels(vocal, self.mix), -60)
                vocals.add(vocal.tobytes())
        self.assertEqual(len(vocals), 5)

    def test_sparsity_scales_lambda(self):
        usual = self.stems("in.wav", "--method", "bicomplex")[0]
        fuller = self.stems("in.wav", "--method", "bicomplex", "--sparsity", "0.5")[0]
        self.assertGreater(decibels(fuller, usual), 1)

    def test_input_of_several_blocks_and_of_one_frame(self):
        for mix in np.tile(self.mix, (1, 5)), self.mix[:1]:
            self.write("other.wav", mix, rate=8000)
            self.assert_close(sum(self.stems("other.wav", "--method", "complex")), mix)

    def test_quaternions_need_stereo(self):
        for channels in 1, 4:
            self.write("other.wav", np.tile(self.mix[:, :1], channels))
            self.refuses(
                f"quaternion needs stereo.* {channels} channel",
                "other.wav",
                "--method",
                "quaternion",
            )

    def test_options_that_would_do_nothing_are_refused(self):
        self.refuses(
            "takes no --strength", "in.wav", "--method", "tensor", "--strength", "80", status=2
        )

    def test_input_must_be_finite(self):
        self.mix[5, 0] = np.nan
        self.write("in.wav", self.mix)
        self.refuses("not finite", "in.wav", "--method", "bicomplex")
