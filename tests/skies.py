"""Irradiance for the tests, read or made without the project's own code."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib

from tests.files import DATA, PVLIB_DATA, third_party

GREENSBORO = (36.1, -79.95)
BLYTHE = "power_hourly_blythe_2001_SAM.csv"
DELHI = "power_hourly_delhi_2016_LST_reformatted.csv"
LALLO = "power_hourly_lallo_2020-2024_LST_noheader.csv"
EXPECTED = pd.read_csv(DATA / "annual_optimum.csv")
_POWER_NAMES = {"ALLSKY_SFC_SW_DWN": "ghi", "ALLSKY_SFC_SW_DIFF": "dhi", "ALLSKY_SFC_SW_DNI": "dni"}


def expected_for(file):
    return EXPECTED[EXPECTED["file"].str.startswith(file)].set_index("model")


def assert_expected_optima(optimum_angles, file):
    expected = expected_for(file)
    angles = optimum_angles.query("period == 'annual'").set_index("model").loc[expected.index]
    np.testing.assert_allclose(angles["tilt_deg"], expected["tilt_deg"], atol=1)
    np.testing.assert_allclose(angles["irradiation_kwh_m2"], expected["irradiation_kwh_m2"], rtol=0.003)
    assert (angles["azimuth_deg"] == expected["azimuth_deg"]).all()


def place_of(file):
    return tuple(expected_for(file).iloc[0][["latitude", "longitude"]])


@cache
def _typical(name):
    data, _ = pvlib.iotools.read_tmy3(PVLIB_DATA / name, coerce_year=2001)
    return data[["ghi", "dhi", "dni"]].astype(float).shift(-1, freq="h").tz_convert("UTC")


def typical_year(name="723170TYA.CSV"):
    """One of pvlib's TMY3 files as the year 2001, by UTC interval start."""
    return _typical(name).copy()


@cache
def _typical_weather(name):
    data, _ = pvlib.iotools.read_tmy3(PVLIB_DATA / name, coerce_year=2001)
    return data[["temp_air", "wind_speed"]].astype(float).shift(-1, freq="h").tz_convert("UTC")


def typical_year_with_weather(name="723170TYA.CSV"):
    return typical_year(name).join(_typical_weather(name))


def greensboro_between(start, end):
    """Greensboro's typical year, repeated over any run of UTC days."""
    year = typical_year()
    year.index = year.index.strftime("%m%d%H")
    times = pd.date_range(start, pd.Timestamp(end) + pd.Timedelta(hours=23), freq="h", tz="UTC")
    return year.loc[times.strftime("%m%d%H").str.replace(r"^0229", "0228", regex=True)].set_axis(times)


def power_file(name):
    """The real NASA POWER values of Blythe, Delhi or Lal-lo, by UTC interval start."""
    data = pd.read_csv(third_party(f"nasa-power/{name}"), skiprows=2 if name == BLYTHE else 0)
    if name == DELHI:
        local = pd.to_datetime(data["Timestamp"])
    else:
        local = pd.to_datetime(data.iloc[:, :4].set_axis(["year", "month", "day", "hour"], axis=1))
    offset = pd.Timedelta(hours={BLYTHE: -8, DELHI: 5, LALLO: 8}[name])
    data.index = pd.DatetimeIndex(local - offset).tz_localize("UTC")
    return data.rename(columns=_POWER_NAMES)[["ghi", "dhi", "dni"]].astype(float)


def made_up_sky(latitude, longitude, year=2021, seed=0, years=1, minutes=60):
    """Seeded weather on pvlib's clear sky, for places where no real file is at hand."""
    times = pd.date_range(str(year), str(year + years), freq=f"{minutes}min", tz="UTC", inclusive="left")
    sun = pvlib.solarposition.ephemeris(times + pd.Timedelta(minutes=minutes / 2), latitude, longitude)
    clear = pvlib.clearsky.haurwitz(sun["apparent_zenith"])["ghi"].to_numpy()
    rng = np.random.default_rng(seed)
    daily = np.repeat(rng.beta(2.2, 0.8, times.size), 1440 // minutes)[: times.size]
    passed = np.clip(daily + rng.normal(0, 0.06, times.size), 0.12, 1)
    ghi = clear * passed
    return pd.DataFrame({"ghi": ghi, "dhi": ghi * np.clip(1.5 - 1.35 * passed, 0, 1)}, index=times).round(2)
