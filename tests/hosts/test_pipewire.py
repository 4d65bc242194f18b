# SPDX-License-Identifier: GPL-3.0-or-later
"""The installed configuration for PipeWire, on a server of our own with a null sink."""

import configparser
import os
import re
import shlex
import subprocess

import numpy as np
from fixture import BUILD, RATE, ROOT, SEPARATED_DB, Audio, HostTest, lag, read, sdr, stop
from probe import read_log

QUANTUM = 128
INPUT, OUTPUT = "unsing:monitor", "unsing_output:output"

# Like a virtual machine's, it allows no short quantum unless that is forced.
SERVER = """
context.properties = {
    core.daemon = true
    core.name = pipewire-0
    support.dbus = false
    default.clock.rate = 48000
    default.clock.min-quantum = 1024
}
context.spa-libs = {
    audio.convert.* = audioconvert/libspa-audioconvert
    support.* = support/libspa-support
}
context.modules = [
    { name = libpipewire-module-rt flags = [ ifexists nofail ] }
    { name = libpipewire-module-protocol-native }
    { name = libpipewire-module-metadata }
    { name = libpipewire-module-spa-node-factory }
    { name = libpipewire-module-client-node }
    { name = libpipewire-module-access }
    { name = libpipewire-module-adapter }
    { name = libpipewire-module-link-factory }
    { name = libpipewire-module-session-manager }
]
context.objects = [
    { factory = adapter args = { factory.name = support.null-audio-sink node.name = speakers
        media.class = Audio/Sink audio.position = [ FL FR ] } }
]
"""

# WirePlumber's usual policy, with no search for sound cards or Bluetooth.
SESSION_MANAGER = {
    "main": 'load_module("metadata") device_defaults.enable() load_script("suspend-node.lua")',
    "bluetooth": "components = {}",
}


class PipeWire(HostTest):
    def setUp(self) -> None:
        super().setUp()
        # Nothing here may find the desktop's own servers.
        for name in "PIPEWIRE_RUNTIME_DIR", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME":
            self.environment[name] = str(self.folder)
        for name in ("DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"):
            self.environment[name] = f"unix:path={self.folder}/no-bus"
        self.environment["PIPEWIRE_REMOTE"] = "pipewire-0"
        server = self.folder / "server.conf"
        server.write_text(SERVER)
        self.start("pipewire", "-c", server, until=lambda: "speakers" in self.ask("pw-cli", "ls"))
        for part, script in SESSION_MANAGER.items():
            path = self.folder / f"wireplumber/{part}.lua.d/90-enable-all.lua"
            path.parent.mkdir(parents=True)
            path.write_text(script)
        self.start("wireplumber", until=lambda: self.default_sink() == "speakers")

    def default_sink(self) -> str:
        found = re.search(r'"name": ?"(\w+)"', self.ask("pw-metadata", "0", "default.audio.sink"))
        return found[1] if found else ""

    def links(self) -> str:
        return self.ask("pw-link", "--input", "--output", "--links")

    def turn_on(self, **changes: object) -> "subprocess.Popen[bytes]":
        """Installs the project, and runs what its unit tells systemd to, with controls changed."""
        prefix = self.folder / "my programs"
        self.call("make", "-C", ROOT, f"BUILD={os.path.relpath(BUILD, ROOT)}", "install",
                  f"PREFIX={prefix}", "DESTDIR=", "LDCONFIG=true")
        configuration = prefix / "share/unsing/pipewire.conf"
        for symbol, value in changes.items():
            text = re.sub(rf"{symbol} = \d+", f"{symbol} = {value}", configuration.read_text())
            configuration.write_text(text)
        unit = configparser.ConfigParser()
        unit.read(prefix / "share/systemd/user/unsing.service")
        words = shlex.split("{Environment} {ExecStart}".format_map(unit["Service"]))
        return self.start(*self.probed(*words), until=lambda: "-> speakers" in self.links())

    def choose_it(self) -> None:
        """As the desktop's sound settings do."""
        self.call("pw-metadata", 0, "default.configured.audio.sink", '{"name": "unsing"}',
                  "Spa:String:JSON")
        self.wait_for("the new default", lambda: self.default_sink() == "unsing")

    def record_the_song(self) -> Audio:
        """What goes into the device and what it sends to the speakers, side by side."""
        recording = self.folder / "recording.wav"
        recorder = self.start("pw-record", "--target", 0, "--rate", RATE, "--format", "f32",
                              "--channels", 4, "--channel-map", "AUX0,AUX1,AUX2,AUX3", recording,
                              until=lambda: "input_AUX3" in self.links())
        ports = [f"{node}_{side}" for node in (INPUT, OUTPUT) for side in ("FL", "FR")]
        for number, port in enumerate(ports):
            self.call("pw-link", port, f"pw-record:input_AUX{number}")
        self.call("pw-play", self.song)
        stop(recorder)
        return read(recording)

    def voice_in(self, played: Audio) -> Audio:
        """Frame by frame, since a busy machine may lose cycles."""
        places = {frame.tobytes(): place for place, frame in enumerate(read(self.song))}
        found = np.array([places.get(frame.tobytes(), -1) for frame in played])
        self.assertGreater(np.count_nonzero(found > 0), len(self.voice) / 2)
        voice: Audio = np.where(found[:, None] > 0, self.voice[found], 0)
        return voice

    def test_the_desktop_gets_its_voices_turned_down_within_20_ms(self) -> None:
        self.turn_on()
        self.choose_it()
        recording = self.record_the_song()
        delay = lag(recording[:, :2], recording[:, 2:])
        runs = [run for run in read_log(self.probe_log)[""] if run.silent < run.frames]
        self.assertEqual({(run.frames, run.latency) for run in runs}, {(QUANTUM, delay)})
        self.assertLessEqual(delay, 0.02 * RATE)

        played, heard = recording[:-delay, :2], recording[delay:, 2:]
        score = sdr(self.voice_in(played), played - heard)
        print(f"{1000 * delay / RATE:.1f} ms, {score:.1f} dB, {runs[-1].late} late", end=" ... ")
        self.assertGreater(score, SEPARATED_DB)

        with self.subTest("the worker solves"):
            if not runs[-1].priority:
                self.skipTest("PipeWire has no real-time priority here")
            self.assertEqual(sum(run.own_solves for run in runs), 0)
            self.assertGreater(runs[-1].all_solves, 100)

    def test_it_needs_host_period_and_turns_off_and_on(self) -> None:
        device = self.turn_on(host_period=0)
        self.choose_it()
        self.start("pw-play", self.song, until=lambda: self.probe_log.exists()
                   and read_log(self.probe_log))
        self.assertAlmostEqual(read_log(self.probe_log)[""][-1].latency / RATE, 0.0377, places=4)

        stop(device)
        self.wait_for("the speakers", lambda: self.default_sink() == "speakers")
        self.turn_on()
        self.wait_for("the choice to be recalled", lambda: self.default_sink() == "unsing")
