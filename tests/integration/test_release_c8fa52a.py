"""The two promises to users of commit c8fa52a: their programs keep working, and their homes open whole.

These tests and `tests/data/releases/c8fa52a` stay as they are. Later versions may add, but not take away or change.
"""

import gzip
import hashlib
import json
import shutil
import tarfile

import duckdb
import pandas as pd
import pytest

from tests import releases
from tests.files import DATA
from tests.users import User

RELEASE = DATA / "releases" / "c8fa52a"
SURFACE = json.loads((RELEASE / "surface.json").read_text())
INPUTS = ("irradiance", "monthly_means", "measurements")
HISTORY = ("runs", "run_sites", "quality_checks")
ANSWERS = (
    "optimum_angles",
    "optimum_by_azimuth",
    "optimum_orientation",
    "optimum_by_year",
    "tilted_irradiation",
    "tilted_daily",
    "schedules",
    "schedule_gains",
    "model_deviation",
    "model_scores",
    "coverage",
)


def lost(released, current, path=""):
    """What the release had that is now missing or different."""
    if not (isinstance(released, dict) and isinstance(current, dict)):
        return [] if released == current else [f"{path}: {released!r} is now {current!r}"]
    missing = [f"{path}/{key} is gone" for key in released if key not in current]
    return missing + [
        each for key in released if key in current for each in lost(released[key], current[key], f"{path}/{key}")
    ]


def test_a_loss_is_noticed_and_an_addition_is_not():
    assert lost({"a": {"b": 1}}, {"a": {"b": 1, "c": 2}, "d": 3}) == []
    assert lost({"a": {"b": 1, "c": 2}}, {"a": {"b": 2}}) == ["/a/c is gone", "/a/b: 1 is now 2"]


@pytest.fixture
def released(tmp_path):
    """A user with the home that the release wrote."""
    with tarfile.open(RELEASE / "home.tar.xz") as archive:
        archive.extractall(tmp_path / "home", filter="data")
    return User(tmp_path / "home")


@pytest.fixture
def as_written(released, tmp_path):
    """The store as DuckDB alone reads it, before any later version has seen it."""
    with duckdb.connect(shutil.copyfile(released.store, tmp_path / "written.duckdb"), read_only=True) as connection:
        yield connection


def rows_lost(as_written, user, table, where="true", columns="*"):
    """The released rows that `solarcore sql` no longer gives."""
    path = user.home.parent / f"{table}.parquet"
    user.ok("sql", f"FROM {table}", "--output", path)
    before = as_written.sql(f"SELECT {columns} FROM {table} WHERE {where}")
    assert before.shape[0], f"the released home has no such rows in {table}"
    now = as_written.read_parquet(str(path)).select(*(f'"{name}"' for name in before.columns))
    return before.except_(now).fetchall()


def test_commands_and_options():
    assert lost(SURFACE["commands"], releases.command_line()) == []


def test_deployment_parameters():
    assert lost(SURFACE["deployments"], releases.deployment_parameters()) == []


def test_the_library():
    assert lost(SURFACE["library"], releases.library()) == []


def test_json_keys_and_csv_columns(released, tmp_path):
    assert lost(SURFACE["output"], releases.output_keys(released, tmp_path)) == []


def test_tables_and_columns(demo):
    assert lost(SURFACE["tables"], releases.store_layout(demo)) == []


