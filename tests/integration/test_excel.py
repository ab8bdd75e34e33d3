"""Workbooks from `export`, `sql` and `series`, and the names that --output takes."""

import io
import json
import re
import shlex
import tempfile
from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest

from tasks.report.excel import sheet, site_book
from tasks.report.excel.headings import heading_of
from tasks.store.schema import TABLES
from tests.releases import ISTANBUL_KWH
from tests.skies import made_up_sky, typical_year
from tests.users import User, at, write_table
from tests.workbooks import looks, markup, records, values

PUBLIC = [name for name, table in TABLES.items() if table.public]
FIRST_SHEETS = ["Answers", "Months", "Details", "Settings and credits", "Contents", "Columns"]
SHORT_SHEET = 9000  # holds a year of hours, and spares the tests the longest tables
LOOKS_LIKE_MORE = ["=1+1", "+1", "-1", "@SUM(A1)", "{=A1}", "007", "1e5", "TRUE", "2020-01-01", "#N/A", "'a", " a "]
LOOKS_LIKE_MORE += ["https://example.org", "mailto:a@example.org", "<r><t>a</t></r>", "_x0041_", "a & <b>", "東京🦆"]


@pytest.fixture
def short_sheets(monkeypatch):
    for module in (sheet, site_book):
        monkeypatch.setattr(module, "MAX_ROWS", SHORT_SHEET)


@pytest.fixture(scope="module")
def exported(demo, tmp_path_factory):
    """The workbook of an hourly and a monthly site, and what the command printed."""
    path = tmp_path_factory.mktemp("export") / "answers.xlsx"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(site_book, "MAX_ROWS", SHORT_SHEET)
        return path, demo.ok("export", "Greensboro", "İstanbul", "--output", path)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.xlsx"


def test_the_answers_come_first(demo, exported):
    path, printed = exported
    assert printed.out == f"{path}\n"
    greensboro, istanbul = records(path)
    best = demo.json("sql", "FROM recommendations WHERE site = 'greensboro'")[0]
    assert (greensboro["Site"], greensboro["Best tilt (°)"], greensboro["Facing"]) == ("Greensboro", 32, "south")
    assert greensboro["Irradiation (kWh/m² a year)"] == best["irradiation_kwh_m2"]
    assert (round(greensboro["Electricity (kWh/kWp a year)"]), greensboro["Caveats"]) == (1448, "")
    assert "synthetic hours" in istanbul["Caveats"]
    assert "20 °C is assumed" in istanbul["Caveats"]

    months = [row["Best tilt (°)"] for row in records(path, "Months") if row["Key"] == "greensboro"]
    shown = demo.ok("show", "greensboro").out
    assert months == list(map(int, re.findall(r"\d+", re.search("best tilt +\\d.*", shown)[0])))
    assert all(row["Finding"] in shown for row in records(path, "Details") if row["Key"] == "greensboro")


def test_a_brief_workbook_has_the_same_answers_and_names_what_it_lacks(demo, exported, path):
    assert demo.ok("export", "Greensboro", "İstanbul", "--brief", "--output", path).err == ""
    assert records(path) == records(exported[0])
    contents = {row["Sheet"]: row for row in records(path, "Contents")}
    long = [name for name in PUBLIC if contents[name]["Rows"] > 5000]
    assert "irradiance" in long and all("--brief" in contents[name]["Note"] for name in long)
    assert looks(path).sheetnames == FIRST_SHEETS + [name for name in PUBLIC if name not in long]


