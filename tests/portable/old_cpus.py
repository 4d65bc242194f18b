# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the command on emulated CPUs, and compares its vocal with the one from this CPU."""

import sys
import tempfile
from pathlib import Path

from corpus import read_audio, run, separate
from figures import sdr

AGREEMENT_DB = 50.0  # Only the rounding may differ


def main(build: str, *cpus: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        run([f"{build}/tests/write-song", f"{folder}/song", "1", "16000"])
        mix, rate = read_audio(Path(folder, "song.mix.wav"))
    native = separate([f"{build}/unsing"], mix, rate).vocal
    for cpu in cpus:
        command = ["qemu-x86_64", "-cpu", cpu, f"{build}/unsing"]
        agreement = sdr(native, separate(command, mix, rate).vocal)
        print(f"{cpu}: the vocal agrees to {agreement:.0f} dB")
        if not agreement >= AGREEMENT_DB:
            sys.exit(f"that is less than {AGREEMENT_DB:.0f} dB")


if __name__ == "__main__":
    main(*sys.argv[1:])
