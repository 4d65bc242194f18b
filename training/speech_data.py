# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of Speech's data, for prepare.py to make: pools of sound, and clips to score on."""

import io
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import ambience
import catalogue
import effects
import formants
import numpy as np
import soundfile  # type: ignore[import]
import sources
from audio import (RATE, Array, Random, Task, TrainingError, converted, gain, one_of, read,
                   rms, run, smoothed)
from catalogue import TEST, TRAINING, VALIDATION
from engine import STEP_SPAN
from library import Library, Track
from scipy import ndimage, signal  # type: ignore[import]
from speech import events, reverberation

UTTERANCES = 10  # In one file of a talker
LEAST_RANGE = 32.0  # dB from the noise in a home recording up to its speech
CLIP_STEPS = 10 * RATE // STEP_SPAN
PROSE = Path("/usr/share/common-licenses/GPL-3")  # For the speech synthesiser to read

# How many files are made of each kind.
SYNTHETIC_TALKERS, SYNTHETIC_SINGERS, CALLS, SIRENS = 60, 60, 120, 60
CROWDS = {TRAINING: 160, VALIDATION: 4, TEST: 6}
APPLAUSE = {TRAINING: 30, VALIDATION: 1, TEST: 1}
CLIPS = {VALIDATION: {"crowd": 8, "noise": 10, "event": 6, "music": 4},
         TEST: {"crowd": 16, "noise": 20, "event": 12, "music": 10}}


