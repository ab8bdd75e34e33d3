"""Nights that can be left alone."""

import shutil
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from tasks import now
from tasks.plan.gaps import Asked, backfill_spans, nightly_spans
from tasks.sources.online import Span
from tests.loopback import status
from tests.skies import greensboro_between
from tests.users import User, assert_same_tables, at


@pytest.fixture
def travel(monkeypatch):
    def to(day):
        night, began = datetime.fromisoformat(f"{day} 02:00"), datetime.now()
        monkeypatch.setattr(now, "utc", lambda: night + (datetime.now() - began))

    return to


def span(first, last):
    return Span(date.fromisoformat(first), date.fromisoformat(last))


def held(first, last, without=()):
    hours = pd.Series(24, pd.date_range(first, last))
    hours[list(without)] = 23
    return hours


def test_an_idle_night_is_one_request_across_new_year():
    spans = nightly_spans(span("2024-01-01", "2026-03-10"), held("2024-01-01", "2025-10-31"), [])
    assert spans == [span("2025-09-02", "2026-03-10")]


def test_a_long_absence_is_made_up_a_year_at_a_time():
    spans = nightly_spans(span("2023-01-01", "2026-03-10"), held("2023-01-01", "2024-12-31"), [])
    assert spans == [
        span("2024-11-02", "2024-12-31"),
        span("2025-01-01", "2025-12-31"),
        span("2026-01-01", "2026-03-10"),
    ]


def test_only_missing_days_are_asked_for():
    spans = backfill_spans(span("2021-01-01", "2021-12-31"), held("2021-03-01", "2021-06-30"), [])
    assert spans == [span("2021-01-01", "2021-02-28"), span("2021-07-01", "2021-12-31")]


def test_many_small_gaps_share_a_request_unless_asked_for_lately():
    hours = held("2021-01-01", "2022-12-31", without=[f"2021-0{month}-15" for month in range(2, 8)])
    wanted, window = span("2021-01-01", "2023-01-10"), span("2022-11-02", "2023-01-10")
    assert nightly_spans(wanted, hours, []) == [span("2021-02-15", "2021-07-15"), window]
    assert nightly_spans(wanted, hours, [Asked(date(2023, 1, 1), *span("2021-01-01", "2021-12-31"), None)]) == [window]


def test_a_year_of_nights_ends_as_one_backfill_of_the_final_data(user, provider, travel, tmp_path):
    final = greensboro_between("2024-06-01", "2026-01-31")
    final.loc["2024-08-10":"2024-08-11"] = np.nan  # never filled
    final.loc["2025-03-05 15:00", "ghi"] = 4000  # never mended

    def published(day):
        """Four months late, the last three weeks provisional, and one gap filled only in autumn."""
        newest = pd.Timestamp(day, tz="UTC") - pd.Timedelta(days=120, hours=7)
        data = final.loc[:newest].copy()
        data.loc[newest - pd.Timedelta(days=21) :] *= 0.9
        if day < "2025-09-01":
            data.loc["2024-07-01":"2024-07-09"] = np.nan
        return data

    travel("2025-01-01")
    provider.data[36.1] = published("2025-01-01")
    user.ok("backfill", *at("Farm", 36.1), "--start", "2024-06-01")

    # Runs of consecutive nights, with skipped weeks and months between them.
    offsets = [1, 2, 20, 45, 46, 130, 131, 160, 200, 250, 290, 330, 364, 365]
    for offset in offsets:
        day = (date(2025, 1, 1) + timedelta(offset)).isoformat()
        travel(day)
        outage = offset in (20, 130, 290)
        provider.data[36.1], provider.faults[36.1] = published(day), [status(503)] * 99 * outage
        assert user.run("nightly").status == outage
        assert user.run("status").status == outage

    fresh = User(tmp_path / "fresh")
    fresh.ok("backfill", *at("Farm", 36.1), "--start", "2024-06-01")
    assert len(fresh.sql("FROM recommendations")) == 1
    assert_same_tables(user.tables(), fresh.tables())
    assert user.value("SELECT count(*) FROM runs WHERE revised > 0") == len(offsets) - 3

    assert len(list(user.home.glob("snapshots/*"))) == 2
    kept = {path.relative_to(user.home / "raw").as_posix() for path in user.home.glob("raw/**/*.gz")}
    assert kept == set(user.sql("FROM replies")["reply"]) == set(user.sql("FROM provenance")["reply"])


@pytest.fixture(scope="module")
def _enrolled(prefect, tmp_path_factory):
    from tests.loopback import Provider

    user = User(tmp_path_factory.mktemp("enrolled"))
    with Provider() as provider, pytest.MonkeyPatch.context() as patch:
        for name, value in provider.settings.items():
            patch.setenv(name, value)
        patch.setattr(now, "utc", lambda: datetime(2021, 12, 1))
        provider.data = summer()
        for name, latitude in (("a", 36.1), ("b", 36.2)):
            user.ok("backfill", *at(name, latitude), "--start", "2021-04-01")
    return user


