# SPDX-License-Identifier: GPL-3.0-or-later
"""The network's layers, with backward passes that suit one CPU core.

A table is indexed [row][frame][clip][channel]. With the rows outermost, a convolution along them
is three products of contiguous slices, and nothing is copied. Tables may be bfloat16, whose
products are three times as fast where the CPU has them. Weights and memories stay float32.
"""

import ctypes
from typing import Any, cast

import torch
from engine import Means, bridge
from torch import Tensor, nn

aten = torch.ops.aten  # type: ignore[attr-defined]

SHUT = -40.0  # What closes a gate


class Affine(torch.autograd.Function):
    """table @ matrix + bias, over one place or three, and rectified if asked.

    The three are neighbouring rows, or frames `spacing` apart. Then that many frames at each end
    of the result are wrong.
    """

    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> Tensor:
        table, matrix, bias, rectify, spacing = args
        _, frames, clips, channels = table.shape
        ctx.apart = apart = (spacing or frames) * clips
        flat = table.reshape(-1, channels)
        taps = matrix.split(channels)
        out: Tensor = flat @ taps[len(taps) // 2]
        if len(taps) == 3:
            out[apart:].addmm_(flat[:-apart], taps[0])
            out[:-apart].addmm_(flat[apart:], taps[2])
        out = out.view(*table.shape[:-1], -1).add_(bias[:, None, None])
        ctx.save_for_backward(flat, matrix, out.relu_() if rectify else None)
        return out

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Tensor | None, ...]:
        flat, matrix, out = ctx.saved_tensors
        slope = gradients[0].contiguous()
        if out is not None:
            slope = aten.threshold_backward(slope, out, 0)
        shape, apart = slope.shape, ctx.apart
        slope = slope.view(len(flat), -1)
        taps = matrix.split(flat.shape[1])
        of_table = of_matrix = None
        if ctx.needs_input_grad[0]:
            of_table = slope @ taps[len(taps) // 2].T
            if len(taps) == 3:
                of_table[:-apart].addmm_(slope[apart:], taps[0].T)
                of_table[apart:].addmm_(slope[:-apart], taps[2].T)
            of_table = of_table.view(*shape[:-1], -1)
        if ctx.needs_input_grad[1]:
            of_matrix = flat.T @ slope
            if len(taps) == 3:
                of_matrix = torch.cat((flat[:-apart].T @ slope[apart:], of_matrix,
                                       flat[apart:].T @ slope[:-apart]))
        of_bias = slope.view(shape[0], -1, shape[3]).sum(1) if ctx.needs_input_grad[2] else None
        return of_table, of_matrix, of_bias, None, None


class RunningMean(torch.autograd.Function):
    """mean += sigmoid(gate) * (value - mean), as in means.c.

    It runs on from `start`, or if there is none, back from `reach` frames ahead of each frame.
    """

    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> Tensor:
        values, gates, start, ctx.reach = args
        values, shares = values.float(), gates.float().sigmoid()
        means = torch.empty(values[:, ctx.reach:].shape)
        RunningMean.run(ctx.reach, [values, shares, means, None, None, None], start)
        ctx.save_for_backward(values, shares, means)
        return means

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Tensor, Tensor, None, None]:
        of_values, of_gates = torch.zeros(2, *ctx.saved_tensors[0].shape)
        RunningMean.run(ctx.reach, [*ctx.saved_tensors, gradients[0].contiguous(), of_values,
                                    of_gates], None)
        return of_values, of_gates, None, None

    @staticmethod
    def run(reach: int, tables: list[Any], start: Tensor | None) -> None:
        rows, frames, *width = tables[0].shape
        scratch = torch.zeros(max(rows, reach + 3), *width) if start is None else start.contiguous()
        job = Means(*(None if table is None else table.data_ptr() for table in (*tables, scratch)),
                    rows, frames, scratch[0].numel(), reach)
        (bridge().means_of_future if reach else bridge().means_of_past)(ctypes.byref(job))


class Dense(nn.Module):
    """As in src/voice/network/dense.h. With three times a table's channels, it is a convolution."""

    def __init__(self, rows: int, inputs: int, outputs: int, gain: float = 1.0) -> None:
        super().__init__()
        self.matrix = nn.parameter.Parameter(gain * inputs**-0.5 * torch.randn(inputs, outputs))
        self.bias = nn.parameter.Parameter(torch.zeros(rows, outputs))

    def forward(self, table: Tensor, rectify: bool = False, spacing: int = 0) -> Tensor:
        matrix, bias = self.matrix.to(table.dtype), self.bias.to(table.dtype)
        return cast(Tensor, Affine.apply(table, matrix, bias, rectify, spacing))


class Memory(nn.Module):
    def __init__(self, rows: int, channels: int, gain: float, slowest: float) -> None:
        """Its channels begin with memories of one frame to about exp(`slowest`) frames."""
        super().__init__()
        self.value = Dense(rows, channels, channels, gain)
        self.gate = Dense(rows, channels, channels, 0.5)
        self.gate.bias.data += torch.linspace(1.0, -slowest, channels)

    def past(self, table: Tensor, start: Tensor) -> Tensor:
        return cast(Tensor, RunningMean.apply(self.value(table), self.gate(table), start, 0))

    def future(self, table: Tensor, heard: Tensor, reach: int) -> Tensor:
        """For all but the last `reach` frames. Where `heard` is 0, the clip has not begun."""
        gates = self.gate(table) + SHUT * (1 - heard)
        means: Tensor = RunningMean.apply(self.value(table), gates, None, reach)
        return means.to(table.dtype)


class Refiner(nn.Module):
    def __init__(self, rows: int, channels: int) -> None:
        """It begins by changing nothing."""
        super().__init__()
        self.frames = Dense(rows, 3 * channels, channels)
        self.filter = Dense(rows, 3 * channels, channels, 0.0)

    def forward(self, table: Tensor, spacing: int) -> Tensor:
        """For all but `spacing` frames at each end."""
        refined: Tensor = table + self.filter(self.frames(table, True, spacing))
        return refined[:, spacing:-spacing]


def transpose_quads(table: Tensor) -> Tensor:
    """As table_transpose_quads()."""
    rows, frames, clips, _ = table.shape
    quads = table.view(rows, frames, clips, -1, 4).transpose(0, 3)
    return quads.reshape(-1, frames, clips, 4 * rows)


def merge_rows(table: Tensor, count: int) -> Tensor:
    """Lays each `count` rows side by side, as they lie anyway in C."""
    rows, frames, clips, channels = table.shape
    groups = table.view(-1, count, frames, clips, channels).permute(0, 2, 3, 1, 4)
    return groups.reshape(rows // count, frames, clips, -1)


def split_rows(table: Tensor, count: int) -> Tensor:
    rows, frames, clips, _ = table.shape
    groups = table.view(rows, frames, clips, count, -1).permute(0, 3, 1, 2, 4)
    return groups.reshape(rows * count, frames, clips, -1)
