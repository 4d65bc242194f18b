# SPDX-License-Identifier: GPL-3.0-or-later
"""A random voice and a random band, each in its place among the channels."""

import effects
import engine
import numpy as np
import repeats
import tones
from audio import RATE, TINY, Array, Random, gain, one_of, rms, smoothed, wander
from effects import panned, phrased
from engine import STEP_SPAN
from library import Library, Track
from rooms import Room
from scipy import fft  # type: ignore[import]

CHROMA_STEPS = 60  # In an octave
CHROMA_SAMPLES = 1 << 17
INTERVALS = (-12, -12, -9, -8, -7, -5, -5, -4, -3, 3, 3, 4, 4, 5, 7, 7, 9, 12)  # Of harmonies


def chroma(sound: Array, rate: int) -> Array:
    """How much of a few seconds lies on each pitch class."""
    middle = sound[0, max(sound.shape[1] - CHROMA_SAMPLES, 0) // 2:]
    hz = fft.rfftfreq(CHROMA_SAMPLES, 1 / rate)
    used = slice(*np.searchsorted(hz, (130, 1500)))
    classes = np.round(CHROMA_STEPS * np.log2(hz[used])).astype(int) % CHROMA_STEPS
    return np.bincount(classes, np.abs(fft.rfft(middle, CHROMA_SAMPLES)[used]) ** 2, CHROMA_STEPS)


def in_key(own: Array, key: Array, semitones: float) -> float:
    """The shift near `semitones` at which one chroma lies best on another."""
    shifts = round(semitones * CHROMA_STEPS / 12) + np.arange(-12, 13)
    fits = [np.dot(np.roll(own, shift), np.sqrt(key)) for shift in shifts]
    return float(shifts[np.argmax(fits)] * 12 / CHROMA_STEPS)


def excerpt(random: Random, track: Track, steps: int, semitones: float,
            key: Array | None = None, bends: Array | float = 0.0) -> Array:
    """Played faster by `semitones`, or by about that if it is to fit the chroma `key`."""
    speeds = track.rate / RATE * 2 ** (np.broadcast_to(bends, steps) / 12)
    count = engine.samples_needed(speeds * 2 ** ((semitones + (0 if key is None else 2.6)) / 12))
    sound = track.read(track.somewhere(random, count), count)
    if key is not None:
        semitones = in_key(chroma(sound, track.rate), key, semitones)
    sound = engine.resample(sound, speeds * 2 ** (semitones / 12))
    return sound / np.float32(rms(sound) + 1e-4)


def harmonies(random: Random, lead: Array, sung: Array) -> Array:
    """Stereo, under `lead`: any harmony that was `sung` with it, and copies at intervals."""
    steps = lead.shape[1] // STEP_SPAN
    stack = np.zeros((2, lead.shape[1]), np.float32)
    level, is_wide = random.uniform(-11, -1), random.random() < 0.7
    side = one_of(random, (-1, 1))
    for part in range(one_of(random, (1, 2, 3, 4), (3, 4, 3, 1))):
        interval = one_of(random, INTERVALS)
        drift = one_of(random, (0, 0.1, 0.25)) * wander(random, steps, 150)
        voice = sung if len(sung) > part else effects.shifted(lead, interval + drift)
        voice = voice * np.float32(gain(level + random.normal(0, 2)) / rms(voice))
        is_central = not is_wide or (interval == -12 and random.random() < 0.6)
        place = random.normal(0, 0.2) if is_central else random.uniform(0.45, 1.2)
        side = -side
        stack += panned(effects.doubled(random, voice) if random.random() < 0.7 else voice,
                        side * place)
        if is_wide and random.random() < 0.25:
            stack += 0.8 * panned(effects.doubled(random, voice), -side * place)
    return phrased(random, stack, (2, 8), 2) if random.random() < 0.45 else stack


def singer(random: Random, track: Track, steps: int, key: Array | None) -> Array:
    """Stereo: in the centre, perhaps between doubles and harmonies."""
    jitter = random.uniform(0, 0.06) * (wander(random, steps, 12) + wander(random, steps, 150))
    usual = float(np.clip(random.normal(0.6, 1.7), -3, 5))
    semitones = one_of(random, (usual, random.uniform(-12, -3)), (93, 7))
    takes = excerpt(random, track, steps, semitones, key, jitter)
    if track.is_produced and len(takes) == 2 and random.random() < 0.7:
        return takes
    lead = effects.compressed(random, takes[:1])
    if random.random() < 0.06:
        lead = effects.shifted(lead, np.full(steps, one_of(random, (-12.0, -5.0, 5.0, 7.0))))
    for effect, chance in ((effects.roughened, 0.3), (effects.screamed, 0.05),
                           (effects.saturated, 0.2), (effects.brightened, 0.4)):
        lead = effect(random, lead) if random.random() < chance else lead
    lead = lead / np.float32(rms(lead))
    voice = panned(lead, random.normal(0, 0.02))
    if random.random() < 0.16:
        double = lead * np.float32(gain(random.uniform(-14, -2)))
        double = phrased(random, double, (1, 5), 2) if random.random() < 0.5 else double
        for side in one_of(random, ((-1, 1), (-1, 1), (random.uniform(-0.5, 0.5),))):
            voice += panned(effects.doubled(random, double), side * random.uniform(0.3, 1))
    is_sung = track.is_harmonised and len(takes) == 2
    if random.random() < (0.75 if is_sung else 0.27):
        sung = effects.compressed(random, takes[1:]) if is_sung else takes[:0]
        voice += harmonies(random, lead, sung)
    return voice


def moved(voice: Array, position: float) -> Array:
    return panned(voice.mean(axis=0, keepdims=True), position)


def duet(random: Random, first: Array, second: Array) -> Array:
    """They take turns, from different places."""
    steps = first.shape[1] // STEP_SPAN
    turn = np.clip(0.5 + 40 * wander(random, steps, 2.5 * effects.STEPS_PER_SECOND), 0, 1)
    far = random.uniform(0.3, 1.5)
    near = one_of(random, (0, -far))
    both = effects.scaled(moved(first, near), turn) + effects.scaled(moved(second, far), 1 - turn)
    return np.asarray(both[:: one_of(random, (1, -1))])


def voices(random: Random, library: Library, track: Track, steps: int, key: Array | None) -> Array:
    """As singer(): mostly one in the centre, and sometimes elsewhere or with company."""
    voice = singer(random, track, steps, key)
    kind = random.random()
    if kind < 0.11:
        second = singer(random, library.draw(random, "voice"), steps, key)
        voice = duet(random, voice, second)
    elif kind < 0.16:
        voice = moved(voice, random.uniform(-1.3, 1.3))
    elif kind < 0.26:
        other = singer(random, library.draw(random, "voice"), steps, key)
        other = phrased(random, other, (1, 4), 2) * np.float32(gain(random.uniform(-15, -4)))
        other = moved(other, random.normal(0, 0.6)) if random.random() < 0.7 else other
        voice = voice + other
    rests = one_of(random, (None, 0.6, 1.5, 5.0), (9, 5, 4, 2))
    voice = phrased(random, voice, (2, 7), rests) if rests else voice
    is_wet = random.random() < (0.3 if track.is_produced else 0.72)
    return effects.with_ambience(random, voice) if is_wet else voice


def lone_sound(random: Random, library: Library, steps: int) -> Array:
    """Stereo, and no voice: a soloist, a noise or a tone by itself, or several in a row."""
    if steps > 3 * effects.STEPS_PER_SECOND and random.random() < 0.6:
        first = int(random.uniform(0.3, 0.7) * steps)
        return np.hstack([lone_sound(random, library, part) for part in (first, steps - first)])
    is_played = library.pools["lead"] and random.random() < 0.45
    sound = (excerpt(random, library.draw(random, "lead"), steps, random.normal(0, 2))
             if is_played else tones.tone(random, steps))
    sound = moved(sound / np.float32(rms(sound)), one_of(random, (0, 0, random.normal(0, 0.5))))
    return effects.with_ambience(random, sound) if random.random() < 0.3 else sound


def band(random: Random, library: Library, steps: int) -> Array:
    """Stereo: one piece, and sometimes another over it, or a soloist mixed as a singer would be."""
    sound = excerpt(random, library.draw(random, "backing"), steps, random.normal(0, 1.7))
    sound = panned(sound, 0) if len(sound) == 1 else sound
    if random.random() < 0.2:
        layer = excerpt(random, library.draw(random, "backing"), steps, 0, chroma(sound, RATE))
        sound = sound + np.float32(gain(random.uniform(-10, 0))) * layer
    if library.pools["lead"] and random.random() < 0.07:
        lead = excerpt(random, library.draw(random, "lead"), steps, random.normal(0, 2),
                       chroma(sound, RATE), random.uniform(0, 0.05) * wander(random, steps, 100))
        lead = moved(phrased(random, lead, (1.5, 8), 1.5), random.normal(0, 0.4))
        lead = effects.with_ambience(random, lead) if random.random() < 0.4 else lead
        sound = sound + np.float32(gain(random.uniform(-14, -2))) * lead
    width = np.float32(one_of(random, (-0.5, 0.5)) * random.uniform(0.3, 1.4))
    side = width * (sound[0] - sound[1])
    return np.asarray(sound.mean(axis=0) + np.stack((side, -side)))


def as_released(random: Random, library: Library, track: Track, steps: int) -> tuple[Array, Array]:
    """A song's voice over its own backing."""
    song = library.song_of[track]
    speeds = np.full(steps, track.rate / RATE * 2 ** (random.normal(0, 1.5) / 12))
    count = engine.samples_needed(speeds)
    start = min(track, song.backing, key=lambda stem: stem.length).somewhere(random, count)
    voice, backing = (engine.resample(stem.read(start, count), speeds)
                      for stem in (song.voice, song.backing))
    return np.resize(voice, (2, voice.shape[1])), np.resize(backing, (2, voice.shape[1]))


def sequenced_band(random: Random, library: Library, steps: int, bar: int) -> Array:
    """Loops of `bar` samples, and mostly some music beside them that does not keep to them."""
    loop_steps = repeats.LONGEST_LOOP * bar // STEP_SPAN + 16
    sound = repeats.looped(random, band(random, library, loop_steps), bar, steps)
    if random.random() < 0.5:
        layer = repeats.looped(random, band(random, library, loop_steps), bar, steps)
        sound += np.float32(gain(random.uniform(-10, 0))) * layer
    if random.random() < 0.75:
        played = band(random, library, steps)
        played = effects.one_pole(played, [1, -1], 0.97) if random.random() < 0.6 else played
        sound += np.float32(gain(random.uniform(-20, 2))) * played
    if random.random() < 0.15:  # So that what does not repeat is not always a voice
        solo = phrased(random, lone_sound(random, library, steps), (0.5, 4), 1.5)
        sound += np.float32(gain(random.uniform(-12, 0))) * solo
    return sound


def composed(random: Random, library: Library, track: Track, steps: int) -> tuple[Array, Array]:
    """A voice, as from singer(), and a stereo backing that it never heard."""
    backing_kind = one_of(random, ("played", "looped", "lone"), (78, 14, 8))
    steps *= 1 if backing_kind == "played" else 2
    if backing_kind == "lone":
        sound = lone_sound(random, library, steps)
        kind = one_of(random, ("alone", "accompanies", "between songs"), (6, 2, 2))
        if kind == "alone":
            return 0 * sound, sound
        voice = voices(random, library, track, steps, chroma(sound, RATE) + TINY)
        if kind == "accompanies":
            return voice, sound
        song = smoothed(wander(random, steps, 8 * effects.STEPS_PER_SECOND) > 0, 10)
        backing = effects.scaled(band(random, library, steps), song)
        between = effects.scaled(sound, gain(random.uniform(-20, 3)) * (1 - song))
        return effects.scaled(voice, song), backing + between
    is_looped = backing_kind == "looped"
    bar = round(RATE * random.uniform(0.9, 2.6))
    backing = (sequenced_band(random, library, steps, bar) if is_looped
               else band(random, library, steps))
    key = chroma(backing, RATE) + TINY if random.random() < 0.7 else None
    voice = voices(random, library, track, steps, key)
    if is_looped and random.random() < 0.2:  # A player's loop, of the whole mix
        both = repeats.looped(random, np.vstack((voice, backing)), bar, steps)
        return both[:2], both[2:]
    is_pasted = is_looped and random.random() < 0.35
    return repeats.pasted(random, voice, bar) if is_pasted else voice, backing


def scene(random: Random, library: Library, samples: int) -> tuple[Array, Array]:
    """A voice and a backing of at least `samples`, or twice that for a loop or a lone sound."""
    steps = -(-samples // STEP_SPAN)
    track = library.draw(random, "voice")
    is_released = track in library.song_of and random.random() < 0.5
    voice, backing = (as_released(random, library, track, steps) if is_released
                      else composed(random, library, track, steps))
    kind = one_of(random, ("stereo", "mono", "array", "centre"), (58, 31, 9, 2))
    if kind == "stereo":
        return voice, backing
    voice, middle = (stem.mean(axis=0, keepdims=True) for stem in (voice, backing))
    if kind == "mono":
        return voice, middle
    if kind == "centre":
        middle *= np.float32(one_of(random, (0, 0.2, 0.7)))
        return np.pad(voice, ((2, 0), (0, 0))), np.concatenate((backing, middle))
    room = Room.at_random(random, one_of(random, (2, 3, 4, 6)))
    other = band(random, library, backing.shape[1] // STEP_SPAN)[:1]
    players = (backing[:1], backing[1:], other)[: random.integers(1, 4)]
    return room.hear(random, voice), np.sum([room.hear(random, one) for one in players], axis=0)
