# SPDX-License-Identifier: GPL-3.0-or-later
"""Pop and rock instrumentals and solos: MMA's grooves and our own parts, played by FluidSynth."""

import re
import tempfile
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import melody
import mido  # type: ignore[import]
import numpy as np
from audio import RATE, Array, Random, gain, one_of, read, rms, run, wander
from melody import STEP
from scipy import signal  # type: ignore[import]

GROOVES = Path("/usr/share/mma/lib")
STYLES = re.compile(r"rock|pop|beat|ballad|folk|soul|funk|metal|blues$|country[bs]|dance|hop|r.?b")
BARS = 12

NAMES = "C Db D Eb E F Gb G Ab A Bb B".split()
CHORDS = ((0, ""), (0, ""), (5, ""), (5, ""), (7, ""), (9, "m"), (9, "m"), (2, "m"), (4, "m"))

# General MIDI programs, counted from 0.
VOICE_LIKE = (52, 53, 54, 85, 91)
KEYS_AND_GUITARS = (0, 0, 1, 2, 4, 5, 16, 17, 18, 24, 25, 25, 25, 26, 27, 27, 29, 48, 50, 89, 90)
BASSES = (32, 33, 33, 34, 34, 35, 38, 39)
STRUMMED = (25, 25, 25, 24, 27, 27)
ELECTRIC = (26, 27, 27, 27, 29, 30)
SOLOISTS = (0, 4, 16, 18, 19, 21, 22, 25, 26, 27, 27, 29, 29, 30, 30, 40, 41, 42, 48, 56, 56, 57,
            58, 59, 60, 61, 64, 65, 66, 67, 68, 69, 70, 71, 73, 74, 75, 77, 78, 79, 80, 80, 81, 81,
            84, 87, 109, 110, 111)
SUSTAINED = tuple(program for program in (*range(16, 24), *range(40, 45), *range(48, 104),
                                          *range(120, 127)) if program not in VOICE_LIKE)


@dataclass
class Score:
    events: list[tuple[float, mido.Message]] = field(default_factory=list)

    def add(self, seconds: float, kind: str, **values: int) -> None:
        self.events.append((max(seconds, 0.0), mido.Message(kind, **values)))

    def play(self, seconds: float, length: float, channel: int, note: int, velocity: float) -> None:
        loudness = int(np.clip(velocity, 20, 127))
        self.add(seconds, "note_on", channel=channel, note=note, velocity=loudness)
        self.add(seconds + length, "note_off", channel=channel, note=note)

    def seat(self, channel: int, program: int, pan: float) -> None:
        self.add(0, "program_change", channel=channel, program=program)
        self.add(0, "control_change", channel=channel, control=10, value=round(63.5 + 63.4 * pan))

    def render(self, font: Path, seconds: float, room: float) -> Array:
        """`room` is the size of the reverberation, up to 1, or 0 for none."""
        track = mido.MidiTrack()
        ticks = 0
        for time, message in sorted(self.events, key=lambda event: event[0]):
            track.append(message.copy(time=round(1000 * time) - ticks))
            ticks += track[-1].time
        options = ("synth.dynamic-sample-loading=1", f"synth.reverb.room-size={room}",
                   "synth.reverb.width=1", "synth.polyphony=96")
        with tempfile.TemporaryDirectory() as folder:
            mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(f"{folder}/score.mid")
            run(["fluidsynth", "-niq", "-C0", f"-R{int(room > 0)}", "-r", str(RATE), "-O", "float",
                 *(f"-o{option}" for option in options), "-F", "out.wav", font, "score.mid"],
                Path(folder))
            sound = read(Path(folder, "out.wav"))[:, : round(seconds * RATE)]
        return np.pad(sound, ((0, 0), (0, round(seconds * RATE) - sound.shape[1])))


@dataclass(frozen=True)
class Chart:
    beat: float  # Seconds
    chords: list[tuple[int, str]]  # For each bar: semitones above C, and "m" for minor

    @property
    def seconds(self) -> float:
        return 4 * self.beat * len(self.chords)


