# SPDX-License-Identifier: GPL-3.0-or-later
"""Random scenes for Speech: people who speak in the foreground, and anything else behind them."""

from collections.abc import Callable

import effects
import engine
import numpy as np
import tones
from audio import RATE, TINY, Array, Random, gain, one_of, rms, smoothed, wander
from effects import STEPS_PER_SECOND, panned
from engine import STEP_SPAN
from library import Library
from mixtures import (BANDWIDTH_SHARES, BANDWIDTHS, VOICE_SHAPE, cell_powers, equaliser, high_pass,
                      limiter, sounding_level)
from rooms import Room
from scenes import excerpt
from scipy import signal  # type: ignore[import]

LAYERS = {"noise": 25, "event": 22, "crowd": 19, "call": 8, "tone": 3, "music": 23}  # Their shares
HARD_KINDS = ("words", "calls", "events", "breaths", "strangers")
LONGEST_RESPONSE = RATE
DIRECT_SAMPLES = 110  # How much of a measured response, from its peak on, is the direct sound


def reverberation(response: Array) -> Array:
    """A measured response in stereo, without its direct sound, and of unit energy."""
    peak = int(np.abs(response).max(axis=0).argmax())
    tail = response[(0, -1), peak:peak + LONGEST_RESPONSE]
    tail[:, :DIRECT_SAMPLES] = 0
    tail[:, -2000:] *= np.linspace(1, 0, 2000)
    return np.asarray(tail / (rms(tail) * tail.shape[1] ** 0.5))


def in_room(random: Random, library: Library, sound: Array, wettest: float) -> Array:
    """Stereo, with a measured or a made room's answer, of at most `wettest` dB."""
    if random.random() < 0.5:
        room = library.draw(random, "room")
        responses = reverberation(room.read(0, room.length))[:: one_of(random, (1, -1))]
    else:
        responses = effects.tails(random, 2, random.uniform(0.15, 1.3), LONGEST_RESPONSE)
        responses = np.pad(responses, ((0, 0), (int(random.uniform(0.002, 0.03) * RATE), 0)))
    wet = effects.convolved(sound.mean(axis=0, keepdims=True), responses)
    return np.asarray(sound + np.float32(gain(wettest - random.uniform(0, 22)) * rms(sound)
                                         / rms(wet)) * wet)


def placed(random: Random, sound: Array) -> Array:
    """Mono to stereo: panned, or nearer to one of two microphones."""
    sound = panned(sound, random.uniform(-0.9, 0.9))
    sound[0] = np.roll(sound[0], one_of(random, (0, int(random.integers(-30, 31)))))
    return sound


def talker(random: Random, library: Library, steps: int) -> Array:
    """Mono. A few are as high as children."""
    semitones = one_of(random, (random.normal(0, 1.6), random.uniform(-5, 7)), (85, 15))
    voice = excerpt(random, library.draw(random, "talker"), steps, semitones)[:1]
    if np.percentile(effects.powers(voice), 90) > 0.1:  # Or it is nearly all a pause
        for effect, chance in ((effects.compressed, 0.3), (effects.roughened, 0.06),
                               (effects.saturated, 0.12), (effects.brightened, 0.25)):
            voice = effect(random, voice) if random.random() < chance else voice
    return np.asarray(voice / np.float32(rms(voice)))


def talkers(random: Random, library: Library, steps: int) -> Array:
    """Stereo: mostly one in the centre, and sometimes elsewhere, or two at once."""
    voice = talker(random, library, steps)
    voice = placed(random, voice) if random.random() < 0.25 else panned(voice, 0)
    if random.random() < 0.12:
        other = effects.phrased(random, talker(random, library, steps), (0.5, 3), 1.5)
        other *= gain(random.uniform(-7, 0))
        voice += placed(random, other) if random.random() < 0.5 else other
    return in_room(random, library, voice, 4) if random.random() < 0.3 else voice


