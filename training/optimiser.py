# SPDX-License-Identifier: GPL-3.0-or-later
"""Muon for the matrices and Adam for the rest, in memory that several processes share."""

import torch
from network import WEIGHT_STEP
from torch import Tensor, nn

MOMENTUM = 0.93
SQUARES_KEPT = 0.98
DECAY = 0.04  # Of the matrices, for each unit of learning rate
GREATEST_NORM = 2.0
AVERAGE_STEPS = 400
LARGEST_WEIGHT = 32767 * WEIGHT_STEP

# Keller Jordan's polynomial, which takes every singular value to about 1 in five rounds.
NEWTON_SCHULZ = (3.4445, -4.775, 2.0315)


def orthogonalised(matrix: Tensor) -> Tensor:
    if len(matrix) > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    linear, cubic, quintic = NEWTON_SCHULZ
    matrix = matrix / (matrix.square().sum().sqrt() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=cubic, alpha=quintic),
                             matrix, beta=linear)
    return matrix


class Optimiser:
    """Each process has its own model, whose parameters are views of the shared `state`."""

    def __init__(self, model: nn.Module, processes: int) -> None:
        self.model = model
        values = torch.cat([parameter.detach().ravel() for parameter in model.parameters()])
        self.state = torch.stack((values, values, 0 * values, 0 * values))
        self.state.share_memory_()  # type: ignore[no-untyped-call]
        self.values, self.average, self.momentum, self.squares = self.state
        self.gradients = torch.zeros(processes, len(values))
        self.gradients.share_memory_()  # type: ignore[no-untyped-call]
        self.spans: dict[str, slice] = {}
        start = 0
        for name, parameter in model.named_parameters():
            self.spans[name] = slice(start, start + parameter.numel())
            parameter.data = self.values[self.spans[name]].view_as(parameter)
            start += parameter.numel()

    def submit(self, process: int) -> None:
        """Hands in this process's gradients. One that is not finite is dropped."""
        gradient = self.gradients[process]
        for name, parameter in self.model.named_parameters():
            gradient[self.spans[name]] = 0 if parameter.grad is None else parameter.grad.ravel()
            parameter.grad = None
        norm = float(gradient.square().sum().sqrt())
        gradient.nan_to_num_().mul_(min(GREATEST_NORM / (norm + 1e-12), 1) if norm < 1e9 else 0)

    def update(self, process: int, rate: float, step: int) -> None:
        """Does this process's share of a step, once all have submitted. Steps count from 1."""
        for index, (name, parameter) in enumerate(self.model.named_parameters()):
            if index // 2 % len(self.gradients) == process and parameter.requires_grad:
                span = self.spans[name]
                change = self.change(name, parameter.shape, step)
                self.values[span].sub_(change, alpha=rate).clamp_(-LARGEST_WEIGHT, LARGEST_WEIGHT)
                self.average[span].lerp_(self.values[span], max(1 / AVERAGE_STEPS, 4 / (step + 3)))

    def change(self, name: str, shape: torch.Size, step: int) -> Tensor:
        span = self.spans[name]
        gradient = self.gradients[:, span].mean(0)
        ahead = gradient.lerp(self.momentum[span].lerp_(gradient, 1 - MOMENTUM), MOMENTUM)
        squares = self.squares[span].lerp_(gradient.square(), 1 - SQUARES_KEPT)
        scaled: Tensor = ahead / ((squares / (1 - SQUARES_KEPT**step)).sqrt() + 1e-10)
        if name.endswith("bias"):
            return scaled
        if "combs" in name:  # They start out nearly right, and noise would blur them
            return 0.25 * scaled
        spread: float = 0.2 * max(shape) ** 0.5
        values: Tensor = self.values[span]
        return spread * orthogonalised(ahead.view(shape)).ravel() + DECAY * values