def test_each_table_is_whole_or_left_out_and_named(demo, exported, tmp_path, monkeypatch):
    path, printed = exported
    contents = {row["Sheet"]: row for row in records(path, "Contents")}
    left_out = [name for name in PUBLIC if contents[name]["Note"].startswith("Left out")]
    assert left_out == ["optimum_by_azimuth", "tilted_irradiation", "tilted_daily"]
    assert all(name in printed.err for name in left_out)
    assert looks(path).sheetnames == FIRST_SHEETS + [name for name in PUBLIC if name not in left_out]
    for name in set(PUBLIC) - {"runs"}:
        where = "WHERE site IN ('greensboro', 'istanbul-tr')" if "site" in TABLES[name].names else ""
        assert contents[name]["Rows"] == demo.value(f"SELECT count(*) FROM {name} {where}"), name
        assert name in left_out or len(values(path, name)) == 1 + contents[name]["Rows"], name

    stored = demo.sql("FROM irradiance WHERE site = 'greensboro' ORDER BY time_utc")
    read = pd.read_excel(path, "irradiance", engine="calamine")
    assert read["Time (UTC)"].tolist() == stored["time_utc"].tolist()
    assert read["GHI (W/m²)"].tolist() == stored["ghi_w_m2"].tolist()

    monkeypatch.chdir(tmp_path)
    demo.ok(*shlex.split(re.search("`solarcore (.*)`", contents["tilted_daily"]["Note"])[1]))
    assert len(pd.read_csv("tilted_daily.csv")) == demo.value("SELECT count(*) FROM tilted_daily")


def test_every_sheet_is_ready_to_read(exported):
    book = looks(exported[0])
    for each in book:
        assert each.freeze_panes in ("A2", "B2"), each.title
        assert all(cell.font.bold for cell in each[1]), each.title
    hours = book["irradiance"]
    assert (hours["C2"].number_format, hours["E2"].number_format) == ("yyyy-mm-dd hh:mm:ss", "#,##0.0")
    assert hours.column_dimensions["C"].width > len("2001-01-01 00:00:00")
    assert book["Answers"].row_dimensions[3].height >= 30  # two caveats


def test_headers_are_distinct_and_carry_units():
    for name in PUBLIC:
        titles = {column: heading_of(column).title for column in TABLES[name].columns}
        assert len(set(titles.values())) == len(titles), name
        for column, title in titles.items():
            assert not re.search(r"_|\b(deg|kwh|pct|m2|utc)\b", title), title
            assert column.type != "TIMESTAMP" or title.endswith("(UTC)"), title


def test_settings_and_credits(exported):
    rows = values(exported[0], "Settings and credits")
    assert ["Ground reflectance (0 to 1)", 0.2, "all"] in rows
    assert ["System losses (%)", 14, "all"] in rows
    credits = " ".join(value for item, value, _ in rows if item.startswith("Credit"))
    assert all(name in credits for name in ("NREL", "Abed (2023)", "GeoNames", "Perez"))
    assert "Copernicus" not in credits


def test_caveats_and_sites_without_an_answer(user, tmp_path, path, short_sheets):
    pd.DataFrame({"month": range(1, 12), "ghi_kwh_m2_day": ISTANBUL_KWH[:11]}).to_csv(tmp_path / "m.csv", index=False)
    user.ok("import", tmp_path / "m.csv", *at("=1+1", 41, 29), "--fill-gaps", "--albedo", 0.3)
    user.ok("import", write_table(tmp_path / "day.csv", typical_year().loc["2001-06-15"]), *at("007", 36.1))
    user.ok("export", "--output", path)

    answers = {row["Site"]: row for row in records(path)}
    assert "Estimated: Dec" in answers["=1+1"]["Caveats"]
    assert (answers["007"]["Best tilt (°)"], answers["007"]["Latitude (°N)"]) == ("", 36.1)
    assert "none for the year" in answers["007"]["Caveats"]
    assert [row["Month"] for row in records(path, "Months") if row["Caveats"] == "estimated"] == ["Dec"]
    assert sum(row["Caveats"] == "synthetic hours" for row in records(path, "Months")) == 11
    albedos = [row[1:] for row in values(path, "Settings and credits") if row[0].startswith("Ground")]
    assert albedos == [[0.2, "007 (file)"], [0.3, "1-1 (file-monthly)"]]
    assert "<f>" not in markup(path)


def test_no_secret_and_no_other_site_is_sent_along(user, provider, webhook, monkeypatch, path, short_sheets):
    monkeypatch.setenv("SOLARCORE_CAMS_EMAIL", "somebody@example.org")
    monkeypatch.setenv("SOLARCORE_POWER_URL", provider.settings["SOLARCORE_POWER_URL"].replace("//", "//me:hunter2@"))
    provider.data[36.1] = made_up_sky(36.1, -79.95, seed=3)
    year = provider.data[36.1].index[1000].year
    (sites := path.with_name("sites.csv")).write_text("name,lat,lon\nOurs,36.1,-79.95\nRival,36.1,-79.9\nLost,10,10")
    assert user.run("backfill", "--sites", sites, "--start", year, "--end", year).status == 1
    user.ok("export", "ours", "lost", "--output", path)

    assert records(path)[0]["Site"] == "Ours"
    assert len(records(path, "runs")) == 1
    held = markup(path).lower()
    assert "power" in held
    assert [word for word in ("somebody", "hunter2", "rival", webhook.address, str(path.parent)) if word in held] == []


