"""People's slips, as `analyze` and `evaluate` tell them."""

import re

import pandas as pd
import pvlib
import pytest

from tasks.formats import read_file
from tasks.formats.site_series import ReadOptions
from tests.files import PVLIB_DATA, third_party
from tests.skies import made_up_sky, typical_year
from tests.unit.readers.samples import MONTHLY_KWH, epw, monthly
from tests.users import at, write_table

FARM = at("Farm", 36.1)


@pytest.fixture
def told(offline, tmp_path):
    """Run a command on a frame, a text or a file, and give the exit status and all that is printed."""

    def run(data, *options, command="analyze"):
        path = tmp_path / "data.csv"
        if isinstance(data, pd.DataFrame):
            write_table(path, data)
        elif isinstance(data, str):
            path.write_text(data)
        else:
            path = data
        result = offline.run(command, path, *options)
        return result.status, " ".join((result.err + result.out).split())

    return run


def exchanged(one, other):
    return typical_year().rename(columns={one: other, other: one})


def tilted():
    year = typical_year()
    sun = pvlib.solarposition.ephemeris(year.index + pd.Timedelta("30min"), 36.1, -79.95).set_axis(year.index)
    plane = pvlib.irradiance.get_total_irradiance(35, 180, sun["zenith"], sun["azimuth"], year.dni, year.ghi, year.dhi)
    return plane["poa_global"].to_frame("ghi")


def running_totals():
    year = typical_year()[["ghi"]]
    return year.groupby(year.index.tz_convert("Etc/GMT+5").date).cumsum()


def summer_time():
    return typical_year().tz_convert("America/New_York").tz_localize(None).pipe(lambda f: f[~f.index.duplicated()])


@pytest.mark.parametrize(
    ("make", "options", "status", "words"),
    [
        (lambda: exchanged("ghi", "dhi"), FARM, 2, "GHI and DHI columns are likely exchanged"),
        (lambda: exchanged("ghi", "dhi")[["ghi", "dhi"]], FARM, 2, "GHI and DHI columns are likely exchanged"),
        (lambda: exchanged("ghi", "dni"), FARM, 2, "GHI and DNI columns are likely exchanged"),
        (lambda: exchanged("dhi", "dni"), FARM, 2, "DHI and DNI columns are likely exchanged"),
        (lambda: made_up_sky(17.4, 78.5), at("Farm", -17.4, 78.5), 2, "give --lat 17.4 --lon 78.5"),
        (lambda: made_up_sky(37.4, -5.9), at("Farm", 37.4, 5.9), 2, "--lat 37.4 --lon -5.9"),
        (typical_year, at("Farm", -79.95, 36.1), 2, "exchanged: give --lat 36.1 --lon -79.95"),
        (typical_year, at("Farm", 36.1, 280.05), 2, "give --lat 36.1 --lon -79.95"),
        (typical_year, at("Farm", 121.7, 18.2), 2, "give --lat 18.2 --lon 121.7"),
        (lambda: typical_year()[["ghi"]] * 0.47, FARM, 0, "0.33 of the light.*PAR sensor.*unit or a dirty sensor"),
        (lambda: typical_year()[["ghi"]] * 125, FARM, 2, r"6\d times the light.*lux"),
        (lambda: typical_year() - 8, FARM, 0, r"night readings are negative \(GHI -8 W/m².*offset"),
        (lambda: typical_year().eval("dhi = ghi - dhi"), FARM, 0, "Warning components.*beam on the horizontal"),
        (running_totals, FARM, 2, "running total"),
        (tilted, FARM, 2, "likely that of a tilted plane"),
        (summer_time, (*FARM, "--timezone", "-05:00"), 2, "summer time: give --timezone the name"),
        (lambda: typical_year().shift(1, freq="h"), FARM, 2, "--shift -60, or --label end"),
        (lambda: typical_year().assign(albedo=0.6), FARM, 0, "albedo column is not used"),
        (typical_year, (*FARM, "--shift", "nan"), 2, "--shift nan is out of range"),
        (monthly, ("--shift", 15), 2, "whole months: leave it out"),
        (monthly, ("--lat", -30.05, "--lon", 31.2), 2, "--lat 30.05 --lon 31.2"),
        (lambda: monthly([f"{0.3 * x},{x}" for x in MONTHLY_KWH], "ghi_kwh_m2_day,dhi"), (), 2, "likely exchanged"),
        (lambda: monthly(MONTHLY_KWH[:9]), (), 2, "or --fill-gaps"),
        (lambda: monthly(MONTHLY_KWH[:8]), (), 2, r"give all twelve\.$"),
    ],
)
def test_the_cause_is_named(told, make, options, status, words):
    found, text = told(make(), *options)
    assert found == status
    assert re.search(words, text)


