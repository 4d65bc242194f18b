# SPDX-License-Identifier: GPL-3.0-or-later
"""The LADSPA plugin in ffmpeg, which removes its latency, and in the tools of LADSPA's own SDK."""

import subprocess

import numpy as np
import soundfile  # type: ignore[import]
from fixture import BUILD, MODES, RATE, TIMEOUT_SECONDS, HostTest, lag, read

PLUGIN = BUILD / "ladspa/unsing.so"


class Ffmpeg(HostTest):
    def expect_backing(self, label: str, mode: str, controls: str) -> None:
        output = self.folder / "output.wav"
        graph = f"ladspa=f={PLUGIN}:p={label}:l=1{controls}"
        self.call("ffmpeg", "-y", "-i", self.song, "-af", graph, "-c:a", "pcm_f32le", output)
        np.testing.assert_array_equal(read(output), self.split(mode)[:, :self.voice.shape[1]])

    def test_it_gives_the_samples_of_the_command_in_every_mode(self) -> None:
        for number, mode in enumerate(MODES):
            with self.subTest(mode):
                self.expect_backing("unsing_stereo", mode, f":c=c2={number}")

    def test_so_does_mono_with_no_control_set(self) -> None:
        self.write_song(1)
        self.expect_backing("unsing_mono", "balanced", "")

    def test_a_rate_that_is_refused_ends_in_an_error_and_no_crash(self) -> None:
        done = subprocess.run(
            ["ffmpeg", "-nostdin", "-f", "lavfi", "-i", "sine=d=0.5:r=6000", "-af",
             f"ladspa=f={PLUGIN}:p=unsing_mono", "-f", "null", "-"],
            capture_output=True, text=True, timeout=TIMEOUT_SECONDS, check=False)
        self.assertGreater(done.returncode, 0)  # A signal gives less
        self.assertRegex(done.stderr, "Unsing Mono: .*rate")


class Sdk(HostTest):
    def defaults(self) -> list[str]:
        lines = self.call("analyseplugin", PLUGIN, "unsing_stereo").splitlines()
        self.assertNotIn("ERROR", "".join(lines))
        self.assertIn('\t"latency" output, control', lines)
        return [line.split("default ")[1].split(",")[0] for line in lines if "input, con" in line]

    def test_applyplugin_splits_at_the_defaults_that_analyseplugin_reads(self) -> None:
        """It takes only 16 bits, and leaves the latency in."""
        song, output = self.folder / "short.wav", self.folder / "output.wav"
        soundfile.write(song, read(self.song), RATE, "PCM_16")
        soundfile.write(self.song, read(song), RATE, "FLOAT")
        self.call("applyplugin", song, output, PLUGIN, "unsing_stereo", *self.defaults())
        expected = self.split("balanced")[:, :2]
        self.assert_same(read(output)[lag(expected, read(output)):], expected, 2**-14)
