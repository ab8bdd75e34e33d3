"""Each provider's clock, label and unit."""

import json

import numpy as np
import pandas as pd
import pytest

from solarcore.errors import InputError
from tasks.formats.cams_csv import parse_csv
from tasks.formats.power_files import parse_json
from tests.unit.readers.samples import (
    CAIRO,
    CAIRO_UTC,
    MONTH_KEYS,
    MONTHLY_KWH,
    cams_csv,
    epw,
    helioclim_csv,
    lines,
    power_csv,
    power_json,
    sam_csv,
    typical_hours,
    utc,
)

POWER_HOURS = "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN"
TEN_O_CLOCK = {
    "cams": cams_csv("2020-06-01 10:00", "h", [500, 600]),
    "helioclim": helioclim_csv("2020-06-01;11:00;500", "2020-06-01;12:00;600"),
    "epw": epw([(2020, 6, 1, 13, 500), (2020, 6, 1, 14, 600)]),
    "power csv": power_csv(POWER_HOURS, "2020,6,1,12,500", "2020,6,1,13,600"),
    "power json": power_json({"2020060112": 500, "2020060113": 600}, standard="LST"),
    "nsrdb": sam_csv("NSRDB", "2020,6,1,12,30,500", "2020,6,1,13,30,600"),
    "sam": sam_csv("Other", "2020,6,1,12,500", "2020,6,1,13,600", columns="year,month,day,hour,ghi"),
}


@pytest.mark.parametrize("layout", TEN_O_CLOCK)
def test_start_and_end_labels_all_become_the_utc_start(read, layout):
    series = read(TEN_O_CLOCK[layout])
    assert series.frame["ghi"].to_dict() == {utc("2020-06-01 10:00"): 500, utc("2020-06-01 11:00"): 600}
    assert list(series.frame)[:4] == ["minutes", "ghi", "dhi", "dni"]
    assert series.frame["minutes"].dtype == np.int64 and set(series.frame["minutes"]) == {60}
    assert (series.latitude, series.longitude, series.typical) == (30.05, 31.2, False)
    assert {"format", "step", "zone", "label", "units", "rows"} <= set(series.how)


def test_energy_becomes_power(read):
    quarter = parse_csv(cams_csv("2020-06-01 10:00", "15min", [100]).encode()).frame
    assert quarter.iloc[0].tolist() == [15, 400, 80, 120]
    hour = parse_json(power_json({"2020060110": 2.88}, "MJ/hr")).frame
    assert hour["ghi"].item() == pytest.approx(800)
    days = read(power_csv("YEAR,DOY,ALLSKY_SFC_SW_DWN", "2020,60,21.6", "2020,61,21.6", units="MJ/m^2/day")).frame
    assert days["ghi"].tolist() == pytest.approx([6, 6])
    assert days["coverage"].tolist() == pytest.approx([1 / 29, 1 / 31])
    months = read(cams_csv("2020-01-01", "MS", [93000, 116000])).frame
    assert months["ghi"].tolist() == pytest.approx([3, 4])


@pytest.mark.parametrize("fill_value", [-999.0, 7777])
def test_a_fill_value_is_a_row_without_a_value(fill_value):
    series = parse_json(
        power_json({"2020060110": 500, "2020060111": fill_value, "2020060112": 700}, fill_value=fill_value)
    )
    np.testing.assert_array_equal(series.frame["ghi"], [500, np.nan, 700])
    assert (series.how["parameters"], series.how["version"]) == ("ALLSKY_SFC_SW_DWN", "v2.8.0")


def test_a_fill_value_in_words_is_ignored():
    frame = parse_json(power_json({"2020060110": 500, "2020060111": -999}, fill_value="n/a")).frame
    np.testing.assert_array_equal(frame["ghi"], [500, np.nan])


def test_nothing_but_missing_values_is_a_reply_but_no_file(read):
    body = power_json({"2020060110": -999, "2020060111": -999})
    assert parse_json(body).frame["ghi"].isna().tolist() == [True, True]
    assert "fill value" in read.refusal(body)


