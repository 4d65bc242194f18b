# SPDX-License-Identifier: GPL-3.0-or-later
"""Works the GUI in jalv.gtk3 with a real pointer and keys, and checks picture and sound."""

import array
import math
import re
import subprocess
import sys
import wave
from pathlib import Path

from stage import Stage, open_stage, stop, wait_for

SOME = 0.005  # Of a box's pixels


def picture(stage: Stage, part: str) -> bytes:
    x, y, width, height = stage.box(part)
    return stage.capture("rgb:-", "-crop", f"{width}x{height}+{x}+{y}", "-depth", "8")


def colour_shares(stage: Stage, part: str) -> dict[str, float]:
    """How much of a part is orange, blue, and the dark red of a warning."""
    rgb = picture(stage, part)
    pixels = list(zip(rgb[0::21], rgb[1::21], rgb[2::21]))
    counts = {
        "orange": sum(r > g + 20 and g > b + 20 for r, g, b in pixels),
        "blue": sum(b > g + 20 and g > r + 20 for r, g, b in pixels),
        "red": sum(r > g + 80 and b > g for r, g, b in pixels),
    }
    return {colour: count / len(pixels) for colour, count in counts.items()}


def level(stage: Stage, port: str) -> float:
    """One second of an output, in dB."""
    path = stage.folder / "recording.wav"
    stage.run("jack_rec", "-f", path, "-d", 1, "-b", 16, "-B", 1 << 17, f"unsing:{port}")
    with wave.open(str(path)) as recording:
        samples = array.array("h", recording.readframes(recording.getnframes()))
    return 10 * math.log10(sum(s * s for s in samples) / len(samples) / 2**30 + 1e-12)


def latency(stage: Stage) -> int:
    """What jalv has told JACK about the plugin's output, in frames."""
    listing = stage.run("jack_lsp", "-l", "unsing:backing_1").decode()
    return max(map(int, re.findall(r"latency = \[ (\d+)", listing)))


def both_stems_are_drawn_and_metered_and_stay_in_silence(stage: Stage) -> None:
    assert max(colour_shares(stage, "plot").values()) < SOME, "colour before any sound"
    player = stage.play(stage.folder / "song.mix.wav")
    for part in "plot", "meters":
        for colour in "orange", "blue":
            wait_for(f"{colour} in the {part}", lambda: colour_shares(stage, part)[colour] > SOME)
    stop(player)
    wait_for("the meters to fall", lambda: colour_shares(stage, "meters")["blue"] < SOME)
    still = picture(stage, "plot")
    assert level(stage, "backing_1") < -100  # A second goes by
    assert picture(stage, "plot") == still, "the picture moved in silence"
    assert colour_shares(stage, "plot")["blue"] > SOME
    stage.play(stage.folder / "song.mix.wav")


def a_drag_silences_the_backing_and_a_double_click_restores_it(stage: Stage) -> None:
    wait_for("the backing", lambda: level(stage, "backing_1") > -40)
    stage.drag("Backing", down=160)
    wait_for("silence", lambda: level(stage, "backing_1") < -100)
    stage.point_at("Backing", "click", "--repeat", 2, "--delay", 0, 1)
    wait_for("the backing", lambda: level(stage, "backing_1") > -40)


def typed_values_and_tab_reach_the_plugin(stage: Stage) -> None:
    stage.point_at("Vocal", "click", 1)
    wait_for("the keyboard", lambda: stage.keyboard_holder() == stage.window)
    stage.run("xdotool", "key", "shift+Tab", "type", "--", "-60 dB")
    stage.run("xdotool", "key", "Return")
    wait_for("silence", lambda: level(stage, "backing_1") < -100)
    stage.run("xdotool", "key", "Delete", "Escape")
    wait_for("the backing", lambda: level(stage, "backing_1") > -40)


def a_preset_reaches_the_plugin(stage: Stage) -> None:
    wait_for("a latency", lambda: latency(stage) > 0)
    balanced = latency(stage)
    stage.point_at("Preset/Acapella", "click", 1)
    wait_for("Studio's latency", lambda: latency(stage) > balanced)
    stage.point_at("Preset/Karaoke", "click", 1)
    wait_for("Balanced's latency", lambda: latency(stage) == balanced)


def the_wheel_changes_the_mode_and_so_the_latency(stage: Stage) -> None:
    balanced, shown = latency(stage), picture(stage, "Latency")
    stage.point_at("Mode", "click", 4)
    wait_for("Live's latency", lambda: latency(stage) < balanced)
    wait_for("the GUI to show it", lambda: picture(stage, "Latency") != shown)


def dragging_the_edges_together_empties_the_vocal_bus(stage: Stage) -> None:
    wait_for("the vocal", lambda: level(stage, "vocal_1") > -35)
    stage.drag("Low Cut/handle", down=-200)
    stage.drag("High Cut/handle", down=200)
    # Twice in a row is longer than the singer ever rests.
    wait_for("no vocal", lambda: all(level(stage, "vocal_1") < -45 for _ in range(2)))


def buttons_work_after_a_resize(stage: Stage) -> None:
    live = latency(stage)
    stage.run("xdotool", "windowsize", stage.frame, 1600, 850)
    wait_for("the new size", lambda: stage.size()[0] > 1500)
    stage.point_at("Mode/Studio", "click", 1)
    wait_for("Studio's latency", lambda: latency(stage) > live)


def late_blocks_raise_a_warning_that_passes(stage: Stage) -> None:
    # Told never to wait, the plugin cannot keep up with a JACK that runs flat out.
    stage.point_at("Advanced", "click", 1)
    stage.point_at("Render/Real time", "click", 1)
    stage.run("jack_freewheel", "y")
    wait_for("the warning", lambda: colour_shares(stage, "plot")["red"] > SOME)
    stage.run("jack_freewheel", "n")
    stage.point_at("Render/Offline", "click", 1)
    wait_for("the warning to go", lambda: colour_shares(stage, "plot")["red"] < SOME)


def main(build: Path) -> None:
    with open_stage(build) as stage:
        subprocess.run([build / "tests/gui/windows", build / "unsing.lv2/unsing_gui.so"],
                       env=stage.environment, check=True)
        stage.run(build / "tests/write-song", stage.folder / "song", 16)
        stage.start_jack()
        # Offline rendering keeps the sound the same on a busy machine.
        jalv = stage.start_jalv("--control", "render=2")
        stage.run("xdotool", "windowfocus", stage.frame)  # As a window manager would
        for step in (
            both_stems_are_drawn_and_metered_and_stay_in_silence,
            a_drag_silences_the_backing_and_a_double_click_restores_it,
            typed_values_and_tab_reach_the_plugin,
            a_preset_reaches_the_plugin,
            the_wheel_changes_the_mode_and_so_the_latency,
            dragging_the_edges_together_empties_the_vocal_bus,
            buttons_work_after_a_resize,
            late_blocks_raise_a_warning_that_passes,
        ):
            step(stage)
            print("ok:", step.__name__.replace("_", " "), flush=True)
        # Its shortcut must get through while the GUI has the keyboard.
        assert stage.keyboard_holder() == stage.window
        stage.run("xdotool", "key", "ctrl+q")
        wait_for("jalv to quit", lambda: jalv.poll() is not None)
        assert jalv.returncode == 0, f"jalv ended with status {jalv.returncode}"


if __name__ == "__main__":
    main(Path(sys.argv[1]))
