# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes new singers with Praat's overlap-add: from speech, and from other singers."""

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

RECAST_SCRIPT = """
Read from file: "speech.wav"
Change gender: 70, 900, {formants}, {hz}, {compass}, {length}
Scale peak: 0.9
Save as WAV file: "part1.wav"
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


def tier(kind: str, times: Array, values: Array) -> str:
    points = "".join(f"{time:.6f}\n{value:.4f}\n" for time, value in zip(times, values))
    header = f'File type = "ooTextFile"\nObject class = "{kind}"\n\n0\n{times[-1] + STEP}\n'
    return f"{header}{len(times)}\n{points}"


def praat(script: str, speech: Array, tiers: dict[str, str], parts: int) -> Array:
    """A channel for each part that the script saves."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write(folder / "speech.wav", speech[None])
        for file, text in (*tiers.items(), ("sing.praat", script)):
            (folder / file).write_text(text)
        run(["praat_nogui", "--no-pref-files", "--run", "sing.praat"], folder)
        sounds = [read(folder / f"part{part + 1}.wav")[0] for part in range(parts)]
    return np.stack([sound[: min(map(len, sounds))] for sound in sounds])


def resynthesise(speech: Array, stretch: Array, curves: list[Array]) -> Array:
    """A channel for each of `curves`, which run in the song's time."""
    times = STEP * np.arange(len(stretch))
    origins = np.interp(np.arange(len(curves[0])), np.cumsum(stretch) - stretch[0], times)
    tiers = {f"PitchTier{part}": tier("PitchTier", origins, 440 * 2 ** ((curve - 69) / 12))
             for part, curve in enumerate(curves, 1)}
    tiers["DurationTier"] = tier("DurationTier", times, stretch)
    return praat(SCRIPT.format(parts=len(curves)), speech, tiers, len(curves))


def recast(random: Random, song: Array) -> Array:
    """A true singer's phrasing, in another throat and register, and mostly slower."""
    note = analyse(song).note
    shift = float(np.clip(random.uniform(52, 73) - note, -6, 14))
    script = RECAST_SCRIPT.format(formants=2 ** (shift / 55 + random.normal(0, 0.1)),
                                  hz=440 * 2 ** ((note + shift - 69) / 12),
                                  compass=random.uniform(0.7, 1.3),
                                  length=2 ** random.uniform(-0.2, 1.2))
    return praat(script, song, {}, 1)


def sing(random: Random, speech: Array, is_song: bool) -> Array:
    """Holds the vowels and gives them a tune. A second channel may have a harmony."""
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
    intervals = [0, one_of(random, (2, 2, 2, -2, -2, -3, 3, 4))] if random.random() < 0.4 else [0]
    corrected = random.random() < 0.2
    curves = [melody.sung_curve(random, key.notes(degrees + interval), starts, corrected)
              for interval in intervals]
    song = resynthesise(speech, stretch, curves)
    shimmer = 1 + random.uniform(0.02, 0.1) * wander(random, song.shape[1], 0.04 * RATE)
    return np.asarray(song * shimmer, np.float32)
