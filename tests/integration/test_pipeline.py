"""The stages as Prefect sees them, and whose failure an error is."""

import gzip
import json
import os
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import tasks.stages.compute
from tasks.formats import cams_csv, plain
from tests.files import PVLIB_DATA
from tests.skies import greensboro_between, typical_year
from tests.users import User, assert_same_tables, at, eventually, posix_only, prefect_records, site_list, write_table

WEEK = ("--start", "2021-06-01", "--end", "2021-06-07")
FARM = at("Farm", 36.1)


def sites(provider, tmp_path, count):
    latitudes = {f"site-{number}": 36 + number / 10 for number in range(count)}
    provider.data = dict.fromkeys(latitudes.values(), greensboro_between("2021-06-01", "2021-06-07"))
    return site_list(tmp_path / "sites.csv", latitudes)


def task_runs(prefect, run_id, count):
    def ended():
        found = prefect_records(prefect, "task_runs", run_id)
        return sum(task["state_type"] in ("COMPLETED", "FAILED") for task in found) >= count and found

    return {task["id"]: task for task in eventually(ended)}


@pytest.mark.parametrize("count", [2, 6], ids=["threads", "processes"])
def test_prefect_gets_the_parameters_the_graph_and_a_line_for_each_stage(user, provider, prefect, tmp_path, count):
    user.ok("backfill", "--sites", sites(provider, tmp_path, count), *WEEK, "--albedo", 0.3)
    run_id = user.value("SELECT run_id FROM runs")
    (flow_run,) = prefect_records(prefect, "flow_runs", run_id)
    assert {"start": "2021-06-01", "albedo": 0.3, "source": "nasa-power"}.items() <= flow_run["parameters"].items()

    found = task_runs(prefect, run_id, 4 * count + 1)
    upstream = {
        task["name"]: {found[edge["id"]]["name"] for edges in task["task_inputs"].values() for edge in edges}
        for task in found.values()
    }
    labels = [f"site-{number} (nasa-power)" for number in range(count)]
    expected = {"publish": {f"save {label}" for label in labels}}
    for label in labels:
        fetch, validate, compute = f"fetch {label} 2021-06-01 to 2021-06-07", f"validate {label}", f"compute {label}"
        expected |= {fetch: set(), validate: {fetch}, compute: {validate}, f"save {label}": {fetch, validate, compute}}
    assert upstream == expected

    def tasks_with_a_line():
        ours = re.compile(r"site-\d \(nasa-power\): (fetched|validated|computed|saved)|Published")
        return {log["task_run_id"] for log in prefect_records(prefect, "logs", run_id) if ours.match(log["message"])}

    eventually(lambda: tasks_with_a_line() == set(found))


def test_prefect_gets_the_name_of_a_file_and_not_its_content(user, prefect, tmp_path):
    user.ok("import", write_table(tmp_path / "june.csv", typical_year().loc["2001-06"]), *FARM)
    (flow_run,) = prefect_records(prefect, "flow_runs", user.value("SELECT run_id FROM runs"))
    assert flow_run["parameters"]["paths"] == ["june.csv"]
    assert len(json.dumps(flow_run["parameters"])) < 500


def test_an_unchanged_reply_is_not_validated(user, provider, prefect, tmp_path):
    user.ok("backfill", "--sites", sites(provider, tmp_path, 1), *WEEK)
    user.ok("nightly")
    run_id = user.value("SELECT run_id FROM runs WHERE flow = 'nightly'")
    found = task_runs(prefect, run_id, len(provider.requests) - 1 + 2)
    assert {task["name"].split()[0] for task in found.values()} == {"fetch", "save", "publish"}


def test_processes_give_the_tables_of_threads_though_one_is_killed(user, provider, tmp_path, monkeypatch):
    call = ("backfill", "--sites", sites(provider, tmp_path, 6), *WEEK)
    before = set(psutil.Process().children())

    def kill_a_worker():
        def workers():
            return [p for p in set(psutil.Process().children()) - before if "spawn_main" in " ".join(p.cmdline())]

        eventually(workers)[0].kill()

    with ThreadPoolExecutor() as pool:
        killing = pool.submit(kill_a_worker)
        user.ok(*call, "--data-docs")
        killing.result()
    assert "site-5 (nasa-power)" in (user.home / "data-docs" / "index.html").read_text()

    monkeypatch.setattr("flows.runners._WORTH_PROCESSES", 99)
    in_threads = User(tmp_path / "threads")
    in_threads.ok(*call)
    assert_same_tables(user.tables(), in_threads.tables())


