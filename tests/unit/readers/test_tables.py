"""Plain tables: what is understood, and what is refused rather than guessed."""

import gzip
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from solarcore.errors import InputError
from tasks.formats import read_file
from tasks.formats.parsing import document
from tasks.formats.site_series import ReadOptions
from tests.files import ROOT
from tests.unit.readers.dialects import workbook
from tests.unit.readers.samples import CAIRO, CAIRO_UTC, MONTHLY_KWH, cams_csv, hourly, lines, monthly, utc, zipped


@pytest.mark.parametrize("order", ["forwards", "backwards", "doubled"])
@pytest.mark.parametrize("label", ["start", "end"])
def test_daylight_saving_loses_and_doubles_no_hour(read, label, order):
    starts = pd.date_range("2021-03-27", "2021-11-01", freq="h", tz="UTC")
    stamps = (starts + pd.Timedelta(hours=int(label == "end"))).tz_convert("Europe/Athens").tz_localize(None)
    rows = [f"{stamp},{at}" for at, stamp in enumerate(stamps)]
    rows = {"forwards": rows, "backwards": rows[::-1], "doubled": rows * 2}[order]
    frame = read(lines(f"time_{label},ghi", *rows), **CAIRO, timezone="europe/athens").frame
    assert (frame.index == starts).all() and frame["ghi"].tolist() == list(range(len(starts)))


def test_the_repeated_hour_of_a_dark_night_is_kept(read):
    rows = [f"2021-10-31 0{hour}:00,0" for hour in (2, 3, 3, 4)]
    assert len(read(lines("time,ghi", *rows), **CAIRO, timezone="Europe/Athens").frame) == 4


@pytest.mark.parametrize(
    ("header", "options", "first"),
    [
        ("time", {"timezone": "+2"}, "08:00"),
        ("time", {"timezone": "UTC-03:30"}, "13:30"),
        ("time", {"timezone": "5.75"}, "04:15"),
        ("time", {"timezone": "Asia/Kolkata", "label": "middle"}, "04:00"),
        ("time_utc", {}, "10:00"),
        ("Time (UTC+2)", {}, "08:00"),
        ("Time (Europe/Madrid)", {}, "08:00"),
        ("PeriodEnd", {"timezone": "UTC"}, "09:00"),
        ("", {"timezone": "UTC"}, "10:00"),
    ],
)
def test_zone_and_label(read, header, options, first):
    assert read(hourly(f"{header},ghi"), **CAIRO, **options).frame.index[0] == utc(f"2020-06-01 {first}")


@pytest.mark.parametrize(
    ("header", "one", "two"),
    [
        ("time", "20200613T1000", "20200613T1100"),
        ("time", "2020061310", "2020061311"),
        ("time", "1592042400", "1592046000"),
        ("time", "43995.416667", "43995.458333"),
        ("time", "2020-06-13T10:00:00.000+00:00", "2020-06-13T11:00Z"),
        ("time", "13/06/20 10:00", "13/06/20 11:00"),
        ("time", "Sat 13 June 2020 10 AM", "Sat 13 June 2020 11 AM"),
        ("date,time", "2020-06-13 00:00:00,1000", "2020-06-13 00:00:00,1100"),
        ("date,time", "20200613,10h00", "20200613,11h00"),
        ("year,doy,hour", "2020,165,10", "2020,165,11"),
        ("end,start", "2020-06-13 11:00,2020-06-13 10:00", "2020-06-13 12:00,2020-06-13 11:00"),
    ],
)
def test_forms_of_time(read, header, one, two):
    frame = read(lines(f"{header},ghi", f"{one},100", f"{two},200"), **CAIRO_UTC).frame
    assert frame["ghi"].to_dict() == {utc("2020-06-13 10:00"): 100, utc("2020-06-13 11:00"): 200}


def test_a_date_order_that_the_file_does_not_resolve_takes_an_option(read):
    content = lines("time,ghi", "01/02/2020 10:00,100", "01/02/2020 11:00,200")
    assert "line 2" in (message := read.refusal(content, **CAIRO_UTC)) and "--date-order" in message
    assert read(content, **CAIRO_UTC, date_order="day-first").frame.index[0].month == 2
    assert read(content, **CAIRO_UTC, date_order="month-first").frame.index[0].month == 1