def test_what_export_refuses(demo, demo_copy, path):
    assert "did you mean" in demo.refused("export", "miama", "--output", path)
    assert "cannot be printed" in demo.refused("export", "--output", "/dev/stdout")
    assert "overwrite" in demo_copy.refused("export", "--output", demo_copy.home / "raw" / "a.xlsx")
    assert "no store" in User(path.parent / "nowhere").refused("export", "--output", path)
    assert not path.exists()


CELLS = {
    "true": True,
    "NULL": "",
    "999999999999999": 999_999_999_999_999,
    "9007199254740993": "9007199254740993",
    "(2::HUGEINT << 100)": str(2 << 100),
    "1.25::DECIMAL(38, 20)": 1.25,
    "0.12345678901234567891": "0.12345678901234567891",
    "-1.5e-7": -1.5e-7,
    "1.7976931348623157e308": "1.7976931348623157e+308",
    "'nan'::DOUBLE": "",
    "'-inf'::DOUBLE": "-inf",
    "DATE '2020-02-29'": date(2020, 2, 29),
    "DATE '1900-03-01'": date(1900, 3, 1),
    "DATE '1900-02-28'": "1900-02-28",
    "TIMESTAMP '1850-01-01 12:00'": "1850-01-01 12:00:00",
    "TIMESTAMP '2020-06-01 12:30:15'": datetime(2020, 6, 1, 12, 30, 15),
    "TIMESTAMPTZ '2020-06-01 14:30:00+02'": datetime(2020, 6, 1, 12, 30),
    "TIME '12:30'": time(12, 30),
    "TIMETZ '12:30:00+02'": "12:30:00+02:00",
    "INTERVAL 36 HOUR": timedelta(hours=36),
    "-INTERVAL 90 MINUTE": "-1:30:00",
    "'\\x00\\xFF'::BLOB": "00ff",
    "[1.5, NULL]": "[1.5, null]",
    "{'a': ['é'], 'b': DATE '2020-01-01'}": '{"a": ["é"], "b": "2020-01-01"}',
    "'a' || chr(0) || chr(27) || chr(13) || chr(10) || 'b'": "a\x00\x1b\r\nb",
    "repeat('a', 32767)": "a" * 32767,
}


def test_sql_keeps_each_value_intact(demo, path):
    assert demo.ok("sql", f"SELECT {', '.join(f'{cell} AS x' for cell in CELLS)}", "--output", path) == (0, "", "")
    header, row = values(path)
    assert header == ["x"] * len(CELLS)
    assert dict(zip(CELLS, row, strict=True)) == CELLS
    assert row[0] is True
    assert "UTC" in looks(path).active[2][list(CELLS).index("TIMESTAMPTZ '2020-06-01 14:30:00+02'")].number_format


def test_sql_writes_every_type_at_its_extremes(demo, path):
    demo.ok("sql", "FROM test_all_types()", "--output", path)
    least, greatest = records(path)[:2]
    assert len(least) > 50
    assert [name for name in least if "" in (least[name], greatest[name])] == []
    assert json.loads(greatest["struct"]) == {"a": 42, "b": "🦆" * 6}
    assert least["date"] == "5877642-06-25 (BC)"


def test_text_stays_text(demo, path):
    cells = ("'{}' AS \"{}\"".format(text.replace("'", "''"), text) for text in LOOKS_LIKE_MORE)
    demo.ok("sql", f"SELECT {', '.join(cells)}", "--output", path)
    assert values(path) == [LOOKS_LIKE_MORE] * 2
    assert {(c.data_type, c.hyperlink, c.quotePrefix) for row in looks(path).active for c in row} == {("s", None, True)}


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("FROM sites WHERE false", 0),
        ("FROM range(1001); -- long", 1001),
        ("PIVOT (SELECT range, 1 AS k FROM range(12000)) ON k", 12000),
    ],
)
def test_sql_of_any_length_and_letter_case(demo, tmp_path, query, rows):
    demo.ok("sql", query, "--output", tmp_path / "a.XlSx")
    header, *body = values(tmp_path / "a.XlSx")
    assert (header[0] in ("site", "range"), len(body)) == (True, rows)


