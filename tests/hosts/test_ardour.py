# SPDX-License-Identifier: GPL-3.0-or-later
"""Headless Ardour 7: exports, bounces, playback, and the script that makes the busses."""

import re
import shutil
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile
from fixture import MODES, RATE, ROOT, SECONDS, Audio, HostTest, may_take_real_time, read
from probe import Run, read_log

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
    def new_session(self, outputs: int, **settings: object) -> None:
        """It has `outputs` master channels and no track. The scripts read the `settings`."""
        self.session = self.folder / "test"
        channels = self.voice.shape[1]
        defaults = {
            "SESSION": self.session,
            "STEPS": SCRIPT.with_name("steps.lua"),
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

    def prepare(self, outputs: int, **settings: object) -> None:
        """Makes a session that has the song and the plugin on a track."""
        self.new_session(outputs, **settings)
        self.assertIn("session ready", self.call("ardour7-lua", SCRIPT))

    def export(self) -> Audio:
        self.assertIn("session exported", self.call("ardour7-lua", SCRIPT.with_name("export.lua")))
        return read(self.session / "export.wav")

    def bounced(self, name: str = "bounce") -> Audio:
        files = sorted(self.session.glob(f"interchange/test/audiofiles/{name}*"))
        return np.hstack([read(file) for file in files])


class Ardour(ArdourTest):
    def assert_equal(self, output: Audio, expected: Audio, tolerance: float = 0.0) -> None:
        self.assertEqual(output.shape, expected.shape)
        self.assert_same(output, expected, tolerance)

    def test_export_of_both_buses_with_flexible_io(self) -> None:
        self.prepare(4)
        self.assert_equal(self.export(), self.split("balanced"))

    def test_export_of_the_backing_with_strict_io_and_a_bounce(self) -> None:
        """In Live, the latency depends on the period, and a bounce has a period of its own."""
        self.write_song(1)
        self.prepare(1, PLUGIN="urn:unsing:mono", MODE=MODES.index("live"), BOUNCE=1)
        backing = self.split("live")[:, :1]
        self.assert_equal(self.export(), backing)
        self.assert_equal(self.bounced(), backing)

    def test_export_of_the_vocal_by_its_pins(self) -> None:
        self.prepare(2, PIN_VOCAL=1)
        self.assert_equal(self.export(), self.split("balanced")[:, 2:])

    def test_export_with_a_preset_that_changes_the_latency(self) -> None:
        self.prepare(2, PRESET="Acapella")
        self.assert_equal(self.export(), self.split("studio")[:, 2:])

    def test_every_render_of_a_range_is_the_commands_split_of_that_range(self) -> None:
        start = RATE // 2 + 7
        song = read(self.song)
        song[start:start + 2] = 0  # The command smooths an edge that falls in mid-sound
        soundfile.write(self.song, song, RATE, "FLOAT")
        self.prepare(2, PLUGIN="urn:unsing:stereo-insert", STRICT=0, START=start)
        self.assertIn("session rendered", self.call("ardour7-lua", SCRIPT.with_name("renders.lua")))

        soundfile.write(self.song, song[start:], RATE, "FLOAT")
        self.voice = self.voice[start:]
        backing = self.split("balanced")[:, :2]
        for name in "playing", "again":
            with self.subTest(name):
                self.assert_equal(self.bounced(name), backing)
                self.assert_equal(read(self.session / f"{name}.wav"), backing)

    def test_the_script_gives_each_track_two_busses_that_sum_to_it_and_only_once(self) -> None:
        self.new_session(2, ACTION=ROOT / "plugin/lv2/unsing_stems.lua")
        output = self.call("ardour7-lua", SCRIPT.with_name("stems.lua"))
        self.assertIn("session split", output)

        split = {"song": "stereo at 50", "mono": "mono at 50", "insert": "stereo at 80",
                 "by hand": "stereo at 50"}
        routes = ["Master: ", "group: ", "three: ", "removed: ",
                  "automated: urn:unsing:stereo-insert at 50"]
        for track, plugin in split.items():
            routes += [f"{track.replace('song', 'renamed')}: urn:unsing:{plugin}",
                       f"{track} Backing: ", f"{track} Vocal: "]
        self.assertCountEqual(re.findall("^route (.*)", output, re.MULTILINE), routes)
        self.assertEqual(set(re.findall("^(.*) was not split", output, re.MULTILINE)),
                         {"three", "automated"})

        before, after, vocal = (read(self.session / f"{name}.wav")
                                for name in ("before", "after", "vocal"))
        self.assertGreater(np.abs(before - read(self.song)).max(), 0.01)  # The mono track plays
        self.assert_equal(after, before, 1e-6)
        self.assert_equal(vocal, self.split("balanced")[:, 2:], 1e-6)

    def assert_worker_solves(self, runs: list[Run], speed: float) -> None:
        seconds = sum(run.frames for run in runs) / RATE
        solves = runs[-1].all_solves - runs[0].all_solves
        print(f"{speed}x: {solves} solves, {runs[-1].late - runs[0].late} late", end=" ... ")
        self.assertGreater(seconds, 0.9 * speed)
        self.assertGreater(min(run.priority for run in runs), 0)
        self.assertEqual(sum(run.own_solves for run in runs), 0)
        self.assertGreater(solves, 0.8 * seconds / BALANCED_HOP_SECONDS)

    def assert_exact(self, output: Audio, runs: list[Run], exporting: bool) -> None:
        """It has the bits of the command's backing, whatever was played before."""
        sounding = [run for run in runs if run.silent < run.frames]
        # It exports on its audio threads and says so, and bounces on the caller's without a word.
        self.assertEqual({(bool(run.freewheel), run.priority > 0) for run in sounding},
                         {(exporting, exporting)})
        self.assert_equal(output, self.split("balanced")[:, :2])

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