def summer():
    frame = greensboro_between("2021-04-01", "2021-08-31")
    frame.loc["2021-04-10"] = np.nan
    return {36.1: frame, 36.2: frame.copy()}


@pytest.fixture
def enrolled(_enrolled, provider, travel, tmp_path):
    """Two sites with five months and a gap, on the night after their backfill."""
    provider.data = summer()
    travel("2021-12-02")
    return User(shutil.copytree(_enrolled.home, tmp_path / "home", symlinks=True))


def last_outcomes(user):
    rows = user.sql("FROM run_sites WHERE run_id = (SELECT arg_max(run_id, started_at) FROM runs)")
    return rows.set_index("site").sort_index()


def test_an_idle_night_costs_one_request_and_a_gap_one_a_month(enrolled, provider, travel):
    before, computed_by = enrolled.tables(), enrolled.sql("SELECT run_id FROM feeds ORDER BY site")
    enrolled.ok("nightly")
    assert [(r.query["start"], r.query["end"]) for r in provider.requests] == [("20210703", "20211202")] * 2
    assert "up to date" in enrolled.ok("status").out

    for day, requests in (("2022-01-01", 2), ("2022-01-02", 1)):
        travel(day)
        enrolled.ok("nightly")
        assert last_outcomes(enrolled)["requests"].tolist() == [requests] * 2
    assert_same_tables(enrolled.tables(), before)
    assert enrolled.sql("SELECT run_id FROM feeds ORDER BY site").equals(computed_by)
    assert len(list(enrolled.home.glob("raw/a/*/*"))) == 2  # the backfill's reply, and the latest

    travel("2022-04-01")
    late = enrolled.run("status")
    assert late.status == 1
    assert "213 days behind" in late.out


def test_only_a_revised_site_is_recomputed(enrolled, provider):
    provider.data[36.2].loc["2021-08-20 16:00":"2021-08-20 18:00", "ghi"] += 5
    enrolled.ok("nightly")
    assert last_outcomes(enrolled)[["outcome", "revised"]].to_numpy().tolist() == [
        ["unchanged", 0],
        ["updated", 3],
    ]
    assert enrolled.value("SELECT revised FROM runs WHERE flow = 'nightly'") == 3


def test_a_changed_setting_recomputes_the_sites_that_follow_it(enrolled):
    enrolled.ok("recompute", "a", "--albedo", 0.1)
    (enrolled.home / "solarcore.toml").write_text("albedo = 0.6")
    enrolled.ok("nightly")
    assert last_outcomes(enrolled)["outcome"].tolist() == ["unchanged", "updated"]
    assert enrolled.sql("FROM sites ORDER BY site")["albedo"].tolist() == [0.1, 0.6]
    tilts = enrolled.sql("FROM optimum_angles WHERE model = 'hdkr' AND period = 'aug' ORDER BY site")["tilt_deg"]
    assert tilts[1] > tilts[0] + 3


def test_fill_and_bad_values_never_replace_good_ones(enrolled, provider):
    before = enrolled.tables()
    spoiled = provider.data[36.1]
    spoiled.loc["2021-08-05"] = np.nan
    spoiled.loc["2021-08-06 17:00", "ghi"] = 9000
    spoiled.loc["2021-08-07", "dhi"] = np.nan
    spoiled.loc["2021-08-08 05:00":"2021-08-09 04:00"] = 0
    spoiled.loc["2021-08-12 05:00":"2021-08-24 04:00"] /= 1000
    provider.data[36.2] = provider.data[36.2].shift(2)
    result = enrolled.run("nightly")
    assert result.status == 1
    assert "b: rejected, because the clock check failed" in result.err
    after = enrolled.tables()
    assert after.pop("feeds")["last_error"].notna().tolist() == [False, True]
    assert_same_tables(after, before)


def test_rejected_values_are_a_gap_until_the_source_mends_them(user, provider, travel):
    sound = greensboro_between("2021-04-01", "2021-08-31")
    provider.data[36.1] = sound.copy()
    provider.data[36.1].loc["2021-04-10 17:00":"2021-04-10 19:00", "ghi"] = 9000
    travel("2021-12-01")
    user.ok("backfill", *at("Farm", 36.1), "--start", "2021-03-31")
    assert f"{24 + 3} h missing" in user.ok("status").out

    provider.data[36.1] = sound
    travel("2022-01-02")
    user.ok("nightly")
    assert user.value("SELECT max(ghi_w_m2) FROM irradiance") == sound["ghi"].max()
    assert "24 h missing" in user.ok("status").out


def test_remove_drops_a_site_whole(enrolled, provider):
    enrolled.ok("remove", "a")
    for table in enrolled.sql("SELECT table_name FROM duckdb_columns WHERE column_name = 'site'")["table_name"]:
        assert set(enrolled.sql(f"FROM {table}")["site"]) <= {"b"}, table
    assert not (enrolled.home / "raw" / "a").exists()
    enrolled.ok("nightly")
    assert [request.latitude for request in provider.requests] == [36.2]