def test_annual_values_are_not_months(read):
    climate = parse_json(power_json(dict(zip([*MONTH_KEYS, "ANN"], [*MONTHLY_KWH, 5], strict=True)), "kW-hr/m^2/day"))
    assert climate.frame["ghi"].tolist() == MONTHLY_KWH and climate.frame["year"].isna().all()
    dated = read(power_json({"202011": 100, "202012": 125, "202013": 200}, "W m-2")).frame
    assert dated[["year", "month", "ghi"]].to_numpy().ravel().tolist() == pytest.approx([2020, 11, 2.4, 2020, 12, 3])


def test_power_climatology_csv_pairs_global_with_diffuse(read):
    rows = [
        f"ALLSKY_SFC_SW_{code}," + ",".join(map(str, [*values, 9]))
        for code, values in [("DIFF", [1.5] * 12), ("DWN", MONTHLY_KWH)]
    ]
    frame = read(power_csv(",".join(["PARAMETER", *MONTH_KEYS, "ANN"]), *rows, units="kW-hr/m^2/day")).frame
    assert frame["ghi"].tolist() == MONTHLY_KWH and set(frame["dhi"]) == {1.5}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (power_json({"2020060110": 1}, "Btu/ft^2"), "Btu"),
        (power_json({"2020060110": 1}, standard=None), "time zone"),
        (power_json({"2020063110": 1}), "no such day"),
        (power_json({"2020060110": "x"}), "not a number"),
        (power_json({"2020060110": 1})[:-9], "cut off"),
        (b"<html>Bad gateway</html>", "not the JSON"),
        (b"", "empty"),
    ],
)
def test_a_bad_power_reply_is_refused(body, cause):
    with pytest.raises(InputError, match=cause):
        parse_json(body)


def test_a_cams_reply_cut_anywhere_before_its_last_cell_is_refused():
    body = cams_csv("2020-06-01 10:00", "h", [500.25, 600.25]).encode()
    for length in range(0, body.rindex(b";"), 7):
        with pytest.raises(InputError):
            parse_csv(body[:length])


def test_rows_that_stop_before_the_header_says_are_an_excerpt_or_cut_off(read):
    excerpt = power_csv(POWER_HOURS, "2020,5,1,12,500", "2020,5,1,13,600")
    assert "stop at 2020-05-01" in read(excerpt).how["notes"]
    assert "line 9: it is cut off" in read.refusal(excerpt[:-2])


def test_an_old_power_download_gives_its_zone_only_by_name(read):
    old = power_csv(POWER_HOURS, "2020,6,1,12,500", "2020,6,1,13,600", standard="")
    assert "--timezone" in read.refusal(old)
    assert read(old, "POWER_Point_Hourly_030d05N_031d20E_LST.csv").frame.index[0] == utc("2020-06-01 10:00")


def test_power_without_its_header_needs_the_zone_and_any_unit_but_watts(read):
    bare = lines(POWER_HOURS, "2020,6,1,12,2.88", "2020,6,1,13,1.8")
    assert "--timezone" in read.refusal(bare, **CAIRO)
    assert "--units" in read.refusal(bare, **CAIRO_UTC)
    series = read(bare, **CAIRO, timezone="LST", units="MJ/hr")
    assert series.source == "nasa-power"
    assert series.frame["ghi"][utc("2020-06-01 10:00")] == pytest.approx(800)


@pytest.mark.parametrize("kept", [6, 7])
def test_cams_without_its_header(read, kept):
    bare = lines(*cams_csv("2020-06-01 10:00", "15min", [100, 150]).splitlines()[kept:])
    assert "--timezone" in read.refusal(bare, **CAIRO)
    series = read(bare, **CAIRO_UTC)
    assert (series.source, series.frame["ghi"].tolist()) == ("cams", [400, 600])