KILLER = """
import os, sys

class Finder:
    def find_spec(self, name, *_):
        if name == "flows.pipeline" and "--multiprocessing-fork" in sys.orig_argv:
            import tasks.stages.compute as stage

            analyze = stage.result_tables
            stage.result_tables = lambda frame, latitude, *a, **k: (
                os._exit(9) if latitude == 36.5 else analyze(frame, latitude, *a, **k)
            )

sys.meta_path.insert(0, Finder())
"""


def test_a_site_that_kills_its_process_is_the_only_one_lost(user, provider, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(KILLER)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    result = user.run("backfill", "--sites", sites(provider, tmp_path, 6), *WEEK)
    assert result.status == 1
    assert "site-5: the process that worked on it died" in result.err
    assert user.value("SELECT count(DISTINCT site) FROM irradiance") == 5


@pytest.mark.parametrize("error", [OSError("no space"), TimeoutError(), MemoryError(), ZeroDivisionError("oops")])
def test_an_error_in_one_sites_computation_is_its_own(user, provider, tmp_path, monkeypatch, error):
    analyze = tasks.stages.compute.result_tables

    def failing(frame, latitude, *arguments, **options):
        if latitude == 36.1:
            raise error
        return analyze(frame, latitude, *arguments, **options)

    monkeypatch.setattr(tasks.stages.compute, "result_tables", failing)
    result = user.run("backfill", "--sites", sites(provider, tmp_path, 2), *WEEK)
    assert result.status == 1
    assert f"site-1: solarcore met an unexpected error ({type(error).__name__}" in result.err
    assert "could not be written" not in result.err
    assert set(user.sql("FROM irradiance")["site"]) == {"site-0"}


def test_a_rejected_import_changes_nothing_but_the_record_of_the_run(user, tmp_path):
    year = typical_year()[["ghi"]]
    good, late = write_table(tmp_path / "good.csv", year), write_table(tmp_path / "late.csv", year.shift(3, freq="h"))
    for source in ("file", "other"):
        user.ok("import", good, *FARM, "--source", source)
    before, replies, raw = user.tables(), user.sql("FROM replies"), sorted(user.home.glob("raw/**/*.gz"))

    result = user.run("import", late, *FARM, "--diffuse", "disc", "--albedo", 0.8, "--model", "tian")
    assert result.status == 1
    assert "rejected, because the clock check failed" in result.err
    assert_same_tables(user.tables(), before)
    assert user.sql("FROM replies").equals(replies)
    assert sorted(user.home.glob("raw/**/*.gz")) == raw
    assert user.value("SELECT count(*) FROM quality_checks WHERE outcome = 'fail'") == 1
    assert "nothing to do" in user.ok("nightly").err

    user.ok("import", good, *FARM, "--albedo", 0.8)
    assert set(user.sql("SELECT settings ->> 'albedo' AS albedo FROM feeds")["albedo"]) == {"0.8"}


def test_the_record_says_how_the_stored_values_were_read(user, tmp_path):
    def labels():
        return set(user.sql("SELECT how ->> 'label' AS label FROM provenance JOIN replies USING (reply)")["label"])

    path = write_table(tmp_path / "june.csv", typical_year().loc["2001-06"])
    for label in ("start", "middle", "middle", "start"):
        user.ok("import", path, *FARM, "--label", label)
        assert labels() == {label}
        assert len(user.sql("FROM replies")) == 1


@posix_only
def test_a_pipe_is_kept_as_it_was_read(user, tmp_path):
    user.ok("import", write_table(tmp_path / "may.csv", typical_year().loc["2001-05"]), *FARM)
    content = write_table(tmp_path / "june.csv", typical_year().loc["2001-06"]).read_bytes()
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=(content,), daemon=True).start()
    user.ok("import", tmp_path / "pipe", "--name", "Farm")  # without coordinates it is parsed twice
    reply = user.value("SELECT reply FROM replies WHERE origin = 'pipe'")
    assert gzip.decompress((user.home / "raw" / reply).read_bytes()) == content


def test_data_docs_that_cannot_be_written_do_not_deny_the_results(user, provider, tmp_path):
    user.home.mkdir()
    (user.home / "data-docs").write_text("a file is in the way")
    result = user.run("backfill", "--sites", sites(provider, tmp_path, 1), *WEEK, "--data-docs")
    assert result.status == 1
    assert "The results are stored, but Data Docs could not be written" in result.err
    assert "unchanged" not in result.err
    assert user.value("SELECT count(*) FROM irradiance") == 7 * 24
    assert user.run("status").out.count("could not be written") == 0


