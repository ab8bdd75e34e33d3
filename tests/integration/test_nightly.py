"""Nights that can be left alone."""

import shutil
from datetime import datetime

import numpy as np
import pytest

from tasks import now
from tests.loopback import status
from tests.skies import greensboro_between
from tests.users import User, assert_same_tables, at, write_table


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
    assert (
        len(list(enrolled.home.glob("raw/a/*/*"))) == 4
    )  # the backfill's, tonight's, and the two of the snapshot before

    travel("2022-04-01")
    enrolled.ok("nightly")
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
    enrolled.ok("nightly")
    assert [request.latitude for request in provider.requests] == [36.2]
    assert (enrolled.home / "raw" / "a").exists()  # for `restore`
    enrolled.ok("recompute", "--albedo", 0.3)
    assert not (enrolled.home / "raw" / "a").exists()


def test_remove_drops_one_source(enrolled, tmp_path):
    before = enrolled.tables()
    enrolled.ok("import", write_table(tmp_path / "mast.csv", summer()[36.1]), "--name", "a", "--source", "Mast")
    assert "give --source mast or nasa-power" in enrolled.refused("remove", "a", "--source", "cams")
    assert "Removed mast from a" in enrolled.ok("remove", "a", "--source", "Mast").out
    assert_same_tables(enrolled.tables(), before)
    enrolled.ok("remove", "a", "--source", "nasa-power")
    assert enrolled.sql("FROM sites")["site"].tolist() == ["b"]


@pytest.mark.parametrize(
    "source",
    [("nasa-power", "--start", 2021), ("nasa-power-monthly",), ("pvgis", "--start", 2021, "--end", 2021)],
    ids=lambda options: options[0],
)
def test_the_command_that_pause_gives_only_resumes(user, provider, travel, source):
    travel("2024-02-01")
    provider.data[36.1] = greensboro_between("2021-01-01", "2021-12-31")
    user.ok("backfill", *at("Farm", 36.1), "--source", *source)
    before = user.tables()
    provider.data[36.1] = greensboro_between("2020-01-01", "2021-12-31")
    assert "resumes it" in user.paste(user.ok("pause", "farm").out).err
    assert_same_tables(user.tables(), before)


def test_a_refresh_of_the_stored_days_records_no_other_days(enrolled):
    enrolled.ok("backfill", "a", "--refresh")
    days = "SELECT settings ->> '$.options.start', settings ->> '$.options.end' FROM runs ORDER BY started_at DESC"
    assert enrolled.sql(days).iloc[0].isna().all()


def test_pause_stops_the_nights_until_the_next_backfill(enrolled, provider, travel):
    provider.faults[36.1] = [status(500)] * 99
    assert enrolled.run("nightly").status == 1
    enrolled.ok("pause", "a")
    provider.faults.clear()
    provider.requests.clear()
    travel("2021-12-03")
    enrolled.ok("nightly")
    assert [request.latitude for request in provider.requests] == [36.2]
    assert "paused" in enrolled.ok("status").out

    enrolled.ok("pause", "b")
    assert "every enrolled site is paused" in enrolled.ok("nightly").err
    assert "resumes it" in enrolled.ok("backfill", "a", "--start", "2021-04-01").err
    provider.requests.clear()
    enrolled.ok("nightly")
    assert [request.latitude for request in provider.requests] == [36.1]


def test_a_wrong_revision_is_rejected_until_it_is_asked_for(enrolled, provider, travel):
    def august():
        return enrolled.value("SELECT sum(ghi_w_m2) FROM irradiance WHERE site = 'a' AND month(time_utc) = 8")

    before = august()
    provider.data[36.1].loc["2021-07-03":] /= 3.6
    for day in ("2021-12-02", "2021-12-03"):
        travel(day)
        result = enrolled.run("nightly")
        assert result.status == 1
        assert "a: rejected, because the revision check failed" in result.err
        assert "72% lower than is stored" in result.err
        assert august() == before
    assert enrolled.sql("SELECT site FROM quality_checks WHERE outcome = 'fail'")["site"].tolist() == ["a", "a"]

    provider.data = {latitude: 0.7 * frame for latitude, frame in summer().items()}
    assert enrolled.run("nightly").status == 1
    enrolled.ok("backfill", "a", "b", "--start", "2021-04-01", "--end", "2021-04-30")  # which settles nothing
    enrolled.paste(enrolled.run("status").out)
    assert august() == pytest.approx(0.7 * before)
    assert enrolled.value("SELECT sum(ghi_w_m2) FROM irradiance") == pytest.approx(1.4 * summer()[36.1]["ghi"].sum())
    enrolled.ok("status")
    enrolled.ok("nightly")


def test_refresh_asks_for_all_stored_days_and_still_applies_the_other_checks(enrolled, provider):
    before = enrolled.tables()
    provider.data[36.1] = provider.data[36.1].shift(3)
    result = enrolled.run("backfill", "a", "--refresh")
    assert (result.status, [(r.query["start"], r.query["end"]) for r in provider.requests]) == (
        1,
        [("20210401", "20210831")],
    )
    assert "clock check failed" in result.err
    assert "--" not in result.err
    assert_same_tables({"irradiance": enrolled.tables()["irradiance"]}, before)


def test_a_file_of_ghi_alone_costs_a_live_source_no_dhi_where_it_agrees(enrolled, tmp_path):
    before, ghi = enrolled.tables(), summer()[36.1][["ghi"]]
    ghi.loc["2021-05-05 15:00":"2021-05-05 18:00"] += 20
    result = enrolled.ok("import", write_table(tmp_path / "ghi.csv", ghi), "--name", "a", "--source", "nasa-power")
    assert "4 stored values lose their DHI" in result.err
    assert enrolled.value("SELECT count(ghi_w_m2) - count(dhi_w_m2) FROM irradiance") == 4
    enrolled.paste(result.err)
    assert_same_tables(enrolled.tables(), before)


def test_status_is_quiet_straight_after_a_backfill_in_december(user, provider, travel):
    travel("2022-12-20")
    provider.data[36.1] = greensboro_between("2021-12-01", "2022-08-31")
    user.ok("backfill", *at("Farm", 36.1))
    assert "the next night asks for the rest" in user.ok("status").out
