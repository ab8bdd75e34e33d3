"""Each provider's layout gives back the series that was written in it."""

import gzip
import json
import re
from random import Random

import numpy as np
import pandas as pd
import pytest

from tasks.formats.parsing import document
from tests.unit.readers import layouts
from tests.unit.readers.layouts import LAYOUTS, UNPLACED, known_series, small_file
from tests.unit.readers.mutations import as_bytes
from tests.unit.readers.samples import CAIRO, lines, sam_csv, utc

OPEN_METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone", "30.05,31.2,23,7200,Africa/Cairo", ""


def text_of(name):
    content = small_file(name)[0]
    return content.decode("cp1252") if isinstance(content, bytes) else content


def check_values(series, frame, columns):
    assert list(series.frame.index) == list(frame.index)
    np.testing.assert_allclose(series.frame[["minutes", *columns]], frame[["minutes", *columns]], atol=1e-5)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_known_series_is_read_back(read, name, seed):
    random, (write, columns, steps, options) = Random(f"{name} {seed}"), LAYOUTS[name]
    start = random.choice(["2021-03-27 18:00", "2021-10-30 18:00", "2020-02-28 20:00", "2019-12-31 20:00"])
    frame = known_series(random, start, minutes=steps[seed % len(steps)])
    frame.loc[frame.index[random.randrange(1, 47)], ["ghi", "dhi", "wind_speed"]] = np.nan
    frame.loc[frame.index[0], "temp_air"] = -9  # Solargis's fill value for sunlight
    series = read(write(random, frame), **options)
    check_values(series, frame, columns)
    assert (series.latitude, series.longitude, series.typical) == (30.05, 31.2, False)
    assert "assumed" not in str(series.how)


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_limit_on_size_holds(read, monkeypatch, name):
    content, options = small_file(name, rows=48)
    body = as_bytes(content)
    monkeypatch.setattr(document, "MAX_FILE_BYTES", len(body) - 1)
    assert "over the limit" in read.refusal(body, **options)
    assert "over the limit" in read.refusal(gzip.compress(body), **options)


@pytest.mark.parametrize("name", ["open-meteo csv", "open-meteo json", "solargis", "pvsyst"])
def test_the_users_column_wins(read, name):
    content, options = small_file(name)
    tilted = {"solargis": "GTI", "pvsyst": "GlobInc"}.get(name, "global_tilted_irradiance")
    tilted += "_instant" * (b"_instant" in as_bytes(content))
    ghi = read(content, **options, columns=(f"ghi={tilted}",)).frame["ghi"]
    np.testing.assert_allclose(ghi, read(content, **options).frame["ghi"] + 50)
    assert tilted in read.refusal(content, **options, columns=("ghi=absent",))


@pytest.mark.parametrize("name", ["ninja", "pvsyst", "toa5"])
def test_a_column_that_was_renamed_to_ghi_is_read(read, name):
    content, options = text_of(name), LAYOUTS[name][3]
    renamed = re.sub(r"radiation_surface|swgdn|GlobHor|Slr\w+", "GHI", content)
    pd.testing.assert_frame_equal(read(renamed, **options).frame, read(content, **options).frame)


@pytest.mark.parametrize("name", ["solargis", "solaranywhere", "pvsyst"])
def test_a_spreadsheet_may_have_turned_the_dates(read, name):
    text, options = text_of(name).replace("Date (MM/DD/YYYY)", "Date"), LAYOUTS[name][3]
    turned = re.sub(r"(?m)^(\d\d)[./](\d\d)[./]", r"\2/\1/", text)
    assert turned != text
    pd.testing.assert_frame_equal(read(turned, **options).frame, read(text, **options).frame)


def test_solargis_may_word_its_label_otherwise_and_is_day_first_in_doubt(read):
    above = "#Time - time reference UTC+0, stamp at the interval end", "#GHI - [Wh/m2]", "#Data:", "Date;Time;GHI"
    frame = read(lines(*above, "01.06.2021;12:00;500", "01.06.2021;13:00;600"), **CAIRO).frame
    assert frame["ghi"].to_dict() == {utc("2021-06-01 11:00"): 500, utc("2021-06-01 12:00"): 600}


