# SPDX-License-Identifier: GPL-3.0-or-later
"""The VST3 plugin in headless Ardour 7."""

import os
import shutil

import numpy as np
from fixture import BUILD, MODES, read
from test_ardour import SCRIPT, ArdourTest

LIBRARIES = "/usr/lib/ardour7"


class Vst3(ArdourTest):
    def setUp(self) -> None:
        super().setUp()
        bundle = shutil.copytree(BUILD / "unsing.vst3", self.folder / ".vst3/unsing.vst3")
        for binary in bundle.rglob("*.so"):
            os.utime(binary, (0, 0))  # Ardour ignores a scan that is not a second newer
        self.environment.update(HOME=str(self.folder), XDG_CACHE_HOME=str(self.folder / "cache"))
        found = self.call("env", f"LD_LIBRARY_PATH={LIBRARIES}", f"{LIBRARIES}/ardour-vst3-scanner",
                          "-f", bundle)
        self.assertEqual(found.count("Found Plugin: Unsing"), 2, found)

    def test_every_export_is_the_commands_split_however_the_mode_came(self) -> None:
        """To the plugin, a user's preset is a state, and one of Unsing's own is a program."""
        self.prepare(4, FORMAT="VST3", PLUGIN="Unsing Stereo")
        self.assertIn("session ready", self.call("ardour7-lua", SCRIPT.with_name("vst3.lua")))
        with self.subTest("parameter"):
            self.assert_same(read(self.session / "parameter.wav"), self.split("live"))
        with self.subTest("file"):
            self.assert_same(read(self.session / "file.wav"), self.split("balanced"))
        acapella = np.tile(self.split("studio")[:, 2:], 2)
        with self.subTest("program"):
            self.assert_same(read(self.session / "program.wav"), acapella)
        with self.subTest("bounce"):
            # Ardour numbers four channels' files from 97 to 100, so the last sorts first.
            self.assert_same(np.roll(self.bounced(), -1, axis=1), acapella)
        with self.subTest("saved with an edit"):
            edited = self.split("studio", "--strength", 33)[:, 2:]
            self.assert_same(self.export(), np.tile(edited, 2))

    def test_a_bounce_in_mono_is_the_commands_split(self) -> None:
        """In Live, the latency depends on the period, and a bounce has a period of its own."""
        self.write_song(1)
        self.prepare(1, BOUNCE=1, MODE=MODES.index("live"), FORMAT="VST3", PLUGIN="Unsing Mono")
        self.assert_same(self.bounced(), self.split("live")[:, :1])
