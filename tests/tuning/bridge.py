# SPDX-License-Identifier: GPL-3.0-or-later

"""The C separator, with its constants as a named vector."""

import ctypes
import os
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Planes = NDArray[np.float32]  # [channel, sample]
Vector = NDArray[np.float64]

MODES = ("live", "balanced", "studio")
LIBRARY = ctypes.CDLL(os.environ["UNSING_BRIDGE"])


def read_names() -> list[str]:
    """`group.member` for each float of the Tuning struct, in order."""
    header = (Path(__file__).parents[2] / "src/voice/tuning.h").read_text(encoding="utf-8")
    structs = {
        name: re.findall(r"^ +(\w+) (\w+);", body, re.M)
        for body, name in re.findall(r"typedef struct \{(.*?)\} (\w+);", header, re.S)
    }
    names = [f"{group}.{name}" for kind, group in structs["Tuning"] for _, name in structs[kind]]
    assert len(names) == LIBRARY.bridge_tuning_size(), "tuning.h and the library disagree"
    return names


NAMES = read_names()


def pointer(array: Planes) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def shipped(mode: str) -> Vector:
    values = np.empty(len(NAMES), np.float32)
    LIBRARY.bridge_tuning(MODES.index(mode), pointer(values))
    return values.astype(np.float64)


def separate(mode: str, rate: int, mix: Planes, tuning: Vector) -> Planes:
    vocal, values = np.empty_like(mix), tuning.astype(np.float32)
    shape = ctypes.c_double(rate), len(mix), ctypes.c_size_t(mix.shape[1])
    LIBRARY.bridge_separate(MODES.index(mode), *shape, *map(pointer, (values, mix, vocal)))
    return vocal
