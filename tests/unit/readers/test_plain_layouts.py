"""Tables under comments, split by blanks, or with the months across."""

from contextlib import suppress
from functools import partial
from random import Random

import numpy as np
import pandas as pd
import pytest

from solarcore.errors import InputError
from tasks.errors import IncompleteError
from tasks.formats import parse_file
from tasks.formats.all_needs import with_all_needs
from tasks.formats.site_series import ReadOptions, has_value
from tests.unit.readers.dialects import workbook
from tests.unit.readers.mutations import mutated
from tests.unit.readers.plain_layouts import CITIES, MONTH_NAMES, QUANTITIES, across, padded_days, split_by_blanks
from tests.unit.readers.samples import CAIRO, CAIRO_UTC, MONTHLY_KWH, hourly, lines

DAILY = {"units": "kWh/m2/day"}


def some_hours(seed, count=30):
    random = np.random.default_rng(seed)
    start = pd.Timestamp("2000-01-13", tz="UTC") + pd.DateOffset(months=int(random.integers(300)))
    values = {"ghi": random.uniform(0, 999, count), "temp_air": random.uniform(-30, 45, count)}
    return pd.DataFrame(values, pd.date_range(start, periods=count, freq="h")).round(1)


@pytest.mark.parametrize("seed", range(12))
def test_hours_split_by_blanks_come_back(read, seed):
    hours = some_hours(seed)
    frame = read(split_by_blanks(hours, seed % 4), **CAIRO_UTC).frame
    assert (frame.index == hours.index).all()
    np.testing.assert_array_equal(frame[["ghi", "temp_air"]], hours)


def test_a_cell_missing_between_blanks_moves_no_other(read):
    content = lines("time ghi dhi", "2020-06-01T10:00 100 50", "2020-06-01T11:00     60")
    assert "line 3: the row has 2 cells between its blanks and the header 3" in read.refusal(content, **CAIRO_UTC)


def test_a_name_with_a_blank_between_blanks(read):
    content = lines("time ghi sensor state", "2020-06-01T10:00 100 1", "2020-06-01T11:00 200 1")
    assert "line 1: the header and the row under it" in read.refusal(content, **CAIRO_UTC)
    mended = content.replace("sensor state", '"sensor state"').replace(" ", "\N{NO-BREAK SPACE}")
    assert read(mended, **CAIRO_UTC).frame["ghi"].tolist() == [100, 200]


def test_compact_dates_saved_as_floats(read):
    frame = read(lines("YYYYMMDD,ghi", "20200131.0,3", "20200201.0,4"), **CAIRO, **DAILY).frame
    assert frame[["month", "ghi"]].to_numpy().tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize("seed", range(3))
def test_padded_days_under_comments_come_back(read, seed):
    days = pd.Series(np.random.default_rng(seed).integers(500, 1800, 90), pd.date_range(f"201{seed}", periods=90))
    frame = read(padded_days(days), **CAIRO, columns=("ghi=Q",), units="J/cm2").frame
    np.testing.assert_allclose(frame["ghi"], days.resample("MS").mean() / 360)


