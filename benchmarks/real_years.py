"""Every whole hourly year at hand: pvlib's three typical years, and third-party files that we may not carry."""

import json
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from solarcore import prepare_sky
from solarcore.sky.means import complete_years, monthly_means_of
from tasks.formats import read_file
from tasks.formats.site_series import ReadOptions

_TYPICAL = {"Greensboro": "723170TYA.CSV", "Sand Point": "703165TY.csv", "Miami": "12839.tm2"}
_READ = {
    "Blythe": ("nasa-power/power_hourly_blythe_2001_SAM.csv", ReadOptions()),
    "Delhi": ("nasa-power/power_hourly_delhi_2016_LST_reformatted.csv", ReadOptions(28.61, 77.21, "+05:00")),
    "Lal-lo": ("nasa-power/power_hourly_lallo_2020-2024_LST_noheader.csv", ReadOptions(18.2, 121.7, "+08:00")),
    "Malta": ("nasa-power/power_hourly_malta_2025-2026_UTC.csv", ReadOptions()),
    "Weymouth": ("cams/cams_hourly_weymouth_2021_TST.csv", ReadOptions()),
    "Albuquerque": ("measured/albuquerque_2020_hourly.csv", ReadOptions(35.05, -106.54)),
    "Gaithersburg": ("measured/nist_gaithersburg_2017_hourly.csv", ReadOptions(39.1319, -77.2141)),
    "Piedmont": ("pvgis/pvgis_tmy_45.000_8.000_2005_2023.csv", ReadOptions()),
    "Nevada": ("pvgis/tmy_nevada_ERA5_no_offset.json", ReadOptions()),
    "Rome": ("other/nsrdb_meteosat_rome.csv", ReadOptions()),
    "Jutland": ("other/open-meteo_denmark_2023.csv", ReadOptions(label="end")),
    "Aachen": ("other/tmyx_aachen.epw", ReadOptions()),
    "London": ("other/tmyx_london.epw", ReadOptions()),
}
_SHIFT_MINUTES = {"London": -30}  # this file's clock is known to be wrong


class RealYear(NamedTuple):
    """One calendar year of a real file, as hours in W/m² and as its twelve undated means in kWh/m²/day."""

    name: str
    latitude: float
    longitude: float
    hours: pd.DataFrame
    means: pd.DataFrame  # without `dhi` if the file has GHI alone


def typical_years() -> Iterator[RealYear]:
    """Read the typical years that come with pvlib."""
    for name, file in _TYPICAL.items():
        yield from _years_in(name, Path(str(files("pvlib") / "data" / file)), ReadOptions())


def third_party_years(folder: Path) -> Iterator[RealYear]:
    """Read the whole years of the third-party files under this folder."""
    for name, (file, options) in _READ.items():
        yield from _years_in(name, folder / file, options)

    sintra = pd.read_csv(folder / "pvgis/hourly_sintra_2016_flat.csv", skiprows=8, nrows=8784)
    yield from _years("Sintra", _flat_plane(sintra), 38.798, -9.388, dated=True)
    reply = json.loads((folder / "pvgis/hourly_45_8_2020-2021_flat.json").read_text(encoding="utf-8"))
    yield from _years("Piedmont", _flat_plane(pd.DataFrame(reply["outputs"]["hourly"])), 45, 8, dated=True)
    ninja = pd.read_csv(folder / "other/ninja_copenhagen.csv", skiprows=3)
    hours = pd.DataFrame({"ghi": ninja["radiation_surface"].to_numpy()}, pd.DatetimeIndex(ninja["time"], tz="UTC"))
    yield from _years("Copenhagen", hours, 55.684, 12.535, dated=True)


def _years_in(name: str, path: Path, options: ReadOptions) -> Iterator[RealYear]:
    (series,) = read_file(path, options)
    hours = series.frame.filter(["minutes", "ghi", "dhi", "dni"]).shift(_SHIFT_MINUTES.get(name, 0), freq="min")
    return _years(name, hours, series.latitude, series.longitude, dated=not series.typical)


def _flat_plane(table: pd.DataFrame) -> pd.DataFrame:
    """Take GHI from PVGIS's series for a flat plane, whose instants stand for the hours around them."""
    instants = pd.DatetimeIndex(pd.to_datetime(table["time"], format="%Y%m%d:%H%M", utc=True))
    return pd.DataFrame({"ghi": table["G(i)"].to_numpy(dtype=float)}, instants - pd.Timedelta(minutes=30))


def _years(name: str, hours: pd.DataFrame, latitude: float, longitude: float, dated: bool) -> Iterator[RealYear]:
    sky = prepare_sky(hours, latitude, longitude)
    means = monthly_means_of(sky)
    columns = ["month", "ghi"] if sky.estimated_share > 0.5 else ["month", "ghi", "dhi"]
    local_year = (pd.DatetimeIndex(hours.index) + pd.Timedelta(hours=longitude / 15 + 0.5)).year
    for year in complete_years(means, latitude):
        own = means.loc[means["year"] == year, columns].reset_index(drop=True)
        yield RealYear(f"{name}, {year if dated else 'typical'}", latitude, longitude, hours[local_year == year], own)
