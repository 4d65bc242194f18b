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

INPUT, OUTPUT = "unsing:monitor", "unsing_output:output"

SERVER = """
context.properties = {
    core.daemon = true
    core.name = pipewire-0
    support.dbus = false
    default.clock.rate = 48000
    log.level = 3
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

# WirePlumber's usual policy, with no search for sound cards or Bluetooth. From 0.5 it reads no Lua.
SESSION_MANAGER = {
    "main.lua.d/90-enable-all.lua":
        'load_module("metadata") device_defaults.enable() load_script("suspend-node.lua")',
    "bluetooth.lua.d/90-enable-all.lua": "components = {}",
    "wireplumber.conf.d/test.conf": """wireplumber.profiles = { main = {
        hardware.audio = disabled hardware.bluetooth = disabled hardware.video-capture = disabled
    } }""",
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
            path = self.folder / "wireplumber" / part
            path.parent.mkdir(parents=True)
            path.write_text(script)
        self.start("wireplumber", until=lambda: self.default_sink() == "speakers")

    def default_sink(self) -> str:
        found = re.search(r'"name": ?"(\w+)"', self.ask("pw-metadata", "0", "default.audio.sink"))
        return found[1] if found else ""

    def links(self) -> str:
        return self.ask("pw-link", "--input", "--output", "--links")

    def turn_on(self) -> "subprocess.Popen[bytes]":
        """Installs the project, and runs what its unit tells systemd to."""
        prefix = self.folder / "my programs"
        self.call("make", "-C", ROOT, f"BUILD={os.path.relpath(BUILD, ROOT)}", "install",
                  f"PREFIX={prefix}", "DESTDIR=", "LDCONFIG=true")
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

    def score(self, recording: Audio, delay: int) -> float:
        """A busy machine may lose cycles, and a frame is then not `delay` before its output."""
        places = {frame.tobytes(): place for place, frame in enumerate(read(self.song))}
        found = np.array([places.get(frame.tobytes(), -1) for frame in recording[:, :2]])
        paired = np.flatnonzero(found[delay:] - found[:-delay] == delay)
        self.assertGreater(len(paired), len(self.voice) / 2)
        return sdr(self.voice[found[paired]], recording[paired, :2] - recording[paired + delay, 2:])

    def set_controls(self, controls: str) -> None:
        self.call("pw-cli", "set-param", "unsing", "Props", f"{{ params = [ {controls} ] }}")

    def quantum_of_a_player_that_asks_for(self, frames: int) -> int:
        """It plays straight to the speakers. Only the server's log has this in every version."""
        self.call("pw-play", "--target", "speakers", "--latency", frames, self.song)
        changes = re.findall(r"speakers.*new quantum:\d+->(\d+)", (self.folder / "log").read_text())
        return int(changes[-1])

    def expect_voices_turned_down(self, quantum: int, limit_seconds: float) -> None:
        self.choose_it()
        recording = self.record_the_song()
        delay = lag(recording[:, :2], recording[:, 2:])
        runs = [run for run in read_log(self.probe_log)[""] if run.silent < run.frames]
        self.assertEqual({(run.frames, run.latency) for run in runs}, {(quantum, delay)})
        self.assertLessEqual(delay, limit_seconds * RATE)

        score = self.score(recording, delay)
        print(f"{1000 * delay / RATE:.1f} ms, {score:.1f} dB, {runs[-1].late} late", end=" ... ")
        self.assertGreater(score, SEPARATED_DB)
        self.assertEqual(sum(run.own_solves for run in runs), 0)
        self.assertGreater(runs[-1].all_solves, 100)

    def test_the_desktop_gets_its_voices_turned_down_within_40_ms(self) -> None:
        self.turn_on()
        self.expect_voices_turned_down(1024, 0.04)

    def test_the_manual_brings_that_within_20_ms(self) -> None:
        self.turn_on()
        self.call("pw-metadata", "-n", "settings", 0, "clock.force-quantum", 128)
        self.set_controls('"unsing:host_period" 128')
        self.expect_voices_turned_down(128, 0.02)

    def test_the_manual_brings_it_to_2_ms_at_any_quantum(self) -> None:
        self.turn_on()
        self.set_controls('"unsing:live_delay" 1')
        self.expect_voices_turned_down(1024, 0.002)

    def test_other_programs_choose_their_quantum_up_to_the_usual_one(self) -> None:
        self.turn_on()
        self.assertEqual(self.quantum_of_a_player_that_asks_for(512), 512)
        self.assertEqual(self.quantum_of_a_player_that_asks_for(2048), 1024)

    def test_it_turns_off_and_on(self) -> None:
        device = self.turn_on()
        self.choose_it()
        stop(device)
        self.wait_for("the speakers", lambda: self.default_sink() == "speakers")
        self.turn_on()
        self.wait_for("the choice to be recalled", lambda: self.default_sink() == "unsing")