@pytest.mark.parametrize(
    ("column", "units", "watts"),
    [("ghi", None, 100), ("GHI [Wh/m2]", None, 200), ("ghi_kj_m2", None, 55.5556), ("ghi", "J/cm²", 555.556)],
)
def test_units_at_half_an_hour(read, column, units, watts):
    content = lines(f"time,{column}", "2020-06-01 10:00,100", "2020-06-01 10:30,100")
    assert read(content, **CAIRO_UTC, units=units).frame["ghi"].tolist() == pytest.approx([watts] * 2, rel=1e-5)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.023,5", "12,345", "0,5"], [1023.5, 12.345, 0.5]),
        (["1,023.5", "1,100", "80.25"], [1023.5, 1100, 80.25]),
        (["1.023", "950", "0"], [1023, 950, 0]),
        (["1 023", "−2", "١٢٠"], [1023, -2, 120]),
        (["123,456", "12,345", "0"], [123.456, 12.345, 0]),
    ],
)
def test_decimal_and_thousands_marks(read, cells, values):
    content = lines("time;ghi", *(f"2020-06-01 1{at}:00;{cell}" for at, cell in enumerate(cells)))
    assert read(content, **CAIRO_UTC).frame["ghi"].tolist() == values


def test_options_that_contradict_the_file_are_obeyed_and_noted(read):
    options = {"latitude": 31.2, "longitude": 29.9, "timezone": "+2", "label": "end", "units": "W/m2"}
    series = read(cams_csv("2020-06-01 10:00", "30min", [100, 150]), **options)
    assert series.frame["ghi"][utc("2020-06-01 07:30")] == 100
    assert (series.latitude, series.elevation_m) == (31.2, None)
    assert all(option in series.how["notes"] for option in ("--lat", "--timezone", "--label", "--units"))


def test_dropped_rows_are_counted(read):
    content = hourly() + lines("time,ghi", "2020-06-01 10:00,100.0", "Total,600", "Source: a logger")
    assert read(content, **CAIRO_UTC).how["rows"] == "3 used, 3 dropped (not data), 1 dropped (repeated)"


def test_a_spreadsheet_error_is_no_comment(read):
    content = lines("ghi,time", "# a remark", "#N/A,2020-06-01 10:00", "200,2020-06-01 11:00")
    np.testing.assert_array_equal(read(content, **CAIRO_UTC).frame["ghi"], [np.nan, 200])


def test_the_elevation_of_the_sun_is_not_the_sites(read):
    assert read(hourly("time,ghi,elevation", ["100,50", "200,60"]), **CAIRO_UTC).elevation_m is None


def test_measured_planes(read):
    content = hourly("time,ghi,POA_30.0_180,Roof (kW/m²),poa_global", ["100,110,0.12,5", "200,210,0.22,5"])
    series = read(content, **CAIRO_UTC, planes=("roof=12.5,360",), units=None)
    assert "poa_global left out" in series.how["notes"]
    assert series.frame.iloc[0].dropna().to_dict() == {
        "minutes": 60,
        "ghi": 100,
        "poa_30_180": 110,
        "poa_12.5_0": 120,
    }


def test_days_become_monthly_means_with_their_coverage(read):
    days = pd.date_range("2021-01-01", "2021-02-14")
    rows = [f"{day:%Y-%m-%d},{-999 if day.day == 31 else 125 * day.month},50" for day in days]
    frame = read(lines("date,GHI (W/m2),dhi", *rows), **CAIRO).frame
    np.testing.assert_allclose(frame.to_numpy(float), [[2021, 1, 3, 1.2, 30 / 31], [2021, 2, 6, 1.2, 0.5]])
    assert list(frame) == ["year", "month", "ghi", "dhi", "coverage"] and frame["year"].dtype == "Int64"


def test_dated_monthly_totals(read):
    content = lines("month,GHI (kWh/m2)", "2020-01,93", "2020-02,116")
    assert "--units kWh/m2/day or kWh/m2/month" in read.refusal(content, **CAIRO)
    assert read(content, **CAIRO, units="kWh/m2/month").frame["ghi"].tolist() == pytest.approx([3, 4])


def test_several_cities_and_a_choice_among_them(read):
    aswan = [f"{'' if month > 1 else 'Aswan'},,,{month},6" for month in range(1, 13)]
    content = monthly() + lines(*aswan).replace("Aswan,,", "Aswan,24.09,32.9")
    assert [(each.name, each.latitude) for each in read.all(content)] == [("Cairo", 30.05), ("Aswan", 24.09)]
    assert read(content, latitude=24.1, longitude=32.9).name == "Aswan"
    assert "none of its 2 sites" in read.refusal(content, latitude=0, longitude=0)


