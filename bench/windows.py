# SPDX-License-Identifier: GPL-3.0-or-later
"""The CPU time of a render through the LV2, under wine and on Linux. It fails above the target."""

import sys

from wine import MODES, open_wine

SECONDS = 60
ROUNDS = 3  # The least of them counts
BLOCK = 512
TARGET_RATIO = 1.3


def main() -> None:
    ratios = []
    print("Mode      Linux, ms/s  wine, ms/s  Ratio")
    with open_wine() as wine:
        wine.write_song(SECONDS)
        for mode, name in enumerate(MODES):
            rounds = [[wine.render(system, mode, BLOCK).cpu_seconds for system in (False, True)]
                      for _ in range(ROUNDS)]
            linux, windows = (1000 * min(times) / SECONDS for times in zip(*rounds))
            ratios.append(windows / linux)
            print(f"{name:10}{linux:11.1f}{windows:12.1f}{ratios[-1]:7.2f}", flush=True)
    if max(ratios) > TARGET_RATIO:
        sys.exit(f"that is more than {TARGET_RATIO} times Linux")


if __name__ == "__main__":
    main()
