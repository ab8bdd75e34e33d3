"""Unix time, and the compact dates that look like it."""

import pandas as pd
import pytest

from tests.unit.readers.samples import CAIRO, CAIRO_UTC, lines, utc


def table(stamps, column="ghi"):
    return lines(f"time,{column}", *(f"{stamp},{100 + at}" for at, stamp in enumerate(stamps)))


@pytest.mark.parametrize("suffix", ["", "000", ".0"])
@pytest.mark.parametrize(
    ("first", "start", "minutes"),
    [
        (197_510_400, "1976-04-05", 60),  # in milliseconds, as long as YYYYMMDDHHMM and as large
        (1_899_997_200, "2030-03-17 17:00", 60),  # crosses 1.9e9
        (1_901_010_600, "2030-03-29 10:30", 10),  # the first four are also days of January 1901
        (1_924_992_000, "2031-01-01", 1),
        (1_999_998_000, "2033-05-18 03:00", 15),  # crosses 2.0e9
        (2_147_482_800, "2038-01-19 03:00", 60),  # crosses 2**31
        (4_133_894_400, "2100-12-31", 60),
    ],
)
def test_unix_time(read, first, start, minutes, suffix):
    frame = read(table(f"{first + at * minutes * 60}{suffix}" for at in range(24)), **CAIRO).frame
    assert list(frame.index) == list(pd.date_range(utc(start), periods=24, freq=f"{minutes}min"))
    assert frame["ghi"].tolist() == list(range(100, 124))


def test_unix_days_in_any_order(read):
    days = [1_924_992_000 + 86400 * day for day in (2, 0, 1)]
    frame = read(table(days, "ghi_w_m2"), **CAIRO).frame
    assert frame[["year", "month", "ghi"]].iloc[0].tolist() == pytest.approx([2031, 1, 101 * 24 / 1000])


@pytest.mark.parametrize(
    ("last", "cause"),
    [("4133980800", "is after the year 2100"), ("1925006407", "off the 60-minute step")],
)
def test_a_bad_unix_time_is_refused(read, last, cause):
    assert cause in read.refusal(table([*range(1_924_992_000, 1_925_006_400, 3600), last]), **CAIRO)


@pytest.mark.parametrize("start", ["1900-01-01", "1999-12-31", "2020-02-28", "2100-12-29"])
@pytest.mark.parametrize(("form", "step"), [("%Y%m%d%H", "h"), ("%Y%m%d%H%M", "30min"), ("%Y%m%d%H%M%S", "h")])
def test_compact_dates(read, start, form, step):
    times = pd.date_range(utc(start), periods=60, freq=step)
    assert list(read(table(times.strftime(form)), **CAIRO_UTC).frame.index) == list(times)


def test_compact_days_that_are_whole_minutes_apart_as_unix_time(read):
    frame = read(table(["2020022900", "2020030100"], "ghi_w_m2"), **CAIRO).frame
    assert frame[["year", "month"]].to_numpy().tolist() == [[2020, 2], [2020, 3]]


@pytest.mark.parametrize("bad", ["2020063110", "2020133010", "2020063070", "1820063010"])
@pytest.mark.parametrize(("at", "good"), [(0, 1), (1, 1), (0, 9), (4, 9), (9, 9)])
def test_one_bad_compact_date_is_refused_with_its_line(read, bad, at, good):
    stamps = [f"20200630{10 + hour}" for hour in range(good)]
    stamps.insert(at, bad)
    message = read.refusal(table(stamps), **CAIRO_UTC)
    assert f"line {at + 2}: " in message and ("is not a date" in message or "is not a time of day" in message)


def test_a_whole_day_of_bad_compact_dates_is_refused_with_its_line(read):
    stamps = ["2020063023", *(f"20200632{hour:02}" for hour in range(24))]
    assert "line 3: '20200632' is not a date" in read.refusal(table(stamps), **CAIRO_UTC)
