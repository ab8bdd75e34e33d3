"""PVGIS's hourly and monthly files, the terrain's shade, and the weather in its files and in EPW."""

import json
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pvlib
import pytest

from solarcore.errors import InputError
from solarcore.periods import MONTHS
from tasks.formats import parse_file, read_file
from tasks.formats.site_series import ReadOptions
from tests.files import third_party
from tests.unit.readers.samples import CAIRO, epw, lines, pvgis_csv, pvgis_json

PLACE = ["Latitude (decimal degrees):\t30.050", "Longitude (decimal degrees):\t31.200", "Radiation database:\tPVGIS-X"]
LEGEND = ["", "T2m: 2-m air temperature (degree Celsius)", "", "PVGIS (c) European Union, 2001-2026"]
HOURS = pd.DataFrame({"time": ["20200601:0910", "20200601:1010"], "G(i)": [800.5, 900], "H_sun": 70.1, "T2m": 30.0})
MEANS = pd.DataFrame({"year": 2020, "month": range(1, 13), "H(h)_m": 155.0, "H(i)_m": 170.0, "Kd": 0.4})


def hourly_csv(hours=HOURS, plane=("Slope: 0 deg. ", "Azimuth: 0 deg. ")):
    return lines(*PLACE, "", *plane, hours.to_csv(index=False), *LEGEND)


def hourly_json(hours=HOURS, mounting="fixed", slope=0, **meteo_data):
    inputs = {"location": CAIRO, "meteo_data": meteo_data, "mounting_system": {mounting: {"slope": {"value": slope}}}}
    return json.dumps({"inputs": inputs, "outputs": {"hourly": hours.to_dict("records")}})


def monthly_csv(means=MEANS):
    table = means.assign(month=[MONTHS[month - 1] for month in means["month"]]).to_csv(index=False)
    return lines(*PLACE, "", table.replace(",", "\t\t"), *LEGEND)


def monthly_json(means=MEANS):
    return json.dumps({"inputs": {"location": CAIRO}, "outputs": {"monthly": means.to_dict("records")}})


def real(name):
    (series,) = read_file(third_party(name), ReadOptions())
    return series


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "tilt", "kwh_m2"),
    [
        ("hourly_sintra_2016_flat.csv", (), 32, 1849),
        ("hourly_45_8_2020-2021_flat.json", (), 38, 1829),
        ("monthly_trento.csv", ("--model", "klein_theilacker"), 37, 1545),
    ],
)
def test_right_answers(offline, name, options, tilt, kwh_m2):
    (best,) = offline.json("analyze", third_party(f"pvgis/{name}"), *options)["recommendations"]
    assert best["tilt_deg"] == pytest.approx(tilt, abs=1)
    assert best["irradiation_kwh_m2"] == pytest.approx(kwh_m2, rel=0.01)


def test_only_zeros_under_a_risen_sun_are_missing():
    series = real("pvgis/hourly_sintra_2016_flat.csv")
    frame = series.frame
    sun = pvlib.solarposition.ephemeris(frame.index + pd.Timedelta("30min"), 38.798, -9.388)["elevation"].to_numpy()
    assert (sun[frame["ghi"].isna()] > 10).tolist() == [True] * 20
    assert sun[frame["ghi"] == 0].max() < 3
    assert frame["temp_air"].notna().all()
    assert "20 of the hours have no light under a risen sun" in series.how["notes"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("write", [hourly_csv, hourly_json])
def test_hours_come_back_as_written(read, write, seed):
    rng = np.random.default_rng(seed)
    first = pd.Timestamp("2005") + pd.Timedelta(days=rng.integers(6900), minutes=rng.integers(60))
    times = pd.date_range(first, periods=72, freq="h", tz="UTC")
    beam, diffuse, temp_air, wind_speed = rng.uniform([0, 1, -30, 0], [600, 300, 45, 20], (72, 4)).round(2).T
    light = {"Gb(i)": beam, "Gd(i)": diffuse, "Gr(i)": 0.0} if seed % 2 else {"P": 5.0, "G(i)": beam + diffuse}
    hours = {"time": times.strftime("%Y%m%d:%H%M"), **light, "H_sun": 9.0, "T2m": temp_air, "WS10m": wind_speed}
    series = read(write(pd.DataFrame(hours)))
    assert series.frame.index.equals(times - pd.Timedelta("30min"))
    expected = [beam + diffuse, diffuse if seed % 2 else diffuse * np.nan, temp_air, wind_speed]
    np.testing.assert_allclose(series.frame[["ghi", "dhi", "temp_air", "wind_speed"]].T, expected)
    assert (series.latitude, series.longitude, series.source) == (30.05, 31.2, "pvgis-file")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("write", [monthly_csv, monthly_json])
def test_months_come_back_as_daily_means(read, write, seed):
    rng = np.random.default_rng(seed)
    months = pd.period_range("2019-01", periods=24, freq="M")
    totals, shares = rng.uniform([20, 0.1], [250, 0.9], (24, 2)).round(2).T
    frame = read(
        write(pd.DataFrame({"year": months.year, "month": months.month, "H(h)_m": totals, "Kd": shares}))
    ).frame
    daily = totals / months.days_in_month
    np.testing.assert_allclose(frame[["year", "ghi", "dhi"]].astype(float).T, [months.year, daily, daily * shares])


def test_components_in_capitals_and_with_unbreakable_spaces(read):
    text = hourly_csv(HOURS.rename(columns={"G(i)": "Gb(i)"}).assign(**{"Gd(i)": 100}))
    changed = text.replace("Gb(i)", "GB(I)").replace("PVGIS (c)", "PVGIS\N{NO-BREAK SPACE}(c)")
    assert read(changed).frame["ghi"].tolist() == [900.5, 1000]


def test_json_under_other_text_is_named_as_such(read):
    assert "JSON with other text before it" in read.refusal(lines("// saved by hand", hourly_json()))


def test_a_month_without_kd_has_no_dhi(read):
    assert read(monthly_csv(MEANS.drop(columns="Kd"))).frame["dhi"].isna().all()
    assert read(monthly_csv(MEANS.assign(Kd=[-9999] + [0.4] * 11))).frame["dhi"].isna().sum() == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (hourly_csv(plane=["Slope: 32 deg. (optimum)"]), "a slope of 32°, not the horizontal: download"),
        (hourly_csv(plane=['"Slope: 0,5 deg.";;']), "a slope of 0.5°"),
        (hourly_json(slope=35), "a slope of 35°, not the horizontal: download"),
        (hourly_csv(plane=["Slope: - deg. ", "Azimuth: - deg. "]), "a tracking plane"),
        (hourly_csv(plane=["Slope: 0 deg. ", "Azimuth: - deg. "]), "a tracking plane at a slope of 0°"),
        (hourly_json(mounting="two_axis", slope="-"), "a tracking plane ('two_axis')"),
        (hourly_json(mounting="inclined_axis"), "a tracking plane at a slope of 0°"),
        (hourly_csv() + hourly_csv(plane=["Slope: 32 deg."]), "downloads that differ in slope"),
        (hourly_csv(plane=[]), '--column "ghi=G(i)" if the slope was 0'),
        (monthly_csv(MEANS.drop(columns="H(h)_m")), "'Global horizontal irradiation'"),
        (json.dumps({"outputs": {"monthly": {"fixed": []}}}), "'Global horizontal irradiation'"),
        (monthly_csv(MEANS.assign(Kd=40)), "line 6: Kd is '40.0'"),
        ('{"message": "Location over the sea.", "status": 400}', "PVGIS's error 'Location over the sea'"),
    ],
    ids=range(13),
)
def test_refusals(read, content, cause):
    assert cause in read.refusal(content)


