# SPDX-License-Identifier: GPL-3.0-or-later
"""Times the bicomplex method on one clip through the Gram matrix and through zgesdd."""

import argparse
import sys
import tempfile
from pathlib import Path

from corpus import Stems, find_clips, read_audio, run, run_main, write_audio
from figures import Figures, sdr

SDR_TOLERANCE_DB = 0.001


def solve(program: Path, path: str, truth: Stems) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        mix, vocal = Path(folder, "mix.wav"), Path(folder, "vocal.wav")
        write_audio(mix, truth.mix, truth.rate)
        fields = (field.split("=") for field in run([program, path, mix, vocal]).split())
        figures = {name: float(value) for name, value in fields}
        figures["sdr"] = sdr(truth.vocal, read_audio(vocal)[0])
    row = "{cpu_seconds:7.2f} s of CPU, {iterations:.0f} iterations, sdr {sdr:.4f} dB"
    print(f"{path:6}", row.format_map(figures), flush=True)
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--excerpt", type=float, default=30.0, help="seconds from the clip's start")
    parser.add_argument("clip", type=Path)
    parser.add_argument("program", type=Path)
    options = parser.parse_args()
    clip = find_clips(options.clip)[0]
    truth = clip.read(options.excerpt)
    frames, channels = truth.vocal.shape
    print(f"{clip.name}: {frames / truth.rate:.1f} s, {channels} channels")

    # The short run goes before and after the long one, in case the machine's speed drifts.
    before, slow, after = (solve(options.program, p, truth) for p in ("gram", "zgesdd", "gram"))
    ratio = (before["cpu_seconds"] + after["cpu_seconds"]) / 2 / slow["cpu_seconds"]
    print(f"ratio {ratio:.3f}")
    if abs(before["sdr"] - slow["sdr"]) > SDR_TOLERANCE_DB:
        sys.exit("bench_paper: the two paths disagree")


if __name__ == "__main__":
    run_main(main)
