"""A small valid file of each format, and damaged copies of it chosen by a seeded `random.Random`."""

import gzip
import json
import re
import zipfile
from datetime import datetime, time

import pandas as pd

from tests.unit.readers import samples
from tests.unit.readers.dialects import workbook
from tests.unit.readers.layouts import LAYOUTS, small_file
from tests.unit.readers.samples import (
    CAIRO,
    CAIRO_UTC,
    MONTH_KEYS,
    MONTHLY_KWH,
    hourly,
    lines,
    monthly,
    unzipped,
    zipped,
)

_MONTHS = ",".join(MONTH_KEYS)
_MEANS = ",".join(map(str, MONTHLY_KWH))
_PER_DAY = "kW-hr/m^2/day"
_FRAME = pd.DataFrame({"ghi": [100.5, 200], "site": "A"}, pd.date_range("2020-06-01", periods=2, freq="h", tz="CET"))


def _workbook(**sheets):
    """Leave out the time of saving, so that a seed always gives the same bytes."""
    return zipped(**{name: part for name, part in unzipped(workbook(**sheets)).items() if name != "docProps/core.xml"})


# By name: the content, and the options that it needs.
FILES = {
    "cams": (samples.cams_csv("2020-06-01 10:00", "h", [500, 600]), {}),
    "cams solar": (samples.cams_csv("2020-06-01 10:00", "15min", [50, 60], "True Solar Time (TST)"), {}),
    "cams months": (samples.cams_csv("2020-01-01", "MS", [93000, 116000]), {}),
    "helioclim": (samples.helioclim_csv("2020-06-01;23:00;500", "2020-06-01;24:00;600"), {}),
    "epw": (samples.epw([(2020, 6, 1, 13, 500), (2020, 6, 1, 13, 600)], per_hour=2), {}),
    "pvgis epw": (samples.epw([(2020, 6, 1, 13, 500)], comment="Irradiance Time Offset (h):-0.75"), {}),
    "sam": (samples.sam_csv("NSRDB", "2020,6,1,12,30,500", "2020,6,1,13,30,600"), {}),
    "tmy2": (samples.tmy2(("88010101", 500), ("77123124", 600)), {}),
    "tmy3": (samples.tmy3("01/01/1988,01:00,0,500", "12/31/1977,24:00,0,600"), {}),
    "pvgis csv": (samples.pvgis_csv("20070101:1000,500", "20111231:1100,600"), {}),
    "pvgis json": (samples.pvgis_json({"20070101:1000": 500, "20111231:1100": 600}), {}),
    "power csv": (samples.power_csv("YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN", "2020,6,1,12,500", "2020,6,1,13,600"), {}),
    "power csv days": (samples.power_csv("YEAR,DOY,ALLSKY_SFC_SW_DWN", "2020,60,5", "2020,61,6", units=_PER_DAY), {}),
    "power csv months": (samples.power_csv(f"PARAMETER,{_MONTHS}", f"ALLSKY_SFC_SW_DWN,{_MEANS}", units=_PER_DAY), {}),
    "power csv region": (
        samples.power_csv(
            f"PARAMETER,YEAR,LAT,LON,{_MONTHS}",
            *(f"ALLSKY_SFC_SW_{code},2020,30,31,{_MEANS}" for code in ("DWN", "DIFF")),
            units=_PER_DAY,
        ),
        CAIRO,
    ),
    "power json": (samples.power_json({"2020060112": 500, "2020060113": 600}, standard="LST"), {}),
    "power json days": (samples.power_json({"20200601": 5, "20200602": 6}, _PER_DAY), {}),
    "power json months": (samples.power_json({"202011": 4, "202012": 3, "202013": 5}, _PER_DAY), {}),
    "power json climate": (samples.power_json(dict(zip(MONTH_KEYS, MONTHLY_KWH, strict=True)), _PER_DAY), {}),
    **{name: small_file(name) for name in LAYOUTS},
    "table": (hourly("time,ghi,albedo,poa_30_180", ["100,0.2,110", "200,0.2,210", "300,0.2,310"]), CAIRO_UTC),
    "table offsets": (lines("time,ghi", "2020-06-01T10:00+02:00,100", "2020-06-01T11:00+02:00,200"), CAIRO),
    "table typed": (lines("date;time (Europe/Rome);ghi", "13 Jun 20;1 PM;10,5", "13 Jun 20;2 PM;1.020,5"), CAIRO),
    "table no year": (lines("month,day,hour,minute,ghi", "Jan,1,10,0,100", "1,1,11,0,90", "12,31,11,0,200"), CAIRO_UTC),
    "table compact": (lines("time,ghi", "2020061310,100", "2020061311,200"), CAIRO_UTC),
    "table unix": (lines("time,ghi", "1592042400,100", "1592046000,200"), CAIRO),
    "table serial": (lines("date,ghi_kwh_m2_day", "43995,5", "43996,6"), CAIRO),
    "table cities": (monthly() + monthly().partition("\n")[2].replace("Cairo,30.05", "Aswan,24.09"), {}),
    "gzip": (gzip.compress(hourly().encode(), mtime=0), CAIRO_UTC),
    "zip": (zipped(data=hourly()), CAIRO_UTC),
    "zip bzip2": (zipped(zipfile.ZIP_BZIP2, data=hourly()), CAIRO_UTC),
    "zip lzma": (zipped(zipfile.ZIP_LZMA, data=hourly()), CAIRO_UTC),
    "parquet": (_FRAME.to_parquet(compression=None), CAIRO),
    "xlsx": (
        _workbook(A=[["date", "time", "ghi"], *([datetime(2020, 6, 1), time(h), 90.5] for h in (9, 10))]),
        CAIRO_UTC,
    ),
}
SITE_LISTS = {
    "names": lines("Cairo", "Tripoli;Libya"),
    "columns": lines("name,country,state,lat,lon,elevation,albedo", "A,EG,,30°3'N,31.2,20 m,30%", "B,US,TX,,,,"),
    "pairs": lines("name;coordinates", "A;30.05, 31.2"),
    "xlsx": _workbook(Sites=[["name", "lat", "lon"], ["A", 30.05, 31.2]]),
    "parquet": pd.DataFrame({"name": ["A"], "lat": 30.05, "lon": 31.2}).to_parquet(compression=None),
}
OPTIONS = [
    {},
    CAIRO,
    CAIRO_UTC,
    {"timezone": "Europe/Athens"},
    {"timezone": "TST"},
    {"label": "end"},
    {"units": "W/m2"},
]
OPTIONS += [{"planes": (f"{column}=30,180",)} for column in ("ghi", "time", "month")]

