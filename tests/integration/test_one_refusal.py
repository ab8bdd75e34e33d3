"""One refusal names all that a file lacks, and ends with the command to paste."""

import shlex

import pandas as pd
import pytest

from flows.cli.amending import amended
from tasks.config.shell import shell_line
from tasks.errors import Need
from tests.files import third_party
from tests.skies import typical_year
from tests.unit.readers.plain_layouts import padded_days
from tests.unit.readers.samples import MONTHLY_KWH, hourly, lines, monthly
from tests.users import WINDOWS, words_of

PLACE = ["--lat", "36.1", "--lon", "-79.95"]
NO_PLACE = "--lat LATITUDE --lon LONGITUDE"
QUOTE = '"' if WINDOWS else "'"


@pytest.fixture
def added(offline, tmp_path):
    """Run a command on a text, and give the options that its refusal adds to the command as typed."""

    def run(text, *options, command="analyze"):
        (path := tmp_path / "my data.csv").write_text(text)
        typed = shell_line(["solarcore", "--home", str(offline.home), command, str(path), *options])
        offered = offline.refused(command, path, *options)
        assert offered.startswith(typed)
        return offered.removeprefix(typed).strip()

    return run


def on_the_clock_of(zone):
    year = typical_year()[["ghi"]].tz_convert(zone).tz_localize(None)
    return year[~year.index.duplicated()].rename_axis("time").to_csv()


@pytest.mark.parametrize("command", ["import", "analyze", "evaluate"])
def test_everything_at_once(added, command):
    text = lines("when,Sun's irradiance", *(f"0{day}/02/2020 1{hour}:00,0.{day}" for day in (1, 2) for hour in (0, 1)))
    assert shlex.split(added(text, command=command)) == [
        *("--column", "ghi=Sun's irradiance", "--column", "date=when", "--date-order", "day-first"),
        *f"{NO_PLACE} --timezone ZONE --units UNIT".split(),
    ]


def test_midc(added):
    columns = shell_line(["--column", "ghi=Global Horiz (platform) [W/m^2]", "--column", "time=MST"])
    assert added(third_party("other/midc_raw_20181018.txt").read_text()) == f"{columns} {NO_PLACE} --timezone -07:00"


def test_the_pasted_command_gives_the_clean_files_answer(offline, tmp_path):
    days = typical_year()["ghi"].tz_convert("Etc/GMT+5").resample("D").sum()
    (path := tmp_path / "days.txt").write_text(padded_days((days * 0.36).round().astype(int)))
    (clean := tmp_path / "clean.csv").write_text(days.tz_localize(None).rename_axis("date").to_csv())
    result = offline.run("analyze", path, "--format", "json")
    assert result.status == 2 and "line 5: no column among STN, YYYYMMDD, TG, Q" in result.err
    offered = result.err.splitlines()[-1]
    assert offline.run(*words_of(offered)[3:]).status == 2
    pasted = words_of(offered.replace(NO_PLACE, " ".join(PLACE)))[3:]
    (got,) = offline.json(*pasted)["recommendations"]
    (wanted,) = offline.json("analyze", clean, *PLACE, "--units", "Wh/m2")["recommendations"]
    assert got["irradiation_kwh_m2"] == pytest.approx(wanted["irradiation_kwh_m2"], rel=1e-3)


@pytest.mark.parametrize(
    ("zone", "guess"), [("Etc/GMT+5", "-05:00"), ("UTC", "UTC"), ("America/New_York", "ZONE"), ("Asia/Tokyo", "ZONE")]
)
def test_the_zone_is_guessed_from_the_daylight(added, zone, guess):
    assert added(on_the_clock_of(zone), *PLACE) == f"--timezone {guess}"


def test_no_zone_is_guessed_without_the_place(added):
    assert added(on_the_clock_of("UTC")) == f"{NO_PLACE} --timezone ZONE"


@pytest.mark.parametrize(
    ("factor", "column", "guess"),
    [
        (1, "ghi", "kWh/m2/day"),
        (3.6, "ghi", "MJ/m2/day"),
        (30.4, "ghi", "UNIT"),  # a month's kWh/m² and its mean W/m² are too alike
        (30.4, "GHI (kWh/m2)", "kWh/m2/month"),
    ],
)
def test_a_unit_is_guessed_only_if_no_other_fits(added, factor, column, guess):
    assert added(monthly([round(value * factor, 1) for value in MONTHLY_KWH], column)) == f"--units {guess}"


def test_no_unit_is_guessed_from_a_winter_or_from_another_column(added):
    winter = padded_days(pd.Series(8, pd.date_range("2020", periods=40)))
    assert added(winter, *PLACE, "--column", "ghi=Q") == "--units UNIT"
    assert added(monthly(column="x")) == "--column ghi=GHI_COLUMN --units UNIT"


def test_the_first_of_each_month_may_be_twelve_days_of_january(added):
    text = lines("date,ghi_kwh_m2_day", *(f"01/{month:02}/2020,3" for month in range(1, 13)))
    assert added(text, *PLACE) == "--date-order ORDER"


@pytest.mark.parametrize(
    "option", ["--lat LATITUDE", "--timezone ZONE", "--units UNIT", "--date-order ORDER", "--column ghi=GHI_COLUMN"]
)
def test_a_placeholder_is_refused(offline, tmp_path, option):
    (path := tmp_path / "data.csv").write_text(hourly())
    result = offline.run("analyze", path, *PLACE, "--timezone", "UTC", *option.split())
    assert result.status == 2 and option.split()[0] in result.err


def test_a_wrong_option_is_replaced_and_the_rest_is_kept():
    needs = [Need("--column", "GHI_COLUMN", "Q", "Q 1", "ghi"), Need("--timezone", "ZONE", "UTC")]
    typed = shlex.split("import --column GHI=x --timezone=Mars --column dhi=y --name 'A b' -- -a.csv")
    assert amended(typed, needs) == (
        "To go on, check our guess for --column and fill in ZONE:",
        "solarcore import --column dhi=y --name 'A b' --column 'ghi=Q 1' --timezone ZONE -- -a.csv".replace("'", QUOTE),
    )