def test_settings_and_their_defaults(prefect, released, monkeypatch):
    def in_force():
        released.ok("recompute", "istanbul")
        return json.loads(released.value("SELECT arg_max(settings, started_at) FROM runs"))

    for name in SURFACE["settings"]:
        monkeypatch.delenv(f"SOLARCORE_{name.upper()}", raising=False)
    recorded = {name: value for name, value in SURFACE["settings"].items() if name != "cams_email"}
    assert lost(recorded, in_force()) == []

    in_file = {"albedo": 0.3, "power_url": "http://127.0.0.1:9/a", "cams_url": "http://127.0.0.1:9/b"}
    in_file |= {"power_requests_per_minute": 7, "cams_requests_per_day": 8, "http_timeout_seconds": 9}
    lines = [f"{name} = {json.dumps(value)}" for name, value in (in_file | {"cams_email": "a@example.org"}).items()]
    (released.home / "solarcore.toml").write_text("\n".join([*lines, 'model = "tian"']))
    monkeypatch.setenv("SOLARCORE_MODEL", "hdkr")
    monkeypatch.setenv("SOLARCORE_HTTP_BACKOFF_SECONDS", "2")
    assert lost(in_file | {"model": "hdkr", "http_backoff_seconds": 2}, in_force()) == []


@pytest.mark.parametrize("query", SURFACE["sql examples"], ids=range(len(SURFACE["sql examples"])))
def test_sql_examples(demo, query):
    assert demo.json("sql", query)


def test_python_examples():
    names = {}
    for example in SURFACE["python examples"]:
        exec(example, names)
    assert "istanbul" in names


def test_the_home_opens_whole_and_reading_changes_nothing(released, as_written):
    before = released.checksum()
    for table in SURFACE["tables"].keys() - {"models"} | {"measurements"}:
        assert rows_lost(as_written, released, table) == [], table
    for site, tilt in as_written.sql("SELECT site, tilt_deg FROM recommendations").fetchall():
        assert f"{tilt}° facing" in released.ok("show", site).out
    assert "albedo 0.6" in released.ok("show", "snow").out
    assert "growing" in released.run("status").out
    released.ok("report", "--output", released.home.parent / "report.html")
    assert released.checksum() == before


def test_the_home_takes_a_night_and_loses_nothing(prefect, provider, released, as_written):
    for site, latitude in (("growing", 36.2), ("snow", -33.9)):
        hours = as_written.sql(
            f"SELECT time_utc, ghi_w_m2 AS ghi, dhi_w_m2 AS dhi FROM irradiance WHERE site = '{site}'"
        )
        provider.data[latitude] = hours.df().set_index("time_utc").sort_index().tz_localize("UTC")
    february = provider.data[36.2].loc["2024-02-01":"2024-02-28"]
    provider.data[36.2] = pd.concat([provider.data[36.2], february.shift(366, freq="D")])

    released.ok("nightly")
    assert released.value("SELECT max(time_utc) FROM irradiance WHERE site = 'growing'") == pd.Timestamp(
        "2025-02-28 23:00"
    )
    assert released.value("SELECT used FROM coverage WHERE site = 'growing' AND year = 2025 AND month = 2")

    without_ids = "COLUMNS(lambda name: name NOT IN ('run_id', 'reply'))"
    for table in ("sites", *HISTORY):
        assert rows_lost(as_written, released, table) == [], table
    for table in INPUTS:
        assert rows_lost(as_written, released, table, columns=without_ids) == [], table
    assert rows_lost(as_written, released, "feeds", columns="site, source, nightly_from, typical, diffuse") == []
    for table in ANSWERS:
        assert rows_lost(as_written, released, table, "site <> 'growing'") == [], table
    # The recommendation from monthly means may come to rest on another model. Its old one is in optimum_angles.
    hourly = "site <> 'growing' AND source NOT LIKE '%-monthly'"
    assert rows_lost(as_written, released, "recommendations", hourly, without_ids) == []
    fits = "site, source, model, predictor, form, n"
    assert rows_lost(as_written, released, "tilt_fits", "site <> 'growing'", fits) == []
    assert released.value("SELECT count(*) FROM recommendations") == 5

    needed = released.sql("SELECT reply FROM provenance UNION SELECT reply FROM monthly_means")["reply"]
    digests = released.sql("FROM replies").set_index("reply")["sha256"]
    for reply in needed:
        content = gzip.decompress((released.home / "raw" / reply).read_bytes())
        assert hashlib.sha256(content).hexdigest() == digests[reply]
