"""Real commands on an imitation of Windows, and homes that have travelled between systems."""

import csv
import io
import os
import shutil
import signal
import sqlite3
import sys
import tarfile
from contextlib import ExitStack, closing

import duckdb
import psutil
import pytest

from tests.files import DATA
from tests.skies import greensboro_between, typical_year
from tests.unit.readers.books import xlsx
from tests.users import User, at, eventually, free_port, prefect_records, site_list, write_table
from tests.windows import WindowsUser

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the imitation of Windows is made on Linux")

SITES = {"growing", "snow", "town", "istanbul", "roof"}
LINK = "snapshots/00000006/results.duckdb"


@pytest.fixture
def released(tmp_path):
    """A user with the home that c8fa52a wrote, whose `results.duckdb` is a link."""
    with tarfile.open(DATA / "releases" / "c8fa52a" / "home.tar.xz") as archive:
        archive.extractall(tmp_path / "my home", filter="data")
    return WindowsUser(tmp_path / "my home")


@pytest.fixture
def settled(released):
    """The same after a first run, which has made `results.duckdb` a copy."""
    released.ok("pause", "snow")
    return released


def ours(user):
    """The sites that solarcore's own commands see."""
    return {row["site"] for row in user.json("sql", "SELECT site FROM sites")}


def theirs(user):
    """The sites that another program sees."""
    return set(user.sql("FROM sites")["site"])


def notes(user):
    return [note["kind"] for note in user.json_status()["notes"]]


def test_a_reader_fails_no_run_and_the_next_command_replaces_the_stale_file(settled):
    with settled.analyst():
        assert "results.duckdb is stale" in settled.ok("remove", "town").err
        settled.ok("remove", "roof")
        assert "results.duckdb is stale" in settled.ok("restore").err
        assert (ours(settled), theirs(settled)) == (SITES - {"town"}, SITES)
        assert "Note: results.duckdb is stale" in settled.run("status").out
        assert notes(settled) == ["stale"]
        assert len(list(settled.home.glob("snapshots/*/*.duckdb"))) == 3  # two snapshots, and one copy that waits
    settled.ok("show")
    assert theirs(settled) == SITES - {"town"}
    assert notes(settled) == []
    assert len(list(settled.home.glob("snapshots/*/*.duckdb"))) == 2
    assert not any(path.is_symlink() for path in settled.home.rglob("*"))


def test_an_analysts_writes_spoil_nothing_and_are_set_aside(settled):
    with settled.analyst("CREATE TABLE mine AS SELECT 1; DELETE FROM sites"):
        assert "is stale" in settled.ok("remove", "town").err
        assert ours(settled) == SITES - {"town"}
    assert notes(settled) == ["edited"]
    assert theirs(settled) == SITES - {"town"}
    with duckdb.connect(settled.home / "results.edited.duckdb") as connection:
        assert connection.execute("FROM mine").fetchall() == [(1,)]

    with duckdb.connect(settled.store) as connection:  # and one who closes it, which leaves no log
        connection.execute("CREATE TABLE later AS SELECT 2")
    assert "set aside as results.edited.duckdb" in settled.ok("remove", "roof").err
    with duckdb.connect(settled.home / "results.edited.duckdb") as connection:
        assert connection.execute("FROM later").fetchall() == [(2,)]


def test_a_file_that_was_only_read_or_copied_is_not_taken_for_edited(settled):
    with duckdb.connect(settled.store) as connection:
        connection.execute("FROM sites").fetchall()
    os.utime(settled.store, (0, 0))
    settled.ok("remove", "town")
    assert notes(settled) == []


def test_a_program_that_holds_every_file_fails_no_run_and_is_tidied_up_after(settled):
    settled.variables = {"LIKE_WINDOWS_KILL_AT": "os.rename .*/draft$"}
    assert settled.run("remove", "town").status == -signal.SIGKILL
    settled.variables = {}
    with ExitStack() as backup:
        for path in filter(lambda path: path.is_file(), list(settled.home.rglob("*"))):
            backup.enter_context(path.open("rb"))
        for site in ("town", "roof", "istanbul"):
            settled.ok("remove", site)
        settled.ok("restore")
        assert ours(settled) == SITES - {"town", "roof"}
    settled.ok("remove", "snow")
    assert theirs(settled) == {"growing", "istanbul"}
    assert len(list(settled.home.glob("snapshots/*"))) == 2
    assert not (settled.home / "raw" / "town").exists()
    assert settled.sql("FROM runs WHERE state <> 'completed' AND flow = 'remove'")["state"].tolist() == ["crashed"]


