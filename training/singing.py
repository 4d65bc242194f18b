# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns speech into song with Praat's overlap-add: vowels are held, and given a tune."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import melody
import numpy as np
from audio import RATE, TINY, Array, Random, one_of, read, run, smoothed, wander, write
from melody import STEP
from scipy import fft, signal  # type: ignore[import]

ANALYSIS_RATE = 8000
ANALYSIS_WINDOW = 320
LONGEST_STRETCH = 40.0

SCRIPT = """
Read from file: "speech.wav"
manipulation = To Manipulation: 0.01, 65, 700
Read from file: "DurationTier"
plusObject: manipulation
Replace duration tier
for part to {parts}
    Read from file: "PitchTier" + string$(part)
    plusObject: manipulation
    Replace pitch tier
    selectObject: manipulation
    Get resynthesis (overlap-add)
    Scale peak: 0.9
    Save as WAV file: "part" + string$(part) + ".wav"
endfor
"""


@dataclass(frozen=True)
class Analysis:
    vowels: Array  # How loud and periodic each STEP is, up to 1
    note: float  # The median pitch, as a MIDI note


def analyse(speech: Array) -> Analysis:
    low = signal.resample_poly(speech, ANALYSIS_RATE, RATE)
    low = signal.sosfilt(signal.butter(2, (100, 2500), "band", fs=ANALYSIS_RATE, output="sos"), low)
    frames = np.lib.stride_tricks.sliding_window_view(
        np.pad(low, ANALYSIS_WINDOW // 2), ANALYSIS_WINDOW
    )[:: round(STEP * ANALYSIS_RATE)]
    correlation = fft.irfft(np.abs(fft.rfft(frames, 2 * ANALYSIS_WINDOW)) ** 2)
    lags = np.arange(ANALYSIS_RATE // 600, ANALYSIS_RATE // 70)
    periodicity = correlation[:, lags].max(axis=1) / (correlation[:, 0] + TINY)
    vowels = smoothed(np.sqrt(correlation[:, 0].clip(0)) * np.clip(4 * periodicity - 1.2, 0, 1), 2)
    vowels /= vowels.max() + TINY
    period = np.median(lags[correlation[vowels >= np.median(vowels)][:, lags].argmax(axis=1)])
    return Analysis(vowels, float(69 + 12 * np.log2(ANALYSIS_RATE / period / 440)))


def stretches(random: Random, vowels: Array, edges: Array, slowness: float) -> Array:
    """How much to slow each STEP, so that syllables last whole beats and only vowels grow."""
    beat = random.uniform(0.1, 0.2) / STEP
    holding = random.uniform(0.03, 0.25)  # The chance of a long note
    stretch = np.ones(len(vowels))
    for start, end in zip(edges[:-1], edges[1:]):
        peak = vowels[start:end].max()
        if peak > 0.06:
            wanted = (end - start) * (1 + slowness * random.lognormal(0, 0.9))
            if peak > 0.3 and random.random() < holding:
                wanted += random.uniform(0.6, 2.8) / STEP
            extra = np.ceil(wanted / beat) * beat - (end - start)
            core = (vowels[start:end] / peak) ** 3
            stretch[start:end] += np.minimum(extra * core / core.sum(), LONGEST_STRETCH)
    return stretch


def degrees_at_steps(random: Random, centre: int, starts: Array, count: int) -> Array:
    """A note for each syllable, and sometimes a run of them on a long one."""
    changes = list(starts)
    for start, end in zip(starts, np.append(starts[1:], count)):
        at = start + int(random.uniform(0.12, 0.5) / STEP)
        while at < end - 0.1 / STEP and random.random() < 0.4:
            changes.append(at)
            at += int(random.uniform(0.1, 0.4) / STEP)
    index = np.searchsorted(sorted(changes), np.arange(count), "right") - 1
    return np.asarray(melody.tune(random, centre, len(changes))[index])


def write_tier(path: Path, kind: str, times: Array, values: Array) -> None:
    points = "".join(f"{time:.6f}\n{value:.4f}\n" for time, value in zip(times, values))
    header = f'File type = "ooTextFile"\nObject class = "{kind}"\n\n0\n{times[-1] + STEP}\n'
    path.write_text(f"{header}{len(times)}\n{points}")


def resynthesise(speech: Array, stretch: Array, curves: list[Array]) -> Array:
    """A channel for each of `curves`, which run in the song's time."""
    times = STEP * np.arange(len(stretch))
    origins = np.interp(np.arange(len(curves[0])), np.cumsum(stretch) - stretch[0], times)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write(folder / "speech.wav", speech[None])
        write_tier(folder / "DurationTier", "DurationTier", times, stretch)
        for part, curve in enumerate(curves, 1):
            hz = 440 * 2 ** ((curve - 69) / 12)
            write_tier(folder / f"PitchTier{part}", "PitchTier", origins, hz)
        (folder / "sing.praat").write_text(SCRIPT.format(parts=len(curves)))
        run(["praat_nogui", "--no-pref-files", "--run", "sing.praat"], folder)
        parts = [read(folder / f"part{part + 1}.wav")[0] for part in range(len(curves))]
    return np.stack([part[: min(map(len, parts))] for part in parts])


def sing(random: Random, speech: Array, is_song: bool) -> Array:
    """The lead, and sometimes a second channel with a harmony or a double on the same words."""
    analysis = analyse(speech)
    dips = signal.find_peaks(-np.log(analysis.vowels + 0.02), prominence=0.3, distance=20)[0]
    edges = np.concatenate(([0], dips, [len(analysis.vowels)]))
    slowness = random.uniform(0.0, 0.3) if is_song else random.uniform(0.15, 1.3)
    stretch = stretches(random, analysis.vowels, edges, slowness)
    starts = (np.cumsum(stretch) - stretch)[edges[:-1]].astype(int)
    count = int(stretch.sum() - stretch[0])

    # Song lies above speech, and a low voice goes further up than a high one.
    rise = random.uniform(1, 14) if analysis.note < 53 else random.uniform(-1, 9)
    key, centre = melody.key_around(random, min(max(analysis.note + rise, 47), 72))
    degrees = degrees_at_steps(random, centre, starts, count)
    intervals = [0] + ([one_of(random, (0, 0, 2, 2, -2, -3, 3))] if random.random() < 0.4 else [])
    corrected = random.random() < 0.2
    curves = [melody.sung_curve(random, key.notes(degrees + interval), starts, corrected)
              for interval in intervals]
    song = resynthesise(speech, stretch, curves)
    shimmer = 1 + random.uniform(0.02, 0.1) * wander(random, song.shape[1], 0.04 * RATE)
    return np.asarray(song * shimmer, np.float32)
