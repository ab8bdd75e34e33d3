"""The main job, through real HTTP, Prefect, Great Expectations and DuckDB."""

import gzip
import hashlib
import json

import numpy as np
import pandas as pd
import pytest

from expectations.checks import CHECKS
from tasks import now
from tests.loopback import CODES, edited, status
from tests.skies import (
    BLYTHE,
    DELHI,
    LALLO,
    assert_expected_optima,
    expected_for,
    greensboro_between,
    place_of,
    power_file,
)
from tests.users import assert_same_tables, at, prefect_records, site_list

YEAR = ("--start", 2021, "--end", 2021)
WEEK = ("--start", "2021-06-01", "--end", "2021-06-07")


@pytest.mark.parametrize(("file", "start", "end"), [(BLYTHE, 2001, 2001), (DELHI, 2016, 2016), (LALLO, 2020, 2024)])
def test_real_values_give_the_independent_optima(user, provider, file, start, end):
    latitude, longitude = place_of(file)
    provider.data[round(latitude, 4)] = power_file(file)
    user.ok("backfill", *at("Real", latitude, longitude), "--start", start, "--end", end)
    assert [(r.query["start"], r.query["end"]) for r in provider.requests] == [(f"{start}0101", f"{end}1231")]
    assert_expected_optima(user.sql("FROM optimum_angles"), file)
    walls = user.sql(
        """PIVOT (SELECT model, azimuth_deg, irradiation_kwh_m2 FROM tilted_irradiation
                  WHERE period = 'annual' AND tilt_deg = 90)
           ON azimuth_deg IN (90, 270) USING sum(irradiation_kwh_m2)"""
    ).set_index("model")
    expected = expected_for(file)[["east_wall_kwh_m2", "west_wall_kwh_m2"]]
    np.testing.assert_allclose(walls.loc[expected.index], expected, rtol=0.01)


def test_a_backfill_is_recorded_traceable_and_repeatable(user, provider, prefect):
    provider.data[36.1] = greensboro_between("2020-01-01", "2020-12-31")
    call = ("backfill", *at("Greensboro", 36.1), "--start", 2020, "--end", 2020)
    assert "greensboro" in user.ok(*call).out
    assert user.value("SELECT count(DISTINCT time_utc) FROM irradiance") == 8784
    assert set(user.sql("FROM quality_checks")["check_name"]) == set(CHECKS) - {"revision"}

    run = user.sql("FROM recommendations JOIN runs USING (run_id)").iloc[0]
    assert (run["tilt_deg"], run["flow"], run["state"], run["added"]) == (32, "backfill", "completed", 8784)
    assert json.loads(run["settings"])["albedo"] == 0.2
    reply = user.sql("FROM provenance JOIN replies USING (reply)").iloc[0]
    body = gzip.decompress((user.home / "raw" / reply["reply"]).read_bytes())
    assert body == provider.body(provider.requests[0])
    assert hashlib.sha256(body).hexdigest() == reply["sha256"]

    (artifact,) = prefect_records(prefect, "artifacts", run["run_id"])
    assert json.loads(artifact["data"])[0]["outcome"] == "updated"

    before = user.tables()
    user.ok(*call)
    assert len(provider.requests) == 1
    assert_same_tables(user.tables(), before)
    assert user.value("SELECT run_id FROM recommendations") == run["run_id"]


def test_by_default_the_last_ten_years_of_a_city_by_name(user, provider):
    provider.data[30.0626] = greensboro_between("2001-01-01", "2001-01-01")
    result = user.ok("backfill", "القاهرة")
    assert "Cairo" in result.err
    assert "30.06" in result.err
    year = now.today().year
    assert [request.years for request in provider.requests] == [range(year - 10, year - 5), range(year - 5, year)]
    assert user.value("SELECT site FROM sites") == "cairo-eg"


def test_fill_is_null_inside_and_still_owed_at_the_end(user, provider):
    week = greensboro_between("2021-06-01", "2021-06-07")
    provider.data[36.1] = week.iloc[:0]
    assert "nothing is published" in user.ok("backfill", *at("a", 36.1), *WEEK).err

    provider.data[36.1] = week.loc[:"2021-06-04"].drop(pd.Timestamp("2021-06-02 17:00", tz="UTC"))
    user.ok("backfill", "a", *WEEK)
    assert user.sql("SELECT count(*), count(ghi_w_m2) FROM irradiance").iloc[0].tolist() == [96, 95]

    provider.data[36.1] = week
    user.ok("backfill", "a", *WEEK)
    assert [request.query["start"] for request in provider.requests] == ["20210601", "20210601", "20210605"]
    assert user.value("SELECT count(ghi_w_m2) FROM irradiance") == 167
    assert "missing: Jan" in user.ok("show", "a").out


