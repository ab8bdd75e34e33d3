"""Benchmarks of answers from monthly means, against the same sites' hours."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

import solarcore
from benchmarks.measuring import LATITUDE, LONGITUDE, Figure, weather
from solarcore.sky.coverage import extraterrestrial_by_month
from solarcore.sky.means import monthly_means_of

_DATED_YEARS = 10


def means_against_hours(sites: int = 200) -> Iterator[Figure]:
    """Time `analyze` on twelve means against one hourly year, and on ten years of dated means against their hours."""
    yield _compared("twelve means", "one hourly year", 1, sites)
    yield _compared(f"{_DATED_YEARS} years of means", "as many hourly years", _DATED_YEARS, max(sites // 20, 1))


def _compared(work: str, peer: str, years: int, sites: int) -> Figure:
    """Run both at each site in turn, so that a busy machine slows them alike."""
    hours = weather(2001, years)
    means = monthly_means_of(solarcore.prepare_sky(hours, LATITUDE, LONGITUDE))
    means = means if years > 1 else means.drop(columns="year")
    latitudes = LATITUDE + np.linspace(-2, 2, sites)
    ours, hourly = np.sum([[_cpu_seconds(frame, latitude) for frame in (means, hours)] for latitude in latitudes], 0)
    measured = f"{ours:.1f} s against {hourly:.1f} s of CPU"
    return Figure(f"`solarcore.analyze`, {work}, {sites} sites", peer, measured, bool(ours <= hourly))


def _cpu_seconds(frame: pd.DataFrame, latitude: float) -> float:
    extraterrestrial_by_month.cache_clear()  # each site is new to both
    began = time.process_time()
    best = solarcore.analyze(frame, latitude, LONGITUDE, model="perez_1990")["recommendations"]
    seconds = time.process_time() - began
    if best.empty:
        raise RuntimeError(f"There is no answer at latitude {latitude:.2f}.")
    return seconds
