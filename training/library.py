# SPDX-License-Identifier: GPL-3.0-or-later
"""The sound in a folder of training data, and random excerpts of it.

The folder has POOL/SOURCE/FILE for a scene's pools. Music's may instead, or also, have songs with
their stems at any depth, as in MUSDB18-HQ.
"""

import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import catalogue
import numpy as np
import soundfile  # type: ignore[import]
from audio import Array, Random, TrainingError

POOLS = {"music": ("voice", "backing", "lead", "sequenced"),
         "speech": ("talker", "noise", "event", "crowd", "call", "music", "singer", "room")}
SUFFIXES = (".wav", ".flac", ".ogg", ".opus")
BACKING_STEMS = (("backing",), ("accompaniment",), ("drums", "bass", "other"))
STEM_WEIGHT = 6.0  # True stems are worth this many times other sound of the same length


@dataclass(frozen=True)
class Track:
    """The sum of some files."""

    paths: tuple[Path, ...]
    length: int  # Samples
    rate: int
    is_produced: bool = False  # It has its effects, and two channels are left and right

    @property
    def is_harmonised(self) -> bool:
        """A second channel is a second voice."""
        return self.paths[0].parent.name in catalogue.HARMONISED

    def read(self, start: int, count: int) -> Array:
        """At its own rate. Past its end, it begins again."""
        parts = []
        while count > 0:
            some = min(count, self.length - start)
            parts.append(sum(soundfile.read(path, some, start, dtype="float32", always_2d=True,
                                            fill_value=0)[0].T[:2] for path in self.paths))
            start, count = 0, count - some
        return np.concatenate(parts, axis=1)

    def somewhere(self, random: Random, count: int) -> int:
        """A start for `count` samples."""
        return int(random.integers(self.length - count if self.length > count else self.length))


@dataclass(frozen=True)
class Song:
    voice: Track
    backing: Track


def track_of(paths: tuple[Path, ...], is_produced: bool) -> Track:
    try:
        infos = [soundfile.info(path) for path in paths]
    except RuntimeError as error:
        raise TrainingError(str(error)) from None
    if len({(info.samplerate, info.channels) for info in infos}) > 1:
        raise TrainingError(f"the stems in {paths[0].parent} differ in rate or channels")
    if min(info.frames for info in infos) == 0:
        raise TrainingError(f"{paths[0]} is empty")
    return Track(paths, min(info.frames for info in infos), infos[0].samplerate, is_produced)


def find_songs(root: Path) -> list[Song]:
    """Folders called `test` are left out, so that MUSDB18-HQ's can still judge the result."""
    songs = []
    for folder, children, names in os.walk(root, followlinks=True):
        children[:] = sorted(set(children) - {"test", "packages"})
        stems = {path.stem: path for name in sorted(names)
                 if (path := Path(folder, name)).suffix in SUFFIXES}
        if "vocals" in stems:
            parts = next((parts for parts in BACKING_STEMS if set(parts) <= set(stems)), None)
            if not parts:
                raise TrainingError(f"{folder} has neither a backing nor drums, bass and other")
            song = Song(track_of((stems["vocals"],), True),
                        track_of(tuple(stems[part] for part in parts), True))
            if song.voice.rate != song.backing.rate:
                raise TrainingError(f"the stems in {folder} differ in rate")
            songs.append(song)
    return songs


class Library:
    def __init__(self, root: Path, scene: str = "music") -> None:
        self.root, self.scene = root, scene
        self.songs = find_songs(root) if scene == "music" else []
        sources: dict[str, list[Track]] = defaultdict(list)
        for path in sorted(path for pool in POOLS[scene] for path in root.glob(f"{pool}/*/*")):
            if path.suffix in SUFFIXES:
                track = track_of((path,), path.parent.name in catalogue.PRODUCED)
                sources[str(path.parent.relative_to(root))].append(track)
        for song in self.songs:
            sources["voice/stems"].append(song.voice)
            sources["backing/stems"].append(song.backing)

        self.pools: dict[str, dict[Track, float]] = {pool: {} for pool in POOLS[scene]}
        for name, tracks in sources.items():
            minutes = np.array([track.length / track.rate / 60 for track in tracks])
            usual = 0.5 * minutes.sum() ** 0.5 * (STEM_WEIGHT if name.endswith("/stems") else 1)
            weights = catalogue.WEIGHTS.get(name, usual) * minutes / minutes.sum()
            self.pools[name.split("/")[0]].update(zip(tracks, weights))
        self.song_of = {song.voice: song for song in self.songs}
        self.sums = {pool: np.cumsum(list(tracks.values())) for pool, tracks in self.pools.items()}

    def check(self) -> None:
        """That it has all that training draws from."""
        for pool, tracks in self.pools.items():
            if not tracks and self.scene == "speech":
                raise TrainingError(f"{self.root} has no {pool}/SOURCE/FILE")
            if not tracks and pool in ("voice", "backing"):
                raise TrainingError(f"{self.root} has neither {pool}/SOURCE/FILE nor songs with "
                                    "stems")

    def draw(self, random: Random, pool: str) -> Track:
        sums = self.sums[pool]
        return list(self.pools[pool])[int(np.searchsorted(sums, random.random() * sums[-1]))]
