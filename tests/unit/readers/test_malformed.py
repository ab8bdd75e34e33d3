"""Malformed input is refused with its cause, and a bug of ours is never blamed on the file."""

import contextlib
import io
import json
import zipfile
from functools import reduce
from operator import getitem
from random import Random

import pyarrow as pa
import pyarrow.parquet
import pytest

from solarcore.errors import InputError
from tasks.formats.cams_csv import parse_csv
from tasks.formats.power_files import parse_json
from tasks.formats.site_list import read_site_list
from tasks.formats.site_series import has_value
from tests.unit.readers.mutations import FILES, OPTIONS, SITE_LISTS, as_bytes, mutated
from tests.unit.readers.samples import (
    CAIRO,
    CAIRO_UTC,
    MONTHLY_KWH,
    epw,
    hourly,
    lines,
    monthly,
    pvgis_csv,
    tmy3,
    unzipped,
    zipped,
)

CASES = 15
GHI = "ALLSKY_SFC_SW_DWN"
HOURS = ["2020-06-01 10:00", "2020-06-01 11:00"]
VALID = {name: content for name, (content, _) in FILES.items()}
REPLIES = {"cams": parse_csv, "cams months": parse_csv, "power json": parse_json, "power json climate": parse_json}


def check_refusal(error, body):
    assert str(error).startswith("data.csv") and "\n" not in str(error)
    assert error.__cause__ is None or b"\0" in body or body.startswith((b"PK", b"PAR1", b"\x1f\x8b"))


def check_series(series):
    frame = series.frame
    assert abs(series.latitude) <= 90 and frame.index.is_unique and frame.index.is_monotonic_increasing
    assert frame["month"].between(1, 12).all() if "month" in frame else frame["minutes"].between(1, 60).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_a_mutated_file_is_read_or_refused(read, name):
    random, (content, needed) = Random(name), FILES[name]
    assert read.all(content, **needed)
    for _ in range(CASES):
        body = mutated(random, content)
        try:
            found = read.all(body, **needed | (random.choice(OPTIONS) if random.random() < 0.3 else {}))
        except InputError as error:
            check_refusal(error, body)
            continue
        for series in found:
            check_series(series)
            assert has_value(series.frame).any()


@pytest.mark.parametrize("name", SITE_LISTS)
def test_a_mutated_site_list_is_read_or_refused(read, name):
    random = Random(name)
    assert read_site_list(read.save(SITE_LISTS[name]))
    for _ in range(CASES):
        body = mutated(random, SITE_LISTS[name])
        try:
            assert read_site_list(read.save(body))
        except InputError as error:
            check_refusal(error, body)


@pytest.mark.slow
@pytest.mark.parametrize("name", REPLIES)
def test_a_mutated_reply_is_read_or_refused(name):
    random = Random(f"reply {name}")
    for _ in range(2 * CASES):
        with contextlib.suppress(InputError):
            check_series(REPLIES[name](mutated(random, VALID[name])))


@pytest.mark.parametrize("error", [TypeError, ValueError, KeyError])
@pytest.mark.parametrize(
    ("helper", "call"),
    [
        ("rows.parse_numbers", lambda read: read(hourly(), **CAIRO_UTC)),
        ("document.check_size", lambda read: read(hourly(), **CAIRO_UTC)),
        ("document.as_utf8", lambda read: read(VALID["zip"], **CAIRO_UTC)),
        ("workbook._as_text", lambda read: read(VALID["xlsx"], **CAIRO_UTC)),
        ("table._as_text", lambda read: read(VALID["parquet"], **CAIRO)),
        ("place_columns.parse_coordinates", lambda read: read_site_list(read.save(SITE_LISTS["columns"]))),
        ("to_intervals.seconds_of", lambda _: parse_json(VALID["power json"])),
        ("to_intervals.seconds_of", lambda _: parse_csv(as_bytes(VALID["cams"]))),
    ],
    ids=["table", "loading", "zip", "xlsx", "parquet", "site list", "POWER reply", "CAMS reply"],
)
def test_a_bug_is_not_turned_into_a_refusal(read, monkeypatch, helper, call, error):
    def broken(*_):
        raise error("a bug")

    monkeypatch.setattr(f"tasks.formats.parsing.{helper}", broken)
    with pytest.raises(error, match="a bug") as caught:
        call(read)
    assert type(caught.value) is error


