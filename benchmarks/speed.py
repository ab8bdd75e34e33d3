"""`make bench`: every figure of docs/performance.md, measured in one run against pvlib on this machine."""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command sets it; pvlib's side uses no BLAS

from benchmarks import commands, electricity, library, monthly, stages
from benchmarks.measuring import Figure
from solarcore.arrays import Floats


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, default=200, help="the size of the large backfill")
    cities = parser.parse_args().cities

    print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    peer, answers = min((library.pvlib_sweep() for _ in range(3)), key=lambda timed: timed[0])
    print(f"P = {peer:.1f} s\n\n| Work | Target | Measured | Met |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        notes: list[str] = []
        for figure in _figures(peer, answers, cities, Path(folder), notes):
            print(f"| {figure.work} | {figure.target} | {figure.measured} | {'yes' if figure.met else '**no**'} |")
            sys.stdout.flush()
        print("", *notes, sep="\n")


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if "model name" in line] if info.exists() else []
    return names[0].partition(":")[2].strip() if names else platform.machine()


def _figures(peer: float, answers: Floats, cities: int, folder: Path, notes: list[str]) -> Iterator[Figure]:
    yield from library.sweeps(peer, answers, notes)
    yield electricity.against_a_parametric_run()
    yield library.twenty_years(peer)
    yield from monthly.means_against_hours(cities)
    yield from commands.at_scale(peer, cities, folder, notes)
    yield from commands.start_up(folder)
    yield from commands.minute_data(folder)
    seconds = stages.by_stage(folder)
    yield stages.worker_share(seconds)
    notes += ["", "| Stage, one site of ten years | CPU seconds |", "|---|---|"]
    notes += [f"| {stage} | {each:.2f} |" for stage, each in seconds.items()]


if __name__ == "__main__":
    main()
