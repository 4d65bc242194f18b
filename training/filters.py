# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains the head that Live uses when its delay is Short or None, through the filter that it makes.

The head starts as a copy of Live's own, and is stored after Live's weights. The trunk does not
learn, so its output is recorded once, as short runs of frames from many clips.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import engine
import mixtures
import numpy as np
import speech
import torch
from audio import TINY, Array, Random, gain, one_of, rms
from engine import BAND_WIDTHS, ERROR, PRODUCTS, VOICE_POWER, Framing
from library import Library
from losses import ERROR_FLOOR, band_weights, mask_loss
from network import HEAD_DELAY, HEAD_LAYERS, PATCH, Carry, Model, run_head, run_trunk
from optimiser import Optimiser
from scipy import fft  # type: ignore[import]
from torch import Tensor
from torch.nn import functional
from trainer import COOLING, WARM_UP_STEPS, stored_model

# The recipe
STEPS = 2700
STEPS_PER_CLIP = 3
LEARNING_RATE = 0.001
CLIP_FRAMES = 720
RUNS_PER_CLIP = 12
RUN_FRAMES = 7
BATCH_RUNS = 16
CLOSE_SHARE = 0.35  # Of clips that are made into a microphone's
CLOSE_FLOOR = 0.002  # Of the mixture's power: ERROR_FLOOR would hide all of such a clip's error
MASK_WEIGHT = 0.2  # Of the usual loss, which sees the treble and what is beside the voice's place
MASK_FRAMES = 2  # That loss takes the mask for the frame this much later
TAKEN = 0.5  # Of the way from Live's head to the trained one. More scores less on real songs
RAISED = 0.3  # Log-odds that are added then, since the head misses more of a stranger's voice

# What the steps take turns at: the delay and the filter's age, in samples at 44.1 kHz.
TIMINGS = ((88, 128), (0, 128), (88, 128), (88, 1024))

# As in src/voice/causal.c.
NEIGHBOURS = 4
SPREAD = 0.1 / 9
FLOOR = 3e-6
EXPONENT = 0.7


def falling(count: int) -> Tensor:
    """Half a cosine, from 1 to 0."""
    return 0.5 + 0.5 * torch.cos(np.pi * (torch.arange(count) + 0.5) / count)