def changed(name, path, value):
    reply = json.loads(VALID[name])
    *parents, key = path.split(".")
    reduce(getitem, parents, reply)[key] = value
    return json.dumps(reply).encode()


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("geometry", "x", "'geometry' in the JSON is 'x', not an object"),
        ("geometry.coordinates", 5, "not a longitude and a latitude"),
        ("geometry.coordinates", [31.2], "not a longitude and a latitude"),
        ("geometry.coordinates", [31.2, "north"], "'coordinates' in the JSON is 'north', not a number"),
        ("geometry.coordinates", [31.2, True], "not a number"),
        ("geometry.coordinates", [31.2, 30, float("inf")], "not a number"),
        ("geometry.coordinates", [10**400, 30], "not a number"),
        ("header.api", 2.8, "'api' in the JSON is '2.8', not an object"),
        ("header.fill_value", [1], "'fill_value' in the JSON is '[1]', not a number"),
        ("header.time_standard", 100, "'time_standard' in the JSON is '100', not UTC or LST"),
        (f"parameters.{GHI}", "W", f"'{GHI}' in the JSON is 'W', not an object"),
        ("properties.parameter", 1, "'parameter' in the JSON is '1', not an object"),
        (f"properties.parameter.{GHI}", None, "no rows"),
        (f"properties.parameter.{GHI}", [[1]], "not an object"),
        (f"properties.parameter.{GHI}", {"2020060110": [1]}, "a value that is not a number"),
        (f"properties.parameter.{GHI}", {"2020060110": 10**400}, "a value that is not a number"),
        ("properties.parameter.ALLSKY_SFC_SW_DIFF", [1, 2], "not an object"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_power_reply_of_the_wrong_shape(path, value, cause):
    with pytest.raises(InputError) as caught:
        parse_json(changed("power json", path, value))
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("inputs", [1], "'inputs' in the JSON is '[1]', not an object"),
        ("inputs.location", 1, "'location' in the JSON is '1', not an object"),
        ("inputs.location.latitude", "x", "'latitude' in the JSON is 'x', not a number"),
        ("inputs.location.irradiance_time_offset", 1e300, "is over a day"),
        ("outputs.tmy_hourly", 1, "not a list of hours"),
        ("outputs.tmy_hourly", [{"G(h)": 1}, 2], "not a list of hours"),
        ("outputs.tmy_hourly", [{"G(h)": "\ud800"}], "not a list of hours"),
        ("outputs.tmy_hourly", {"time(UTC)": [], "G(h)": [1]}, "not a list of hours"),
    ],
)
def test_a_pvgis_reply_of_the_wrong_shape(read, path, value, cause):
    assert cause in read.refusal(changed("pvgis json", path, value))


def parquet(*columns, names=("time", "ghi")):
    pyarrow.parquet.write_table(pa.table(list(columns), names=list(names)), stream := io.BytesIO())
    return stream.getvalue()


PERIODS = [f"2020-0{month}-01/2020-0{month + (month != 2)}-01,50" for month in range(1, 7)]
MALFORMED = [
    ('{"a":' + "[" * 100_000, {}, "too deep a nesting"),
    ('{"a":' + "9" * 5000 + "}", {}, "too long a number"),
    ('{"header": "POWER failed", "messages": 500}', {}, "NASA POWER's error '500'"),
    (epw([(2020, 6, 1, 13, 500)], per_hour="9" * 5000), {}, "rows an hour"),
    (epw([(2020, "2020-02", 1, "x", 500)]), {}, "line 9: the row has a month where"),
    (tmy3("01/1988,,0,500"), {}, "line 3: the row has a month where"),
    (pvgis_csv("200701,500", "200702,600"), {}, "line 6: the row has a month where"),
    (pvgis_csv("20070101:1000,500", "20111231:1100,600", offset=1e9), {}, "1e+09 hours, is over a day"),
    (VALID["cams solar"].replace("31.2000", "9" * 30), CAIRO, "out of range, and TST depends on it"),
    (VALID["power csv"].replace("31.2", "9" * 30), CAIRO, "out of range, and LST depends on it"),
    (VALID["power csv"].replace("30.05", "9" * 400), CAIRO, "in its header is too large"),
    (monthly([*MONTHLY_KWH[:11], "9" * 400]), {}, "under 'ghi_kwh_m2_day' is not a number"),
    (lines("time,ghi_kwh_m2_month", *PERIODS), CAIRO, "line 3: this period does not end after its start"),
    (hourly(), CAIRO_UTC | {"planes": ("time=30,180",)}, "--plane names its only time column"),
    (VALID["table cities"], CAIRO | {"latitude": float("inf")}, "Latitude inf is out of range"),
    (parquet(HOURS, [[1], [2]]), CAIRO_UTC, "the column 'ghi', of type 'list"),
    (parquet(HOURS, [b"\xff", b"1"]), CAIRO_UTC, "the column 'ghi', of type 'binary'"),
    (parquet(HOURS, HOURS, [50, 60], names=["time", "time", "ghi"]), CAIRO_UTC, "more than one column is named"),
]


@pytest.mark.parametrize(("content", "options", "cause"), MALFORMED, ids=[cause for *_, cause in MALFORMED])
def test_a_malformed_file_is_refused_with_its_cause(read, content, options, cause):
    assert cause in read.refusal(content, **options)


def test_a_blank_column_of_names_is_no_name(read):
    assert read(hourly("time,ghi,name", ["100,", "200,"]), **CAIRO_UTC).name is None


def in_sheet(old, new):
    parts = unzipped(VALID["xlsx"])
    return zipped(**parts | {(name := "xl/worksheets/sheet1.xml"): parts[name].replace(old, new)})


DAMAGED = {
    "gzip, cut": VALID["gzip"][:-12],
    "gzip, checksum": VALID["gzip"][:-8] + bytes(8),
    "zip, cut": VALID["zip"][:-12],
    "zip, checksum": zipped(zipfile.ZIP_STORED, data=hourly()).replace(b"ghi", b"dhi"),
    "xlsx, part missing": zipped(**{"xl/workbook.xml": "<workbook/>"}),
    "xlsx, not XML": in_sheet(b"</row>", b"</"),
    "xlsx, not a number": in_sheet(b"90.5", b"x"),
    "parquet, cut": VALID["parquet"][:-12],
    "parquet, pages": b"PAR1" + bytes(40) + VALID["parquet"][44:],
}


@pytest.mark.parametrize("name", DAMAGED)
def test_what_a_library_cannot_unpack_is_damaged(read, name):
    assert read.refusal(DAMAGED[name]) == "data.csv: it is damaged or cut off: save or download it again."
