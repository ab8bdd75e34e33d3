"""Benchmarks of the Python library against pvlib."""

import sys
import time
import timeit
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pvlib

import solarcore
from benchmarks.measuring import LATITUDE, LONGITUDE, Figure, run, weather
from solarcore.arrays import Floats
from solarcore.planes.transposition import plane_under
from solarcore.sky.prepare import Sky
from tests.loopback import made_up_weather

PVLIB_NAMES = {
    "liu_jordan": "isotropic",
    "klucher": "klucher",
    "hay_1979": "haydavies",
    "hdkr": "reindl",
    "perez_1990": "perez",
    "perez_driesse": "perez-driesse",
}
TILTS, AZIMUTHS = np.arange(91.0), np.arange(0.0, 360, 5)
_AGREEMENT = 1e-4


def _sky() -> Sky:
    """Prepare a year's sky without the few twilight hours, which pvlib's models and ours treat differently."""
    frame = weather(2001, 1)
    risen = solarcore.prepare_sky(frame, LATITUDE, LONGITUDE).intervals["solar_zenith"].to_numpy() < 90
    return solarcore.prepare_sky(frame.mul(risen, axis=0), LATITUDE, LONGITUDE)


def pvlib_sweep() -> tuple[float, Floats]:
    """Time pvlib's sweep, and return its CPU seconds and its annual kWh/m² as [model, tilt, azimuth].

    pvlib is used well: NumPy arrays, daylight hours only, broadcast over tilt.
    """
    intervals = _sky().intervals
    lit = intervals[intervals["ghi"] > 0]
    columns = [lit[name].to_numpy() for name in ("solar_zenith", "solar_azimuth", "dni", "ghi", "dhi", "dni_extra")]
    airmass = pvlib.atmosphere.get_relative_airmass(columns[0])
    sums = np.empty((len(PVLIB_NAMES), TILTS.size, AZIMUTHS.size))
    began = time.process_time()
    for row, model in enumerate(PVLIB_NAMES.values()):
        for column, azimuth in enumerate(AZIMUTHS):
            poa = pvlib.irradiance.get_total_irradiance(TILTS[:, None], azimuth, *columns, airmass, 0.2, model=model)
            sums[row, :, column] = poa["poa_global"].sum(axis=1) / 1000
    return time.process_time() - began, sums


def sweeps(peer: float, answers: Floats, notes: list[str]) -> Iterator[Figure]:
    """Time `sweep` against pvlib's `peer` seconds, check its results, and add the agreement to `notes`.

    Six models are checked against pvlib's `answers`, and all 27 against our own time series.
    """
    sky = _sky()
    for work, models, factor in (("pvlib's six models", list(PVLIB_NAMES), 200), ("all 27 models", None, 25)):
        timings = []
        for _ in range(5):
            began = time.process_time()
            result = solarcore.sweep(sky, TILTS, AZIMUTHS, models).sum(axis=1)
            timings.append(time.process_time() - began)
        ours, expected = (result, answers) if models else (result[:, ::15, ::9], _by_time_series(sky))
        difference = np.abs(ours / expected - 1).max()
        if difference > _AGREEMENT:
            raise RuntimeError(f"The sweep of {work} is off by {difference:.1e}.")
        notes.append(f"Sweep of {work} against {'pvlib' if models else 'the time series'}: within {difference:.0e}.")
        seconds = min(timings)
        measured = f"{1000 * seconds:.0f} ms = P/{peer / seconds:.0f}"
        yield Figure(f"`sweep`, {work}", f"P/{factor}", measured, seconds <= peer / factor)


def _by_time_series(sky: Sky) -> Floats:
    planes = [[plane_under(sky.intervals, tilt, azimuth) for azimuth in AZIMUTHS[::9]] for tilt in TILTS[::15]]
    sums = [[[plane.components(m).total.sum() for plane in row] for row in planes] for m in solarcore.MODELS.values()]
    return np.asarray(np.array(sums) / 1000)


def twenty_years(peer: float) -> Figure:
    """Measure the time and memory of `analyze` on 20 hourly years, against pvlib's `peer` seconds."""
    cost = run([sys.executable, "-m", __name__])
    seconds = float(cost.output)
    measured = f"{seconds:.1f} s = P/{peer / seconds:.1f}, {cost.gigabytes:.2f} GB"
    met = seconds <= peer / 3 and cost.gigabytes <= 1
    return Figure("`solarcore.analyze`, 20 years hourly", "P/3, 1 GB", measured, met)


if __name__ == "__main__":  # in a process of its own, for its memory
    frame, analyze = weather(2001, 20), solarcore.analyze
    frame = frame.join(made_up_weather(pd.DatetimeIndex(frame.index)))
    print(min(timeit.repeat(lambda: analyze(frame, LATITUDE, LONGITUDE), number=1, repeat=3)))
