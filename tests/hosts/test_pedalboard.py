# SPDX-License-Identifier: GPL-3.0-or-later
"""The VST3 plugin in JUCE's host, through pedalboard. It removes the latency that it was told."""

import numpy as np
import pedalboard
from fixture import BUILD, MODES, RATE, HostTest, read


def load(name="Unsing Stereo"):
    return pedalboard.load_plugin(str(BUILD / "unsing.vst3"), plugin_name=name)


class Pedalboard(HostTest):
    def play(self, plugin, block=1024):
        return plugin(read(self.song).T, RATE, buffer_size=block).T

    def test_it_gives_the_samples_of_the_command_in_every_mode(self):
        plugin = load()
        for mode, block in zip(MODES, (8192, 37, 1024)):
            with self.subTest(mode):
                plugin.mode = mode.title()
                np.testing.assert_array_equal(self.play(plugin, block), self.split(mode)[:, :2])

    def test_so_does_mono(self):
        self.write_song(1)
        backing = self.play(load("Unsing Mono"))
        np.testing.assert_array_equal(backing, self.split("balanced")[:, :1])

    def test_a_preset_and_its_saved_state_give_the_same_sound(self):
        """Acapella changes the latency, which the second instance learns only from the state."""
        first, second = load(), load()
        first.preset = "Acapella"
        vocal = self.play(first)
        self.assert_same(vocal, self.split("studio")[:, 2:], 1e-6)
        self.play(second)
        second.raw_state = first.raw_state
        self.assertEqual((second.preset, second.mode), ("Acapella", "Studio"))
        np.testing.assert_array_equal(self.play(second), vocal)

    def test_bypass_gives_the_input(self):
        plugin = load()
        plugin.bypass = True
        np.testing.assert_array_equal(self.play(plugin), read(self.song))
