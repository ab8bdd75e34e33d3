"""Every real series of hours at hand, by UTC interval start, read without the project's own code."""

import json
from functools import cache

import pandas as pd
import pvlib

from tests.files import PVLIB_DATA, third_party
from tests.skies import BLYTHE, DELHI, GREENSBORO, LALLO, place_of, power_file, typical_year

_NAMES = {"ALLSKY_SFC_SW_DWN": "ghi", "ALLSKY_SFC_SW_DIFF": "dhi", "ALLSKY_SFC_SW_DNI": "dni"}
_NAMES |= {"G(h)": "ghi", "G(i)": "ghi", "Gd(h)": "dhi", "Gb(n)": "dni", "GHI": "ghi", "DHI": "dhi", "DNI": "dni"}
_NAMES |= {"shortwave_radiation (W/m**2)": "ghi", "diffuse_radiation (W/m**2)": "dhi", "radiation_surface": "ghi"}


def _hours(data, stamps, minutes_to_start=0, minutes=60):
    starts = pd.DatetimeIndex(pd.to_datetime(stamps, utc=True)) + pd.Timedelta(minutes=minutes_to_start)
    frame = data.rename(columns=_NAMES).reindex(columns=["ghi", "dhi", "dni"]).astype(float).set_axis(starts)
    return frame.where(frame > -99).assign(minutes=minutes).sort_index()


def _table(name, stamp, minutes_to_start=0, minutes=60, **options):
    data = pd.read_csv(third_party(name), **options)
    return _hours(data, data[stamp], minutes_to_start, minutes)


def _calendar(name, skip, minutes_to_start):
    path = third_party(name)
    data = pd.read_csv(path, skiprows=skip or path.read_text().splitlines().index("-END HEADER-") + 1)
    stamps = pd.to_datetime(data.iloc[:, :4].set_axis(["year", "month", "day", "hour"], axis=1))
    return _hours(data, stamps, minutes_to_start)


def _pvgis(data, minutes_to_start, year=None):
    data = data[data.iloc[:, 0].str.match(r"\d{8}:")]
    stamps = data.iloc[:, 0] if year is None else str(year) + data.iloc[:, 0].str[4:]
    return _hours(data, pd.to_datetime(stamps, format="%Y%m%d:%H%M"), minutes_to_start)


def _pvgis_csv(name):
    path = third_party(f"pvgis/{name}")
    header = next(at for at, line in enumerate(path.read_text().splitlines()) if line.startswith("time"))
    return pd.read_csv(path, skiprows=header)


def _pvgis_json(name, key):
    return pd.DataFrame(json.loads(third_party(f"pvgis/{name}").read_text())["outputs"][key])


def _epw(name):
    data, _ = pvlib.iotools.read_epw(third_party(f"other/{name}"), coerce_year=2001)
    return _hours(data, data.index)


def _miami():
    data, _ = pvlib.iotools.read_tmy2(PVLIB_DATA / "12839.tm2")
    return _hours(data, pd.date_range("2001-01-01 05:00", periods=8760, freq="h"))


def _weymouth():
    data, _ = pvlib.iotools.read_cams(third_party("cams/cams_hourly_weymouth_2021_TST.csv"))
    ahead = pvlib.solarposition.spa_python(data.index, 0, 0)["equation_of_time"].to_numpy() - 2.4548 * 4
    return _hours(data, data.index - pd.to_timedelta(ahead, unit="min").round("s"))


SOUND = {
    "Greensboro": (GREENSBORO, typical_year),
    "Sand Point": ((55.317, -160.517), lambda: typical_year("703165TY.csv")),
    "Miami": ((25.8, -80.267), _miami),
    "Blythe": (place_of(BLYTHE), lambda: power_file(BLYTHE)),
    "Delhi": (place_of(DELHI), lambda: power_file(DELHI)),
    "Lal-lo": (place_of(LALLO), lambda: power_file(LALLO)),
    "Malta": ((35.9375, 14.3754), lambda: _calendar("nasa-power/power_hourly_malta_2025-2026_UTC.csv", 0, 0)),
    "Shenyang": ((41.79, 123.43), lambda: _calendar("nasa-power/power_hourly_shenyang_2025_LST.csv", 0, -480)),
    "Weymouth": ((50.6095, -2.4548), _weymouth),
    "Piedmont, typical": ((45, 8), lambda: _pvgis(_pvgis_csv("pvgis_tmy_45.000_8.000_2005_2023.csv"), -19.4, 2001)),
    "Piedmont": ((45, 8), lambda: _pvgis(_pvgis_json("hourly_45_8_2020-2021_flat.json", "hourly"), -30)),
    "Sintra": ((38.798, -9.388), lambda: _pvgis(_pvgis_csv("hourly_sintra_2016_flat.csv"), -30)),
    "Nevada": (
        (37.2435, -115.8115),
        lambda: _pvgis(_pvgis_json("tmy_nevada_ERA5_no_offset.json", "tmy_hourly"), 0, 2001),
    ),
    "Denmark": ((56.274, 8.554), lambda: _table("other/open-meteo_denmark_2023.csv", "time", -60, skiprows=3)),
    "Copenhagen": ((55.684, 12.535), lambda: _table("other/ninja_copenhagen.csv", "time", skiprows=3)),
    "Rome": ((41.89, 12.42), lambda: _calendar("other/nsrdb_meteosat_rome.csv", 2, 0)),
    "Aachen": ((50.798, 6.024), lambda: _epw("tmyx_aachen.epw")),
    "Albuquerque": ((35.05, -106.54), lambda: _table("measured/albuquerque_2020_hourly.csv", "time_end", -60)),
    "Gaithersburg": ((39.1319, -77.2141), lambda: _table("measured/nist_gaithersburg_2017_hourly.csv", "time_utc")),
    "Golden": ((39.742, -105.18), lambda: _table("measured/golden_2014-07_15min.csv", "time_end", -15, 15)),
}
_ALL = SOUND | {"London": ((51.505, 0.055), lambda: _epw("tmyx_london.epw"))}  # half an hour ahead of the sun


@cache
def _read(name):
    return _ALL[name][1]()


def real_hours(name):
    """A series and its place."""
    return _read(name).copy(), _ALL[name][0]
