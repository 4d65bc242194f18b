# SPDX-License-Identifier: GPL-3.0-or-later
"""The product's C code, through bridge.c, so that training and playing cannot disagree."""

import ctypes
import os
from dataclasses import dataclass
from functools import cache

import numpy as np
from audio import RATE, Array, TrainingError

MODES = ("live", "balanced", "studio")
BANDS = 256
BAND_FEATURES = 16
PATCHES = BANDS // 4
BAND_WIDTHS = np.repeat((1, 4, 8, 32), (192, 32, 16, 16)).astype(np.float32)  # In bins

# As in bridge.c. The products come twice: for the beam, and then for all else. The first is the
# mixture's power, and the second its product with the voice.
PRODUCTS = 2
VOICE_POWER, ERROR, TARGETS = range(2 * PRODUCTS, 2 * PRODUCTS + 3)

STEP_SPAN = 64  # Samples for which resample() holds a speed
RESAMPLER_TAPS = 6


class Framing(ctypes.Structure):
    """Framing."""

    _fields_ = [
        *((name, ctypes.c_uint32) for name in (
            "mode channels hop window synthesis lookahead bins stride oversampling".split())),
        ("bin_hz", ctypes.c_float),
        ("hop_seconds", ctypes.c_float),
        ("frame_floats", ctypes.c_size_t),
    ]


class Controls(ctypes.Structure):
    """VoiceControls."""

    _fields_ = [
        *((name, ctypes.c_float) for name in "strength low_cut high_cut sparsity focus".split()),
        *((name, ctypes.c_uint32)
          for name in "iterations target harmonies scene live_delay".split()),
        *((name, ctypes.c_bool) for name in ("repeats", "expects_second_voice")),
    ]


class Weights(ctypes.Structure):
    _fields_ = [("values", ctypes.c_void_p), ("count", ctypes.c_size_t)]


class Means(ctypes.Structure):
    _fields_ = [
        *((name, ctypes.c_void_p) for name in (
            "values shares means slopes of_values of_gates scratch".split())),
        *((name, ctypes.c_size_t) for name in "rows frames width reach".split()),
    ]


class Clip(ctypes.Structure):
    _fields_ = [
        *((name, ctypes.c_void_p) for name in "mixture voice features targets".split()),
        ("frames", ctypes.c_size_t),
    ]


@dataclass(frozen=True)
class Recording:
    features: Array  # [frame][patch][feature]
    targets: Array  # [frame][target][band]. The last `lookahead` frames have none, and are 0


@cache
def bridge() -> ctypes.CDLL:
    library = ctypes.CDLL(os.environ["UNSING_BRIDGE"])
    library.bridge_analyse.restype = library.bridge_record.restype = ctypes.c_bool
    return library


def address(array: Array) -> ctypes.c_void_p:
    assert array.dtype == np.float32 and array.flags.c_contiguous
    return ctypes.c_void_p(array.ctypes.data)


def framing_of(mode: str, channels: int = 1, rate: int = RATE) -> Framing:
    framing = Framing()
    bridge().bridge_framing(MODES.index(mode), ctypes.c_double(rate), channels,
                            ctypes.byref(framing))
    return framing


def samples_needed(speeds: Array) -> int:
    return int(np.ceil(STEP_SPAN * speeds.astype(np.float32).sum(dtype=float))) + RESAMPLER_TAPS


def resample(sound: Array, speeds: Array) -> Array:
    """STEP_SPAN samples at each of `speeds`, from the third sample on."""
    assert sound.shape[1] >= samples_needed(speeds)
    steps = speeds.astype(np.float32)
    result = np.empty((len(sound), STEP_SPAN * len(steps)), np.float32)
    for channel, out in zip(np.ascontiguousarray(sound, np.float32), result):
        bridge().bridge_resample(address(channel), address(steps), ctypes.c_size_t(STEP_SPAN),
                                 address(out), ctypes.c_size_t(len(out)))
    return result


def analyse(mode: str, sound: Array, rate: int = RATE) -> Array:
    """Frames, indexed [frame][channel][real or imaginary][bin], with silence before the first."""
    framing = framing_of(mode, len(sound), rate)
    padded = np.zeros((len(sound), sound.shape[1] + framing.window - framing.hop), np.float32)
    padded[:, -sound.shape[1]:] = sound
    frames = np.empty((sound.shape[1] // framing.hop, len(sound), 2, framing.stride), np.float32)
    if not bridge().bridge_analyse(ctypes.byref(framing), address(padded),
                                   ctypes.c_size_t(padded.shape[1]), address(frames),
                                   ctypes.c_size_t(len(frames))):
        raise MemoryError
    return frames


def record(framing: Framing, weights: list[Array], mixture: Array, voice: Array,
           iterations: int = 0) -> Recording:
    """Plays the frames of `mixture`. `weights` has the int16 arrays of the mode's models."""
    assert mixture.shape == voice.shape
    assert mixture.shape[1:] == (framing.channels, 2, framing.stride)
    controls = Controls(50, 0, 20000, 1, 50, iterations, repeats=False)
    models = (Weights * 2)(*(Weights(model.ctypes.data, len(model)) for model in weights))
    result = Recording(np.zeros((len(mixture), PATCHES, 4 * BAND_FEATURES), np.float32),
                       np.zeros((len(mixture), TARGETS, BANDS), np.float32))
    clip = Clip(*map(address, (mixture, voice, result.features, result.targets)), len(voice))
    if not bridge().bridge_record(ctypes.byref(framing), models, ctypes.byref(controls),
                                  ctypes.byref(clip)):
        raise TrainingError("the weights do not fit the network in src/voice/network")
    return result