@cache
def grooves() -> list[tuple[Path, list[str]]]:
    """The files of grooves in common time, each with the names of its main ones."""
    found = []
    for path in sorted([*GROOVES.glob("stdlib/*.mma"), *GROOVES.glob("casio/*.mma")]):
        text = path.read_text("latin-1")
        names = re.findall(r"(?im)^DefGroove\s+(?!\S*(?:Intro|End|Fill))(\S+)", text)
        if names and STYLES.search(path.stem) and re.search(r"(?im)^Time\s+4\b", text):
            found.append((path, names))
    return found


def recast(random: Random, program: int) -> int:
    if 32 <= program < 40:
        return one_of(random, BASSES)
    keep = program not in VOICE_LIKE and random.random() < 0.5
    return program if keep else one_of(random, KEYS_AND_GUITARS)


def accompaniment(random: Random, chart: Chart, has_drums: bool) -> Score:
    path, names = one_of(random, grooves())
    lines = [f"RndSeed {random.integers(1 << 30)}", f"Use {path}", f"Tempo {60 / chart.beat}"]
    for bar, (root, kind) in enumerate(chart.chords):
        lines += [f"Groove {one_of(random, names)}"] if bar % 4 == 0 else []
        lines.append(f"{bar + 1} {NAMES[root]}{kind}{one_of(random, ('', '', '', '7'))}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "chart.mma").write_text("\n".join(lines) + "\n")
        run(["mma", "chart.mma"], Path(folder))
        messages = list(mido.MidiFile(f"{folder}/chart.mid"))
    score = Score()
    for channel in range(16):
        pan = 0.0 if channel == 9 else random.uniform(-0.9, 0.9)
        score.seat(channel, one_of(random, (0, 8, 16, 24, 25, 32)), pan)
        score.add(0, "control_change", channel=channel, control=91, value=int(random.integers(90)))
    for time, message in zip(np.cumsum([message.time for message in messages]), messages):
        if message.type == "program_change" and message.channel != 9:
            program = recast(random, message.program)
            pan = 0.0 if program in BASSES else random.uniform(-0.9, 0.9)
            score.events.append((time, message.copy(program=program)))
            score.add(time, "control_change", channel=message.channel, control=10,
                      value=round(64 + 63 * pan))
        elif message.type in ("note_on", "note_off") and (has_drums or message.channel != 9):
            score.events.append((time, message))
    return score


def guitars(random: Random, chart: Chart, is_electric: bool) -> Score:
    """One part played twice, on the left and on the right."""
    score = Score()
    per_bar = one_of(random, (4, 8, 8, 8, 16) if chart.beat > 0.5 else (2, 4, 8, 8))
    strokes = np.flatnonzero(np.append(True, random.random(per_bar - 1) < random.uniform(0.4, 1)))
    picked = random.random() < 0.25
    for channel in 0, 1:
        score.seat(channel, one_of(random, ELECTRIC if is_electric else STRUMMED), 2 * channel - 1)
        octave = 12 * (random.random() < 0.25)
        for bar, (root, kind) in enumerate(chart.chords):
            shape = [0, 7, 12, 15 if kind else 16, 19, 24][: 3 if is_electric and not picked else 6]
            for stroke, length in zip(strokes, np.diff(strokes, append=per_bar)):
                start = 4 * chart.beat * (bar + stroke / per_bar) + random.normal(0, 0.007)
                score.add(start, "pitchwheel", channel=channel, pitch=int(random.normal(0, 200)))
                strings = [one_of(random, shape)] if picked else shape[:: -1 if stroke % 2 else 1]
                for i, interval in enumerate(strings):
                    score.play(start + 0.007 * i, 4 * chart.beat * length / per_bar - 0.03, channel,
                               40 + (root - 4) % 12 + octave + interval, random.normal(90, 12))
    return score


def amplified(random: Random, sound: Array) -> Array:
    """Overdriven, through a cabinet with random resonances."""
    tight = signal.sosfilt(signal.butter(1, random.uniform(150, 900), "high", fs=RATE,
                                         output="sos"), sound)
    driven = np.tanh(gain(random.uniform(0, 32)) * tight / rms(tight) + random.uniform(0, 0.4))
    cabinet = random.normal(0, 0.12, 256) * np.exp(-np.arange(256) / 40)
    cabinet[0] = 1
    band = signal.butter(3, (80, random.uniform(3000, 6000)), "band", fs=RATE, output="sos")
    return np.asarray(signal.oaconvolve(signal.sosfilt(band, driven), cabinet[None], "same"))


def band(random: Random, fonts: list[Path]) -> Array:
    tonic = int(random.integers(12))
    loop = [one_of(random, CHORDS) for _ in range(one_of(random, (2, 4, 4, 4, 8)))]
    chords = [((tonic + root) % 12, kind) for root, kind in loop * BARS][:BARS]
    chart = Chart(60 / random.uniform(70, 160), chords)
    score = accompaniment(random, chart, has_drums=random.random() < 0.85)
    mix = score.render(one_of(random, fonts), chart.seconds, random.uniform(0.2, 0.85))
    mix /= rms(mix)
    for is_electric, chance in (True, 0.5), (False, 0.4):
        if random.random() < chance:
            score = guitars(random, chart, is_electric)
            pair = score.render(one_of(random, fonts), chart.seconds, 0)
            pair = amplified(random, pair) if is_electric else pair
            pair = pair + random.uniform(0, 0.6) * pair[::-1]
            mix = mix + gain(random.uniform(-8, 3)) / rms(pair) * pair
    return mix


def solo(random: Random, fonts: list[Path]) -> Array:
    """One instrument on a tune like a singer's, often with bends and vibrato."""
    program = one_of(random, SOLOISTS)
    key, centre = melody.key_around(random, random.uniform(55, 79))
    lengths = random.uniform(0.1, 0.25) * random.choice((1, 1, 1, 2, 2, 2, 3, 4, 8), 50)
    starts = np.cumsum(lengths) - lengths
    score = Score()
    score.seat(0, program, 0)
    for start, length, note in zip(starts, lengths, key.notes(melody.tune(random, centre, 50))):
        if random.random() < 0.9:
            score.play(start, length - 0.01, 0, int(note), random.normal(95, 12))
    if program > 21 and random.random() < 0.7:
        times = np.arange(0, lengths.sum(), STEP)
        note = np.searchsorted(starts, times, "right") - 1
        ages = times - starts[note]
        bends = random.choice((0, 0, 0, 0, 1, 2), 50)[note] * np.exp(-ages / 0.08)
        curve = 0.6 * melody.vibrato(random, ages) - bends + 0.03 * wander(random, len(ages), 40)
        for time, semitones in zip(times, curve):
            score.add(time, "pitchwheel", pitch=int(np.clip(4096 * semitones, -8192, 8191)))
    sound: Array = score.render(one_of(random, fonts), lengths.sum(), 0).mean(0, keepdims=True)
    return amplified(random, sound) if program in ELECTRIC and random.random() < 0.7 else sound


def held(random: Random, fonts: list[Path]) -> Array:
    """One instrument or effect, on long notes or chords."""
    score = Score()
    score.seat(0, one_of(random, SUSTAINED), 0)
    lengths = random.uniform(3, 16, 3)
    for start, length in zip(np.cumsum(lengths) - lengths, lengths):
        root = int(random.integers(43, 82))
        for interval in one_of(random, ((0,), (0, 7), (0, 4, 7), (0, 3, 7)), (5, 1, 1, 1)):
            score.play(start, length - 0.05, 0, root + interval, 100)
    sound = score.render(one_of(random, fonts), min(lengths.sum(), 20), 0)
    return np.asarray(sound.mean(0, keepdims=True))
