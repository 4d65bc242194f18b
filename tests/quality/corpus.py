# SPDX-License-Identifier: GPL-3.0-or-later
"""Clips with true stems, and running a separator on them."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import numpy.typing as npt
import soundfile  # type: ignore[import]

Audio = npt.NDArray[np.float64]  # frames x channels
Result = TypeVar("Result")

SUFFIXES = (".flac", ".wav")

# The files that sum to the backing. The last two are MUSDB18-HQ's layouts.
BACKINGS = (("backing",), ("drums", "bass", "other"), ("accompaniment",))

SUM_TOLERANCE = 1e-4


class CorpusError(Exception):
    """A fault in the clips or the separator, to be told in one line."""


@dataclass(frozen=True)
class Stems:
    vocal: Audio
    backing: Audio
    rate: int

    @property
    def mix(self) -> Audio:
        return self.vocal + self.backing


def read_audio(path: Path, seconds: float = 0.0) -> tuple[Audio, int]:
    """The first `seconds` of a file, or all of it for 0, and its rate."""
    try:
        with soundfile.SoundFile(path) as file:
            frames = round(seconds * file.samplerate) or -1
            return file.read(frames, always_2d=True), file.samplerate
    except RuntimeError as error:
        raise CorpusError(str(error)) from None


def write_audio(path: Path, audio: Audio, rate: int) -> None:
    soundfile.write(path, audio, rate, "FLOAT")


@dataclass(frozen=True)
class Clip:
    vocal: Path
    backing: tuple[Path, ...]

    @property
    def name(self) -> str:
        return self.vocal.parent.name

    def read(self, seconds: float = 0.0) -> Stems:
        vocal, rate = read_audio(self.vocal, seconds)
        backing = np.zeros_like(vocal)
        for path in self.backing:
            part, part_rate = read_audio(path, seconds)
            if part.shape != vocal.shape or part_rate != rate:
                raise CorpusError(f"{path} differs from the vocals in rate, length or channels")
            backing += part
        return Stems(vocal, backing, rate)


def find_stem(folder: Path, name: str) -> Path | None:
    return next((path for s in SUFFIXES if (path := folder / (name + s)).is_file()), None)


def clip_with(vocal: Path) -> Clip:
    for names in BACKINGS:
        paths = tuple(path for name in names if (path := find_stem(vocal.parent, name)))
        if len(paths) == len(names):
            return Clip(vocal, paths)
    raise CorpusError(f"{vocal.parent} has neither a backing nor drums, bass and other")


def find_clips(root: Path) -> list[Clip]:
    """Every folder at or under `root` that has vocals, following links."""
    folders = sorted(Path(name).absolute() for name, _, _ in os.walk(root, followlinks=True))
    clips = [clip_with(vocal) for folder in folders if (vocal := find_stem(folder, "vocals"))]
    if not clips:
        raise CorpusError(f"there is no vocals.flac or vocals.wav under {root}")
    return clips


def run(command: Sequence[str | Path]) -> str:
    """What the command prints."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        raise CorpusError(f"cannot run {command[0]}: {error.strerror}") from None
    if done.returncode:
        raise CorpusError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout


def separate(command: Sequence[str], mix: Audio, rate: int) -> Stems:
    """Runs `COMMAND MIX.wav --vocal V.wav --backing B.wav`."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("mix.wav", "vocal.wav", "backing.wav")]
        write_audio(paths[0], mix, rate)
        run([*command, paths[0], "--vocal", paths[1], "--backing", paths[2]])
        stems = Stems(read_audio(paths[1])[0], read_audio(paths[2])[0], rate)
    if not stems.vocal.shape == stems.backing.shape == mix.shape:
        raise CorpusError("the outputs differ from the input in length or channels")
    if not np.abs(stems.mix - mix).max() < SUM_TOLERANCE:
        raise CorpusError("the two outputs do not sum to the input")
    return stems


def score_clip(
    score: Callable[[Stems], Result | None], seconds: float, clip: Clip
) -> Result | None:
    stems = clip.read(seconds)
    if stems.vocal.any() and stems.backing.any():
        return score(stems)
    print(f"{clip.name}: left out, as a stem is silent", file=sys.stderr)
    return None


def score_clips(
    score: Callable[[Stems], Result | None], clips: Sequence[Clip], seconds: float, jobs: int
) -> Iterator[tuple[Clip, Result]]:
    """The results that are not None, in order. Processes, as a serial OpenBLAS is not reentrant."""
    with ProcessPoolExecutor(max(jobs, 1)) as pool:
        results = pool.map(partial(score_clip, score, seconds), clips)
        yield from ((c, result) for c, result in zip(clips, results) if result is not None)


def run_main(main: Callable[[], None]) -> None:
    try:
        main()
    except CorpusError as error:
        sys.exit(f"{Path(sys.argv[0]).stem}: {error}")
