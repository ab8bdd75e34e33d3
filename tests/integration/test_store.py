"""The store's format, across versions and moves."""

import gzip
import shutil
import subprocess
import sys

import duckdb
import pytest

from tasks.store import migrations
from tasks.store.schema import TABLES
from tests.files import DATA, with_duckdb_1_4
from tests.users import User, assert_same_tables

LAYOUT = """SELECT table_name, column_index, column_name, data_type, comment
            FROM duckdb_columns WHERE NOT internal ORDER BY ALL"""


def store_of_format(version, user):
    user.home.mkdir()
    user.store.write_bytes(gzip.decompress((DATA / "stores" / f"format-{version}.duckdb.gz").read_bytes()))
    return user


@pytest.mark.parametrize("version", [1])
def test_a_store_of_every_released_format_opens_whole(user, demo, version):
    """Each was made by `solarcore import` of pvlib's Greensboro year, with the release that wrote that format."""
    store_of_format(version, user)
    assert "32° facing south: 1,779" in user.ok("show", "greensboro").out
    readings = user.sql("FROM irradiance ORDER BY time_utc")
    user.ok("recompute")
    assert len(readings) == 8760
    assert user.sql("FROM irradiance ORDER BY time_utc")[readings.columns].equals(readings)
    assert user.sql(LAYOUT).equals(demo.sql(LAYOUT))
    assert user.value("SELECT tilt_deg FROM recommendations") == 32


def test_an_older_store_is_migrated_on_a_copy(demo_copy, monkeypatch):
    original, before = demo_copy.snapshot(), demo_copy.checksum()
    version = migrations.current_format() + 1
    monkeypatch.setitem(migrations.STEPS, version, "SELECT error('a step that fails')")
    assert "a step that fails" in demo_copy.run("remove", "miami").err
    monkeypatch.setitem(migrations.STEPS, version, "ALTER TABLE sites ADD COLUMN owner VARCHAR DEFAULT 'us'")
    assert demo_copy.json("sql", "SELECT DISTINCT owner FROM sites") == [{"owner": "us"}]
    assert demo_copy.checksum() == before

    demo_copy.ok("remove", "miami")
    assert demo_copy.sql("SELECT count(owner), any_value(version) FROM sites, store_format").iloc[0].tolist() == [
        19,
        version,
    ]
    assert User(original.parent).checksum() == before


@pytest.mark.parametrize("command", [("show",), ("status",), ("nightly",), ("recompute",), ("remove", "miami")])
def test_a_newer_store_is_refused_untouched(demo_copy, command):
    with duckdb.connect(demo_copy.snapshot()) as connection:
        connection.execute("UPDATE store_format SET version = 99")
    assert "upgrade solarcore" in demo_copy.refused(*command)


def test_what_is_not_a_store_is_refused(offline):
    offline.home.mkdir()
    duckdb.connect(offline.store).close()
    assert "not a solarcore store" in offline.refused("show")
    offline.store.write_bytes(b"not a database" * 1000)
    assert "cannot be opened" in offline.refused("nightly")
    assert "no sound snapshot is kept" in offline.refused("restore")


@pytest.mark.parametrize("how", ["moved", "links followed", "links dropped"])
def test_a_home_can_be_moved_or_copied(demo_copy, tmp_path, how):
    before, there = demo_copy.sql("FROM optimum_angles ORDER BY ALL"), User(tmp_path / "élse where")
    if how == "moved":
        demo_copy.home.rename(there.home)
    else:
        shutil.copytree(demo_copy.home, there.home)
        shutil.rmtree(demo_copy.home)
    if how == "links dropped":
        there.store.unlink()
    there.ok("recompute", "istanbul")
    assert_same_tables({"angles": there.sql("FROM optimum_angles ORDER BY ALL")}, {"angles": before})
    assert all((there.home / "raw" / reply).exists() for reply in there.sql("FROM replies")["reply"])


def test_every_table_and_column_has_a_comment(demo):
    for catalog in ("duckdb_tables", "duckdb_columns"):
        comments = demo.sql(f"SELECT comment FROM {catalog} WHERE NOT internal")["comment"]
        assert len(comments) >= len(TABLES)
        assert comments.notna().all()


def test_keys_are_unique_and_missing_is_null(demo):
    for table in TABLES.values():
        key = ", ".join(f'"{column.name}"' for column in table.key)
        assert demo.sql(f"SELECT {key} FROM {table.name} GROUP BY ALL HAVING count(*) > 1").empty, table.name
        for column in (column for column in table.columns if column.type == "DOUBLE"):
            assert demo.sql(f'FROM {table.name} WHERE NOT isfinite("{column.name}")').empty, column.name


def test_the_store_opens_in_duckdb_1_4(demo):
    script = (
        "import duckdb, sys; connection = duckdb.connect(sys.argv[1], read_only=True); print(duckdb.__version__)\n"
        "connection.execute('SET enable_progress_bar = false')\n"  # which a busy machine would print
        "for table in sys.argv[2:]: print(connection.sql(f'SELECT count(to_json({table})) FROM {table}').fetchone()[0])"
    )
    command = [sys.executable, "-c", script, demo.store, *TABLES]
    version, *counts = subprocess.check_output(command, env=with_duckdb_1_4(), text=True).split()
    assert version.startswith("1.4.")
    assert counts == [str(demo.value(f"SELECT count(*) FROM {table}")) for table in TABLES]
