"""The benchmarks' shared weather, and the measurement of a process."""

import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil
import pvlib

LATITUDE, LONGITUDE = 36.1, -79.95


class Figure(NamedTuple):
    """One benchmark's result beside its target."""

    work: str
    target: str
    measured: str
    met: bool


class Cost(NamedTuple):
    """The wall time, peak memory and output of a process."""

    seconds: float
    gigabytes: float  # the peak of the process and its children together
    output: str


@cache
def weather(first_year: int, years: int) -> pd.DataFrame:
    """Make hourly `ghi`, `dhi` and `dni` in W/m², indexed in UTC, from pvlib's Greensboro year.

    The year is repeated with each day dimmed at random, so that no two years are alike.
    """
    typical = pvlib.iotools.read_tmy3(str(files("pvlib") / "data" / "723170TYA.CSV"))[0][["ghi", "dhi", "dni"]]
    times = pd.date_range(str(first_year), str(first_year + years), freq="h", tz="UTC", inclusive="left")
    hour_of_year = ((times.day_of_year - 1) * 24 + times.hour - 5) % 8760
    dimming = np.repeat(np.random.default_rng(first_year).uniform(0.85, 1, len(times) // 24), 24)
    values = typical.to_numpy(dtype=float)[hour_of_year] * dimming[:, None]
    return pd.DataFrame(values.round(2), times, typical.columns)


def run(command: Sequence[object], environment: Mapping[str, str] | None = None, *, watch: bool = True) -> Cost:
    """Run a command, and measure its wall time and peak memory.

    `watch` samples the memory, which is too coarse for a process of under a second.
    """
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    while True:
        try:
            output = process.communicate(timeout=0.2 if watch else None)[0].decode()
            break
        except subprocess.TimeoutExpired:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
    if process.returncode:
        raise RuntimeError(f"{command} failed:\n{output}")
    return Cost(time.perf_counter() - began, peak / 1e9, output)


def fastest(command: Sequence[object], environment: Mapping[str, str] | None = None, repeats: int = 3) -> float:
    """Time a command several times, and return the shortest wall time in seconds."""
    return min(run(command, environment, watch=False).seconds for _ in range(repeats))
