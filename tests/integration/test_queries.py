"""The commands that read the store."""

import csv
import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pvlib
import pytest
from rich.cells import cell_len

from flows.cli.terminal import put_labelled, put_table
from tests.files import PVLIB_DATA
from tests.skies import GREENSBORO, assert_expected_optima, typical_year
from tests.users import at, write_table


def test_the_demo_ends_with_the_answers_and_what_to_try(demo):
    assert demo.value("SELECT count(*) FROM recommendations") == 20
    for site, file in (("greensboro", "723170TYA.CSV"), ("sand-point", "703165TY.csv")):
        assert_expected_optima(demo.sql("FROM optimum_angles WHERE site = ?", site), file)
    assert "32° facing south: 1,779 kWh/m²" in demo.demo_output.out
    assert str(demo.home / "report.html") in demo.demo_output.out
    assert "show miami" in demo.demo_output.out


def test_show(demo):
    assert len(demo.ok("show").out.splitlines()) == 2 + 20
    lines = demo.ok("show", "Sand Point").out
    assert all(label in lines for label in ("44° facing south", "Gain", "Leeway", "39° to 44°", "Adjusting"))
    assert "Istanbul (istanbul-tr)" in demo.ok("show", "İstanbul").out
    assert "did you mean miami?" in demo.refused("show", "miama")


@pytest.mark.parametrize("command", [("show",), ("sql", "select 1"), ("status",), ("report",), ("remove", "a")])
def test_without_a_store(offline, command):
    assert "no store" in offline.refused(*command)


def test_sql_formats(demo, tmp_path):
    query = "SELECT site, tilt_deg, NULL::DATE AS day FROM recommendations WHERE site = 'miami'"
    assert demo.json("sql", query) == [{"site": "miami", "tilt_deg": 25, "day": None}]
    assert demo.ok("sql", query, "--format", "csv").out == "site,tilt_deg,day\nmiami,25,\n"
    assert demo.ok("sql", query).out.split()[-2:] == ["miami", "25"]
    for name, read in (("a.parquet", pd.read_parquet), ("a.csv", pd.read_csv), ("a.json", pd.read_json)):
        assert demo.ok("sql", query, "--output", tmp_path / name) == (0, "", "")
        assert read(tmp_path / name)["tilt_deg"].tolist() == [25]
    assert demo.json("sql", "PIVOT (SELECT 'a' AS k, 1 AS v) ON k USING max(v)") == [{"a": 1}]
    assert "first 1000 rows" in demo.ok("sql", "SELECT 1 FROM irradiance").err
    assert "tilt_deg" in demo.refused("sql", "SELECT tilt FROM recommendations")


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM sites",
        "SELECT 1; DROP TABLE sites",
        "EXPLAIN ANALYZE DELETE FROM sites",
        "COPY sites TO '{store}'",
        "EXPLAIN ANALYZE COPY sites TO '{store}'",
        "ATTACH '{store}' AS again",
        "SET enable_external_access = true",
        "CREATE TABLE mine AS PIVOT sites ON country",
        "",
    ],
)
def test_sql_cannot_change_the_store(demo_copy, statement):
    demo_copy.refused("sql", statement.format(store=demo_copy.store))


def test_no_output_replaces_the_store(demo_copy):
    for target in (demo_copy.store, demo_copy.store.resolve(), demo_copy.home / "raw" / "x.csv"):
        assert "overwrite" in demo_copy.refused("sql", "SELECT 1", "--output", target)