@pytest.mark.parametrize(
    ("moment", "is_published"),
    [
        ("open .*/published$", False),
        ("os.remove .*/published$", True),
        ("os.rename .*copy.duckdb.*partial$", True),
        ("os.rename .*/copy.duckdb$", True),
        ("open .*/journal/.copy", True),
    ],
)
def test_a_kill_while_publishing_leaves_one_whole_version(settled, moment, is_published):
    settled.variables = {"LIKE_WINDOWS_KILL_AT": moment}
    assert settled.run("remove", "town").status == -signal.SIGKILL
    settled.variables = {}
    expected = SITES - {"town"} if is_published else SITES
    assert theirs(settled) in (SITES, expected)
    assert (ours(settled), theirs(settled), notes(settled)) == (expected, expected, [])
    settled.ok("remove", "roof")
    settled.ok("restore")
    assert theirs(settled) == expected
    assert list(settled.home.glob("snapshots/*/*copy*")) == []


@pytest.mark.parametrize("system", [User, WindowsUser])
@pytest.mark.parametrize("link", ["kept", "followed", "a stub", "a stub in UTF-16"])
def test_a_released_home_never_takes_the_snapshot_that_a_killed_run_left(released, system, link):
    user = system(released.home)
    leftover = shutil.copytree((user.home / LINK).parent, user.home / "snapshots" / "00000007")
    with duckdb.connect(leftover / "results.duckdb") as connection:
        connection.execute("DELETE FROM sites")
    if link != "kept":
        user.store.unlink()
        stubs = {"a stub": LINK.encode(), "a stub in UTF-16": b"!<symlink>" + LINK.encode("utf-16")}
        user.store.write_bytes(stubs.get(link) or (user.home / LINK).read_bytes())
    assert (ours(user), theirs(user)) == (SITES, SITES)
    user.ok("remove", "town")
    assert (theirs(user), notes(user)) == (SITES - {"town"}, [])
    assert user.store.is_symlink() == (system is User)
    user.ok("restore")
    assert theirs(user) == SITES


def test_a_home_with_a_stale_file_goes_back_to_linux(settled):
    with settled.analyst():
        settled.ok("remove", "town")
    user = User(settled.home)
    assert (ours(user), theirs(user)) == (SITES - {"town"},) * 2
    user.ok("remove", "roof")
    assert (ours(settled), theirs(user), notes(user)) == (SITES - {"town", "roof"}, SITES - {"town", "roof"}, [])
    assert user.store.is_symlink()


def test_a_disk_without_links_gets_a_copy_on_any_system(released, monkeypatch):
    def refused(*_, **__):
        raise PermissionError("this disk has no links")

    monkeypatch.setattr("pathlib.Path.symlink_to", refused)
    user = User(released.home)
    user.ok("remove", "town")
    assert (theirs(user), user.store.is_symlink()) == (SITES - {"town"}, False)


def test_a_lost_copy_comes_back_and_a_damaged_snapshot_is_restored(settled):
    settled.store.unlink()
    assert ours(settled) == theirs(settled) == SITES
    os.truncate(max(settled.home.glob("snapshots/*/results.duckdb")), 100_000)
    assert f'`solarcore restore --home "{settled.home}"`' in settled.refused("remove", "town")
    settled.ok("restore")
    assert settled.value("SELECT count(*) FROM sites WHERE NOT paused") == len(SITES)


def test_nothing_is_lost_in_a_pipe(settled):
    assert "─" in settled.ok("show").out
    assert "σ fit °" in settled.ok("fit").out
    assert "Çatı القدس" in settled.refused("show", "Çatı القدس")
    query = "SELECT * FROM (SELECT 'القدس' || chr(10) || 'Çatı' AS name)"
    assert settled.json("sql", query) == [{"name": "القدس\nÇatı"}]
    for options in (("--format", "csv"), ("--format", "csv", "--output", "/dev/stdout")):
        assert settled.ok("sql", query, *options).out == 'name\n"القدس\nÇatı"\n'
    series = settled.ok("series", "town").out
    assert "\r\r" not in series
    assert len(list(csv.reader(io.StringIO(series)))) == 1 + 8760


def test_output_files(settled, tmp_path):
    output = tmp_path / "answers.csv"
    output.write_text("before")
    with output.open("rb"):
        status, _, err = settled.run("sql", "FROM sites", "--output", output)
    assert (status, output.read_text(), len(err.splitlines())) == (1, "before", 1)
    assert f"{output} could not be read or written: it is open in another program, such as Excel" in err
    assert list(tmp_path.glob(".*partial")) == []
    for name in ("con.csv", "a:b.csv"):
        assert "Windows allows no file" in settled.refused("sql", "FROM sites", "--output", tmp_path / name)
    assert "would overwrite a store" in settled.refused("sql", "FROM sites", "--output", tmp_path / "a.DuckDB")
    settled.ok("report", "--output", tmp_path / "report.html")
    assert "°" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_exit_status_survives_a_restart_without_optimisation(released):
    released.variables = {"PYTHONOPTIMIZE": "2"}
    assert "There is no site" in released.refused("show", "nowhere at all")


