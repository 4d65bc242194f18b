# SPDX-License-Identifier: GPL-3.0-or-later
"""Headless Ardour 7: exports, which it announces to the plugin, and a bounce, which it does not."""

import shutil
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from fixture import (MODES, RATE, SECONDS, Audio, HostTest, lag, may_take_real_time, onset, read,
                     sdr)
from probe import Run, read_log, song_start

SCRIPT = Path(__file__).with_name("session.lua")
REGION_ID = 900100
BALANCED_HOP_SECONDS = 0.022
SPEEDS = ("0.5", "1.06", "2")

# An export preset for Ardour's own format "BWAV 32float Export".
PRESET_ID = "5d0f3a52-7c1e-4b8a-9a41-2f6e0c9b7d13"
PRESET = f"""<?xml version="1.0" encoding="UTF-8"?>
<ExportPreset id="{PRESET_ID}" name="Float">
  <ExportFormat id="20b4ab09-6452-4cb3-bd66-b921cdbd2942"/>
</ExportPreset>
"""


def declare_song(session: Path, song: Path, channels: int) -> None:
    """Headless Ardour cannot import audio, so this writes the song into the session's file."""
    shutil.copy(song, session / "interchange/test/audiofiles/song.wav")
    tree = ElementTree.parse(session / "test.ardour")
    root = tree.getroot()
    (tempo,), (sources,), (regions,), (locations,) = (
        root.findall(tag) for tag in ("TempoMap", "Sources", "Regions", "Locations")
    )
    end = f"a{SECONDS * int(tempo.attrib['superclocks-per-second'])}"
    region = {"name": "song", "id": str(REGION_ID), "type": "audio", "channels": str(channels),
              "start": "a0", "length": f"{end}@a0", "whole-file": "1", "default-fade-in": "0",
              "default-fade-out": "0", "fade-in-active": "0", "fade-out-active": "0"}
    for channel in range(channels):
        source = str(REGION_ID + 1 + channel)
        region[f"source-{channel}"] = region[f"master-source-{channel}"] = source
        ElementTree.SubElement(sources, "Source", name="song.wav", type="audio", flags="",
                               id=source, channel=str(channel), origin="", gain="1")
    ElementTree.SubElement(regions, "Region", region)
    locations.clear()
    ElementTree.SubElement(locations, "Location", id=str(REGION_ID - 1), name="session", start="a0",
                           end=end, flags="IsSessionRange", locked="0")
    root.attrib.update({"id-counter": str(2 * REGION_ID), "session-range-is-free": "0"})
    tree.write(session / "test.ardour", encoding="UTF-8", xml_declaration=True)


class ArdourTest(HostTest):
    def prepare(self, outputs: int, **settings: object) -> None:
        """Makes a session with `outputs` master channels. session.lua reads the `settings`."""
        self.session = self.folder / "test"
        channels = self.voice.shape[1]
        defaults = {
            "SESSION": self.session,
            "REGION": REGION_ID,
            "CHANNELS": channels,
            "STRICT": int(outputs == channels),
            "PLUGIN": "urn:unsing:stereo",
            "MODE": MODES.index("balanced"),
            "PRESET": "",
            "EXPORT_PRESET": PRESET_ID,
            "XDG_CONFIG_HOME": self.folder / "config",
            "XDG_CACHE_HOME": self.folder / "cache",
            "ARDOUR_FPU_FLAGS": 15,  # No AVX, with which its exporter can abort at exit
        }
        self.environment.update({key: str(value) for key, value in (defaults | settings).items()})
        self.call("ardour7-new_session", "-s", RATE, "-m", outputs, self.session, "test")
        declare_song(self.session, self.song, channels)
        presets = self.folder / "config/ardour7/export"
        presets.mkdir(parents=True, exist_ok=True)
        (presets / "float.preset").write_text(PRESET)
        command = ("ardour7-lua", SCRIPT)
        watched = self.probed(*command) if "BOUNCE" in settings else command
        self.assertIn("session ready", self.call(*watched))

    def export(self) -> Audio:
        output = self.call(*self.probed("ardour7-lua", SCRIPT.with_name("export.lua")))
        self.assertIn("session exported", output)
        return read(self.session / "export.wav")

    def bounced(self) -> Audio:
        files = sorted(self.session.glob("interchange/test/audiofiles/bounce*"))
        return np.hstack([read(file) for file in files])


