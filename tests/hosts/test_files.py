# SPDX-License-Identifier: GPL-3.0-or-later
"""Hosts that run flat out on files, offer no hint of it, and leave the latency in."""

from fixture import MODES, Audio, HostTest, onset, read

VARIANTS = {"mono": 1, "4ch": 4, "6ch": 6, "8ch": 8, "mono-insert": 1, "stereo-insert": 2}


class Lv2apply(HostTest):
    def test_both_buses_are_exact_in_every_mode(self) -> None:
        output = self.folder / "output.wav"
        for number, mode in enumerate(MODES):
            with self.subTest(mode):
                self.call("lv2apply", "-i", self.song, "-o", output, "-c", "mode", number,
                          "urn:unsing:stereo")
                self.assert_delayed_split(read(output), mode)


class Ffmpeg(HostTest):
    def expect_split(self, variant: str, mode: str) -> None:
        output = self.folder / "output.wav"
        graph = f"lv2=p='urn\\:unsing\\:{variant}':c=mode={MODES.index(mode)}"
        self.call("ffmpeg", "-y", "-i", self.song, "-af", graph, "-c:a", "pcm_f32le", output)
        self.assert_delayed_split(read(output), mode, buses=1 if "insert" in variant else 2)

    def test_both_buses_are_exact_in_every_mode(self) -> None:
        for mode in MODES:
            with self.subTest(mode):
                self.expect_split("stereo", mode)

    def test_so_is_every_variant(self) -> None:
        for variant, channels in VARIANTS.items():
            with self.subTest(variant):
                self.write_song(channels)
                self.expect_split(variant, "balanced")

    def test_speech_with_no_delay_comes_out_in_step_and_whole(self) -> None:
        output = self.folder / "output.wav"
        graph = "lv2=p='urn\\:unsing\\:stereo':c=mode=0|live_delay=2|scene=1"
        self.call("ffmpeg", "-y", "-i", self.song, "-af", graph, "-c:a", "pcm_f32le", output)
        expected = self.render("--mode", "live", "--live-delay", "none", "--scene", "speech")
        self.assertGreater(abs(expected[:, 2:]).max(), 1e-3)
        self.assertEqual(len(read(output)), len(expected))
        self.assert_same(read(output), expected)


class GStreamer(HostTest):
    """It starts every switch as off, and makes a port with any scale point an enumeration."""

    def play(self, *properties: str, variant: str = "stereo-insert") -> Audio:
        output = self.folder / "output.wav"
        self.environment["GST_REGISTRY"] = str(self.folder / "registry")
        report = self.call("gst-launch-1.0", "filesrc", f"location={self.song}", "!", "wavparse",
                           "!", f"urn-unsing-{variant}", "enabled=true", *properties,
                           "!", "wavenc", "!", "filesink", f"location={output}")
        self.assertNotIn("WARNING", report)
        return read(output)

    def test_both_inserts_are_exact(self) -> None:
        self.assert_delayed_split(self.play(), "balanced", buses=1)
        self.write_song(1)
        self.assert_delayed_split(self.play("mode=0", variant="mono-insert"), "live", buses=1)

    def test_it_takes_any_gain_iterations_and_period(self) -> None:
        expected = self.split("balanced", "--backing-gain", -3.5, "--vocal-gain", -12,
                              "--iterations", 5)[:, :2]
        delays = []
        for period in 2000, 3000:
            output = self.play("backing-gain=-3.5", "vocal-gain=-12", "iterations=5",
                               f"host-period={period}")
            delays.append(onset(output) - onset(expected))
            self.assert_same(output[delays[-1]:], expected)
        self.assertEqual(delays[1] - delays[0], 1000)


class Lv2bench(HostTest):
    def test_no_variant_is_skipped(self) -> None:
        report = self.call("lv2bench", "-n", 4096)
        self.assertNotIn("skipping", report)
        self.assertEqual(report.count("urn:unsing:"), 7)