def events(random: Random, library: Library, steps: int) -> Array:
    """Mono: a few short sounds, again and again, as from a dog, a keyboard or a kitchen."""
    tracks = [library.draw(random, "event")] * 3
    tracks += [library.draw(random, "event") for _ in range(one_of(random, (0, 0, 3)))]
    semitones = random.normal(0, 3)
    takes = []
    for track in tracks:
        speed = 2 ** ((semitones + random.normal(0, 1)) / 12)
        speeds = np.full(min(int(track.length / speed / STEP_SPAN) + 1, steps), speed)
        take = np.pad(track.read(0, track.length)[:1], ((0, 0), (0, 1000)))
        takes.append(engine.resample(take, speeds)[0])
    sound = np.zeros(2 * steps * STEP_SPAN, np.float32)
    gap, start = 2 ** random.uniform(-4.5, 0.5), int(random.integers(min(RATE, len(sound) // 4)))
    while start < steps * STEP_SPAN:
        take = one_of(random, takes)
        sound[start:start + len(take)] += gain(random.uniform(-8, 0)) * take
        start += int(random.uniform(0.5, 1) * len(take) + RATE * random.exponential(gap))
    return sound[None, : steps * STEP_SPAN]


def bursts(random: Random, steps: int, shortest: float) -> Array:
    """A gain for each step: struck or held sounds, of `shortest` seconds or more, and gaps."""
    gains, seconds = np.zeros(steps), 2 ** random.uniform(np.log2(shortest), 0.5)
    gap, decay = 2 ** random.uniform(-3, 0.7), one_of(random, (0, 0, 2, 5))
    start = int(random.uniform(0, 0.3) * steps)
    while start < steps:
        count = int(seconds * random.uniform(0.6, 1.6) * STEPS_PER_SECOND) + 3
        shape = signal.windows.tukey(count, random.uniform(0, 0.6))
        shape *= np.exp(-decay * np.linspace(0, 1, count)) * gain(random.uniform(-10, 0))
        gains[start:start + count] = shape[: steps - start]
        start += count + int(random.exponential(gap) * STEPS_PER_SECOND)
    return gains


def stranger(random: Random, library: Library, steps: int) -> Array:
    """Mono: a sound that comes and goes as words do. Pieces of noises, music and tones stand for
    cracks, hisses and horns, and speech an octave or more from its own pitch for animals."""
    pool = one_of(random, ("talker", "noise", "music", "tone"), (7, 6, 4, 3))
    semitones = (one_of(random, (-1, 1)) * random.uniform(12, 19) if pool == "talker" else
                 random.normal(0, 5))
    sound = (tones.tone(random, steps) if pool == "tone" else
             excerpt(random, library.draw(random, pool), steps, semitones))
    sound = sound[:1, :: one_of(random, (1, -1))]
    return effects.scaled(sound, bursts(random, steps, 0.003 if pool == "noise" else 0.15))


def music(random: Random, library: Library, steps: int) -> Array:
    """Stereo, and sometimes with a singer, who is backing too."""
    sound = excerpt(random, library.draw(random, "music"), steps, random.normal(0, 2))
    if random.random() < 0.2:
        singer = excerpt(random, library.draw(random, "singer"), steps, random.normal(1, 2.5))
        singer = effects.with_ambience(random, panned(singer[:1], 0))
        sound = sound + np.float32(gain(random.uniform(-9, 1)) / rms(singer)) * singer
    return sound


def layer(random: Random, library: Library, steps: int) -> Array:
    """Stereo and of unit level: one part of a background."""
    kind = one_of(random, list(LAYERS), list(LAYERS.values()))
    if kind == "event":
        sound = events(random, library, steps)
    elif kind == "tone":
        sound = tones.tone(random, steps)
    elif kind == "music":
        sound = music(random, library, steps)
    else:
        track = library.draw(random, kind)
        semitones = random.normal(0, 4 if kind == "noise" else 1.8)
        bends = one_of(random, (0, 0, 0, 1)) * wander(random, steps, 1.5 * STEPS_PER_SECOND)
        sound = excerpt(random, track, steps, semitones, None, bends)
        if len(sound) == 1 and kind != "call" and random.random() < 0.5:  # It comes from all round
            sound = np.vstack((sound, np.roll(sound, sound.shape[1] // 2, axis=1)))
        sound = sound[:, ::-1] if kind == "noise" and random.random() < 0.15 else sound
    if len(sound) == 1:
        sound = placed(random, sound) if random.random() < 0.6 else panned(sound, 0)
    else:
        side = np.float32(random.uniform(-0.6, 0.6)) * (sound[0] - sound[1])
        sound = sound.mean(axis=0) + np.stack((side, -side))
    if kind in ("event", "call", "music") and random.random() < 0.3:
        sound = in_room(random, library, sound, 10)
    return np.asarray(sound / np.float32(rms(sound)))


def colour(random: Random, hz: Array, depth: float) -> Array:
    """Gains for the bins: a tilt and bumps, of about `depth` dB."""
    octaves = np.log2(hz / 1000).clip(-4, 4)
    bumps = np.interp(octaves, np.linspace(-4, 4, 13), random.normal(0, depth, 13))
    return np.asarray(gain(1) ** (bumps + random.normal(0, 0.5 * depth) * octaves))


def fricative(random: Random, samples: int) -> Array:
    """A hiss of any colour, from a sharp S to an F that blows on the microphone."""
    hz = np.fft.rfftfreq(samples, 1 / RATE) + 1
    gains = colour(random, hz, 4) * high_pass(hz, 2 ** random.uniform(5, 12), 2)
    gains *= high_pass(1 / hz, 1 / random.uniform(6000, 14000), 4)
    gains += one_of(random, (0, random.uniform(0, 8))) * gains.mean() / (1 + (hz / 300) ** 2)
    hiss = np.fft.irfft(np.fft.rfft(random.standard_normal(samples)) * gains, samples)
    swell = np.geomspace(gain(random.uniform(-10, 3)), 1, samples)
    return np.asarray(hiss * swell * signal.windows.tukey(samples, random.uniform(0.05, 0.6)))


def breath(random: Random, samples: int) -> Array:
    """A fricative as it is recorded: uneven, coloured by reflections, and with a puff of air."""
    response = random.standard_normal(900) * np.exp(-np.arange(900) / 2 ** random.uniform(4, 8))
    hiss = signal.fftconvolve(fricative(random, samples), response)[:samples]
    ring = signal.iirpeak(2 ** random.uniform(6.5, 9.5), random.uniform(1, 5), RATE)
    puff = signal.lfilter(*ring, hiss + 0.1 * rms(hiss) * random.standard_normal(samples))
    hiss += gain(random.uniform(-15, 4)) * rms(hiss) / rms(puff) * puff
    swell = np.interp(np.linspace(0, 9, samples), np.arange(10), random.normal(0, 2.5, 10))
    return np.asarray(hiss * gain(1) ** swell)


def single_words(random: Random, library: Library, steps: int,
                 consonant: Callable[[Random, int], Array]) -> Array:
    """Mono: short pieces of speech between silences. Most begin with a weak `consonant`."""
    voice = talker(random, library, 2 * steps)
    level = np.sqrt(smoothed(effects.powers(voice), 4))
    vowels = STEP_SPAN * np.flatnonzero(np.diff(1 * (level > 0.25 * level.max())) > 0)
    sound = np.zeros((1, steps * STEP_SPAN + 2 * RATE), np.float32)
    start = int(random.uniform(0.2, 1) * RATE)
    while len(vowels) and start < steps * STEP_SPAN:
        lead = int(random.uniform(0.06, 0.15) * RATE)
        first = max(random.choice(vowels) - 1000, 0)
        word = voice[0, first:][: int(random.uniform(0.2, 0.5) * RATE)]
        sound[0, start + lead:][: len(word)] = word * signal.windows.tukey(len(word), 0.1)
        if random.random() < 0.85:
            hiss = consonant(random, lead + 800)
            level_db = random.uniform(-32, -10)
            sound[0, start:][: len(hiss)] += gain(level_db) * rms(word) / rms(hiss) * hiss
        start += lead + len(word) + int(random.uniform(0.15, 1.2) * RATE)
    return sound[:, : steps * STEP_SPAN]


def hard_scene(random: Random, library: Library, samples: int,
               kind: str) -> tuple[Array, Array, float]:
    """What other scenes hold too seldom, with its balance in dB: words in a quiet room; calls and
    sirens, which Music's weights take for voices; or events and strangers, which start as suddenly
    as words."""
    steps, channels = -(-samples // STEP_SPAN), one_of(random, (1, 2))
    floor = random.standard_normal((2, steps * STEP_SPAN), np.float32)
    floor = effects.one_pole(floor, [1, -random.uniform(0, 0.8)], random.uniform(0.7, 0.99))
    if kind in ("words", "breaths"):
        is_talk = kind == "words" and one_of(random, (False, True), (4, 1))
        voice = (talker(random, library, steps) if is_talk else
                 single_words(random, library, steps, fricative if kind == "words" else breath))
        backing, balance = floor, random.uniform(28, 60)
    else:
        voice = talker(random, library, steps)
        sound = (events(random, library, steps) if kind == "events" else
                 stranger(random, library, steps) if kind == "strangers" else
                 excerpt(random, library.draw(random, "call"), steps, random.normal(0, 3)))
        floor *= gain(random.uniform(-60, -15)) * rms(sound) / rms(floor)
        backing = placed(random, sound) + floor
        if kind == "strangers" and random.random() < 0.4:
            backing = in_room(random, library, backing, 8)
        balance = one_of(random, (-200, random.uniform(-5, 12)),
                         (1, 4) if kind == "strangers" else None)
    return panned(voice, 0)[:channels], backing[:channels], balance


def scene(random: Random, library: Library, samples: int) -> tuple[Array, Array]:
    """A voice and a backing of at least `samples`."""
    steps = -(-samples // STEP_SPAN)
    voice, backing = talkers(random, library, steps), layer(random, library, steps)
    for _ in range(one_of(random, (0, 1, 2), (55, 35, 10))):
        backing += np.float32(gain(random.uniform(-18, 0))) * layer(random, library, steps)
    if random.random() < 0.5:  # A room's own noise, or a microphone's
        hiss = random.random(backing.shape, np.float32) - np.float32(0.5)
        hiss = effects.one_pole(hiss, [1, -random.uniform(0, 0.8)], random.uniform(0.8, 0.99))
        backing += np.float32(gain(random.uniform(-45, -10)) / rms(hiss)) * hiss
    kind = one_of(random, ("stereo", "mono", "array", "centre"), (50, 44, 3, 3))
    if kind == "stereo":
        return voice, backing
    voice, middle = voice.mean(axis=0, keepdims=True), backing[:1]
    if kind == "mono":
        return voice, middle
    if kind == "centre":
        middle = backing.mean(axis=0, keepdims=True) * one_of(random, (0.2, 0.7))
        return np.pad(voice, ((2, 0), (0, 0))), np.concatenate((backing, middle))
    room = Room.at_random(random, one_of(random, (2, 4)))
    return room.hear(random, voice), room.hear(random, middle) + room.hear(random, backing[1:])


def mixture(random: Random, library: Library, mode: str, count: int,
            hard: str = "") -> tuple[Array, Array]:
    """`count` frames of a mixture, and of its voice. `hard` may name one of HARD_KINDS."""
    framing = engine.framing_of(mode)
    if hard:
        voice, backing, balance = hard_scene(random, library, count * framing.hop, hard)
    else:
        voice, backing = scene(random, library, count * framing.hop)
        balance = one_of(random, (random.uniform(-7, 13), random.uniform(13, 45), 70, -200),
                         (76, 12, 2, 10))
    voice, backing = (engine.analyse(mode, stem)[:count] for stem in (voice, backing))
    voice_powers, back_powers = cell_powers(voice), cell_powers(backing)

    hz = np.maximum(np.arange(framing.stride), 0.5) * framing.bin_hz
    passed = np.where(hz < one_of(random, BANDWIDTHS, BANDWIDTH_SHARES), 1, 1e-3)
    voice_eq = passed * colour(random, hz, 2) * high_pass(hz, random.uniform(40, 130), 2)
    if random.random() < 0.07:  # A telephone, or a radio
        voice_eq *= high_pass(hz, random.uniform(250, 450), 3)
        voice_eq *= high_pass(1 / hz, 1 / random.uniform(3000, 4000), 8)
    # Many noises are mostly rumble, which hides nothing. So half take on the spectrum of a voice.
    back_eq = passed * (equaliser(random, back_powers, hz, VOICE_SHAPE, 0) if random.random() < 0.5
                        else colour(random, hz, 3))
    voice_powers, back_powers = voice_powers @ voice_eq**2, back_powers @ back_eq**2

    swell = one_of(random, (0, 0, 2, 5)) * wander(random, count, 2 / framing.hop_seconds)
    voice_gain = gain(balance) / max(sounding_level(voice_powers), 1e-3)
    back_gain = gain(1) ** swell / max(np.sqrt(back_powers.mean()), 1e-3)
    powers = voice_gain**2 * voice_powers + back_gain**2 * back_powers + TINY
    master = limiter(random, powers + 0.1 * powers.mean(), framing.hop_seconds)
    master = master if random.random() < 0.3 else np.ones(count)
    voice *= np.outer(master * voice_gain, voice_eq).astype(np.float32)[:, None, None]
    backing *= np.outer(master * back_gain, back_eq).astype(np.float32)[:, None, None]
    backing += voice
    return backing, voice
