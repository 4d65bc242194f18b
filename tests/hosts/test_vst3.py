# SPDX-License-Identifier: GPL-3.0-or-later
"""The VST3 plugin in headless Ardour 7. An export is made by loading the saved session anew."""

import os
import shutil

import numpy as np
from fixture import BUILD, MODES, SEPARATED_DB, lag, read, sdr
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

    def test_a_saved_session_exports_both_buses_as_the_lv2_does(self) -> None:
        """They are in one session, since the song's place among the frames varies by the run."""
        self.prepare(8, MODE=MODES.index("studio"))
        self.environment.update(FORMAT="VST3", PLUGIN="Unsing Stereo", SHIFT="4")
        self.assertIn("session ready", self.call("ardour7-lua", SCRIPT))
        lv2, vst3 = np.hsplit(self.export(), 2)
        np.testing.assert_array_equal(vst3, lv2)
        self.assert_same(vst3[:, :2] + vst3[:, 2:], read(self.song), 1e-6)
        self.assertGreater(sdr(self.voice, vst3[:, 2:]), SEPARATED_DB)

    def test_a_bounce_in_mono_is_aligned(self) -> None:
        """In Live, the latency depends on the period, and a bounce has a period of its own."""
        self.write_song(1)
        self.prepare(1, BOUNCE=1, MODE=MODES.index("live"), FORMAT="VST3", PLUGIN="Unsing Mono")
        voice = read(self.song) - self.bounced()
        self.assertEqual(lag(voice, self.voice), 0)
        self.assertGreater(sdr(self.voice, voice), SEPARATED_DB)