def test_each_fault_costs_its_own_site_alone(user, provider, prefect, tmp_path, monkeypatch, short_minute):
    def elsewhere(document):
        document["geometry"]["coordinates"][1] += 1

    def in_kilowatts(document):
        for values in document["properties"]["parameter"].values():
            values.update({key: value / 1000 for key, value in values.items()})

    lasting = {
        "broken": (status(500), "HTTP 500"),
        "stalled": (lambda reply: reply._replace(delay=1.2), "silent for 0.8 seconds"),
        "cut": (lambda reply: reply._replace(sent=500), "cut its reply off"),
        "refused": (status(422, b'{"messages": ["No such place."]}'), "No such place"),
        "new-unit": (edited(lambda d: d["parameters"][CODES["ghi"]].update(units="mol/hr")), "mol/hr"),
        "silent-unit": (edited(in_kilowatts), "clearness check failed"),
        "no-diffuse": (edited(lambda d: d["properties"]["parameter"].pop(CODES["dhi"])), "DIFF"),
        "misplaced": (edited(elsewhere), "another place"),
    }
    latitudes = {name: round(36 + index / 100, 2) for index, name in enumerate([*lasting, "shaky", "sound"])}
    provider.data = dict.fromkeys(latitudes.values(), greensboro_between("2021-06-01", "2021-06-07"))
    provider.faults = {latitudes[name]: [fault] * 99 for name, (fault, _) in lasting.items()}
    provider.faults[latitudes["shaky"]] = [status(503)] * 4  # all attempts but the last
    monkeypatch.setenv("SOLARCORE_HTTP_TIMEOUT_SECONDS", "0.8")

    result = user.run("backfill", "--sites", site_list(tmp_path / "sites.csv", latitudes), *WEEK)
    assert result.status == 1
    assert set(user.sql("FROM irradiance")["site"]) == {"shaky", "sound"}
    errors = user.sql("FROM run_sites WHERE outcome = 'failed'").set_index("site")["error"]
    assert set(errors.index) == set(lasting)
    for name, (_, message) in lasting.items():
        assert message in errors[name]
        assert f"{name}: {errors[name]}" in result.err
    assert user.value("SELECT state FROM runs") == "failed"
    (flow_run,) = prefect_records(prefect, "flow_runs", user.value("SELECT run_id FROM runs"))
    assert flow_run["state_type"] == "FAILED"
    assert user.run("status").status == 1

    provider.faults.clear()
    provider.requests.clear()
    monkeypatch.delenv("SOLARCORE_HTTP_TIMEOUT_SECONDS")
    user.ok("backfill", "silent-unit", "broken", "sound", *WEEK)
    assert {request.latitude for request in provider.requests} == {
        latitudes["silent-unit"],
        latitudes["broken"],
    }
    assert user.value("SELECT count(DISTINCT site) FROM irradiance") == 4


def test_without_a_network_it_says_one_line_and_touches_nothing(demo_copy):
    before = demo_copy.checksum()
    result = demo_copy.run("backfill", "--preset", "palestine")
    assert result == (1, "", "NASA POWER cannot be reached at 127.0.0.1: check the network, and run again.\n")
    assert demo_copy.checksum() == before
    assert "cannot be reached" in demo_copy.run("status").out


def test_powers_climatology(user, provider):
    provider.data[36.1] = greensboro_between("2021-01-01", "2021-12-31")
    user.ok("backfill", *at("a", 36.1), "--source", "nasa-power-monthly")
    best = user.sql("FROM recommendations").iloc[0]
    assert (best["source"], best["model"]) == ("nasa-power-monthly", "perez_1990")
    assert best["tilt_deg"] == pytest.approx(32, abs=1)  # the hourly optimum of these data
    user.ok("nightly")
    assert [request.path for request in provider.requests] == ["/api/temporal/climatology/point"]
    assert user.run("status").status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (at("a", 95), "Latitude 95"),
        (at("a", 36.1, 280.05), "--lon -79.95"),
        (at("a", "nan"), "Latitude nan"),
        (at("../", 30), "no letter or digit"),
        (("Cairo", "--start", 2020, "--end", 2019), "before the start"),
        (("Cairo", "--start", "yesterday"), "not a date"),
        (("Cairo", "--start", 1990, "--end", 1995), "serves 2001-01-01"),
        (("Cairo", "--model", "peres"), "no model 'peres'"),
        (("Cairo", "--model", "nassar_clear_sky"), "experimental"),
        (("Cairo", "--albedo", 20), "Albedo 20"),
        (("Cairo", "--source", "nsrdb"), "no online source"),
        (("Cairo", "--source", "cams"), "SOLARCORE_CAMS_EMAIL"),
        (("--preset", "europe"), "mena"),
        (("--name", "a", "--lat", 30), "--lon"),
        (("Cairro",), "Cairo"),
        ((), "No site"),
    ],
)
def test_mistakes_are_refused_before_any_server_starts(offline, monkeypatch, arguments, message):
    monkeypatch.delenv("PREFECT_API_URL")
    assert message in offline.refused("backfill", *arguments)
    assert not offline.home.exists()


def test_a_known_name_keeps_its_place_or_is_refused(user, provider):
    provider.data[36.1] = greensboro_between("2021-06-01", "2021-06-07")
    user.ok("backfill", *at("Farm", 36.1), *WEEK)
    assert "keeps its coordinates 36.1, -79.95" in user.ok("backfill", *at("FARM", 36.3), *WEEK).err
    assert "33 km from the place given" in user.refused("backfill", *at("Farm", 36.4), *WEEK)
    assert user.sql("SELECT site, latitude FROM sites").to_numpy().tolist() == [["farm", 36.1]]


def test_data_docs_on_request(user, provider):
    provider.data[36.1] = greensboro_between("2021-06-01", "2021-06-07")
    result = user.ok("backfill", *at("Farm", 36.1), *WEEK, "--data-docs")
    index = user.home / "data-docs" / "index.html"
    assert str(index) in result.err
    assert "farm (nasa-power)" in index.read_text()
    assert any("ghi_possible" in page.read_text() for page in index.parent.glob("validations/**/*.html"))
