# SPDX-License-Identifier: GPL-3.0-or-later
"""The voice of a clip as a producer might treat it, and what a separator then makes of it.

The effects are Rubber Band's and SoX's, which training does not use.
"""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from corpus import Audio, Stems, read_audio, run, separate, write_audio
from figures import Figures, energy, gains_in, sdr

HARMONIES = ((4, -4, -0.8), (7, -6, 0.8), (-12, -8, 0.0))  # Semitones, dB and place
WIDE_HARMONIES = 2  # The first of those
HALL = ("reverb", "--wet-only", "63", "30", "100", "100", "20")  # It rings for 2.5 s
ECHO = ("echo", "1", "1", "340", "0.35")
TREBLE_HZ = (6000, 12000)
KARAOKE = ("--preset", "karaoke")
KEEP = ("--preset", "karaoke-with-harmonies")


def through(audio: Audio, rate: int, *command: str) -> Audio:
    """At the same length and energy. IN and OUT in `command` stand for files."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: Path(folder, f"{name}.wav") for name in ("IN", "OUT")}
        write_audio(paths["IN"], audio * (0.1 / np.abs(audio).max()), rate)
        run([paths.get(word, word) for word in command])
        result = np.pad(read_audio(paths["OUT"])[0], ((0, len(audio)), (0, 0)))[: len(audio)]
    return np.asarray(result * np.sqrt(energy(audio) / energy(result)))


def shifted(voice: Audio, rate: int, semitones: int) -> Audio:
    shifter = f"rubberband=pitch={2 ** (semitones / 12)}:formant=preserved:channels=together"
    return through(voice, rate, "ffmpeg", "-nostdin", "-i", "IN", "-af", shifter,
                   "-c:a", "pcm_f32le", "OUT")


def harmonies(voice: Audio, rate: int) -> list[Audio]:
    """Stereo."""
    middle = voice.mean(axis=1, keepdims=True)
    return [shifted(middle, rate, semitones) * 10 ** (level / 20) * np.sqrt([1 - place, 1 + place])
            for semitones, level, place in HARMONIES]


def treble(audio: Audio, rate: int) -> Audio:
    hz = np.fft.rfftfreq(len(audio), 1 / rate)[:, None]
    spectrum = np.fft.rfft(audio, axis=0) * ((hz >= TREBLE_HZ[0]) & (hz < TREBLE_HZ[1]))
    return np.fft.irfft(spectrum, len(audio), axis=0)


def treated_figures(command: Sequence[str], truth: Stems) -> Figures:
    """In stereo, whatever the clip is in."""
    voice, band, rate = truth.vocal[:, (0, -1)], truth.backing[:, (0, -1)], truth.rate
    others = harmonies(voice, rate)
    stack = sum(others, voice)
    hall = through(voice, rate, "sox", "IN", "OUT", *ECHO)
    hall += through(hall, rate, "sox", "IN", "OUT", *HALL)
    treated = {name: sound * np.sqrt(energy(voice) / energy(sound))
               for name, sound in (("stack", stack), ("hall", hall))}
    treated |= {"quiet": voice / 4, "deep": shifted(voice, rate, -12)}
    figures = {name: sdr(sound, separate(command, sound + band, rate).vocal)
               for name, sound in treated.items()}

    karaoke = separate([*command, *KARAOKE], voice + band, rate).backing
    left = gains_in(*(treble(sound, rate) for sound in (karaoke, voice, band)))
    figures |= zip(("treble_voice", "treble_band"), left)

    wide = sum(others[1:WIDE_HARMONIES], others[0])
    kept = separate([*command, *KEEP], voice + wide + band, rate).backing
    figures |= zip(("keep_lead", "keep_others"), gains_in(kept, voice, wide, band))
    return figures
