# SPDX-License-Identifier: GPL-3.0-or-later

"""What the constants are fitted on: the clips, and harder variations of them."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from bridge import Planes, Vector
from corpus import find_clips, read_audio, run
from scipy.signal import resample_poly  # type: ignore[import]

REMIX_SECONDS, REMIX_DB, REMIX_WEIGHT = 7, -4.0, 0.4
BACKING_SECONDS, BACKING_WEIGHT = 5, 0.04
SPEECH_SECONDS, SPEECH_WEIGHT = 5, 0.1
SPEAKERS = ("en+m1", "de+f2", "fr+m2", "it+m7", "es+f4", "en-us+m4", "nl+f1")
ROOM_SECONDS = 8
SPEED_OF_SOUND = 343.0  # m/s


@dataclass(frozen=True)
class Trial:
    kind: str  # "song", "remix", "speech", "backing" or "room"
    weight: float
    rate: int
    vocal: Planes
    mix: Planes


@dataclass(frozen=True)
class Song:
    rate: int
    vocal: Planes
    backing: Planes


def read_songs(corpus: Path, seconds: float) -> list[Song]:
    stems = (clip.read(seconds) for clip in find_clips(corpus))
    return [Song(s.rate, s.vocal.T.astype(np.float32), s.backing.T.astype(np.float32)) for s in stems]


def trial(kind: str, weight: float, rate: int, vocal: Planes, backing: Planes) -> Trial:
    planes = (np.ascontiguousarray(x, np.float32) for x in (vocal, vocal + backing))
    return Trial(kind, weight, rate, *planes)


def at_ratio(vocal: Planes, backing: Planes, decibels: float) -> Planes:
    """The backing, scaled so that the vocal is `decibels` above it."""
    return backing * np.float32(np.linalg.norm(vocal) / np.linalg.norm(backing) / 10 ** (decibels / 20))


def remix(singer: Song, band: Song) -> Trial:
    """A quiet voice over another song's backing, so that no pairing can be learnt by heart."""
    length = min(singer.vocal.shape[1], band.backing.shape[1], REMIX_SECONDS * singer.rate)
    vocal, backing = singer.vocal[:, -length:], band.backing[:, -length:]
    if len(vocal) != len(backing):
        vocal, backing = vocal.mean(0, keepdims=True), backing.mean(0, keepdims=True)
    return trial("remix", REMIX_WEIGHT, singer.rate, vocal, at_ratio(vocal, backing, REMIX_DB))


def speech(band: Song, index: int) -> Trial:
    """A synthetic speaker reading numbers, as loud as the backing."""
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        numbers = ", ".join(str(7919 * (index + k) % 10000) for k in range(1, 6))
        run(["espeak-ng", "-v", SPEAKERS[index % len(SPEAKERS)], "-w", file.name, numbers])
        spoken, rate = read_audio(Path(file.name))
    backing = band.backing[:, : SPEECH_SECONDS * band.rate]
    vocal = np.tile(resample_poly(spoken[:, 0], band.rate, rate)[: backing.shape[1]], (len(backing), 1))
    return trial("speech", SPEECH_WEIGHT, band.rate, vocal, at_ratio(vocal, backing, 0.0))


def song_trials(songs: list[Song]) -> list[Trial]:
    trials = []
    for index, song in enumerate(songs):
        alone = song.backing[:, -BACKING_SECONDS * song.rate :]
        trials += [
            trial("song", 1.0, song.rate, song.vocal, song.backing),
            remix(song, songs[(index + len(songs) // 3) % len(songs)]),
            speech(song, index),
            trial("backing", BACKING_WEIGHT, song.rate, np.zeros_like(alone), alone),
        ]
    return trials


def in_room(sound: Planes, rate: int, row: Vector, angle: float, random: np.random.Generator) -> Planes:
    """A point source at microphones in a `row`: its direct sound, and 0.4 s of diffuse reverb."""
    size = len(sound) + rate // 2
    turn = -2j * np.pi * np.fft.rfftfreq(size, 1 / rate) / SPEED_OF_SOUND
    distance = np.abs(row - random.uniform(0.8, 2.0) * np.exp(1j * angle))[:, None]
    response = np.exp(turn * distance) * distance.mean() / distance
    time = np.arange(rate // 2) / rate - distance.mean() / SPEED_OF_SOUND - 0.004
    tails = random.normal(size=(24, len(time))) * (time > 0) * 10 ** (-3 * time / 0.4)
    tails *= 10 ** (-random.uniform(5, 12) / 20) / np.linalg.norm(tails)
    for tail in tails:
        response += np.fft.rfft(tail, size) * np.exp(turn * row[:, None] * random.uniform(-1, 1))
    heard = np.fft.irfft(np.fft.rfft(sound, size) * response, size)
    return heard[:, : len(sound)].astype(np.float32)


def room_trials(songs: list[Song]) -> list[Trial]:
    """Each song as three loudspeakers before a row of 4, 6 or 8 microphones."""
    random, trials = np.random.default_rng(1), []
    for index, song in enumerate(songs):
        count = 4 + 2 * (index % 3)
        row = (np.arange(count) - count / 2) * random.uniform(0.04, 0.1)
        angles = random.permutation(np.linspace(0.5, 2.6, 5))
        sounds = song.vocal.mean(0), song.backing[0], song.backing[-1]
        vocal, left, right = (
            in_room(sound[-ROOM_SECONDS * song.rate :], song.rate, row, angle, random)
            for sound, angle in zip(sounds, angles)
        )
        backing = at_ratio(vocal, left + right, -random.uniform(0, 6))
        trials.append(trial("room", 1.0, song.rate, vocal, backing))
    return trials