def test_a_sheet_is_filled_to_its_last_row_and_no_further(demo, path, short_sheets):
    assert sheet.MAX_ROWS == SHORT_SHEET
    demo.ok("sql", f"FROM range({SHORT_SHEET})", "--output", path)
    assert values(path)[1:] == [[number] for number in range(SHORT_SHEET)]
    assert "rows" in demo.refused("sql", f"FROM range({SHORT_SHEET + 1})", "--output", path)
    assert "rows" in demo.refused("series", "miami", "--model", "hdkr", "tian", "--output", path)
    with pytest.raises(ValueError, match="rows"), sheet.open_book(path) as book:
        book.add_sheet("a", [sheet.Heading("a")]).extend([(1,)] * (SHORT_SHEET + 1))


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("FROM range(1048576)", "1,048,575 rows"),
        ("FROM range(1000000000000000)", "1,048,575 rows"),
        (f"SELECT {'1, ' * 16384} 1", "16,384 columns"),
        ("SELECT 1, repeat('a', 32768)", "Row 2, column 2"),
        ("SELECT repeat('🦆', 16384)", "32,767 characters"),
        ("SELECT if(range < 50000, 1, error('late')) FROM range(60000)", "late"),
    ],
    ids=["rows", "endless", "columns", "text", "wide text", "late error"],
)
def test_a_refused_result_leaves_the_old_file_and_nothing_else(demo, path, monkeypatch, query, words):
    monkeypatch.setattr(tempfile, "tempdir", str(path.parent))
    path.write_text("old")
    assert words in demo.refused("sql", query, "--output", path)
    assert (list(path.parent.iterdir()), path.read_text()) == ([path], "old")


def test_series_as_a_workbook_is_its_csv(demo, path):
    call = ("series", "miami", "--model", "hdkr", "tian")
    demo.ok(*call, "--output", path)
    printed = pd.read_csv(io.StringIO(demo.ok(*call).out), parse_dates=["time_utc"])
    printed["time_utc"] = printed["time_utc"].dt.tz_convert(None)
    read = pd.read_excel(path, engine="calamine")
    pd.testing.assert_frame_equal(read, printed, check_dtype=False, check_exact=True)


@pytest.mark.parametrize(
    ("call", "formats", "others"),
    [
        (("sql", "SELECT 1"), ".csv, .json, .parquet or .xlsx", [".html"]),
        (("series", "miami"), ".csv, .parquet or .xlsx", [".json", ".htm"]),
        (("report",), ".html", [".xlsx", ".csv"]),
        (("export",), ".xlsx", [".csv", ".html"]),
    ],
)
def test_another_formats_suffix_is_refused_with_the_commands_own(demo, tmp_path, call, formats, others):
    for suffix in (".pdf", ".XLS", ".ods", ".csv.gz", *others):
        assert f"a name ending in {formats}." in demo.refused(*call, "--output", tmp_path / f"x{suffix}")
    assert list(tmp_path.iterdir()) == []


def test_any_other_name_takes_the_commands_usual_format(demo, tmp_path, short_sheets):
    for name in ("plain", "x.txt", "v1.2"):
        demo.ok("sql", "SELECT 1 AS a", "--output", tmp_path / name)
        assert (tmp_path / name).read_text() == "a\n1\n"
    demo.ok("report", "miami", "--output", tmp_path / "x.htm")
    assert "<html" in (tmp_path / "x.htm").read_text(encoding="utf-8")
    demo.ok("export", "istanbul", "--output", tmp_path / "book")
    assert "Istanbul" in markup(tmp_path / "book")


def test_a_format_that_contradicts_a_workbooks_name(demo, path):
    for layout in ("csv", "json"):
        assert "contradicts" in demo.refused("sql", "SELECT 1", "--format", layout, "--output", path)
    demo.ok("sql", "SELECT 1 AS a", "--format", "table", "--output", path)
    assert values(path) == [["a"], [1]]
