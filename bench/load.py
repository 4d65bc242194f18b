# SPDX-License-Identifier: GPL-3.0-or-later

"""The load of the command and the plugin, against baselines that are timed in the same run."""

import resource
import subprocess
import sys
import tempfile
import timeit
from dataclasses import dataclass
from functools import partial
from pathlib import Path

MODES = ("live", "balanced", "studio")
CHANNELS = (1, 2, 8)
SECONDS, PAPER_SECONDS, PLAYED_SECONDS, LOOP_SECONDS = 100, 10, 4, 4
RUNS = 5
BUILD = Path(sys.argv[1])


def output(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass(frozen=True, order=True)
class Cost:
    cpu: float  # Seconds, user and system
    mib: float  # Peak resident memory


@dataclass(frozen=True)
class Bench:
    folder: Path

    def song(self, channels: int = 2, rate: int = 48000, seconds: int = SECONDS) -> Path:
        """A loop, so that the repeats have all their work. It replaces the last one."""
        output(BUILD / "tests/write-song", self.folder / "loop", LOOP_SECONDS, rate, channels)
        output("ffmpeg", "-nostdin", "-v", "error", "-y", "-stream_loop", -1,
               "-i", self.folder / "loop.mix.wav", "-t", seconds, "-c", "copy",
               self.folder / "song.wav")
        return self.folder / "song.wav"

    def cost(self, *command: object, runs: int = RUNS) -> Cost:
        """The quickest of several runs. GNU time reads the memory, or ours would count in it."""
        costs, report = [], self.folder / "time"
        for _ in range(runs):
            before = children_cpu()
            output("time", "-f", "%M", "-o", report, *command)
            costs.append(Cost(children_cpu() - before, int(report.read_text()) / 1024))
            for written in self.folder.glob("out-*"):
                written.unlink()
        return min(costs)

    def unsing(self, song: Path, mode: str = "balanced", *options: str) -> Cost:
        stems = "--vocal", self.folder / "out-v.wav", "--backing", self.folder / "out-b.wav"
        return self.cost(BUILD / "unsing", song, "--mode", mode, *options, *stems)

    def dialoguenhance(self, song: Path) -> Cost:
        effect = "-af", "dialoguenhance", "-c:a", "pcm_f32le", self.folder / "out-d.wav"
        return self.cost("ffmpeg", "-nostdin", "-v", "error", "-i", song, *effect)


def run_times(channels: int) -> dict[str, tuple[str, str]]:
    """The median and the worst microseconds of run() in each mode."""
    command = [str(BUILD / "bench/realtime"), str(PLAYED_SECONDS), str(channels)]
    lines = subprocess.run(command, check=False, stdout=subprocess.PIPE, text=True).stdout
    rows = (line.split() for line in lines.splitlines() if " us " in line)
    return {row[0].lower(): (row[3], row[9]) for row in rows}


def show_row(name: str, cost: Cost, seconds: int, *times: str) -> None:
    figures = f"{1e3 * cost.cpu / seconds:9.1f} {seconds / cost.cpu:11.1f} {cost.mib:9.1f}"
    print(f"{name:24}", figures, *(f"{time:>12}" for time in times), flush=True)


def measure_modes(bench: Bench) -> dict[tuple[str, int], Cost]:
    print(f"{'':24} CPU, ms/s x real time peak, MiB", end=" ")
    print(*(f"{title:>12}" for title in ("solve, us", "worst", "run(), us", "worst")))
    costs = {}
    for channels in CHANNELS:
        runs, song = run_times(channels), bench.song(channels)
        for number, mode in enumerate(MODES):
            cost = costs[mode, channels] = bench.unsing(song, mode)
            solves = output(BUILD / "bench/solves", number, channels).split()
            show_row(f"{mode}, {channels} ch", cost, SECONDS, *solves, *runs[mode])
        cost = costs["short", channels] = bench.unsing(song, "live", "--live-delay", "short")
        show_row(f"live, short, {channels} ch", cost, SECONDS, "", "", *runs["short"])
        if channels == 2:
            costs["ffmpeg", 2] = bench.dialoguenhance(song)
            for mode in MODES:
                cost = bench.unsing(song, mode, "--repeats", "off")
                costs[f"{mode}, repeats off", 2] = cost
                show_row(f"{mode}, repeats off", cost, SECONDS)
    show_row("dialoguenhance, 2 ch", costs["ffmpeg", 2], SECONDS)
    solve = BUILD / "paper/solve", "zgesdd", bench.song(seconds=PAPER_SECONDS)
    show_row(f"the paper, {PAPER_SECONDS} s of 2 ch", bench.cost(*solve, runs=1), PAPER_SECONDS)
    return costs


def check(name: str, value: float, low: float = 0.0, high: float = float("inf")) -> None:
    limits = [f"at least {low:g}"] * (low > 0) + [f"at most {high:g}"] * (high < float("inf"))
    verdict = "met" if low <= value <= high else "MISSED"
    print(f"{name:48} {value:7.2f}  {', '.join(limits):28} {verdict}", flush=True)


def check_targets(bench: Bench, costs: dict[tuple[str, int], Cost]) -> None:
    stereo = costs["balanced", 2]
    check("balanced, times real time", SECONDS / stereo.cpu, low=30)
    for name, limit in (*zip(MODES, (5, 4, 20)), ("live, repeats off", 3),
                        ("balanced, repeats off", 1.7), ("short", 6)):
        ratio = costs[name, 2].cpu / costs["ffmpeg", 2].cpu
        check(f"{name} over dialoguenhance", ratio, high=limit)
    for mode in *MODES, "short":
        ratio = costs[mode, 8].cpu / costs[mode, 2].cpu
        check(f"{mode}, 8 channels over stereo", ratio, high=4.5)
    check("live, 8 channels, share of a core", costs["live", 8].cpu / SECONDS, high=1)

    song = bench.song(rate=192000)
    for mode in MODES:
        ratio = bench.unsing(song, mode).cpu / costs[mode, 2].cpu
        check(f"{mode}, 192 kHz over 48 kHz", ratio, high=2.5)
    long = bench.unsing(bench.song(seconds=10 * SECONDS))
    check("ten times the length, CPU", long.cpu / stereo.cpu, high=11)
    check("ten times the length, memory", long.mib / stereo.mib, high=1.05)

    start, resident, gain = map(float, output(BUILD / "bench/instances").split())
    check("two instances over one, throughput", gain, low=1.7)
    check("a stereo instance, MiB", resident, high=64)
    check("a stereo instance, ms to load and instantiate", start, high=100)


def check_network(table: str) -> None:
    for row in (line.split() for line in table.splitlines() if line.startswith("avx")):
        check(f"the network with {row[0]}, % of peak", float(row[-1]), low=50)


def check_mp3(bench: Bench) -> None:
    """By the clock, on all cores."""
    song, again = bench.folder / "song.mp3", bench.folder / "again.mp3"
    ffmpeg = "ffmpeg", "-nostdin", "-v", "error", "-y", "-i"
    output(*ffmpeg, bench.song(rate=44100), "-q:a", 0, song)
    ours, theirs = (min(timeit.repeat(partial(output, *command), number=1, repeat=3)) for command in
                    ((BUILD / "unsing", "--force", song), (*ffmpeg, song, "-q:a", 0, again)))
    check("one MP3 to two, over ffmpeg re-encoding it", ours / theirs, high=1.8)


def check_size(bench: Bench, name: str) -> None:
    output("strip", "-o", bench.folder / name, BUILD / name)
    check(f"{name}, stripped, MiB", (bench.folder / name).stat().st_size / 2**20, high=6)


def main() -> None:
    network = output(BUILD / "bench/network")
    print(output(BUILD / "bench/kernels"), network, output(BUILD / "bench/filter"), sep="\n")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        costs = measure_modes(bench)
        print()
        check_targets(bench, costs)
        check_network(network)
        check_mp3(bench)
        for name in "unsing", "libunsing.so":
            check_size(bench, name)


if __name__ == "__main__":
    main()