def test_names_stay_text(user, tmp_path):
    names = ["../x", "O'Neil; drop table sites", "=1+1", "[red]a {b}"]
    rows = [(name, 41, 29, month, 1.2 + 4.5 * np.sin(month / 4.2) ** 3) for name in names for month in range(1, 13)]
    columns = ["city", "latitude", "longitude", "month", "ghi_kwh_m2_day"]
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "names.csv", index=False)
    user.ok("import", tmp_path / "names.csv", "--source", "../../'; --y")
    user.ok(
        "import",
        write_table(tmp_path / "day.csv", typical_year().loc["2001-06-15"]),
        *at("/etc/z\x1b[2J", 36.1),
    )

    assert set(user.sql("FROM sites")["name"]) == {*names, "/etc/z\x1b[2J"}
    assert {path.name for path in tmp_path.iterdir()} == {"home", "names.csv", "day.csv"}
    assert {path.name for path in (user.home / "raw").iterdir()} == {
        "_pending",
        *user.sql("FROM sites")["site"],
    }
    for name in names:
        assert user.ok("show", name).out.startswith(name)
    assert user.ok("show", "etc-z-2j").out.startswith("/etc/z\\x1b[2J")
    assert all(text in user.ok("sql", "FROM sites").out for text in ("[red]a {b}", "z\\x1b[2J"))
    exported = csv.DictReader(io.StringIO(user.ok("sql", "SELECT name, -1 AS n FROM sites", "--format", "csv").out))
    assert {"name": "'=1+1", "n": "-1"} in list(exported)


def test_series_against_pvlib(demo, tmp_path):
    call = ("series", "greensboro", "--tilt", 60, "--azimuth", 250, "--model", "hdkr", "perez_1990")
    demo.ok(*call, "--output", tmp_path / "series.parquet")
    series = pd.read_parquet(tmp_path / "series.parquet")
    assert series["model"].value_counts().to_dict() == {"hdkr": 8760, "perez_1990": 8760}
    ours = series[series["model"] == "hdkr"].set_index("time_utc").tz_localize("UTC")

    data = pvlib.iotools.read_tmy3(PVLIB_DATA / "723170TYA.CSV", coerce_year=1990)[0].set_axis(ours.index)
    sun = pvlib.solarposition.get_solarposition(ours.index + pd.Timedelta("30min"), *GREENSBORO).set_axis(ours.index)
    zenith, extra = sun["apparent_zenith"], pvlib.irradiance.get_extra_radiation(ours.index)
    dni = (data["ghi"] - data["dhi"]) / np.cos(np.radians(zenith))
    theirs = pvlib.irradiance.get_total_irradiance(
        60, 250, zenith, sun["azimuth"], dni, data["ghi"], data["dhi"], extra, albedo=0.2, model="reindl"
    )
    for part in ("poa_global", "poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"):
        np.testing.assert_allclose(ours[f"{part}_w_m2"][zenith < 80], theirs[part][zenith < 80], atol=0.5)


def test_series_defaults_to_the_recommendation(demo):
    series = pd.read_csv(io.StringIO(demo.ok("series", "miami").out))
    best = demo.value("SELECT irradiation_kwh_m2 FROM recommendations WHERE site = 'miami'")
    assert series["poa_global_w_m2"].sum() / 1000 == pytest.approx(best, rel=1e-6)
    assert "no intervals" in demo.refused("series", "istanbul")
    assert "tilt" in demo.refused("series", "miami", "--tilt", 100)


def test_fit_pools_the_sites(demo, demo_copy):
    libya = demo.sql("FROM sites WHERE country = 'LY'")["site"]
    fits = {row["form"]: row for row in demo.json("fit", *libya, "--model", "liu_jordan_monthly")["tilt_fits"]}
    points = demo.sql(
        """SELECT period, tilt_deg FROM optimum_by_azimuth JOIN sites USING (site)
           WHERE country = 'LY' AND model = 'liu_jordan_monthly' AND azimuth_deg = 180"""
    )
    months = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
    days = dict(zip(months, (17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344), strict=True))
    points = points.assign(x=np.degrees(pvlib.solarposition.declination_cooper69(points["period"].map(days)))).dropna()
    assert (len(fits), fits["cubic"]["n"]) == (7, 144)
    assert fits["cubic"]["coefficients"] == pytest.approx(np.polyfit(points["x"], points["tilt_deg"], 3)[::-1])
    demo_copy.ok("recompute", "istanbul", "--model", "klein_theilacker")
    assert (
        "Left out, having no monthly optima by this model: istanbul-tr." in demo_copy.ok("fit", "--model", "hdkr").err
    )