@pytest.mark.parametrize("header", ["time,GHI", "date,shortwave_radiation"])
def test_open_meteos_column_may_be_renamed(read, header):
    frame = read(lines(*OPEN_METEO, header, "2021-06-01T12:00,500", "2021-06-01T13:00,600")).frame
    assert frame["ghi"].to_dict() == {utc("2021-06-01 09:00"): 500, utc("2021-06-01 10:00"): 600}


TYPICAL = {
    "solargis": (lambda random, frame: layouts.solargis(random, frame, typical=True), "2001", {}),
    "solaranywhere": (lambda random, frame: layouts.solaranywhere(random, frame, "Typical Year", 0), "2001", {}),
    "pvsyst": (lambda random, frame: layouts.pvsyst(random, frame, 0), "1990", CAIRO | {"timezone": "UTC"}),
}


@pytest.mark.parametrize("name", TYPICAL)
def test_a_typical_year(read, name):
    write, year, options = TYPICAL[name]
    frame = known_series(Random(name), year, 8760)
    series = read(write(Random(name), frame), **options)
    assert (series.typical, series.source) == (True, "typical-year")
    check_values(series, frame.set_axis(pd.date_range(utc("1990"), periods=8760, freq="h")), ["ghi", "temp_air"])
    if name == "pvsyst":
        assert not read(write(Random(name), frame[:500]), **options).typical
    else:
        assert "cut off" in read.refusal(write(Random(name), frame[:500]), **options)


def test_open_meteos_wind_is_in_km_h_unless_it_says(read):
    rows = "2021-06-01T12:00,500,36", "2021-06-01T13:00,600,18"
    frame = read(lines(*OPEN_METEO, "time,shortwave_radiation,windspeed_10m", *rows)).frame
    assert frame["wind_speed"].to_dict() == pytest.approx({utc("2021-06-01 09:00"): 10, utc("2021-06-01 10:00"): 5})


def test_open_meteos_means_are_not_mixed_with_its_instants(read):
    rows = "2021-06-01T12:00,500,100", "2021-06-01T13:00,600,110"
    series = read(lines(*OPEN_METEO, "time,shortwave_radiation_instant,diffuse_radiation", *rows))
    assert series.frame.index[0] == utc("2021-06-01 09:30") and series.frame["dhi"].isna().all()
    assert "'diffuse_radiation' is left out" in series.how["notes"]


@pytest.mark.parametrize("days", [["2021-01-31", "2021-02-01"], [1612044000, 1612130400]])
def test_open_meteos_days(read, days):
    hours = "time,temperature_2m (°C)", *(f"2021-01-31T0{hour}:00,9" for hour in range(5)), ""
    as_csv = lines(*OPEN_METEO, *hours, "time,shortwave_radiation_sum (MJ/m²)", f"{days[0]},10.8", f"{days[1]},14.4")
    daily = {"time": days, "shortwave_radiation_sum": [10.8, 14.4]}
    for content in as_csv, json.dumps(CAIRO | {"utc_offset_seconds": 7200, "daily": daily}):
        frame = read(content).frame
        assert dict(zip(frame["month"], frame["ghi"], strict=True)) == pytest.approx({1: 3, 2: 4})


def test_sam_without_ghi(read):
    rows = "2020,6,1,12,7.5,700,100", "2020,6,1,12,22.5,710,110"
    frame = read(sam_csv("Other", *rows, columns="Year,Month,Day,Hour,Minute,Beam,Diffuse")).frame
    assert frame[["minutes", "dni", "dhi"]].to_numpy().tolist() == [[15, 700, 100], [15, 710, 110]]
    assert frame.index[0] == utc("2020-06-01 10:00")


def test_a_plain_table_with_a_zone_column_is_not_sams(read):
    rows = (f"2020-06-01 {hour}:00,30.05,31.2,2,500" for hour in (10, 11))
    series = read(lines("time,latitude,longitude,timezone,Q", *rows), timezone="+2", columns=("ghi=Q",))
    assert (series.how["format"], series.latitude) == ("CSV table", 30.05)


