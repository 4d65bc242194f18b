# SPDX-License-Identifier: GPL-3.0-or-later
"""The network's layers, with backward passes that suit one CPU core.

A table is indexed [row][frame][clip][channel]. With the rows outermost, a convolution along them
is three products of contiguous slices, and nothing is copied. Tables may be bfloat16, whose
products are three times as fast where the CPU has them. Weights and memories stay float32.
"""

from typing import Any, cast

import torch
from torch import Tensor, nn
from torch.nn import functional

aten = torch.ops.aten  # type: ignore[attr-defined]


class Affine(torch.autograd.Function):
    """table @ matrix + bias, over one row or three, and rectified if asked."""

    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> Tensor:
        table, matrix, bias, rectify = args
        rows, channels = len(table), table.shape[-1]
        flat = table.reshape(-1, channels)
        taps = matrix.split(channels)
        out: Tensor = flat @ taps[len(taps) // 2]
        if len(taps) == 3:
            row = len(flat) // rows
            out[row:].addmm_(flat[:-row], taps[0])
            out[:-row].addmm_(flat[row:], taps[2])
        out = out.view(*table.shape[:-1], -1).add_(bias[:, None, None])
        ctx.save_for_backward(flat, matrix, out.relu_() if rectify else None)
        return out

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Tensor | None, ...]:
        flat, matrix, out = ctx.saved_tensors
        slope = gradients[0].contiguous()
        if out is not None:
            slope = aten.threshold_backward(slope, out, 0)
        shape, row = slope.shape, len(flat) // len(slope)
        slope = slope.view(len(flat), -1)
        taps = matrix.split(flat.shape[1])
        of_table = of_matrix = None
        if ctx.needs_input_grad[0]:
            of_table = slope @ taps[len(taps) // 2].T
            if len(taps) == 3:
                of_table[:-row].addmm_(slope[row:], taps[0].T)
                of_table[row:].addmm_(slope[:-row], taps[2].T)
            of_table = of_table.view(*shape[:-1], -1)
        if ctx.needs_input_grad[1]:
            of_matrix = flat.T @ slope
            if len(taps) == 3:
                of_matrix = torch.cat((flat[:-row].T @ slope[row:], of_matrix,
                                       flat[row:].T @ slope[:-row]))
        of_bias = slope.view(shape[0], row, -1).sum(1) if ctx.needs_input_grad[2] else None
        return of_table, of_matrix, of_bias, None


class RunningMean(torch.autograd.Function):
    """mean += sigmoid(gate) * (value - mean), frame by frame from `start`."""

    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> Tensor:
        values, gates, mean = args
        values, shares = values.to(mean.dtype), torch.sigmoid(gates.to(mean.dtype))
        means = torch.empty_like(values)
        for value, share, out in zip(values.unbind(1), shares.unbind(1), means.unbind(1)):
            mean = torch.lerp(mean, value, share, out=out)
        ctx.save_for_backward(values, shares, means)
        return means

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Tensor, Tensor, None]:
        values, shares, means = ctx.saved_tensors
        of_values = torch.empty_like(values)
        carried = torch.zeros_like(values[:, 0])
        steps = zip(gradients[0].unbind(1), shares.unbind(1), of_values.unbind(1))
        for slope, share, out in reversed(list(steps)):
            carried.sub_(torch.mul(carried.add_(slope), share, out=out))
        return of_values, (values - means).mul_(of_values), None


class Dense(nn.Module):
    """As in src/voice/network/dense.h. With three times a table's channels, it is a convolution."""

    def __init__(self, rows: int, inputs: int, outputs: int, gain: float = 1.0) -> None:
        super().__init__()
        self.matrix = nn.parameter.Parameter(gain * inputs**-0.5 * torch.randn(inputs, outputs))
        self.bias = nn.parameter.Parameter(torch.zeros(rows, outputs))

    def forward(self, table: Tensor, rectify: bool = False) -> Tensor:
        matrix, bias = self.matrix.to(table.dtype), self.bias.to(table.dtype)
        return cast(Tensor, Affine.apply(table, matrix, bias, rectify))


class Memory(nn.Module):
    def __init__(self, rows: int, channels: int, gain: float, slowest: float) -> None:
        """Its channels begin with memories of one frame to about exp(`slowest`) frames."""
        super().__init__()
        self.value = Dense(rows, channels, channels, gain)
        self.gate = Dense(rows, channels, channels, 0.5)
        self.gate.bias.data += torch.linspace(1.0, -slowest, channels)

    def past(self, table: Tensor, start: Tensor) -> Tensor:
        return cast(Tensor, RunningMean.apply(self.value(table), self.gate(table), start))

    def future(self, table: Tensor, delay: int) -> Tensor:
        """For all but the last `delay` frames, the mean that runs back from `delay` frames on."""
        table = table.flip(1)
        gates = self.gate(table)
        means = RunningMean.apply(self.value(table), gates, torch.zeros(table[:, 0].shape))

        # Takes out what is left of the frames that lie further ahead.
        faded = functional.softplus(gates.float()).cumsum(1)
        beyond = means[:, : -delay - 1] * torch.exp(faded[:, : -delay - 1] - faded[:, delay + 1:])
        within: Tensor = means[:, delay:] - functional.pad(beyond, (0, 0, 0, 0, 1, 0))
        return within.to(table.dtype).flip(1)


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