def test_models(offline):
    lines = offline.ok("models").out.splitlines()[2:]
    assert len(lines) == 29
    assert [line.split()[0] for line in lines if "experimental" in line] == ["nassar_clear_sky"]


@pytest.mark.parametrize("command", [["--help"], ["show"], ["show", "miami"], ["sql", "FROM sites"], ["status"]])
def test_queries_import_nothing_heavy(demo, command):
    script = "import atexit, sys; from flows.cli import main; atexit.register(lambda: print(*sys.modules)); main()"
    ran = subprocess.run([sys.executable, "-c", script, "--home", demo.home, *command], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert not {"prefect", "great_expectations", "pvlib", "pandas"} & set(ran.stdout.splitlines()[-1].split())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_options_then_variables_then_the_file(offline, monkeypatch, encoding):
    from tasks.config.home import Home
    from tasks.config.settings import load_settings
    from tasks.plan.jobs import Purpose
    from tasks.plan.nightly import plan_nightly
    from tasks.sites.site import Site
    from tasks.store.feeds import Feed

    offline.home.mkdir()
    (offline.home / "solarcore.toml").write_text('# été\r\nALBEDO = 0.3\r\nmodel = "hdkr"\r\n', encoding=encoding)
    monkeypatch.setenv("SOLARCORE_MODEL", "klucher")
    settings = load_settings(Home(offline.home))
    assert (settings.albedo, settings.model) == (0.3, "klucher")
    job = plan_nightly(settings).job(Purpose.RECOMPUTE, Site("a", 0, 0, model="tian"), Feed("a", "file"))
    assert job.choices.model == "tian"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("albdo = 0.3", "ALBDO does not exist"),
        ("albedo = 30", "ALBEDO is wrong"),
        ("albedo: 1", "not valid TOML"),
    ],
)
def test_bad_settings(offline, text, message):
    offline.home.mkdir()
    (offline.home / "solarcore.toml").write_text(text)
    assert message in offline.refused("nightly")


@pytest.mark.parametrize("columns", [30, 80])
def test_a_terminal_gets_lines_that_fit_and_lose_nothing(monkeypatch, capsys, columns):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("TERM", "dumb")
    monkeypatch.setenv("COLUMNS", str(columns))
    put_table(["name", "n"], [["東京", 5], ["[b]" + "x" * 40, 1200]])
    put_labelled([("Angle", "thirty degrees " * 10)])
    printed = capsys.readouterr().out
    assert max(map(cell_len, printed.splitlines())) <= columns
    assert (printed.count("x"), printed.count("thirty"), printed.count("[b]")) == (40, 10, 1)
    assert len({cell_len(line) for line in printed.splitlines()[:4]}) == 1


def test_sql_compares_times_in_utc_whatever_the_machines_zone(demo):
    query = """SELECT time_utc::VARCHAR AS time FROM irradiance
               WHERE site = 'miami' AND time_utc = TIMESTAMPTZ '1990-06-01 14:00:00+02'"""
    out, _ = demo.start("sql", query, "--format", "csv", environment=os.environ | {"TZ": "Africa/Cairo"}).communicate()
    assert out.split("\n")[1] == "1990-06-01 12:00:00"


@pytest.mark.parametrize("command", ["analyze", "evaluate"])
def test_a_bad_file_is_refused_before_great_expectations_is_imported(offline, tmp_path, command):
    (tmp_path / "bad.csv").write_text("time,temperature\n2020-01-01T00:00Z,3\n")
    script = "import atexit, sys; from flows.cli import main; atexit.register(lambda: print(*sys.modules)); main()"
    call = [sys.executable, "-c", script, "--home", offline.home, command, tmp_path / "bad.csv"]
    ran = subprocess.run(call, capture_output=True, text=True)
    assert ran.returncode == 2
    assert not {"prefect", "great_expectations"} & set(ran.stdout.split())