def test_parquet_keeps_the_zone_of_its_index(read):
    times = pd.date_range("2021-10-31", periods=6, freq="h", tz="Europe/Athens")
    frame = read(pd.DataFrame({"ghi": [1.125, None, 30, 400, 5, 6]}, index=times).to_parquet(), **CAIRO).frame
    assert (frame.index == times).all()
    np.testing.assert_array_equal(frame["ghi"], [1.125, np.nan, 30, 400, 5, 6])


def test_a_workbook_is_read_from_its_first_sheet_with_data(read):
    rows = [line.split(",") for line in monthly().splitlines()]
    series = read(workbook(About=[["Made up"]], Means=rows))
    assert series.frame["ghi"].tolist() == MONTHLY_KWH and "'Means', not from About" in series.how["notes"]


@pytest.mark.parametrize("pack", [gzip.compress, lambda body: zipped(inner=body)])
def test_packed_files_and_the_size_limit(read, monkeypatch, pack):
    body = (monthly() + "\n" * 20_000).encode()
    assert read(pack(body)).frame["ghi"].tolist() == MONTHLY_KWH
    monkeypatch.setattr(document, "MAX_FILE_BYTES", 10_000)
    parquet = pd.DataFrame({"month": [1] * 5000, "ghi": 1.0}).to_parquet()
    for content in (body, pack(body), workbook(Means=[["x" * 20_000]]), parquet):
        assert "over the limit" in read.refusal(content)


HOURS = hourly()
REFUSALS = [
    (b"", {}, "empty"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "binary"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "old or password-protected"),
    (gzip.compress(HOURS.encode())[:-12], {}, "cut off"),
    (zipped(a=HOURS, b=HOURS), {}, "archive of 2 files"),
    ('{"a": 1}', {}, "JSON"),
    ("Dear reader,\nthis is a letter.\n", {}, "no known format"),
    ("time,ghi\n", CAIRO_UTC, "no rows"),
    (
        hourly("time,temperature"),
        CAIRO_UTC,
        "line 1: it has no all-sky global horizontal irradiance, only time, temp",
    ),
    (hourly("time,ghi,GHI", ["1,2"]), CAIRO_UTC, "more than one column"),
    (HOURS, {"timezone": "UTC"}, "--lat and --lon"),
    (HOURS, {"latitude": 30}, "give both"),
    (HOURS, CAIRO_UTC | {"latitude": 91}, "out of range"),
    (HOURS, CAIRO, "--timezone"),
    (HOURS, CAIRO | {"timezone": "Mars/Olympus"}, "'Mars/Olympus' is not known"),
    (HOURS, CAIRO_UTC | {"units": "lux"}, "--units 'lux'"),
    (HOURS, CAIRO_UTC | {"units": "kWh/m2/day"}, "does not fit a step of 60 minutes"),
    (hourly("time,GHI (Btu/ft2)"), CAIRO_UTC, "--units"),
    (hourly(values=[0.5, 0.8]), CAIRO_UTC, "--units"),
    (hourly(values=[100, "1oo"]), CAIRO_UTC, "line 3: '1oo' under 'ghi' is not a number"),
    (hourly(values=[100, "100,5"]), CAIRO_UTC, "line 3: the row has 3 cells"),
    (hourly(values=[100, '"23,456"']), CAIRO_UTC, "decimal or a thousands mark"),
    (hourly("time,ghi,note", ["100,a", '200,"b', "300,c"]), CAIRO_UTC, "line 3: a quotation mark"),
    (hourly("time,ghi,dhi", ["100,50", "20"])[:-1], CAIRO_UTC, "line 3: the file is cut off"),
    (hourly(values=[100]), CAIRO_UTC, "one row"),
    (hourly(values=["NA", -999]), CAIRO_UTC, "blank or a fill value"),
    (HOURS + "\n2020-06-01 11:00,9\n", CAIRO_UTC, "line 6: 2020-06-01 11:00:00 is also on line 3"),
    (HOURS + "2020-06-01 13:10,9\n", CAIRO_UTC, "line 5: this time is off the 60-minute step"),
    (HOURS + "2020-06-31 13:00,9\n", CAIRO_UTC, "line 5: '2020-06-31' is not a date"),
    (HOURS + "2020-06-01 25:00,9\n", CAIRO_UTC, "line 5: '25:00' is not a time"),
    (HOURS + "2020-06-01 13:00Z,9\n", CAIRO_UTC, "no UTC offset though other rows have"),
    (HOURS.replace("2020-06-01 11:00", ""), CAIRO_UTC, "line 3"),
    (
        HOURS + "2021-03-28 03:00,0\n",
        CAIRO | {"timezone": "Europe/Athens"},
        "line 5: 2021-03-28 03:00:00 does not exist",
    ),
    (
        lines("time,ghi", "13/01/2020 10:00,50", "01/13/2020 11:00,50"),
        CAIRO_UTC,
        "not in the order of the other",
    ),
    (lines("time,ghi", "2020-06-01 09:00,50", "2020-06-01 12:00,50"), CAIRO_UTC, "step is 180 minutes"),
    (
        HOURS,
        CAIRO_UTC | {"planes": ("roof=30,180",)},
        "'roof' though the file has none: choose one (the columns are time, ghi)",
    ),
    (HOURS, CAIRO_UTC | {"planes": ("roof",)}, "--plane 'roof' is malformed"),
    (hourly("time,ghi,poa_30", ["100,1"]), CAIRO_UTC, "'poa_30' is not known"),
    (hourly("time,ghi,poa_120_180", ["100,1"]), CAIRO_UTC, "'poa_120_180' is out of range"),
    (monthly(MONTHLY_KWH[:11]), {}, "'Cairo' has eleven months of GHI, with Dec missing"),
    (monthly([*MONTHLY_KWH[:11], -2.9]), {}, "line 13: GHI is negative (-2.9)"),
    (monthly([*MONTHLY_KWH, 3]), {}, "line 14: '13' is not a month"),
    (monthly().replace(",12,", ",11,"), {}, "line 13: Nov is repeated from line 12"),
    (monthly(column="ghi"), {}, "--units"),
]