@pytest.mark.parametrize("seed", range(12))
def test_months_across_are_as_the_same_table_downwards(read, seed):
    random = Random(seed)
    years = random.choice([[()], [(2019,), (2020,)]])
    keys = [(f"Site {at}", at - 1.5, 7 * at, *year) for at in range(random.randint(1, 3)) for year in years]
    table = {key: [random.randint(30, 250) for _ in range(12)] for key in keys}
    before = ["City", "Latitude", "Longitude", "Year"][: len(keys[0])]
    months, mark = random.choice([*MONTH_NAMES, range(1, 13)]), random.choice(",;\t")
    rows = ([*key, *values, sum(values)] for key, values in table.items())
    wide = across(*rows, before=before, months=months, after=["Annual"], mark=mark, title=["Sunlight (kWh/m²/month)"])
    rows = ([*key, *pair] for key, values in table.items() for pair in enumerate(values, 1))
    long = across(*rows, before=before, months=["month", "ghi_kwh_m2_month"])
    for one, other in zip(read.all(wide), read.all(long), strict=True):
        assert (one.name, one.latitude, one.longitude) == (other.name, other.latitude, other.longitude)
        pd.testing.assert_frame_equal(one.frame, other.frame)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (across(MONTHLY_KWH, before=()), DAILY),
        (across(MONTHLY_KWH, MONTHLY_KWH, before=(), mark="  "), DAILY),
        (across(["Solar radiation", *MONTHLY_KWH], before=[""]), DAILY | {"columns": ("ghi=solar radiation",)}),
        (across(["GHI", "kWh/m2/day", *MONTHLY_KWH], ["Wind", "m/s", *[2] * 12], before=["Variable", "Unit"]), {}),
        (across([*MONTHLY_KWH, 5.6], before=(), after=["Year"]), DAILY),
        (QUANTITIES, {}),
    ],
)
def test_a_row_of_months_over_a_row_of_values(read, content, options):
    frame = read(content, **CAIRO, **options).frame
    assert frame["ghi"].tolist() == MONTHLY_KWH and frame["year"].isna().all()
    np.testing.assert_array_equal(frame["dhi"], 1.5 if content is QUANTITIES else np.nan)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CITIES.replace("GHI in", "At a tilt of 30°,"), "speaks of a tilted plane"),
        (CITIES.replace("GHI in", "Direct normal,"), "another quantity"),
        (CITIES.replace("7.9", "7.x", 1), "line 3: '7.x' under 'GHI' is not a number"),
        (CITIES.replace("Aswan,24.09,32.9", "Cairo,30.05,31.2"), "line 4: this is a second row"),
        (CITIES.replace("FEB", "JAN"), "a month has two columns"),
        (CITIES.replace(",7.9,", ",,", 1), "'Cairo' has eleven months of GHI, with Jun missing"),
        (QUANTITIES.replace("GHI", "Irradiation"), "may be on a tilted plane"),
        (QUANTITIES.replace("GHI", "POA"), "no all-sky global horizontal"),
    ],
    ids=lambda value: value[-20:],
)
def test_months_across_that_are_refused(read, content, cause):
    assert cause in read.refusal(content)


def test_each_row_across_has_its_own_unit(read):
    def table(unit):
        return across(["GHI", "MJ/m2/day", *[18] * 12], ["DHI", unit, *[2] * 12], before=["Parameter", "Unit"])

    np.testing.assert_allclose(read(table("kWh/m2/day"), **CAIRO).frame[["ghi", "dhi"]], [[5, 2]] * 12)
    assert "the unit of DHI, 'fraction', is not known" in read.refusal(table("fraction"), **CAIRO)


def test_a_sheet_of_hours_comes_before_its_summary(read):
    summary, hours = ([line.split(",") for line in text.splitlines()] for text in (QUANTITIES, hourly()))
    assert read(workbook(Summary=summary, Hours=hours), **CAIRO_UTC).frame["ghi"].tolist() == [100, 200, 300]


@pytest.mark.parametrize("line", ["(" * 9000, "a," * 900], ids=["brackets", "words"])
def test_wide_text_without_a_header_is_refused(read, line):
    assert "no header with a time and a GHI" in read.refusal(lines(*[line] * 20))


TO_MUTATE = {
    "cities": (CITIES, {}),
    "quantities": (QUANTITIES, CAIRO),
    "years": (across([2020, *MONTHLY_KWH], [2021, *MONTHLY_KWH], before=["Year"]), {}),
    "padded": (padded_days(pd.Series(900, pd.date_range("2020", periods=4))), {}),
    "unknown names": (hourly("when,Solar,x (°F)", ["100,50", "200,60"]), CAIRO | {"columns": ("temp_air=x",)}),
    "weather": (hourly("Zeit,Globalstrahlung,temp,wind\n,W/m2,K,mph", ["100,280,3", "200,281,4"]), CAIRO),
} | {f"blanks {style}": (split_by_blanks(some_hours(0, 3), style), CAIRO_UTC) for style in range(4)}


def read_or_ask(body, options):
    parse = partial(parse_file, body, "data.csv")
    with suppress(InputError):
        try:
            assert all(has_value(series.frame).any() for series in parse(options))
        except IncompleteError as error:
            assert "\n" not in str(with_all_needs(error, parse, options, "data.csv"))


@pytest.mark.slow
@pytest.mark.parametrize("name", TO_MUTATE)
def test_a_mutated_layout_is_read_or_refused(name):
    random, (content, options) = Random(name), TO_MUTATE[name]
    for _ in range(6):
        read_or_ask(mutated(random, content), ReadOptions(**options))