def test_a_real_tilted_series_is_refused_even_with_its_column_named():
    with pytest.raises(InputError, match=r"slope of 32°.*a slope of 0"):
        read_file(third_party("pvgis/hourly_rabat_2020_tilt32.csv"), ReadOptions(columns=("ghi=G(i)",)))


def test_a_series_without_its_header_is_read_once_it_is_said_to_be_flat(read):
    frame = read(HOURS.to_csv(index=False), columns=("ghi=G(i)",), **CAIRO).frame
    assert (str(frame.index[0]), frame["ghi"].tolist()) == ("2020-06-01 08:40:00+00:00", [800.5, 900])


YEAR_ENDS = {"20070101:1000": 500, "20111231:1100": 600}
EPW_HOURS = [(2020, 6, 1, 12, 500), (2020, 6, 1, 13, 600)]


@pytest.mark.parametrize(
    ("content", "shade"),
    [
        (hourly_csv(), "assumed"),
        (hourly_json(use_horizon=True), "as the file says"),
        (hourly_json(use_horizon=False), None),
        (monthly_csv(), "assumed"),
        (pvgis_csv(*(f"{stamp},{ghi}" for stamp, ghi in YEAR_ENDS.items())), "assumed"),
        (pvgis_json(YEAR_ENDS), "assumed"),
        (epw(EPW_HOURS, comment="Irradiance Time Offset (h):-0.75"), "assumed"),
        (epw(EPW_HOURS), None),
    ],
    ids=range(8),
)
def test_the_terrain_is_in_the_beam_unless_the_file_says_otherwise(read, content, shade):
    series = read(content)
    assert series.terrain_shade == bool(shade)
    assert (f"shade is already in the beam ({shade or ''}" in series.how.get("notes", "")) == bool(shade)


def test_weather_agrees_with_pvlib():
    name = "other/tmyx_london.epw"
    theirs, _ = pvlib.iotools.read_epw(third_party(name))
    np.testing.assert_allclose(real(name).frame[["temp_air", "wind_speed"]], theirs[["temp_air", "wind_speed"]])
    name = "pvgis/pvgis_tmy_45.000_8.000_2005_2023.csv"
    theirs, _ = pvlib.iotools.read_pvgis_tmy(third_party(name))
    np.testing.assert_allclose(real(name).frame[["temp_air", "wind_speed"]], theirs[["temp_air", "wind_speed"]])


def test_epw_fill_values_are_missing_weather(read):
    *head, first, second = epw(EPW_HOURS).splitlines()
    cells = first.split(",")
    cells[6], cells[21] = "99.9", "999"
    frame = read(lines(*head, ",".join(cells), second)).frame
    np.testing.assert_equal(frame[["ghi", "temp_air", "wind_speed"]].to_numpy(), [[500, np.nan, np.nan], [600, 20, 9]])


def damaged(text, rng):
    at = rng.randrange(len(text))
    piece = rng.choice(["", '"', ",", "\n", "\t", "-", "9", "1e99", "9" * 400, "null", "[]", "x"])
    return text[:at] + piece + text[at + rng.randrange(5) :]


@pytest.mark.slow
@pytest.mark.parametrize("write", [hourly_csv, hourly_json, monthly_csv, monthly_json])
def test_a_damaged_file_gives_a_result_or_a_refusal(write):
    rng, text = random.Random(14), write()
    for _ in range(25):
        with suppress(InputError):
            (series,) = parse_file(damaged(text, rng).encode(), "data", ReadOptions())
            assert not np.isinf(series.frame["ghi"]).any()