def causal_taps(framing: Framing, power: Tensor, gains: Tensor, delay: int) -> Tensor:
    """As causal_design(), but for its limit on the gain. Both tensors end with the frame's bins."""
    size, taps = framing.window, framing.window // 2
    around = functional.pad(power, (NEIGHBOURS, NEIGHBOURS)).unfold(-1, 2 * NEIGHBOURS + 1, 1)
    beyond = power[..., -16:].mean(-1, keepdim=True).expand(*power.shape[:-1], taps + 1)
    weight = torch.cat((power + SPREAD * around.sum(-1), beyond), -1)[..., : taps + 1]
    logs = 0.5 * EXPONENT * torch.log1p(weight / (FLOOR * power.sum(-1, keepdim=True) + 1e-30))
    phase = 2 * torch.fft.rfft(torch.fft.irfft(logs)[..., :taps], size).imag
    turn, magnitude = torch.complex(phase.cos(), phase.sin()), logs.exp()

    shares = magnitude[..., : framing.bins].square()
    mean = (shares * gains).sum(-1, keepdim=True) / shares.sum(-1, keepdim=True)
    rest = functional.pad(gains, (0, taps + 1 - framing.bins)) - mean
    wanted = torch.fft.irfft(rest * magnitude * turn).roll(delay, -1)[..., :taps]
    response: Tensor = torch.fft.irfft(torch.fft.rfft(wanted, size) * (turn.conj() / magnitude))
    taper = functional.pad(falling(taps // 2), (taps // 2, 0), value=1)
    return response[..., :taps] * taper + mean * (torch.arange(taps) == delay)


def played(framing: Framing, taps: Tensor, sound: Tensor) -> Tensor:
    """The `taps`, indexed [frame][clip][tap], take over a hop apart on `sound`, [clip][sample].

    The first takes over a filter's length into the sound, and the result starts with the second.
    """
    hop, length, fade = framing.hop, taps.shape[2], framing.hop // 4
    pieces = sound.unfold(1, length + hop + fade, hop)[:, : len(taps)].transpose(0, 1)
    spectra = torch.fft.rfft(taps, framing.window) * torch.fft.rfft(pieces, framing.window)
    outputs: Tensor = torch.fft.irfft(spectra)[..., length: length + 2 * hop]
    old = functional.pad(falling(fade), (0, hop - fade))
    return outputs[1:, :, :hop].lerp(outputs[:-1, :, hop:], old).transpose(0, 1).flatten(1)


def bin_gains(framing: Framing, odds: Tensor) -> Tensor:
    bands = torch.repeat_interleave(torch.from_numpy(BAND_WIDTHS).long())
    return odds.sigmoid()[..., bands[: framing.bins]]


def samples_of(framing: Framing, frames: Array) -> Array:
    """As stft_synthesise(), for the frames of one channel."""
    hop, size = framing.hop, framing.window
    at = np.arange(size - 2 * hop, size) + 0.5
    product = np.sin(np.pi * (size - at) / (2 * hop)) ** 2
    analysis = np.where(at < size - hop, np.sin(np.pi * at / (2 * (size - hop))), product**0.5)
    ends = fft.irfft(frames[:, 0] + 1j * frames[:, 1], size)[:, -2 * hop:]
    ends *= product / analysis * size / np.pi
    return np.ravel(ends[1:, :hop] + ends[:-1, hop:])


def close_up(random: Random, mixture: Array, voice: Array) -> tuple[Array, Array]:
    """The scene as a singer's microphone hears it: the voice 10 to 40 dB over, or alone."""
    band = mixture - voice
    sung, spilt = (mixtures.sounding_level(mixtures.cell_powers(stem))
                   for stem in (voice, band))
    if sung < 1e-3 * spilt:
        return mixture, voice
    if random.random() < 0.6:
        voice, band = (stem.mean(axis=1, keepdims=True) for stem in (voice, band))
    spill = one_of(random, (gain(-random.uniform(10, 40)), 0.0), (3, 1))
    return voice + band * np.float32(spill * sung / (spilt + 1e-4 * sung)), voice


class Run(NamedTuple):
    """RUN_FRAMES frames of a clip, in few bits. Stereo is filtered only in its mid channel."""

    patches: Tensor  # [patch][frame][channel], with the HEAD_DELAY frames before
    power: Tensor  # [frame][bin]
    sound: Tensor  # [mixture or voice][sample], from a filter's length before the first frame ends
    targets: Tensor  # [target][frame][band], MASK_FRAMES later
    weights: Tensor  # Of mask_loss()


def record_runs(random: Random, model: Model, mixture: Array, voice: Array) -> list[Run]:
    framing = engine.framing_of("live", mixture.shape[1])
    recording = engine.record(framing, [model.weights()], mixture, voice)
    features = torch.from_numpy(recording.features).transpose(0, 1)[:, :, None].contiguous()
    with torch.no_grad():
        patches = run_trunk(model, features, Carry({}), "first", framing.oversampling)[PATCH]

    # The sound is scaled so that the error which the present head leaves has a power of about 1.
    mids = [frames.mean(axis=1) for frames in (mixture, voice)]
    sound = np.stack([samples_of(framing, mid) for mid in mids])
    powers = recording.targets.mean(axis=0) @ BAND_WIDTHS
    whole = powers[0] + powers[PRODUCTS] + TINY
    error = 1.4 * powers[ERROR] + ERROR_FLOOR * max(whole - powers[VOICE_POWER], 0)
    scale = float((error / whole + CLOSE_FLOOR) ** -0.5 / rms(sound[0]))

    def kept(values: Array) -> Tensor:
        return torch.from_numpy(values).bfloat16()

    runs, weights = [], band_weights(recording.targets)
    span = framing.window + (RUN_FRAMES + 1) * framing.hop
    for first in random.integers(8, len(mixture) - RUN_FRAMES - 10, RUNS_PER_CLIP):
        start, later = (first + 1) * framing.hop - framing.window // 2, first + MASK_FRAMES
        runs.append(Run(
            patches[:, first - HEAD_DELAY: first + RUN_FRAMES, 0].half(),
            kept(np.square(mids[0][first: first + RUN_FRAMES, :, : framing.bins]).sum(axis=1)),
            torch.from_numpy(scale * sound[:, start: start + span]).half(),
            kept(recording.targets[later: later + RUN_FRAMES, : 2 * PRODUCTS]).transpose(0, 1),
            weights))
    return runs


def record_clips(random: Random, library: Library, model: Model, clips: int) -> list[Run]:
    runs: list[Run] = []
    while len(runs) < clips * RUNS_PER_CLIP:
        clip = (speech.mixture(random, library, "live", CLIP_FRAMES) if library.scene == "speech"
                else mixtures.mixture(random, library, "live", CLIP_FRAMES))
        mixture, voice = (frames[-CLIP_FRAMES:] for frames in clip)
        if mixture.shape[1] <= 2:  # An array has no channel that is mostly the voice's
            if random.random() < CLOSE_SHARE:
                mixture, voice = close_up(random, mixture, voice)
            runs += record_runs(random, model, mixture, voice)
    return runs


def batch_loss(model: Model, runs: list[Run], delay: int, age: int) -> Tensor:
    framing = engine.framing_of("live")
    patches, power, sound, targets, weights = (
        torch.stack(parts, axis).float() for parts, axis in zip(zip(*runs), (2, 1, 1, 2, 1)))
    odds = run_head(model, patches, Carry({}), 0).odds[:, HEAD_DELAY:]
    taps = causal_taps(framing, power, bin_gains(framing, odds[0]), delay)
    vocal = played(framing, taps, sound[0, :, age:])
    start = taps.shape[2] + age + framing.hop - delay
    error = vocal - sound[1, :, start: start + vocal.shape[1]]
    mixture, voice = torch.unflatten(targets, 0, (2, -1)).unbind(1)
    usual = mask_loss(odds, mixture.clamp(min=0), voice, weights)
    return error.square().mean() + MASK_WEIGHT * usual


def fit(random: Random, model: Model, runs: list[Run], steps: int) -> Array:
    """Trains the model's head, and returns its weights as they are stored."""
    optimiser = Optimiser(torch.nn.ModuleList(getattr(model, name) for name in HEAD_LAYERS), 1)
    start = optimiser.values.clone()
    for step in range(1, steps + 1):
        batch = [runs[index] for index in random.integers(len(runs), size=BATCH_RUNS)]
        loss = batch_loss(model, batch, *TIMINGS[step % len(TIMINGS)])
        loss.backward()  # type: ignore[no-untyped-call]
        optimiser.submit(0)
        warmed = step / min(WARM_UP_STEPS, steps)
        cooled = (steps + 1 - step) / (COOLING * steps)
        optimiser.update(0, LEARNING_RATE * min(warmed, cooled, 1), step)
    optimiser.values.copy_(start.lerp(optimiser.average, TAKEN))
    model.odds.bias.data += RAISED
    return np.asarray(model.weights()[np.isin(model.layer_names(), HEAD_LAYERS)])


def train_head(library: Library, path: Path, steps: int, seed: int) -> None:
    """Adds the head to Live's weights in `path`, or replaces the one that they have."""
    torch.set_flush_denormal(True)
    random = np.random.default_rng(seed)
    model = stored_model("live", path)
    own, clips = model.weights(), -(-steps // STEPS_PER_CLIP)
    print(f"live: the filter's head takes {steps} steps on {clips} clips", file=sys.stderr)
    head = fit(random, model, record_clips(random, library, model, clips), steps)
    partial = path.with_suffix(".partial")
    np.concatenate((own, head)).tofile(partial)
    partial.replace(path)