def test_true_solar_time_becomes_utc(read):
    # On 3 November the sun is 16 min 26 s ahead of its mean, and 31.2° east is 2 h 4 min 48 s.
    frame = read(cams_csv("2021-11-03 12:00", "h", [500, 400], "True Solar Time (TST)")).frame
    assert abs(frame.index[0] - utc("2021-11-03 09:38:46")) < pd.Timedelta(seconds=5)
    assert frame["stamp"].iloc[0] == pd.Timestamp("2021-11-03 12:00")


def test_helioclim_saved_again_by_a_spreadsheet(read):
    saved = helioclim_csv("01/06/2005;23:00:00;7", "01/06/2005;24:00:00;8", "02/06/2005;01:00:00;-999")
    frame = read(saved.replace("\n", ",,,,\r\n")).frame
    assert list(frame.index) == list(pd.date_range("2005-06-01 22:00", periods=3, freq="h", tz="UTC"))
    np.testing.assert_array_equal(frame["ghi"], [7, 8, np.nan])


def test_epw_fill_values_and_steps_within_the_hour(read):
    frame = read(epw([(2020, 6, 1, 13, 500), (2020, 6, 1, 13, 9999)], per_hour=2)).frame
    assert list(frame.index) == [utc("2020-06-01 10:00"), utc("2020-06-01 10:30")]
    np.testing.assert_array_equal(frame["ghi"], [500, np.nan])


def test_pvgis_epw_is_in_utc_whatever_its_first_line_says(read):
    location = "unknown,-,unknown,ECMWF/ERA,unknown,45.0,8.0,1,250"
    series = read(epw([(2020, 6, 1, 11, 500)], location, "Irradiance Time Offset (h):-0.75"))
    assert (series.frame.index[0], series.name) == (utc("2020-06-01 09:45"), None)


def test_nsrdb_half_hours_are_instants(read):
    frame = read(sam_csv("NSRDB", "2020,6,1,12,0,500", "2020,6,1,12,30,600")).frame
    assert list(frame.index) == [utc("2020-06-01 09:45"), utc("2020-06-01 10:15")]


def typical_files():
    hours = list(enumerate(typical_hours()))
    location = {"latitude": 30.05, "longitude": 31.2, "irradiance_time_offset": 0.5}
    pvgis = [{"time(UTC)": f"{time:%Y%m%d:%H%M}", "G(h)": at} for at, time in hours]
    yield "epw", epw([(t.year, t.month, t.day, t.hour + 1, at) for at, t in hours]), "1989-12-31 22:00"
    yield "nsrdb", sam_csv("NSRDB", *(f"{t:%Y,%m,%d,%H},30,{at}" for at, t in hours)), "1989-12-31 22:00"
    yield "table", lines("time_utc,ghi", *(f"{time},{at}" for at, time in hours)), "1990-01-01"
    yield (
        "no year",
        lines("month,day,hour (UTC),ghi", *(f"{t:%m,%d,%H},{at}" for at, t in hours)),
        "1990-01-01",
    )
    yield (
        "pvgis",
        json.dumps({"inputs": {"location": location}, "outputs": {"tmy_hourly": pvgis}}),
        "1990-01-01",
    )


def test_a_typical_year_is_moved_onto_1990(read):
    for layout, content, first in typical_files():
        series = read(content, **CAIRO)
        assert (series.typical, series.source) == (True, "typical-year"), layout
        assert list(series.frame.index) == list(pd.date_range(utc(first), periods=8760, freq="h")), layout
        assert series.frame["ghi"].tolist() == list(range(8760)), layout


def test_a_real_year_keeps_its_dates_and_its_leap_day(read):
    hours = pd.date_range("2019-07-01", "2020-06-30 23:00", freq="h", tz="UTC")
    series = read(lines("time,ghi", *(f"{time},100" for time in hours)), **CAIRO)
    assert not series.typical and len(hours) == 8784 and (series.frame.index == hours).all()
