"""solarcore in a notebook's kernel, where an event loop is running."""

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from tests.files import ROOT
from tests.skies import made_up_sky
from tests.users import User

EXAMPLE = ROOT / "examples" / "best_angle.ipynb"


def run(notebook, folder):
    """Run a notebook, which fails at the first cell that raises, and give each cell's outputs by its id."""
    NotebookClient(notebook, timeout=600, kernel_name="python3").execute(cwd=folder)
    return {cell.id: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}


def run_cells(folder, *sources):
    cells = ["import asyncio; assert asyncio.get_running_loop()", *sources]
    return run(new_notebook(cells=[new_code_cell(source) for source in cells]), folder)


@pytest.fixture
def town(provider, offline, monkeypatch):
    """A user whose home the kernel finds, and a year for latitude 36.1 at the provider."""
    provider.data[36.1] = made_up_sky(36.1, -79.95, seed=3)
    monkeypatch.setenv("SOLARCORE_HOME", str(offline.home))
    offline.year = provider.data[36.1].index[1000].year
    return offline


def test_the_example_is_kept_without_outputs():
    notebook = nbformat.read(EXAMPLE, as_version=4)
    nbformat.validate(notebook)
    assert [cell.id for cell in notebook.cells if cell.get("outputs") or cell.get("execution_count")] == []


def test_the_example_runs_as_it_is(prefect, tmp_path):
    outputs = run(nbformat.read(EXAMPLE, as_version=4), tmp_path)
    assert [each for cell in outputs.values() for each in cell if each.output_type == "stream"] == []  # no warning

    def row(cell):
        return outputs[cell][-1].data["text/plain"].splitlines()[1].split()

    assert row("angle")[1:3] == ["32", "180"]
    assert (row("design")[1], float(row("design")[2]), round(float(row("design")[3]))) == ("rows", 27, 1409)
    lines = outputs["plot"][-1].data["application/vnd.plotly.v1+json"]["data"]
    assert sorted(line["name"] for line in lines) == ["hdkr", "liu_jordan", "perez_1990"]
    names = User(tmp_path / "solarcore-demo").sql("FROM sites")["name"]
    assert len(names) == 20
    assert all(name in outputs["store"][-1].data["text/html"] for name in names)


def test_the_flows_run_in_a_kernel_and_in_its_threads(prefect, town, tmp_path):
    run_cells(
        tmp_path,
        "from concurrent.futures import ThreadPoolExecutor\nfrom flows.deployments import backfill, nightly",
        f"backfill(name='Town', lat=36.1, lon=-79.95, start={town.year}, end={town.year})",
        "nightly()",
        "ThreadPoolExecutor().submit(nightly).result()",
    )
    runs = town.sql("SELECT flow, state FROM runs ORDER BY started_at").to_numpy().tolist()
    assert runs == [["backfill", "completed"], ["nightly", "completed"], ["nightly", "completed"]]
    assert town.value("SELECT count(*) FROM recommendations") == 1


def test_commands_run_one_after_another_in_a_kernel_each_with_its_own_server(town, tmp_path, monkeypatch):
    for name in ("PREFECT_API_URL", "PREFECT_HOME"):
        monkeypatch.delenv(name)
    command = """
from flows.cli import main

def command(line):
    try:
        main(line.split())
    except SystemExit as ending:
        assert not ending.code, line
"""
    run_cells(
        tmp_path,
        command,
        f"command('backfill --name Town --lat 36.1 --lon -79.95 --start {town.year} --end {town.year}')",
        "command('recompute --albedo 0.5')",
        "command('series town --output town.xlsx')",
    )
    assert town.value("SELECT albedo FROM sites") == 0.5
    assert (tmp_path / "town.xlsx").exists()