def test_failing_to_tidy_up_does_not_deny_the_results(user, provider, tmp_path, monkeypatch):
    def refused(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("tasks.store.raw.prune", refused)
    user.ok("backfill", "--sites", sites(provider, tmp_path, 1), *WEEK)
    assert user.value("SELECT state FROM runs") == "completed"


@pytest.mark.parametrize("command", [("recompute",), ("backfill", *WEEK)])
def test_a_site_without_results_keeps_its_new_choices(user, provider, command):
    week = greensboro_between("2021-06-01", "2021-06-07")
    provider.data[36.1] = week.iloc[:0]
    user.ok("backfill", *FARM, *WEEK)
    user.ok(*command, "farm", "--albedo", 0.6, "--model", "hdkr")
    provider.data[36.1] = week
    user.ok("backfill", "farm", *WEEK)
    assert {"albedo": 0.6, "model": "hdkr"}.items() <= json.loads(user.value("SELECT settings FROM feeds")).items()


def bug(*_):
    raise TypeError("a slip of ours")


def test_a_bug_in_a_reader_is_reported_as_ours(offline, tmp_path, monkeypatch):
    monkeypatch.setattr(plain, "read_rows", bug)
    call = ("analyze", write_table(tmp_path / "year.csv", typical_year()), *FARM)
    status, _, err = offline.run(*call)
    assert (status, len(err.splitlines())) == (1, 1)
    assert "(TypeError: a slip of ours), which is likely a bug of ours" in err
    assert "--debug" in err
    monkeypatch.setenv("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")  # so that it is put back
    for debugged in (("--debug", *call), (*call, "--debug")):
        assert ", in bug" in offline.run(*debugged).err


def test_a_bug_in_parsing_a_reply_does_not_spend_the_quota(user, provider, tmp_path, monkeypatch):
    monkeypatch.setenv("SOLARCORE_CAMS_EMAIL", "ada@example.org")
    call = ("backfill", "--sites", sites(provider, tmp_path, 1), *WEEK, "--source", "cams")
    with monkeypatch.context() as patch:
        patch.setattr(cams_csv, "to_series", bug)
        patch.setenv("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")  # so that it is put back
        assert "a bug of ours" in user.run(*call).err
        assert ", in bug" in user.run(*call, "--debug").err
    user.ok(*call)
    assert len(provider.requests) == 1


def test_a_fault_in_one_sites_raw_folder_is_its_own(user, provider, tmp_path):
    (user.home / "raw").mkdir(parents=True)
    (user.home / "raw" / "site-1").write_text("a file is in the way")
    result = user.run("backfill", "--sites", sites(provider, tmp_path, 2), *WEEK)
    assert "site-1: the home's raw/site-1/nasa-power cannot be written" in result.err
    assert set(user.sql("FROM irradiance")["site"]) == {"site-0"}


def test_a_report_that_cannot_be_written_does_not_deny_the_demo(demo_copy):
    (demo_copy.home / "report.html").unlink()
    (demo_copy.home / "report.html").mkdir()
    result = demo_copy.run("demo")
    assert result.status == 1
    assert "The results are stored, but" in result.err


def test_debug_prints_each_stage(user, provider, tmp_path):
    _, err = user.start("backfill", "--sites", sites(provider, tmp_path, 1), *WEEK, "--debug").communicate(timeout=200)
    for line in ("fetched 2021-06-01", "validated; 168 values added", "computed;", "saved as updated"):
        assert f"site-0 (nasa-power): {line}" in err


def test_the_demo_names_its_home_and_warns_of_other_sites(user, demo, tmp_path, monkeypatch):
    assert f"The demo's home is {demo.home}." in demo.demo_output.err
    assert "Warning" not in demo.demo_output.err
    user.ok("import", write_table(tmp_path / "june.csv", typical_year().loc["2001-06"]), *at("Greensboro", 36.1))
    monkeypatch.setenv("SOLARCORE_HOME", str(user.home))
    monkeypatch.setattr("flows.cli.running.run_plan", lambda *_: sys.exit(0))
    err = User(None).ok("demo").err
    assert f"The demo's home is {user.home}, from SOLARCORE_HOME." in err
    assert "Warning: it holds your own data (greensboro), and the demo adds its 20" in err


def test_the_command_works_without_docstrings(offline):
    call = ("--home", offline.home, "analyze", PVLIB_DATA / "723170TYA.CSV")
    script = "from flows.cli import main; main()"
    assert "32° facing south" in subprocess.check_output([sys.executable, "-OO", "-c", script, *call], text=True)