class Ardour(ArdourTest):
    def assert_voice(self, estimate: Audio, mode: str) -> None:
        """Ardour plays silence first, which decides where the frames fall. So does the command."""
        self.assertEqual(estimate.shape, self.voice.shape)
        self.assertEqual(lag(estimate, self.voice), 0)
        start = song_start(read_log(self.probe_log)[""]) - onset(read(self.song)[:, :1])
        expected = sdr(self.voice, self.split(mode, silence=start)[:, self.voice.shape[1]:])
        self.assertAlmostEqual(sdr(self.voice, estimate), expected, delta=0.5)

    def test_export_of_both_buses_with_flexible_io(self) -> None:
        self.prepare(4)
        output = self.export()
        self.assert_same(output[:, :2] + output[:, 2:], read(self.song), 1e-6)
        self.assert_voice(output[:, 2:], "balanced")

    def test_export_of_the_backing_with_strict_io(self) -> None:
        self.write_song(1)
        self.prepare(1, PLUGIN="urn:unsing:mono", MODE=MODES.index("live"))
        self.assert_voice(read(self.song) - self.export(), "live")

    def test_export_of_an_insert(self) -> None:
        self.prepare(2, PLUGIN="urn:unsing:stereo-insert", STRICT=0)
        self.assert_voice(read(self.song) - self.export(), "balanced")

    def test_export_of_the_vocal_by_its_pins(self) -> None:
        self.prepare(2, PIN_VOCAL=1)
        self.assert_voice(self.export(), "balanced")

    def test_export_with_a_preset_that_changes_the_latency(self) -> None:
        self.prepare(2, PRESET="Acapella")
        self.assert_voice(self.export(), "studio")

    def test_bounce(self) -> None:
        """In Live, the latency depends on the period, and a bounce has a period of its own."""
        self.prepare(2, BOUNCE=1, MODE=MODES.index("live"))
        self.assert_voice(read(self.song) - self.bounced(), "live")

    def assert_worker_solves(self, runs: list[Run], speed: float) -> None:
        seconds = sum(run.frames for run in runs) / RATE
        solves = runs[-1].all_solves - runs[0].all_solves
        print(f"{speed}x: {solves} solves, {runs[-1].late - runs[0].late} late", end=" ... ")
        self.assertGreater(seconds, 0.9 * speed)
        self.assertGreater(min(run.priority for run in runs), 0)
        self.assertEqual(sum(run.own_solves for run in runs), 0)
        self.assertGreater(solves, 0.8 * seconds / BALANCED_HOP_SECONDS)

    def assert_exact(self, output: Audio, runs: list[Run], exporting: bool) -> None:
        """It has the bits of the command's backing, after as much silence as the plugin heard."""
        sounding = [run for run in runs if run.silent < run.frames]
        # It exports on its audio threads and says so, and bounces on the caller's without a word.
        self.assertEqual({(bool(run.freewheel), run.priority > 0) for run in sounding},
                         {(exporting, exporting)})
        self.assertEqual(output.shape, self.voice.shape)
        start = song_start(runs) - onset(read(self.song)[:, :1])
        self.assert_same(output, self.split("balanced", silence=start)[:, :2])

    @unittest.skipUnless(may_take_real_time(), "this user may not take real-time priority")
    def test_with_real_time_priority_the_worker_plays_and_renders_are_exact(self) -> None:
        self.prepare(2, SPEEDS=" ".join(SPEEDS))
        output = self.call(*self.probed("ardour7-lua", SCRIPT.with_name("real_time.lua")))
        self.assertIn("session played", output)

        runs = read_log(self.probe_log)
        for speed in SPEEDS:
            with self.subTest(speed):
                self.assert_worker_solves(runs[speed], float(speed))
        # Ardour states a period of 8192 for the bounce, which must not move the latency.
        self.assertEqual(len({run.latency for step in runs.values() for run in step}), 1)
        self.assert_exact(self.bounced(), runs["bounce"], exporting=False)
        self.assert_exact(read(self.session / "export.wav"), runs["export"], exporting=True)
