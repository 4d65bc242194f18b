# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound as arrays, and the files that hold it."""

import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt
import soundfile  # type: ignore[import]
from scipy import ndimage, signal  # type: ignore[import]

Array = npt.NDArray[Any]
Random = np.random.Generator
Item = TypeVar("Item")
Task = tuple[Path, Callable[[Random], Array]]  # A file of the training data, and what makes it

RATE = 44100  # Hz. Sound is an Array of float32, indexed [channel][sample]
TINY = 1e-12


class TrainingError(Exception):
    """A fault in the data or the tools, to be told in one line."""


def run(command: Sequence[str | Path], folder: Path | None = None) -> bytes:
    """What the command prints."""
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    except OSError as error:
        raise TrainingError(f"cannot run {command[0]}: {error.strerror}") from None
    if done.returncode:
        said = (done.stderr or done.stdout).decode(errors="replace").strip()
        raise TrainingError(f"{command[0]} failed: {said}")
    return done.stdout


def read(path: Path, seconds: float | None = None) -> Array:
    """At most two channels of a file at RATE: all of it, or `seconds` from its middle."""
    if path.suffix == ".g722":  # Whole, and mono
        raw = run(["ffmpeg", "-v", "error", "-i", path, "-ac", "1", "-ar", str(RATE), "-f", "f32le",
                   "-"])
        return np.frombuffer(raw, np.float32)[None]
    try:
        with soundfile.SoundFile(path) as file:
            count = min(file.frames, round(seconds * file.samplerate)) if seconds else file.frames
            file.seek((file.frames - count) // 2)
            return converted(file.read(count, "float32", always_2d=True).T[:2], file.samplerate)
    except RuntimeError as error:
        raise TrainingError(str(error)) from None


def converted(sound: Array, rate: int) -> Array:
    return np.asarray(sound if rate == RATE else signal.resample_poly(sound, RATE, rate, axis=1))


def write(path: Path, sound: Array) -> None:
    """Normalised, and whole or not at all. For a clip's vocals.wav, the second half of the channels
    is its backing."""
    path.parent.mkdir(parents=True, exist_ok=True)
    sound = 0.9 / (np.abs(sound).max() + TINY) * sound
    if path.name == "vocals.wav":
        sound, backing = np.split(0.5 * sound, 2)
        soundfile.write(path.with_name("backing.wav"), backing.T, RATE)
    partial = path.with_suffix(".partial")
    soundfile.write(partial, sound.T, RATE, format="WAV")
    partial.rename(path)


def rms(sound: Array) -> float:
    return float(np.sqrt(np.vdot(sound, sound) / sound.size)) + TINY


def gain(decibels: float) -> float:
    return float(10.0 ** (decibels / 20.0))


def smoothed(values: Array, width: float) -> Array:
    """Through a Gaussian whose deviation is `width` values."""
    return np.asarray(ndimage.gaussian_filter1d(values.astype(np.float64), width, mode="nearest"))


def wander(random: Random, count: int, width: float) -> Array:
    """Noise of unit deviation that changes over about `width` values."""
    knots = random.normal(size=int(count / width) + 2)
    return 1.2 * np.interp(np.arange(count) / width, np.arange(len(knots)), knots)


def one_of(random: Random, items: Sequence[Item], weights: Sequence[float] | None = None) -> Item:
    shares = None if weights is None else np.divide(weights, sum(weights))
    return items[random.choice(len(items), p=shares)]
