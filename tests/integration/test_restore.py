"""Damage, and the way back."""

import gzip
import os
import shutil

import duckdb
import pytest

from tests.skies import greensboro_between
from tests.users import User, assert_same_tables, at, posix_only

JUNE = greensboro_between("2021-06-01", "2021-06-30")


@pytest.fixture
def revised(user, provider, travel):
    """A user whose site was revised one night, and then had two quiet ones. It has the tables of before and after."""
    travel("2021-11-01")
    provider.data[36.1] = JUNE
    user.ok("backfill", *at("Farm", 36.1), "--start", "2021-06-01")
    user.before = user.tables()
    provider.data[36.1] = JUNE * 0.9
    for day in (2, 3, 4):
        travel(f"2021-11-0{day}")
        user.ok("nightly")
    user.after = user.tables()
    return user


def assert_raw_is_whole(user):
    for reply in user.sql("FROM replies")["reply"]:
        assert gzip.decompress((user.home / "raw" / reply).read_bytes())


def test_restore_undoes_the_last_change_and_can_itself_be_undone(revised):
    revised.ok("recompute")  # which changes nothing either
    assert len(list(revised.home.glob("snapshots/*"))) == 3
    checksum = revised.checksum()
    told = revised.ok("restore", "--dry-run").out
    assert "undoes the nightly of 2021-11-02 02:00 UTC" in told
    assert "As before that run: farm (nasa-power)" in told
    assert revised.checksum() == checksum

    result = revised.ok("restore")
    assert_same_tables(revised.tables(), revised.before)
    assert_raw_is_whole(revised)
    assert revised.sql("FROM runs ORDER BY started_at")["flow"].tolist() == [
        "backfill",
        *["nightly"] * 3,
        "recompute",
        "restore",
    ]

    assert "undoes the restore of" in revised.paste(result.out).out
    assert_same_tables(revised.tables(), revised.after)
    assert_raw_is_whole(revised)


def test_a_pause_neither_costs_the_way_back_nor_is_undone(revised):
    revised.ok("pause", "farm")
    revised.ok("nightly")
    assert "undoes the nightly of 2021-11-02" in revised.ok("restore").out
    assert_same_tables(revised.tables(), revised.before | {"sites": revised.before["sites"].assign(paused=True)})


@pytest.mark.parametrize("links", [True, False], ids=["in place", "copied with its link followed"])
def test_a_removed_site_comes_back_with_its_raw_replies(revised, tmp_path, links):
    user = User(shutil.copytree(revised.home, tmp_path / "copy", symlinks=links))
    user.ok("remove", "farm")
    assert "Brought back: farm (nasa-power)" in user.ok("restore").out
    assert_same_tables(user.tables(), revised.after)
    assert_raw_is_whole(user)


def test_there_may_be_nothing_to_go_back_to(demo_copy, tmp_path):
    assert "No snapshot from before the last change" in demo_copy.refused("restore")
    assert "There is no store" in User(tmp_path / "none").refused("restore")


def overwrite(path, table="tilted_irradiation"):
    """Spoil 50 bytes in a block that holds this table's values."""
    with duckdb.connect(path, read_only=True) as connection:
        query = f"SELECT max(block_id) FROM pragma_storage_info('{table}') WHERE column_name = 'irradiation_kwh_m2'"
        ((block,),) = connection.execute(query).fetchall()
    with path.open("r+b") as stream:
        stream.seek(3 * 4096 + block * 262144 + 1000)
        stream.write(b"x" * 50)


@pytest.mark.parametrize(
    "damage",
    [overwrite, lambda path: os.truncate(path, path.stat().st_size // 2), os.unlink],
    ids=["overwritten", "cut", "gone"],
)
def test_damage_is_named_and_never_built_on(revised, damage):
    damage(revised.snapshot())
    snapshots = sorted(revised.home.glob("snapshots/*"))
    query = ("sql", "SELECT sum(irradiation_kwh_m2) FROM tilted_irradiation")
    for command in (("nightly",), ("nightly",), ("recompute",), ("remove", "farm"), query):
        status, _, err = revised.run(*command)
        assert (status, len(err.splitlines())) == (2, 1), err
        assert "The store is damaged" in err
    assert sorted(revised.home.glob("snapshots/*")) == snapshots
    assert [alert["kind"] for alert in revised.json_status()["attention"]] == ["store"]

    assert "loses no data" in revised.paste(err).out
    assert_same_tables(revised.tables(), revised.after)
    revised.ok("status")
    revised.ok("nightly")
    revised.ok("status")
    revised.ok("restore")
    assert_same_tables(revised.tables(), revised.before)


def test_a_damaged_snapshot_is_not_restored(revised):
    overwrite(min(revised.home.glob("snapshots/*/results.duckdb")))
    assert "before the last change is damaged" in revised.refused("restore")


@posix_only
def test_an_analysts_write_is_no_damage(revised):
    with duckdb.connect(revised.store) as connection:
        connection.execute('CREATE TABLE "my ""own""" AS SELECT 1 AS one')
    revised.ok("status")
    revised.ok("nightly")
    assert revised.value('FROM "my ""own"""') == 1
