"""Workbooks in each format. Every file here is called data.csv, since only the content counts."""

import gzip
import struct
import zipfile
from itertools import accumulate
from random import Random

import numpy as np
import pandas as pd
import pytest

from solarcore.errors import InputError
from tasks.formats.parsing import document, workbook
from tasks.formats.site_list import SiteRow, read_site_list
from tests.unit.readers.books import CLOCK, DATE, DURATION, PERCENT, STAMP, WRITERS, Shown, ods, xls, xlsb, xlsx
from tests.unit.readers.samples import CAIRO_UTC, hourly, unzipped, utc, zipped

each_format = pytest.mark.parametrize("write", WRITERS)

JUNE_1 = {False: 43983, True: 42521}  # of 2020, in days from 1900 and from 1904


def hours(*values):
    return [["time", "ghi"], *([Shown(43983 + (10 + at) / 24, STAMP), each] for at, each in enumerate(values))]


def changed(body, old, new):
    parts = unzipped(body)
    assert any(old in part for part in parts.values())
    return zipped(**{name: part.replace(old, new) for name, part in parts.items()})


@each_format
@pytest.mark.parametrize("from_1904", [False, True])
def test_a_known_series_comes_back(read, write, from_1904):
    random = Random(f"{write.__name__}{from_1904}")
    values = [random.choice([None, 0, 1.125, 700, round(random.uniform(0, 900), 3)]) for _ in range(70)]
    top, left = [[]] * random.randrange(4), [None] * random.randrange(3)
    rows = [["time", "ghi"], *([Shown(JUNE_1[from_1904] + at / 48, STAMP), each] for at, each in enumerate(values))]
    series = read(write({"Data": top + [left + row for row in rows]}, from_1904=from_1904), **CAIRO_UTC)
    assert series.frame.index.equals(pd.date_range("2020-06-01", periods=70, freq="30min", tz="UTC"))
    np.testing.assert_array_equal(series.frame["ghi"], np.array(values, dtype=float))
    assert series.how["format"].startswith(write.__name__)


@each_format
@pytest.mark.parametrize(
    ("shown", "last", "from_1904"),
    [
        (CLOCK, 1, False),
        (CLOCK, 1, True),
        (DURATION, 1, False),
        (CLOCK, list(accumulate([1 / 24] * 24))[-1], False),  # a hair short of 1
    ],
)
def test_a_day_that_ends_at_24(read, write, shown, last, from_1904):
    clocks = (22 / 24, 23 / 24, last)
    rows = [[Shown(JUNE_1[from_1904], DATE), Shown(clock, shown), 20 + at] for at, clock in enumerate(clocks)]
    frame = read(write({"A": [["date", "time", "ghi"], *rows]}, from_1904=from_1904), **CAIRO_UTC, label="end").frame
    assert frame["ghi"].to_dict() == {utc(f"2020-06-01 {21 + at}:00"): 20 + at for at in range(3)}


def test_the_second_of_january_1904_is_a_date_where_there_are_no_clocks():
    body = xlsx({"A": [[Shown(1463, DATE)]]})
    assert workbook.sheets_as_text(body, "xlsx") == {"A": b"1904-01-02T00:00:00\n"}


def test_formulas_and_errors(read):
    body = xlsx({"A": hours(100, "=2*100", "=3*100", "#DIV/0!", "#N/A", 600)})
    body = changed(body, b"<f>2*100</f><v />", b"<f>2*100</f><v>200</v>")
    np.testing.assert_array_equal(read(body, **CAIRO_UTC).frame["ghi"], [100, 200, np.nan, np.nan, np.nan, 600])


@each_format
def test_a_site_list_with_a_percent_cell(read, write):
    rows = [[], ["name", "lat", "lon", "albedo"], ["القاهرة", 30.125, 31, Shown(0.25, PERCENT)]]
    assert read_site_list(read.save(write({"Sites": rows}))) == [SiteRow(3, "القاهرة", None, 30.125, 31, albedo=0.25)]


@each_format
def test_choosing_a_sheet(read, write):
    sheets = {"About": [["Made up"]], "Old": hours(11, 12), "2020": hours(21, 22), "Çatı": hours(31, 32), "Blank": []}
    body = write(sheets, hidden=["Old"])
    first = read(body, **CAIRO_UTC)
    assert first.frame["ghi"].tolist() == [21, 22]
    assert "the sheet '2020', not from About, Çatı (--sheet" in first.how["notes"]
    assert read(body, **CAIRO_UTC, sheet=" çatı").frame["ghi"].tolist() == [31, 32]
    assert read(body, **CAIRO_UTC, sheet="Old").frame["ghi"].tolist() == [11, 12]
    assert "no sheet '2021': give --sheet one of About, Old, 2020, Çatı, Blank." in read.refusal(body, sheet="2021")
    assert "'Blank' is empty: give --sheet one of About, Old, 2020, Çatı." in read.refusal(body, sheet="Blank")


def test_a_refusal_names_the_sheet_and_its_row(read):
    message = read.refusal(xls({"A": [[], [], *hours(100, "lots")], "B": hours(100, 200)}), **CAIRO_UTC)
    assert "line 5: in the sheet 'A' (--sheet chooses another: B), " in message


