"""PVGIS as an online source, over HTTP."""

import json

import pandas as pd
import pytest

from tests.loopback import status
from tests.skies import greensboro_between, made_up_sky
from tests.users import at

FARM = (*at("farm", 36.1), "--source", "pvgis")


def asked(provider):
    years = [(request.years[0], request.years[-1]) for request in provider.requests]
    provider.requests.clear()
    return years


def test_a_year_is_loaded_whole_and_then_left_alone(user, provider, travel, tmp_path):
    year = greensboro_between("2021-01-01", "2021-12-31")
    year.loc["2021-06-10 15:00":"2021-06-10 17:00"] = float("nan")
    provider.data[36.1] = year
    assert "serves whole years" in user.ok("backfill", *FARM, "--start", "2021-03-05", "--end", "2021-03-09").err
    assert provider.requests[0].raw == (
        "/api/v5_3/seriescalc?lat=36.1000&lon=-79.9500&startyear=2021&endyear=2021"
        "&angle=0&components=1&usehorizon=0&outputformat=json"
    )
    stored = user.sql("FROM irradiance ORDER BY time_utc").set_index("time_utc").tz_localize("UTC")
    assert stored.index.equals(year.index)
    assert stored["ghi_w_m2"].sum() == pytest.approx(year["ghi"].sum())
    assert stored["dhi_w_m2"].sum() == pytest.approx(year["dhi"].sum())
    assert stored.loc["2021-06-10", "ghi_w_m2"].isna().sum() == 3
    assert user.value("SELECT tilt_deg FROM recommendations") == pytest.approx(32, abs=1)
    assert json.loads(user.value("SELECT how FROM replies"))["radiation_db"] == "PVGIS-ERA5"

    travel("2031-06-01")
    user.ok("backfill", *FARM, "--start", 2021, "--end", 2021)
    user.ok("nightly")
    assert asked(provider) == [(2021, 2021)]
    health = user.json_status()
    assert (health["ok"], health["feeds"][0]["freshness"]) == (True, "fixed archive")
    user.ok("report", "--output", tmp_path / "report.html")
    assert "Joint Research Centre; accessed on" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_nights_finish_a_backfill_that_failed(user, provider, travel):
    travel("2027-01-10")
    provider.pvgis_minute, provider.pvgis_years = 10, range(2005, 2021)
    provider.data[36.1] = made_up_sky(36.1, -79.95 - 5, 2020, years=2)  # five degrees west is 20 minutes earlier
    provider.faults[36.1] = [status(529)] * 5
    failed = user.run("backfill", *FARM, "--start", 2020, "--end", 2021)
    assert (failed.status, "PVGIS answered HTTP 529" in failed.err) == (1, True)
    assert asked(provider) == [(2020, 2021)] * 5

    night = user.run("nightly")
    assert "2021 left out" in night.err
    assert "between 2005 and 2020" in night.err
    assert asked(provider) == [(2020, 2021), (2020, 2020), (2021, 2021)]
    user.ok("nightly")
    assert asked(provider) == []

    provider.pvgis_years = range(2005, 2024)
    travel("2027-02-20")
    user.ok("nightly")
    assert asked(provider) == [(2021, 2021)]
    assert user.value("SELECT max(time_utc) FROM irradiance") == pd.Timestamp("2021-12-31 22:40")
    assert user.json_status()["ok"]
