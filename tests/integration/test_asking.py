"""Asking the providers for little, and losing no more than a bad year."""

import numpy as np
import pytest

from tests.loopback import cams_exception, status
from tests.skies import greensboro_between
from tests.users import User, assert_same_tables, at, site_list

FARM = at("Farm", 36.1)
REFUSAL = status(422, b'{"messages": ["The archive has a hole."]}')


def years_stored(user):
    return user.sql("SELECT DISTINCT year(time_utc) AS year FROM irradiance WHERE ghi_w_m2 > 0 ORDER BY year")[
        "year"
    ].tolist()


@pytest.mark.parametrize("fault", ["422", "no data", "clock", "unit"])
def test_a_bad_year_alone_is_left_out_and_asked_for_again_in_30_days(user, provider, travel, monkeypatch, fault):
    monkeypatch.setenv("SOLARCORE_CAMS_EMAIL", "ada@example.org")
    sound = greensboro_between("2019-07-01", "2022-01-31")
    provider.data[36.1] = spoiled = sound.copy()
    if fault in ("clock", "unit"):
        spoiled.loc["2020"] = sound.shift(2).loc["2020"] if fault == "clock" else sound.loc["2020"] / 1000
    else:
        refusal = REFUSAL if fault == "422" else cams_exception(400, "Error: no data available for the period")
        provider.rule = lambda request: refusal if 2020 in request.years else None

    def night(day):
        travel(day)
        provider.requests.clear()
        result = user.ok("nightly")
        return any(2020 in request.years for request in provider.requests), result.err

    travel("2022-02-02")
    result = user.run(
        "backfill", *FARM, "--start", "2019-07-01", "--source", "cams" if fault == "no data" else "nasa-power"
    )
    assert result.status == 1
    assert "farm: 2020 left out, and to be asked for again in 30 days" in result.err
    assert "--" not in result.err
    assert years_stored(user) == [2019, 2021, 2022]
    assert "32° facing south" in (shown := user.ok("show", "farm").out)
    assert "unreliable" not in shown
    failed = user.sql("FROM quality_checks WHERE outcome = 'fail'")["check_name"].tolist()
    assert failed == {"clock": ["clock"], "unit": ["clearness"]}.get(fault, [])

    assert night("2022-02-03")[0] is False
    assert "Needs attention: farm" in user.run("status").out
    assert night("2022-03-03")[0] is False
    asked, said = night("2022-03-04")
    assert asked
    assert "2020 left out" in said
    assert "2020 is left out, and will be asked for again on 2022-04-03" in user.json_status()["notes"][0]["message"]

    provider.data[36.1], provider.rule = sound, lambda _: None
    assert night("2022-04-03")[0] is True
    assert years_stored(user) == [2019, 2020, 2021, 2022]
    assert user.json_status()["notes"] == []


def test_a_span_that_is_too_long_is_split_and_nothing_is_lost(user, provider):
    provider.data[36.1] = greensboro_between("2017-12-25", "2021-01-05")
    provider.rule = lambda request: REFUSAL if len(request.years) > 2 else None
    user.ok("backfill", *FARM, "--start", "2017-12-25", "--end", "2021-01-05")
    assert [list(request.years) for request in provider.requests[-3:]] == [[2017, 2018], [2019], [2020, 2021]]
    assert user.value("SELECT count(ghi_w_m2) FROM irradiance") == len(provider.data[36.1])


def test_a_span_that_keeps_failing_does_not_cost_the_later_ones(user, provider):
    provider.data[36.1] = greensboro_between("2021-06-01", "2021-06-07")
    provider.rule = lambda request: status(500) if 2012 in request.years else None
    assert user.run("backfill", *FARM, "--start", 2012, "--end", 2021).status == 1
    assert years_stored(user) == [2021]


def test_an_outlier_year_is_judged_afresh(user, provider, tmp_path):
    sound = greensboro_between("2016-01-01", "2021-12-31")
    provider.data[36.1] = sound.mul(np.where(sound.index.year == 2018, 0.6, 1), axis=0)
    user.ok("backfill", *FARM, "--start", 2018, "--end", 2019)
    assert user.value("SELECT years FROM recommendations") == 2
    assert (
        "2018 has 0.60 times the GHI of the other years"
        in user.ok("backfill", "farm", "--start", 2016, "--end", 2021).err
    )
    for _ in range(2):
        best = user.sql("FROM recommendations").iloc[0]
        assert best["years"] == 5
        assert best["p90_interannual_kwh_m2"] == pytest.approx(1779, rel=0.005)
        assert "2018 has 0.60" in user.ok("show", "farm").out
        user.ok("recompute")

    provider.data[36.1] = sound
    user.ok("backfill", "farm", "--start", 2018, "--end", 2018, "--refresh")
    assert user.value("SELECT years FROM recommendations") == 6


def test_a_few_sites_tell_whether_power_has_published(user, provider, travel, tmp_path, monkeypatch):
    monkeypatch.setattr("flows.runners._WORTH_PROCESSES", 99)
    latitudes = {name: 36 + index / 10 for index, name in enumerate("abcdefg")}
    names = {latitude: name for name, latitude in latitudes.items()}
    days = greensboro_between("2021-06-25", "2021-07-31")

    def publish(frame):
        provider.data = dict.fromkeys(names, frame)

    def asked(day, status=0):
        travel(f"2021-11-{day:02}")
        provider.requests.clear()
        assert user.run("nightly").status == status
        return "".join(sorted(names[request.latitude] for request in provider.requests))

    travel("2021-11-01")
    publish(days.loc[:"2021-06-30"])
    call = ("backfill", "--sites", site_list(tmp_path / "sites.csv", latitudes), "--start", "2021-06-25")
    user.ok(*call)
    assert [asked(day) for day in (2, 3, 4)] == ["abc", "def", "abg"]

    publish(days.loc[:"2021-06-30"] * 0.5)  # news that fails the checks is none
    assert asked(5, status=1) == "cde"
    publish(days.loc[:"2021-06-30"])
    assert asked(6) == "abcdef"  # those that failed, and three more

    publish(days)
    provider.data[36.6] = days.loc[:"2021-06-30"]
    assert asked(7) == "abcdefg"
    assert asked(8) == "abcg"  # the one that is behind the others, and three more
    publish(days)
    assert asked(9) == "defg"  # its catching up is no news

    publish(days * 1.05)
    assert asked(10) == "abcdefg"
    (user.home / "solarcore.toml").write_text("albedo = 0.3")
    assert asked(11) == "abc"
    assert set(user.sql("FROM sites")["albedo"]) == {0.3}

    monkeypatch.setenv("SOLARCORE_ALBEDO", "0.3")
    fresh = User(tmp_path / "fresh")
    fresh.ok(*call)
    assert_same_tables(user.tables(), fresh.tables())
