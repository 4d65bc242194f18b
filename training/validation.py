# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores weights on songs with true stems, through the product's own code."""

import engine
import numpy as np
from audio import TINY, Array
from engine import BAND_WIDTHS, ERROR, VOICE_POWER
from library import Song

LONGEST_SECONDS = 30


def song_sdr(mode: str, weights: list[Array], song: Song) -> float:
    """In dB, on the frames of the song's middle. It is a little under that of the samples."""
    rate, length = song.voice.rate, min(song.voice.length, song.backing.length)
    count = min(length, LONGEST_SECONDS * rate)
    start = (length - count) // 2
    voice, backing = song.voice.read(start, count), song.backing.read(start, count)
    framing = engine.framing_of(mode, len(voice), rate)
    tail = ((0, 0), (0, framing.lookahead * framing.hop))
    mix, alone = (engine.analyse(mode, np.pad(x, tail), rate) for x in (voice + backing, voice))
    targets = engine.record(framing, weights, mix, alone).targets
    energies = targets.sum(axis=0) @ BAND_WIDTHS + TINY
    return float(10 * np.log10(energies[VOICE_POWER] / energies[ERROR]))


def mean_sdr(mode: str, weights: list[Array], songs: list[Song]) -> float:
    return float(np.mean([song_sdr(mode, weights, song) for song in songs]))