def test_only_a_workbook_has_sheets(read):
    for content in (hourly(), pd.DataFrame({"month": [1], "ghi": 1.0}).to_parquet()):
        assert "not a workbook, so it has no sheets: leave out --sheet" in read.refusal(content, sheet="A")


@pytest.mark.parametrize(("write", "pack"), [(xls, gzip.compress), (ods, lambda body: zipped(inner=body))])
def test_a_packed_workbook(read, write, pack):
    assert read(pack(write({"A": hours(100, 200)})), **CAIRO_UTC).frame["ghi"].tolist() == [100, 200]


@pytest.mark.parametrize(
    ("write", "row"), [(xlsx, 1_048_576), (xlsb, 1_048_576), (ods, 1_048_576), (xlsx, 6000), (xlsb, 2000)]
)
def test_a_cell_far_out_is_over_the_limit(read, write, row):
    body = write({"A": dict(enumerate(hours(100, 200))) | {row - 1: {16_383: 1}}})
    assert "limit of 30 million cells" in read.refusal(body)


@pytest.mark.parametrize(("rows", "columns"), [(1_000_000, 16_000), (10**12, 10**12)])
def test_huge_repeats_are_over_the_limit(read, rows, columns):
    body = ods({"A": [[7]]})
    body = changed(body, b"<table:table-row", b'<table:table-row table:number-rows-repeated="%d"' % rows)
    body = changed(body, b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="%d"' % columns)
    assert "limit of 30 million cells" in read.refusal(body)


@pytest.mark.parametrize("write", [xlsx, xlsb, ods])
def test_a_zip_bomb(read, monkeypatch, write):
    monkeypatch.setattr(document, "MAX_FILE_BYTES", 100_000)
    body = zipped(**unzipped(write({"A": hours(100, 200)})), filler=bytes(1_000_000))
    assert "over the limit" in read.refusal(body)
    understated = body.replace(struct.pack("<I", 1_000_000), struct.pack("<I", 10))
    assert "damaged" in read.refusal(understated)


def test_a_reader_that_never_ends_is_stopped(read, monkeypatch):
    monkeypatch.setattr(workbook, "_SECONDS", -1)
    assert "or it is damaged" in read.refusal(xls({"A": hours(100, 200)}))


def test_passwords(read):
    old, code_page = xls({"A": hours(100, 200)}), struct.pack("<HH", 0x42, 2)
    locked_xls = old.replace(code_page + b"\xb0\x04", struct.pack("<HHH", 0x2F, 2, 1), 1)
    locked_xlsx = old.replace(*(name.encode("utf-16-le").ljust(34, b"\0") for name in ("Workbook", "EncryptedPackage")))
    entry = b'<manifest:file-entry manifest:full-path="a"><manifest:encryption-data/></manifest:file-entry>'
    locked_ods = changed(ods({"A": hours(100, 200)}), b"</manifest:manifest>", entry + b"</manifest:manifest>")
    for body in (locked_xls, locked_xlsx, locked_ods):
        assert "the workbook is password-protected: save it without a password" in read.refusal(body)


def test_a_changed_digit_fails_the_checksum(read):
    body = zipped(zipfile.ZIP_STORED, **unzipped(xlsx({"A": hours(100, 200)})))
    assert "damaged" in read.refusal(body.replace(b">200<", b">900<"), **CAIRO_UTC)


@pytest.mark.parametrize(("record", "cut"), [(b"\x05\x10", b"\x05\x02"), (b"\x94\x01\x10", b"\x94\x01\x01")])
def test_a_record_too_short_for_its_kind_is_refused_without_a_panic(read, capfd, record, cut):
    assert "damaged or cut off" in read.refusal(changed(xlsb({"A": hours(100, 200)}), record, cut))
    assert capfd.readouterr() == ("", "")


def damaged(random, body):
    """Overwrite or cut a few bytes, of the file or of one of its parts."""
    if body.startswith(b"PK") and random.random() < 0.9:
        parts = unzipped(body)
        weights = [8 if "sheet1" in name or "content" in name else bool(part) for name, part in parts.items()]
        (name,) = random.choices(list(parts), weights)
        return zipped(**parts | {name: damaged(random, parts[name])})
    spots = [at for at, byte in enumerate(body) if byte not in (0, 32, 255)]
    body = bytearray(body)
    for at in random.choices(spots, k=random.randint(1, 4)):
        new = random.choice([b"\xff\xff\xff\x7f", b"\xff", b"\0", b"9", b"99999", random.randbytes(2)])
        body[at : at + len(new)] = new
    return bytes(body[: random.choice(spots)] if random.random() < 0.1 else body)


@pytest.mark.slow
@each_format
def test_damage_gives_a_result_or_a_refusal_and_prints_nothing(read, capfd, write):
    random, body, refused = Random(write.__name__), write({"A": hours(100, 200, 300)}), 0
    for _ in range(12):
        try:
            read(damaged(random, body), **CAIRO_UTC)
        except InputError:
            refused += 1
    assert refused
    assert capfd.readouterr() == ("", "")