def cleaned(sound: Array, least_range: float) -> Array:
    """An utterance at unit level, with its breaths and weak consonants but not the noise round
    them. It is empty if that noise is less than `least_range` dB below the speech."""
    sound = sound.mean(axis=0, keepdims=True)
    sound = effects.one_pole(sound[:, : sound.shape[1] // STEP_SPAN * STEP_SPAN], [1, -1], 0.995)
    level = np.sqrt(smoothed(effects.powers(sound), 8)) if sound.size else np.zeros(1)
    if not level.any():
        return sound[:, :0]
    floor, noise, loud = np.percentile(level[level > 1e-5 * level.max()], (3, 12, 95))
    if loud < floor * gain(least_range):
        return sound[:, :0]
    gate = np.minimum(level / (3 * min(noise, loud * gain(-42))), 1) ** 2
    spoken = np.flatnonzero(ndimage.binary_opening(level > 0.07 * loud, np.ones(55)))  # No click
    if len(spoken) == 0:
        return sound[:, :0]
    first, last = max(spoken[0] - 130, 0), min(spoken[-1] + 170, len(level) - 1)
    gate[:first + 1] = gate[last:] = 0
    return effects.scaled(sound, gate / loud)[:, first * STEP_SPAN:last * STEP_SPAN]


def talk(paths: list[Path], least_range: float, random: Random) -> Array:
    """Utterances in a row, mostly with short pauses."""
    parts = []
    for path in paths:
        if (sound := cleaned(read(path, 15), least_range)).size:
            seconds = random.exponential(one_of(random, (0.1, 1.0), (3, 1)))
            parts += [sound * gain(random.normal(0, 1.5)), np.zeros((1, int(seconds * RATE)))]
    if not parts:
        raise TrainingError("its recordings are too noisy")
    return np.hstack(parts)


def whisper(paths: list[Path], random: Random) -> Array:
    """Noise under the spectral envelope of speech, without the bass that the vocal folds give."""
    hz, _, frames = signal.stft(talk(paths, LEAST_RANGE, random)[0], RATE, nperseg=768)
    envelope = np.sqrt(ndimage.gaussian_filter1d(np.abs(frames) ** 2, 2.5, axis=0))
    envelope *= ((1 + (random.uniform(500, 1200) / (hz + 1)) ** 4) ** -0.5)[:, None]
    phases = np.exp(2j * np.pi * random.random(frames.shape))
    return np.asarray(signal.istft(envelope * phases, RATE, nperseg=768)[1][None])


def synthetic_talk(random: Random) -> Array:
    """As from a screen reader, or an announcement on a train."""
    words = PROSE.read_text().split()
    text = " ".join(word + one_of(random, ("", ",", "."), (12, 1, 1))
                    for word in words[random.integers(len(words) - 50):][:50])
    voice = (one_of(random, ("en", "en-us", "de", "fr", "es", "pl", "sv", "it")) + "+"
             + one_of(random, ("m1", "m2", "m3", "m7", "f1", "f2", "f4", "klatt", "klatt2")))
    wave = run(["espeak-ng", "--stdout", "-v", voice, "-s", str(random.integers(130, 200)),
                "-p", str(random.integers(25, 75)), "--", text])
    sound, rate = soundfile.read(io.BytesIO(wave), dtype="float32")
    return converted(sound[None], rate)


def sounding(path: Path, seconds: float | None, _: Random) -> Array:
    """Without the silence round it."""
    sound = read(path, seconds)
    loud = np.flatnonzero(np.abs(sound).max(axis=0) > 0.002 * np.abs(sound).max(initial=0))
    if len(loud) < 500:
        raise TrainingError("it is too short")
    return sound[:, loud[0]:loud[-1]]


def singing(path: Path, _: Random) -> Array:
    """Mono, without its long rests."""
    sound = read(path).mean(axis=0)
    steps = sound[: len(sound) // STEP_SPAN * STEP_SPAN].reshape(-1, STEP_SPAN)
    level = smoothed(steps.std(axis=1), 100)
    return np.asarray(steps[level > 0.05 * level.max()].reshape(1, -1))


def licensed(data: Path) -> set[Path]:
    """The recordings of GCompris that its list of authors and licences names."""
    [listing] = sources.matching(data, "gcompris", "^/LICENSE")
    folder, paths = listing.parent, set()
    for line in listing.read_text("utf-8", "replace").splitlines():
        if line.startswith("./"):
            folder = listing.parent / line.strip(": ")
        elif line.strip():
            paths.add(folder / line.split()[0])
    return paths


def talker_tasks(data: Path) -> Iterator[Task]:
    for talkers in catalogue.TALKERS:
        is_home = talkers.source == "gcompris"  # Volunteers recorded it, some in noisy rooms
        allowed = licensed(data) if is_home else None
        for group, paths in sources.grouped(data, talkers.source, talkers.speaker).items():
            paths = [path for path in paths if allowed is None or path in allowed]
            name = "-".join(group)
            part = catalogue.HELD_OUT_TALKERS.get(f"{talkers.source}/{group[0]}", TRAINING)
            count = min(-(-len(paths) // UTTERANCES), talkers.takes)
            for take in range(count):
                some = paths[take::count][:UTTERANCES]
                yield (Path(part, "talker", talkers.source, f"{name}-{take}.wav"),
                       partial(talk, some, LEAST_RANGE if is_home else 0))
                if is_home and part == TRAINING and take == 0:
                    yield Path("talker/whispers", f"{name}.wav"), partial(whisper, some)


def pool_tasks(data: Path) -> Iterator[Task]:
    yield from talker_tasks(data)
    for sounds in catalogue.SOUNDS:
        for path in sources.matching(data, sounds.source, sounds.pattern):
            name = Path(sounds.part, sounds.pool, sounds.source,
                        f"{path.parent.name}-{path.stem}.wav")
            yield name, (partial(singing, path) if sounds.pool == "singer" else
                         partial(sounding, path, None if sounds.pool == "room" else 60))
    for music in catalogue.MUSIC:
        for title, path in sources.tracks(data, music):
            yield Path("music", music.package, f"{title}.wav"), partial(sounding, path, 30)
    for folder, count, make in (("talker/synthetic", SYNTHETIC_TALKERS, synthetic_talk),
                                ("singer/synthetic", SYNTHETIC_SINGERS, formants.song),
                                ("call/animals", CALLS, ambience.calls),
                                ("call/sirens", SIRENS, ambience.siren)):
        for take in range(count):
            yield Path(folder, f"{take}.wav"), make


@cache
def library_of(folder: Path) -> Library:
    return Library(folder, "speech")


def crowd(folder: Path, random: Random) -> Array:
    return ambience.crowd(random, library_of(folder))


def crowd_tasks(data: Path) -> Iterator[Task]:
    """Each set's crowds are made of its own speakers."""
    for part, count in CROWDS.items():
        for take in range(count):
            yield Path(part, "crowd/voices", f"{take}.wav"), partial(crowd, data / part)
        for take in range(APPLAUSE[part]):
            yield Path(part, "crowd/applause", f"{take}.wav"), ambience.applause


def in_turn(library: Library, pool: str, number: int) -> Track:
    """Goes round the pool's sources, and round the files of each."""
    folders = defaultdict(list)
    for track in library.pools[pool]:
        folders[track.paths[0].parent].append(track)
    turn, place = divmod(number, len(folders))
    tracks = list(folders.values())[place]
    return tracks[turn % len(tracks)]


def clip(folder: Path, pool: str, number: int, random: Random) -> Array:
    """A voice's channels, and then a background's, as they were recorded and from -5 to +10 dB.

    One clip in three is mono, and one in four has a measured room."""
    library, count = Library(folder, "speech"), CLIP_STEPS * STEP_SPAN
    talker = library.draw(random, "talker")
    voice = talker.read(talker.somewhere(random, count), count)[(0, 0), :]
    if number % 4 == 1:
        room = library.draw(random, "room")
        wet = effects.convolved(voice[:1], reverberation(room.read(0, room.length)))
        voice += gain(random.uniform(-12, 0)) * rms(voice) / rms(wet) * wet
    track = in_turn(library, pool, number)
    backing = (events(random, library, CLIP_STEPS) if pool == "event" else
               track.read(track.somewhere(random, count), count))
    backing = effects.panned(backing, random.uniform(-0.5, 0.5)) if len(backing) == 1 else backing
    channels = 1 if number % 3 == 2 else 2
    voice, backing = voice[:channels], backing[:channels]
    return np.vstack((gain(random.uniform(-5, 10)) * voice / rms(voice), backing / rms(backing)))


def clip_tasks(data: Path) -> Iterator[Task]:
    for part, counts in CLIPS.items():
        for pool, count in counts.items():
            for number in range(count):
                yield (Path(part, "clips", pool, f"{pool}-{number:02}", "vocals.wav"),
                       partial(clip, data / part, pool, number))


STAGES = (pool_tasks, crowd_tasks, clip_tasks)  # Each reads what those before it made