def test_a_loggers_day_ends_at_its_stamp(read):
    above = '"TOA5","Roof"', '"TIMESTAMP","GHI_Tot"', '"TS","MJ/m^2"', '"","Tot"'
    frame = read(lines(*above, '"2021-02-01 00:00:00",10.8', '"2021-02-02 00:00:00",14.4'), **CAIRO).frame
    assert dict(zip(frame["month"], frame["ghi"], strict=True)) == pytest.approx({1: 3, 2: 4})


def open_meteo_json(**hourly):
    times = {"time": ["2021-06-01T12:00", "2021-06-01T13:00"]}
    return json.dumps(CAIRO | {"utc_offset_seconds": 0, "hourly": times | hourly})


@pytest.mark.parametrize("temperature", [[1], "x", ["warm", 2], [None, None], [[1], {}]])
def test_open_meteos_bad_weather_is_left_out(read, temperature):
    series = read(open_meteo_json(shortwave_radiation=[500, 600], temperature_2m=temperature))
    assert series.frame["ghi"].tolist() == [500, 600] and "temp_air" not in series.frame
    assert "left out" in series.how["notes"]


SEVERAL = lines(f"location_id,{OPEN_METEO[0]}", f"0,{OPEN_METEO[1]}", f"1,{OPEN_METEO[1]}", "", "location_id,time")
MAXIMA = lines('"TOA5",', "TIMESTAMP,SlrW_Max", "TS,W/m^2", ",Max", "2021-06-01 12:00,500", "2021-06-01 13:00,600")
WATTS = lines("valid_time,ssrd", "2021-06-01 12:00,500", "2021-06-01 13:00,600")
REFUSED = [
    (SEVERAL, {}, "several places"),
    (f"[{open_meteo_json(shortwave_radiation=[5, 6])}]", {}, "several places"),
    (open_meteo_json(global_tilted_irradiance=[500, 600]), {}, "download it with shortwave_radiation"),
    (open_meteo_json(shortwave_radiation=[500]), {}, "does not have one value for each time"),
    (open_meteo_json(shortwave_radiation=[500, "x"]), {}, "data.csv: 'x' under"),
    (lines("```json", open_meteo_json(), "```"), {}, "other text before it"),
    (lines(*OPEN_METEO), {}, "no table of times"),
    (lines(*OPEN_METEO).replace("7200", "east"), {}, "'east', is no offset"),
    (text_of("solaranywhere").replace("Method: ", "Method: Odd "), {}, "give --label"),
    (text_of("pvsyst").replace("GlobHor", "GlobEff"), UNPLACED, "export it again with GlobHor"),
    (text_of("pvsyst"), CAIRO, "--timezone"),
    (MAXIMA.replace("Max", "Avg"), UNPLACED, "'SlrW_Avg (W/m^2)' may be on a tilted plane"),
    (text_of("toa5"), {"timezone": "+2"}, "--lat"),
    (MAXIMA, UNPLACED | {"columns": ("ghi=SlrW_Max",)}, "each interval's max"),
    (text_of("ninja").replace("radiation_surface", "irradiance_direct").replace("swgdn", "x"), {}, "download Weather"),
    (text_of("ninja"), {"columns": ("temp_air=#4",)}, "no horizontal irradiance"),
    (WATTS, CAIRO, "hardly ERA5's J/m²"),
    (text_of("sam names").replace("22.5", "72.5"), {}, "line 5: '72.5' is not a minute"),
]


@pytest.mark.parametrize(("content", "options", "cause"), REFUSED, ids=[cause for *_, cause in REFUSED])
def test_refused(read, content, options, cause):
    assert cause in read.refusal(content, **options)


def test_era5s_joules_may_have_thousands_points(read):
    rows = "2021-06-01 12:00;1.800.000", "2021-06-01 13:00;720.000"
    assert read(lines("valid_time;ssrd", *rows), **CAIRO).frame["ghi"].tolist() == pytest.approx([500, 200])


def test_era5_in_watts_is_read_with_its_unit(read):
    assert read(WATTS, **CAIRO, units="W/m2").frame["ghi"].tolist() == [500, 600]