_WORDS = [
    *("", " ", "x", '"', ",", ";", "\t", "\n", "#", "-", "/", ":", ".", "{}", "{", "%", "²", "١٢", "é", "nan", "inf"),
    *("0", "-1", "1.5", "13", "24", "31", "99", "366", "-999", "0000", "1899", "2101", "9999", "1e99", "1e999"),
    *("9" * 12, "9" * 30, "9" * 400, "9" * 5000, "24:00", "Z", "+14:00", "Feb", "Total", "2020-02", "2020-02-29"),
    *("time", "date", "year", "month", "day", "doy", "minute", "ghi", "dhi", "name", "lat", "lon", "LAT", "JAN"),
]
_VALUES = [None, True, 0, -1, 1e300, 10**400, float("nan"), float("inf"), "", "x", "POWER", "\ud800"]
_VALUES += [[], [1], [[1], [2]], [None] * 3, ["x", "y"], [{}], {}, {"x": 1}, {"x": {}}]


def as_bytes(content):
    return content if isinstance(content, bytes) else content.encode()


def mutated(random, content):
    """Damage a file up to three times: its bytes, or its words, lines, JSON members or workbook parts."""
    body = as_bytes(content)
    if b"xl/workbook.xml" in body and random.random() < 0.8:
        return _in_workbook(random, body)
    changes = [_in_bytes, _in_words, _in_words, _in_column, _in_lines]
    if body.startswith(b"{") and random.random() < 0.7:
        changes = [_in_json]
    elif b"\0" in body:
        changes = [_in_bytes, _one_byte, _one_byte, _one_byte]
    for _ in range(random.choice([1, 1, 2, 3])):
        body = random.choice(changes)(random, body) or body
    return body


def _one_byte(random, body):
    at = random.randrange(len(body))
    return body[:at] + random.randbytes(1) + body[at + 1 :]


def _in_bytes(random, body):
    at = random.randrange(len(body))
    junk = random.choice([b"", random.choice(_WORDS).encode(), random.randbytes(2)])
    return random.choice([body[:at], body[at:], body[:at] + junk + body[at + random.choice([0, 1, 5, 30]) :]])


def _in_words(random, body):
    """Replace a word or a cell, in one place or in all."""
    words = list(re.finditer(random.choice([rb"[\w.]+|\W", rb"[^,;\n]+|\W"]), body))
    word, other = random.choice(words), random.choice([*map(str.encode, _WORDS), *(each[0] for each in words[:20])])
    if random.random() < 0.3 and len(other) < 500:
        return body.replace(word[0], other)
    return body[: word.start()] + other + body[word.end() :]


def _in_column(random, body):
    """Replace one column in the last rows."""
    rows, mark = body.split(b"\n"), b";" if b";" in body else b","
    at, word = random.choice([0, 0, 1, 2, 3, 4]), random.choice(_WORDS).encode()
    for line in range(len(rows))[-random.choice([2, 3, 3, 4, 5]) :]:
        if at < len(cells := rows[line].split(mark)) > 1:
            rows[line] = mark.join([*cells[:at], word, *cells[at + 1 :]])
    return b"\n".join(rows)


def _in_lines(random, body):
    rows = body.split(b"\n")
    at = random.randrange(len(rows))
    rows[at : at + 1] = random.choice([[], [rows[at]] * 2, [random.choice(rows)]])
    return b"\n".join(rows)


def _in_json(random, body):
    """Replace, rename or remove one member."""

    def members(parent):
        for key in parent if isinstance(parent, dict) else range(len(parent)) if isinstance(parent, list) else ():
            yield parent, key
            yield from members(parent[key])

    reply = json.loads(body)
    parent, key = random.choice(list(members(reply)))
    if random.random() < 0.75:
        parent[key] = random.choice(_VALUES)
    else:
        value = parent.pop(key)
        if isinstance(parent, dict) and random.random() < 0.6:
            parent[key[: random.randrange(len(key) + 1)] + random.choice(_WORDS)] = value
    return json.dumps(reply).encode()


def _in_workbook(random, body):
    parts = unzipped(body)
    name = random.choice([*parts, *["xl/worksheets/sheet1.xml"] * 6])
    part = parts.pop(name)
    if random.random() < 0.95:
        parts[name] = random.choice([_in_bytes, _in_words, _in_words, _in_words])(random, part)
    return zipped(**parts)
