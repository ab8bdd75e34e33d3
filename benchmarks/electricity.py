"""Installations beside NREL's PVWatts 8: how long the best tilts take, and with `python -m`, how far they agree."""

import time
from collections.abc import Callable, Iterator
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
from PySAM import Pvwattsv8

from benchmarks.measuring import Figure
from solarcore.choices import choose
from solarcore.sky.record import Record
from solarcore.studies.installations import installations, plant_of
from solarcore.variables import Kind
from tasks.formats import read_file
from tasks.formats.site_series import ReadOptions, SiteSeries

_PVLIB = Path(str(files("pvlib") / "data"))
_THIRD_PARTY = Path(__file__).parent.parent.parent / "shared" / "data"
_YEARS = {
    "Greensboro": _PVLIB / "723170TYA.CSV",
    "Sand Point": _PVLIB / "703165TY.csv",
    "Miami": _PVLIB / "12839.tm2",
    "Aachen": _THIRD_PARTY / "other" / "tmyx_aachen.epw",
    "Piedmont": _THIRD_PARTY / "pvgis" / "pvgis_tmy_45.000_8.000_2005_2023.csv",
}
_ARRAY_TYPES = {"single": 0, "rows": 0, "one_axis": 3, "two_axis": 4}
_ALONE = 0.01  # the least GCR that PVWatts takes
_TILTS = range(61)


def _ours(series: SiteSeries) -> pd.DataFrame:
    record = Record.of(series.frame, series.latitude, series.longitude, choose(Kind.INTERVALS))
    return installations(plant_of(record), series.latitude)


def _pvwatts(series: SiteSeries) -> Callable[[str, float, int], float]:
    """Set up PVWatts on a year with our losses, albedo and no clipping. It gives kWh/kWp by layout, GCR and tilt."""
    zone = round(series.longitude / 15)
    middles = pd.DatetimeIndex(series.frame.index).tz_convert(None) + pd.Timedelta(hours=zone, minutes=30)
    hours = series.frame.set_axis(middles).iloc[middles.strftime("%m%d%H").argsort()]
    calendar = {name: getattr(hours.index, name).tolist() for name in ("year", "month", "day", "hour", "minute")}
    names = {"dn": "dni", "df": "dhi", "tdry": "temp_air", "wspd": "wind_speed"}
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.solar_resource_data = {
        **{"lat": series.latitude, "lon": series.longitude, "tz": zone, "elev": series.elevation_m or 0},
        **calendar,
        **{theirs: hours[ours].tolist() for theirs, ours in names.items()},
    }
    model.SolarResource.assign({"use_wf_albedo": 0, "albedo": [0.2] * 12})
    model.SystemDesign.assign(
        {"system_capacity": 1000, "dc_ac_ratio": 1, "inv_eff": 96, "losses": 10.4, "bifaciality": 0}
    )

    @cache
    def run(layout: str, gcr: float, tilt: int) -> float:
        design = {"array_type": _ARRAY_TYPES[layout], "gcr": gcr or _ALONE, "tilt": tilt, "azimuth": 180, "rotlim": 60}
        model.SystemDesign.assign(design)
        model.execute()
        return float(model.Outputs.ac_annual / 1000)

    return run


def against_a_parametric_run() -> Figure:
    """Time our whole table for one year, sun included, against a sample of PVWatts's runs at every degree."""
    (series,) = read_file(_YEARS["Greensboro"], ReadOptions())
    timings = []
    for _ in range(5):
        began = time.process_time()
        table = _ours(series)
        timings.append(time.process_time() - began)
    fixed, run = table[table["layout"].isin(["single", "rows"])], _pvwatts(series)
    sample = [
        (layout, gcr, tilt) for layout, gcr in zip(fixed["layout"], fixed["gcr"], strict=True) for tilt in (10, 30, 50)
    ]
    began = time.process_time()
    for case in sample:
        run(*case)
    runs = len(fixed) * len(_TILTS)
    theirs, ours = (time.process_time() - began) / len(sample) * runs, min(timings)
    measured = (
        f"{1000 * ours:.0f} ms against {theirs:.0f} s ({len(sample)} of its {runs} runs timed) = {theirs / ours:.0f} ×"
    )
    return Figure(
        "Best tilts of a plane and seven densities, one year", "200 × PVWatts 8", measured, theirs >= 200 * ours
    )


def _agreement(series: SiteSeries) -> Iterator[str]:
    run = _pvwatts(series)
    table = _ours(series).query("layout != 'east_west' and gcr not in (0.3, 0.5, 0.7)")
    for layout, gcr, tilt, delivered in table[["layout", "gcr", "tilt_deg", "yield_kwh_kwp"]].to_numpy():
        if pd.isna(tilt):
            yield f"{100 * (delivered / run(layout, gcr, 0) - 1):+.1f}%"
            continue
        tilts = range(max(tilt - 4, 0), tilt + 5)
        theirs = [run(layout, gcr, each) for each in tilts]
        if (best := int(np.argmax(theirs))) in (0, len(tilts) - 1):
            raise RuntimeError(f"PVWatts's best tilt for {layout} at {gcr} is over 3° from ours.")
        yield f"{tilt}° / {tilts[best]}°, {100 * (delivered / theirs[best] - 1):+.1f}%"


if __name__ == "__main__":
    print("| Site | Single | GCR 0.2 | 0.4 | 0.6 | 0.8 | One axis | Two axes |\n|---|" + "--:|" * 7)
    for name, path in _YEARS.items():
        if path.exists():
            print(f"| {name} | {' | '.join(_agreement(read_file(path, ReadOptions())[0]))} |", flush=True)
