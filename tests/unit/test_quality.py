"""Each check fails on the fault that it is for, and on nothing in sound data."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import pandas as pd
import pytest

from expectations.structure import Batch, check_structure
from expectations.validator import Validator
from expectations.verdicts import judge
from solarcore.variables import Kind
from tests.skies import BLYTHE, DELHI, GREENSBORO, LALLO, made_up_sky, place_of, power_file, typical_year

NOON = pd.Timestamp("2001-06-15 17:00", tz="UTC")


def year():
    return typical_year().assign(minutes=60)


def judged(frame, place=GREENSBORO):
    verdict = judge(Validator(), Kind.INTERVALS, frame, *place, whole=False)
    rows = pd.DataFrame({"flags": verdict.flags.astype(str), "usable": verdict.usable}, frame.index)
    return {finding.check_name: finding.advised() for finding in verdict.findings}, rows


def outcomes(findings, *checks):
    return [findings[check].outcome for check in checks]


@pytest.mark.slow
@pytest.mark.parametrize("file", ["723170TYA.CSV", "703165TY.csv", BLYTHE, DELHI, LALLO])
def test_sound_files_pass(file):
    frame = power_file(file) if file.startswith("power") else typical_year(file)
    findings, rows = judged(frame, place_of(file))
    assert set(outcomes(findings, "possible", "stuck_sensor", "clearness", "clock", "coverage")) == {"pass"}
    assert rows["usable"].all()


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda f: Batch(f.drop(columns="ghi")), "ghi is missing"),
        (lambda f: Batch(f.astype({"dhi": str})), "dhi is missing or not numeric"),
        (lambda f: Batch(pd.concat([f, f.iloc[:1]])), "twice"),
        (lambda f: Batch(f.rename({NOON: NOON + pd.Timedelta("7min")})), "grid"),
        (lambda f: Batch(f.assign(minutes=120).iloc[::2]), "1 to 60 minutes"),
        (lambda f: Batch(f, km_from_site=40), "another place"),
        (lambda f: Batch(f, asked=(date(2001, 1, 1), date(2001, 12, 31))), "dates are not those"),
        (lambda f: Batch(f, asked=(date(2001, 1, 2), date(2002, 1, 1))), "dates are not those"),
    ],
)
def test_structure_blocks(spoil, fault):
    finding = check_structure(Validator(), Kind.INTERVALS, [spoil(year())])
    assert finding.outcome == "fail"
    assert fault in finding.detail


def test_structure_allows_gaps():
    batch = Batch(year().drop(NOON), asked=(date(2001, 1, 1), date(2002, 1, 1)))
    assert check_structure(Validator(), Kind.INTERVALS, [batch]).outcome == "pass"


def test_each_bad_row_is_flagged_by_its_own_check():
    # With the sun at noon in June the limits are about 2030 and 1270 (possible), 1590 and 1000 (rare).
    faults = [
        ((2100, 100, np.nan), "possible,rare", False),
        ((-5, 0, np.nan), "possible", False),
        ((1400, 1350, np.nan), "possible,rare", False),
        ((500, -5, np.nan), "possible", False),
        ((1700, 100, np.nan), "rare", True),
        ((1200, 1100, np.nan), "rare", True),
        ((500, 530, np.nan), "diffuse_ratio", True),
        ((500, 520, np.nan), "", True),
        ((881, 401, 1156), "closure", True),
        ((-4, 0, np.nan), "", True),
    ]
    frame = year()
    times = pd.date_range(NOON, periods=len(faults), freq="D")
    frame.loc[times, ["ghi", "dhi", "dni"]] = [values for values, _, _ in faults]
    findings, rows = judged(frame)
    assert rows.loc[times].to_numpy().tolist() == [[flags, usable] for _, flags, usable in faults]
    assert findings["possible"][:3] == ("possible", "warn", 4)
    assert set(outcomes(findings, "rare", "diffuse_ratio", "closure")) == {"warn"}
    assert (~rows["usable"]).sum() == 4


def test_low_sun_has_wider_ratios():
    frame = year()
    mornings = pd.date_range("2001-06-15 10:00", periods=2, freq="D", tz="UTC")
    frame.loc[mornings, ["ghi", "dhi", "dni"]] = [(60, 65, 0), (60, 72, 0)]
    assert judged(frame)[1].loc[mornings, "flags"].tolist() == ["", "diffuse_ratio,closure"]


def test_stuck_sensor():
    frame = year()
    frame.loc["2001-03-10 14:00":"2001-03-10 19:00", "ghi"] = 333
    frame.loc["2001-03-12 14:00":"2001-03-12 18:00", "ghi"] = 333
    frame.loc["2001-08-05 05:00":"2001-08-06 04:00", ["ghi", "dhi", "dni"]] = 0
    findings, rows = judged(frame)
    assert findings["stuck_sensor"][1:3] == ("warn", 6 + 24)
    assert set(rows.index[~rows["usable"]].strftime("%m-%d")) == {"03-10", "08-05", "08-06"}


def test_a_dead_diffuse_sensor_is_stuck():
    frame = year()
    frame.loc["2001-08-05 05:00":"2001-08-07 04:00", "dhi"] = 0
    findings, rows = judged(frame)
    assert findings["stuck_sensor"][1:3] == ("warn", 48)
    assert (~rows["usable"]).sum() == 48


def test_a_dni_that_supplies_the_dhi_must_be_possible():
    frame = year()
    times = [NOON, NOON + pd.Timedelta("1D")]
    frame.loc[times, ["dhi", "dni"]] = [(np.nan, 9999), (10, 9999)]
    assert judged(frame)[1].loc[times].to_numpy().tolist() == [["possible", False], ["closure", True]]


def test_days_in_the_wrong_unit_do_not_hide_in_their_month():
    frame = year()
    frame.loc["2001-07-01 05:00":"2001-07-21 04:00", ["ghi", "dhi", "dni"]] /= 1000
    findings, rows = judged(frame)
    assert findings["clearness"][1:3] == ("warn", 20 * 24)
    assert rows.loc[~rows["usable"], "flags"].tolist() == ["clearness"] * 20 * 24


@pytest.mark.parametrize("factor", [0.0036, 3.6])
def test_a_month_in_the_wrong_unit_is_blocked(factor):
    frame = year()
    frame.loc["2001-04-01 05:00":"2001-05-01 04:00", ["ghi", "dhi", "dni"]] *= factor
    findings, rows = judged(frame)
    assert findings["clearness"].outcome == "warn"
    assert "Apr 2001" in findings["clearness"].detail
    assert (~rows["usable"]).sum() == 30 * 24


@pytest.mark.parametrize("factor", [0.001, 1 / 3.6, 3.6])
def test_a_year_in_the_wrong_unit_blocks_the_batch(factor):
    findings, _ = judged(typical_year() * factor)
    assert findings["clearness"].outcome == "fail"
    assert "--units" in findings["clearness"].detail


@pytest.mark.parametrize(
    ("minutes", "outcome", "detail"),
    [
        (30, "warn", "minutes ahead of the sun"),
        (-30, "warn", "minutes behind the sun"),
        (60, "fail", "--shift -60"),
        (-300, "fail", "5.0 hours behind the sun, likely because the time zone"),
    ],
)
def test_clock(minutes, outcome, detail):
    finding = judged(year().shift(minutes, freq="min"))[0]["clock"]
    assert finding.outcome == outcome
    assert detail in finding.detail


def test_one_wrong_year_does_not_hide_among_good_ones():
    frame = made_up_sky(30, 0, years=4)
    frame.loc["2023"] = frame.shift(1).loc["2023"]
    finding = judged(frame, (30, 0))[0]["clock"]
    assert finding.outcome == "fail"
    assert "in 2023," in finding.detail


def test_a_missed_change_to_winter_time_does_not_hide_in_its_year():
    frame = year()
    winter = (frame.index < "2001-04-01") | (frame.index >= "2001-10-28")
    frame.loc[winter] = frame.shift(-1).ffill().loc[winter]
    finding = judged(frame)[0]["clock"]
    assert finding.outcome == "fail"
    assert "--timezone" in finding.detail


@pytest.mark.parametrize("cloudy", [range(10, 15), range(17, 24)])
def test_cloud_at_the_same_hours_every_day_is_no_clock_error(cloudy):
    frame = year()
    frame.loc[frame.index.hour.isin(cloudy), ["ghi", "dhi", "dni"]] *= 0.4
    assert judged(frame)[0]["clock"].outcome == "pass"


def test_coverage():
    frame = year()
    frame.loc["2001-07-10":"2001-07-14", ["ghi", "dhi", "dni"]] = np.nan
    finding = judged(frame)[0]["coverage"]
    assert finding[1:4] == ("warn", 1, "under 90% covered, so not used: Jul 2001")


@pytest.mark.parametrize("latitude", [70, 89, -78])
def test_polar_day_and_night_fail_nothing(latitude):
    findings, _ = judged(made_up_sky(latitude, 20), (latitude, 20))
    assert set(outcomes(findings, "clearness", "clock", "coverage")) == {"pass"}


@pytest.mark.slow
def test_threads_do_not_see_each_others_data():
    week = year().loc["2001-06-10":"2001-06-20"]

    def spikes_found(count):
        frame = week.copy()
        frame.loc[pd.date_range("2001-06-11 17:00", periods=count, freq="D", tz="UTC"), "ghi"] = 5000
        return judged(frame)[0]["possible"].failed_count

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(spikes_found, range(8))) == list(range(8))
