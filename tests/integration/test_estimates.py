"""Answers that rest on synthetic hours or on estimated months say so, wherever they are shown."""

import re

import pytest

from tests.means import means_of
from tests.skies import GREENSBORO, made_up_sky, typical_year
from tests.users import at, write_table

HERE = at("Town", GREENSBORO[0])


def means_file(path, months=range(1, 13)):
    means = means_of(typical_year(), GREENSBORO[1])
    means[means["month"].isin(months)].set_index(["year", "month"]).add_suffix("_kwh_m2_day").to_csv(path)
    return path


def test_the_commands_recommend_from_synthetic_hours(offline, tmp_path):
    file = means_file(tmp_path / "means.csv")
    tables = offline.json("analyze", file, *HERE)
    (best,) = tables["recommendations"]
    assert (best["model"], best["basis"], best["tilt_deg"]) == ("perez_1990", "synthetic-hours", 32)
    assert len({row["model"] for row in tables["optimum_angles"]}) == 29
    said = offline.ok("analyze", file, *HERE).out
    assert "synthetic hours" in said
    assert "cannot tell whether turning" in said
    (best,) = offline.json("analyze", file, *HERE, "--model", "klein_theilacker")["recommendations"]
    assert (best["basis"], best["tilt_deg"]) == ("monthly-means", 29)


def test_the_demos_means_are_never_stored_as_hours(demo):
    monthly = "WHERE source LIKE '%-monthly'"
    assert demo.sql(f"SELECT basis FROM recommendations {monthly}")["basis"].tolist() == ["synthetic-hours"] * 17
    for table in ("irradiance", "tilted_daily", "optimum_by_year"):
        assert demo.value(f"SELECT count(*) FROM {table} {monthly}") == 0
    assert re.search(r"amman.*synthetic hours", demo.ok("show").out)
    assert "synthetic hours, made from the monthly means" in (demo.home / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", ["hours", "means"])
def test_analyze_offers_to_estimate_december_and_names_it(offline, tmp_path, kind):
    path = tmp_path / "short.csv"
    file = write_table(path, typical_year().loc[:"2001-11"]) if kind == "hours" else means_file(path, range(1, 12))
    assert "missing: Dec. To estimate it, add --fill-gaps" in " ".join(offline.ok("analyze", file, *HERE).out.split())
    (best,) = offline.json("analyze", file, *HERE, "--fill-gaps")["recommendations"]
    assert (best["estimated_months"], best["tilt_deg"]) == ("dec", pytest.approx(32, abs=1))


def test_four_missing_months_get_no_offer_and_no_answer(offline, tmp_path):
    file = write_table(tmp_path / "short.csv", typical_year().loc[:"2001-08"])
    plain, asked = (" ".join(offline.ok("analyze", file, *HERE, *more).out.split()) for more in ((), ("--fill-gaps",)))
    assert "--fill-gaps" not in plain
    assert "missing: Sep, Oct, Nov, Dec. That is 4 months, and --fill-gaps estimates at most 3" in asked


def test_the_polar_night_is_not_counted_as_missing(offline, tmp_path):
    file = write_table(tmp_path / "polar.csv", made_up_sky(78, 15).loc["2021-02":"2021-09"])
    assert "missing: Oct. To estimate it" in " ".join(offline.ok("analyze", file, *at("North", 78, 15)).out.split())


def test_a_stored_estimate_is_named_everywhere_until_it_is_turned_off(user, tmp_path):
    user.ok("import", write_table(tmp_path / "short.csv", typical_year().loc[:"2001-10"]), *HERE)
    (offered,) = re.findall("`solarcore (.*?)`", " ".join(user.ok("show", "town").out.split()))
    assert "Nov, Dec estimated" in user.ok(*offered.split()).out
    said = user.ok("show", "town").out
    assert re.search(r"Estimated +Nov, Dec", said)
    assert re.search(r"Oct +Nov\* +Dec\*", said)
    assert re.search(r"Oct +Nov\* +Dec\*", user.ok("design", "town").out)
    assert user.json("design", "town")["design"][0]["estimated_months"] == "nov,dec"
    assert {fit["n"] for fit in user.json("fit")["tilt_fits"]} == {10}
    assert user.value("SELECT month(max(time_utc)) FROM irradiance") == 10
    user.ok("report", "--output", tmp_path / "report.html")
    assert "<dt>Estimated</dt><dd>Nov, Dec" in (tmp_path / "report.html").read_text(encoding="utf-8")

    user.ok("recompute", "town", "--no-fill-gaps")
    assert user.value("SELECT count(*) FROM recommendations") == 0


def test_long_term_means_that_lack_a_month(user, offline, tmp_path):
    hours = typical_year().tz_convert("Etc/GMT+5")
    means = (hours[["ghi", "dhi"]].groupby(hours.index.month.rename("month")).mean() * 0.024).round(2)
    means.drop(12).add_suffix("_kwh_m2_day").to_csv(tmp_path / "means.csv")
    call = ("analyze", tmp_path / "means.csv", *at("Farm", 36.1))
    assert "--fill-gaps" in offline.refused(*call)
    (best,) = offline.json(*call, "--fill-gaps")["recommendations"]
    assert (best["estimated_months"], best["basis"]) == ("dec", "synthetic-hours")
    assert best["tilt_deg"] == pytest.approx(32, abs=1)
    user.ok("import", *call[1:], "--fill-gaps")
    user.ok("import", *call[1:])  # the site has kept the choice
    assert "--fill-gaps" in user.refused("import", *call[1:], "--no-fill-gaps")


def test_a_series_comes_with_the_doubt_about_its_clock(user, tmp_path):
    user.ok("import", write_table(tmp_path / "late.csv", typical_year().shift(15, freq="min")), *HERE)
    assert "Warning: clock: the times are 15 minutes ahead" in user.ok("series", "town").err