def test_importing_by_wildcard_with_a_named_zone_and_reserved_names(prefect, tmp_path):
    user, local = WindowsUser(tmp_path / "home"), typical_year().tz_convert("America/New_York").tz_localize(None)
    write_table(tmp_path / "roof [1] may.csv", local.loc["2001-05"])
    june = local.loc["2001-06"].rename_axis("time").reset_index()
    (tmp_path / "roof [1] june.xlsx").write_bytes(xlsx({"June": [list(june), *june.to_numpy().tolist()]}))
    call = ("import", tmp_path / "roof [1] *", *at("Con", 36.1), "--source", "nul")
    assert f'import "{tmp_path}/roof [1] *" --name Con' in user.refused(*call)
    user.ok(*call, "--timezone", "America/New_York")
    assert user.sql("SELECT site, source, count(*) FROM irradiance GROUP BY ALL").to_numpy().tolist() == [
        ["con", "nul", 61 * 24]
    ]
    assert [(user.home / "raw" / reply).exists() for reply in user.sql("FROM replies")["reply"]] == [True, True]
    user.ok("remove", "con")
    user.ok("restore")
    user.ok("import", tmp_path / "roof [1] may.csv", *at("X" * 80, 30), "--source", "y" * 80, "--timezone", "-4")


AT_EVERY_CHANCE = """
import sys, datetime
from flows.cli import main, running

def hurried(*arguments, original=running.launch.Server.wait):
    agenda = sys.modules["flows.agenda"]
    agenda._PUBLISH_EVERY, agenda._COPY_SHARE = datetime.timedelta(0), 1e9
    original(*arguments)

running.launch.Server.wait = hurried
if __name__ == "__main__":
    main()
"""


def test_a_long_run_with_its_own_server_and_workers(settled, provider, tmp_path, monkeypatch):
    latitudes = {name: 36 + number / 100 for number, name in enumerate(["aux", "com1", "prn", *"abcd"])}
    provider.data = dict.fromkeys(latitudes.values(), greensboro_between("2021-06-01", "2021-06-07"))
    script = tmp_path / "hurried"
    script.write_text(f"#!{sys.executable}{AT_EVERY_CHANCE}")
    script.chmod(0o755)
    monkeypatch.setattr("tests.users.COMMAND", script)
    settled.variables = {"PREFECT_API_URL": None, "PREFECT_HOME": None}
    call = ("--sites", site_list(tmp_path / "sites.csv", latitudes), "--start", "2021-06-01", "--end", "2021-06-07")
    with settled.analyst():
        err = settled.ok("backfill", *call, "--data-docs").err
    assert all(words in err for words in ("Published", "7 updated", "results.duckdb is stale")), err
    assert "Traceback" not in err
    assert ours(settled) == theirs(settled) == SITES | set(latitudes)
    assert "aux (nasa-power)" in (settled.home / "data-docs" / "index.html").read_text(encoding="utf-8")
    with closing(sqlite3.connect(settled.home / "prefect" / "prefect.db")) as history:
        assert history.execute("SELECT DISTINCT state_type FROM task_run").fetchall() == [("COMPLETED",)]


def test_the_demo_offers_commands_that_paste(prefect, tmp_path):
    user = WindowsUser(tmp_path / "my demo")
    assert f'--home "{user.home}" show miami\n' in user.ok("demo").out
    assert user.value("SELECT tilt_deg FROM recommendations WHERE site = 'greensboro'") == 32


@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_the_server_goes_with_its_command(tmp_path, ending):
    user, port = WindowsUser(tmp_path / "home"), free_port()
    user.variables = {"PREFECT_API_URL": None, "PREFECT_HOME": None}
    with user.start("serve", "--port", port, environment=user.environment, start_new_session=True) as serving:
        try:
            assert "Serving" in serving.stderr.readline()
            eventually(lambda: len(prefect_records(f"http://127.0.0.1:{port}/api", "deployments")) == 2)
            (server,) = psutil.Process(serving.pid).children()
            assert os.getpgid(server.pid) != serving.pid  # out of reach of Ctrl-C
            os.killpg(serving.pid, signal.Signals[ending])
            assert "Traceback" not in serving.communicate(timeout=60)[1]
            eventually(lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE, 30)
        finally:
            serving.kill()