def test_three_months_may_be_missing_if_they_are_to_be_filled(tmp_path):
    (path := tmp_path / "means.csv").write_text(monthly(MONTHLY_KWH[:9]))
    assert read_file(path, ReadOptions(fill_gaps=True))[0].frame["ghi"].tolist() == MONTHLY_KWH[:9]
    path.write_text(monthly(MONTHLY_KWH[:8]))
    with pytest.raises(ValueError, match="no more than three"):
        read_file(path, ReadOptions(fill_gaps=True))


def test_the_offered_shift_is_the_total_and_clears_the_warning(told):
    late = typical_year().shift(15, freq="min")
    for given in ((), ("--shift", 10)):
        assert re.search("unreliable.*give --shift -15", told(late, *FARM, *given)[1])
    assert "-15 (in place of the shift given)" in told(late, *FARM, "--shift", 10)[1]
    text = told(late, *FARM, "--shift", -15)[1]
    assert "shift -15 min" in text and "gains nothing" in text and "Warning" not in text


def test_the_whole_shift_is_offered_for_dhi_and_dni_alone(told):
    text = told(typical_year()[["dhi", "dni"]].shift(30, freq="min"), *FARM)[1]
    assert int(re.search(r"give --shift (-\d+)", text)[1]) == pytest.approx(-30, abs=2)


def test_londons_typical_year_is_half_an_hour_ahead(told):
    path = third_party("other/tmyx_london.epw")
    shift = int(re.search(r"give --shift (-\d+)", told(path)[1])[1])
    assert shift == pytest.approx(-30, abs=3)
    assert "clock:" not in told(path, "--shift", shift)[1]


def test_pvgis_without_an_offset_is_timed_by_its_database_or_by_the_sun(told, tmp_path):
    path = third_party("pvgis/tmy_nevada_ERA5_no_offset.json")
    tilt, kwh = re.search(r"(\d+)° facing south: ([\d,]+).*gains nothing", told(path)[1]).groups()
    assert (int(tilt), int(kwh.replace(",", ""))) == (pytest.approx(35, abs=1), pytest.approx(2428, rel=0.003))
    (unnamed := tmp_path / "tmy.json").write_text(path.read_text().replace("PVGIS-ERA5", ""))
    sarah = third_party("pvgis/pvgis_tmy_45.000_8.000_2005_2023.csv").read_text()
    (old := tmp_path / "tmy.csv").write_text(re.sub(r"Irradiance Time Offset.*\n", "", sarah))
    starts = [read_file(each, ReadOptions())[0].frame.index[0].minute for each in (unnamed, old)]
    assert starts == [0, 40]


def test_true_solar_time_is_shifted_too():
    path = third_party("cams/cams_hourly_weymouth_2021_TST.csv")
    plain, moved = (read_file(path, ReadOptions(shift=shift))[0].frame.index for shift in (None, 20))
    assert abs((moved - plain).total_seconds() - 1200).max() <= 1


def test_a_typical_year_in_samoa_with_ghi_alone(told):
    hours = made_up_sky(-13.83, -171.76, years=2).tz_convert("Etc/GMT-13").loc["2022", "ghi"]
    rows = [(time.year, time.month, time.day, time.hour + 1, ghi) for time, ghi in hours.items()]
    status, text = told(epw(rows, "Apia,-,WSM,TMYx,917620,-13.83,-171.76,13.0,2.0").replace(",70,40,", ",0,0,"))
    assert (status, "Warning" in text) == (0, False)
    assert "12 of 12 months" in text and "DHI and DNI left out" in text


@pytest.mark.parametrize(("albedo", "words"), [(0, "are 0"), (20, "in percent"), (0.2, None)])
def test_evaluate_doubts_an_odd_albedo(told, albedo, words):
    frame = typical_year().loc["2001-06"].assign(albedo=albedo, poa_35_180=tilted()["ghi"])
    status, text = told(frame, *FARM, command="evaluate")
    assert status == 0
    assert words in text if words else "Warning, albedo" not in text


def test_a_typical_year_takes_a_shift(told):
    assert re.search("12 of 12 months.*leave out --shift", told(PVLIB_DATA / "723170TYA.CSV", "--shift", 30)[1])
