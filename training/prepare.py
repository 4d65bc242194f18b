# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the shipped weights' training data from the sources in sources.tsv.

Each file has its own seed and is made only once, so a run that was stopped can be run again.
"""

import argparse
import sys
import zlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import bands
import catalogue
import formants
import numpy as np
import singing
import speech_data
from audio import RATE, Array, Random, Task, TrainingError, one_of, read, rms, run, write
from library import POOLS
from sources import downloaded, files, grouped, matching, tracks

BANDS = 360
SOLOS = 200
HELD_NOTES = 160
NOISES = 25  # For each package
SYNTHETIC_SINGERS = 200
SHORTEST_TRACK_SECONDS = 15
WORDS_SECONDS = 11  # Of speech, for one song


def is_wanted(path: Path) -> bool:
    return f"{path.parent.name}/{path.stem}" not in catalogue.NOT_INSTRUMENTAL + catalogue.HELD_OUT


def copy(path: Path, _: Random) -> Array:
    return read(path)


def track(path: Path, seconds: float, _: Random) -> Array:
    sound = read(path, seconds)
    if sound.shape[1] < SHORTEST_TRACK_SECONDS * RATE:
        raise TrainingError("it is too short")
    guitar = path.with_name("guitar.ogg")  # Frets on Fire keeps the player's part by itself
    if path.name == "song.ogg" and guitar.exists():
        part = read(guitar, seconds)
        length = min(sound.shape[1], part.shape[1])
        return np.asarray(sound[:, :length] + part[:, :length])
    return sound


def opening(path: Path, seconds: float, _: Random) -> Array:
    """Through FFmpeg, which plays tracker modules."""
    raw = run(["ffmpeg", "-v", "error", "-t", str(seconds), "-i", path, "-ac", "2",
               "-ar", str(RATE), "-f", "f32le", "-"])
    sound = np.frombuffer(raw, np.float32).reshape(-1, 2).T
    if sound.shape[1] < 2 * SHORTEST_TRACK_SECONDS * RATE:
        raise TrainingError("it is too short")
    return sound


def utterance(random: Random, path: Path) -> Array:
    """Mono, without the silence round it, and no longer than a song needs."""
    sound = read(path).mean(axis=0)
    start = random.integers(max(len(sound) - WORDS_SECONDS * RATE, 0) + 1)
    sound = sound[start:][: WORDS_SECONDS * RATE]
    loud = np.flatnonzero(np.abs(sound) > 0.04 * np.abs(sound).max(initial=0))
    if len(loud) == 0:
        return np.zeros(RATE // 10)
    sound = sound[max(loud[0] - RATE // 30, 0):loud[-1] + RATE // 25]
    edge = np.minimum(np.arange(len(sound)), np.arange(len(sound))[::-1])
    return np.asarray(sound / rms(sound) * np.minimum(edge / (0.012 * RATE), 1))


def words(paths: list[Path], random: Random) -> Array:
    """Utterances of one speaker, or noises, in a row, with a pause for breath every few seconds."""
    parts: list[Array] = []
    since_pause = 0
    while sum(map(len, parts)) < WORDS_SECONDS * RATE:
        parts.append(utterance(random, one_of(random, paths)))
        since_pause += len(parts[-1])
        if since_pause > random.uniform(1, 3) * RATE:
            parts.append(np.zeros(round(random.uniform(0.15, 0.7) * RATE)))
            since_pause = 0
    return np.concatenate(parts)[None]


def song(paths: list[Path], is_song: bool, random: Random) -> Array:
    return singing.sing(random, words(paths, random)[0], is_song)


def recast_song(paths: list[Path], random: Random) -> Array:
    return singing.recast(random, words(paths, random)[0])


def speaker_tasks(folder: str, name: str, paths: list[Path], takes: int) -> Iterator[Task]:
    for take in range(takes):
        yield Path("voice", folder, f"{name}-{take}.wav"), partial(song, paths, False)
    for take in range((takes + 2) // 3):
        yield Path("voice/spoken", f"{name}-{take}.wav"), partial(words, paths)


def recording_tasks(recordings: Path) -> Iterator[Task]:
    for folder in sorted(recordings.glob("voice/*")):
        paths = [path for path in files(folder, "*") if is_wanted(path)]
        for path in paths:
            if takes := catalogue.RECORDED_SPEECH.get(folder.name):
                name = f"{folder.name}-{path.stem}"
                yield from speaker_tasks("sung_recordings", name, [path], takes)
            else:
                yield Path("voice", folder.name, f"{path.stem}.wav"), partial(copy, path)
        for take in range(catalogue.RETUNED_SINGING.get(folder.name, 0)):
            some = paths[take * 7 % len(paths):][:4]
            yield Path("voice/retuned", f"{folder.name}-{take}.wav"), partial(song, some, True)
        for take in range(catalogue.RECAST_SINGING.get(folder.name, 0)):
            one = [paths[take % len(paths)]]
            yield Path("voice/recast", f"{folder.name}-{take}.wav"), partial(recast_song, one)
    for path in files(recordings, "backing/*/*") + files(recordings, "lead/*/*"):
        pool = "backing" if path.parent.name in catalogue.RECORDED_BANDS else "lead"
        yield Path(pool, path.parent.name, f"{path.stem}.wav"), partial(copy, path)


def package_tasks(data: Path) -> Iterator[Task]:
    for speech in catalogue.SPEECH:
        for speaker, paths in grouped(data, speech.source, speech.speaker).items():
            name = "-".join((speech.source, *speaker))
            yield from speaker_tasks("sung_packages", name, paths, speech.takes)
    for music in catalogue.MUSIC:
        for title, path in tracks(data, music):
            yield (Path("backing", music.package, f"{title}.wav"),
                   partial(track, path, music.seconds))
    for music in catalogue.SEQUENCED:
        for path in files(downloaded(data, music.package), music.pattern):
            yield (Path("sequenced", music.package, f"{path.stem}.wav"),
                   partial(opening, path, music.seconds))
    fonts = [files(downloaded(data, package), "**/*.sf2")[0] for package in catalogue.SOUND_FONTS]
    for take in range(BANDS):
        yield Path("backing/bands", f"{take}.wav"), partial(bands.band, fonts=fonts)
    for take in range(SOLOS):
        yield Path("lead/solos", f"{take}.wav"), partial(bands.solo, fonts=fonts)
    for take in range(HELD_NOTES):
        yield Path("lead/held", f"{take}.wav"), partial(bands.held, fonts=fonts)
    for package, pattern in catalogue.NOISES:
        paths = list(matching(data, package, pattern))
        for take in range(NOISES):
            yield Path("lead/noises", f"{package}-{take}.wav"), partial(words, paths)
    for take in range(SYNTHETIC_SINGERS):
        yield Path("voice/synthetic", f"{take}.wav"), formants.song


def perform(data: Path, seed: int, task: Task) -> str:
    """Why the file could not be made, or nothing."""
    name, make = task
    try:
        write(data / name, make(np.random.default_rng(zlib.crc32(str(name).encode(), seed))))
    except TrainingError as error:
        return f"{name} is left out: {error}"
    return ""


def perform_all(tasks: Iterable[Task], data: Path, options: argparse.Namespace) -> None:
    """Of tasks that share a name, the last is done."""
    tasks = [(name, make) for name, make in dict(tasks).items()
             if is_wanted(name) and not (data / name).exists()]
    tasks.sort(key=lambda task: zlib.crc32(bytes(task[0])))  # So that a part is a fair sample
    with ProcessPoolExecutor(options.jobs) as pool:
        complaints = pool.map(partial(perform, data, options.seed), tasks)
        for done, complaint in enumerate(complaints, 1):
            if complaint:
                print(f"\r{complaint}", file=sys.stderr)
            print(f"\r{done} of {len(tasks)} files", end="", file=sys.stderr, flush=True)
    print(file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scene", choices=POOLS, default="music")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0, help="another gives other songs and bands")
    parser.add_argument("--recordings", type=Path, help="for Music: voice/*/ and backing/*/")
    parser.add_argument("data", type=Path)
    options = parser.parse_args()
    data = options.data.resolve()
    if options.recordings and options.scene == "speech":
        parser.error("Speech takes no recordings: add your own to the pools in the data's folder")
    if options.recordings and not (options.recordings / "voice").is_dir():
        parser.error(f"{options.recordings} has no folder called voice")
    if options.recordings:
        perform_all(recording_tasks(options.recordings), data, options)
    for stage in speech_data.STAGES if options.scene == "speech" else (package_tasks,):
        perform_all(stage(data), data, options)


if __name__ == "__main__":
    try:
        main()
    except TrainingError as fault:
        sys.exit(f"prepare: {fault}")