@pytest.mark.parametrize(("content", "options", "cause"), REFUSALS, ids=[cause for *_, cause in REFUSALS])
def test_refusals(read, content, options, cause):
    assert cause in read.refusal(content, **options)


def test_a_change_of_step_is_refused(read):
    times = pd.date_range("2020-06-01", periods=24, freq="h").union(
        pd.date_range("2020-06-02", periods=96, freq="15min")
    )
    assert "step here is 60 minutes" in read.refusal(lines("time,ghi", *(f"{t},50" for t in times)), **CAIRO_UTC)


def test_a_path_that_is_no_file(tmp_path):
    for path, cause in ((tmp_path / "gone.csv", "no such file"), (tmp_path, "cannot be opened")):
        with pytest.raises(InputError, match=cause):
            read_file(path, ReadOptions())


def test_the_readers_import_no_orchestration_or_store():
    heavy = "{'prefect', 'great_expectations', 'duckdb'}"
    code = f"import sys, tasks.formats.site_list; sys.exit(bool({heavy} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


@pytest.mark.parametrize(
    ("column", "stamp", "options"),
    [
        ("period_end", "2021-{:02}", {}),
        ("month", "2021-{:02}", {"label": "end"}),
        ("Month (calendar)", "2021-{:02}-01", {}),
        ("Date (weekends included)", "2021-{:02}-01", {}),
    ],
)
def test_a_month_is_not_moved_by_a_word_for_the_end(read, column, stamp, options):
    rows = [f"{stamp.format(month)},{value}" for month, value in enumerate(MONTHLY_KWH, 1)]
    frame = read(lines(f"{column},ghi_kwh_m2_day", *rows), **CAIRO, **options).frame
    assert frame[["year", "month", "ghi"]].to_numpy().tolist() == [[2021, *pair] for pair in enumerate(MONTHLY_KWH, 1)]


@pytest.mark.parametrize(
    ("column", "hour"),
    [("Time (from midnight)", 10), ("time (recent)", 10), ("TimeUTCEnd", 9), ("Time (hour ending)", 9)],
)
def test_a_label_is_a_word_of_its_own(read, column, hour):
    assert read(hourly(f"{column},ghi"), **CAIRO_UTC).frame.index[0] == utc(f"2020-06-01 {hour}:00")


def test_impossible_days_stay_out_of_their_months_mean(read):
    rows = [f"2021-06-{day:02},{value}" for day, value in enumerate([0, 30, *[7] * 28], 1)]
    series = read(lines("date,ghi_kwh_m2_day", *rows), **CAIRO)
    assert series.frame.loc[0, ["ghi", "coverage"]].tolist() == pytest.approx([7, 28 / 30])
    assert "on 2 of the days" in series.how["notes"]


def test_the_polar_nights_days_may_be_zero(read):
    rows = [f"2021-12-{day:02},0" for day in range(1, 32)]
    assert read(lines("date,ghi_kwh_m2_day", *rows), latitude=70, longitude=20).frame["coverage"].tolist() == [1]
