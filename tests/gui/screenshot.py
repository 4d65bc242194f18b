# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes a picture of the GUI at work in jalv.gtk3. Arguments: BUILD CLIP_FOLDER OUTPUT.png"""

import sys
import time
from pathlib import Path

from stage import open_stage, wait_for

SIZE = 1590, 900  # One and a half times the natural size
SECONDS_IN = 10


def main(build: Path, clip: Path, output: Path) -> None:
    stems = clip / "vocals.flac", clip / "backing.flac"
    if not all(stem.is_file() for stem in stems):
        sys.exit(f"{clip} has no vocals.flac and backing.flac: name another folder with CLIP=")
    with open_stage(build) as stage:
        song = stage.folder / "song.wav"
        stage.run("ffmpeg", "-i", stems[0], "-i", stems[1], "-lavfi", "amix=normalize=0",
                  "-ar", 48000, "-ac", 2, "-c:a", "pcm_f32le", song)
        stage.start_jack()
        stage.start_jalv("--no-menu")
        stage.point_at("Preset/Karaoke", "click", 1)
        stage.point_at("plot", "click", 1)  # Drops the focus
        stage.run("xdotool", "mousemove", 1900, 1200, "windowsize", stage.frame, *SIZE)
        wait_for("the new size", lambda: stage.size() == SIZE)
        stage.play(song)
        time.sleep(SECONDS_IN)
        stage.capture(f"png8:{output}", "-strip", "+dither", "-colors", "255", "-quality", "95")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
