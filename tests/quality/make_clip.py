# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes a clip from an instrumental and some voices, limited and coded as a release would be.

The voices follow each other, 4.4 dB under the band. The codec's error counts as backing.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import]
from corpus import Audio, read_audio, run, run_main, write_audio
from scipy import ndimage  # type: ignore[import]

RATE = 44100
VOICE_LEVEL = 0.6
LIMITER_FRAMES = RATE // 20
UNLIMITED_PERCENT = 40


def converted(source: Path, target: Path, *options: str) -> Path:
    run(["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", source, *options, target])
    return target


def decoded(path: Path, scratch: Path) -> Audio:
    stereo = "-ar", str(RATE), "-ac", "2", "-c:a", "pcm_f32le"
    return read_audio(converted(path, scratch / "decoded.wav", *stereo))[0]


def mastered(voice: Audio, band: Audio, scratch: Path) -> tuple[Audio, Audio]:
    """The voice and the backing, as they are in the MP3."""
    peaks = ndimage.maximum_filter1d(np.abs(voice + band).max(axis=1), LIMITER_FRAMES)
    peaks = np.abs(ndimage.uniform_filter1d(peaks, LIMITER_FRAMES)) + 1e-9
    gain = np.minimum(1, np.percentile(peaks, UNLIMITED_PERCENT) / peaks)[:, None]
    gain *= 0.5 / max(np.abs(gain * stem).max() for stem in (voice, band, voice + band))
    mix = gain * (voice + band)
    write_audio(scratch / "mix.wav", mix, RATE)
    mp3 = converted(scratch / "mix.wav", scratch / "mix.mp3", "-b:a", "192k")
    coded = decoded(mp3, scratch)[: len(mix)]
    return gain * voice, coded * np.vdot(coded, mix) / np.vdot(coded, coded) - gain * voice


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=120, help="at most")
    parser.add_argument("--skip", type=int, default=0, help="seconds of the instrumental")
    parser.add_argument("clip", type=Path, help="the folder to make")
    parser.add_argument("instrumental", type=Path)
    parser.add_argument("voices", type=Path, nargs="+")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        band = decoded(options.instrumental, Path(folder))[options.skip * RATE:]
        takes = (decoded(path, Path(folder)) for path in options.voices)
        voice = np.concatenate([take / take.std() for take in takes])
        band = band[: min(len(voice), options.seconds * RATE)]
        stems = mastered(VOICE_LEVEL * band.std() * voice[: len(band)], band, Path(folder))
    options.clip.mkdir(parents=True, exist_ok=True)
    for name, stem in zip(("vocals", "backing"), stems):
        soundfile.write(options.clip / f"{name}.flac", stem, RATE, "PCM_24")


if __name__ == "__main__":
    run_main(main)
