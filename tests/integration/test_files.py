"""import, analyze and evaluate, as commands."""

import gzip

import numpy as np
import pandas as pd
import pvlib
import pytest

from tasks.store.schema import TABLES
from tests.files import PVLIB_DATA, third_party
from tests.skies import (
    BLYTHE,
    DELHI,
    EXPECTED,
    LALLO,
    assert_expected_optima,
    place_of,
    power_file,
    typical_year,
)
from tests.users import User, at, write_table

FARM = at("Farm", 36.1)
ISTANBUL_MJ = [5.472, 8.172, 12.204, 16.56, 20.844, 23.868, 24.732, 21.312, 16.344, 9.9, 6.228, 4.572]


def options_for(file):
    latitude, longitude = place_of(file)
    zone = {DELHI: "+05:00", LALLO: "+08:00"}.get(file)
    return ("--lat", latitude, "--lon", longitude, "--timezone", zone) if zone else ()


def monthly_table(path, values, column="ghi_mj_m2_day"):
    rows = [f"Istanbul,41.0167,28.9667,{month},{value}" for month, value in enumerate(values, 1)]
    path.write_text("\n".join([f"city,latitude,longitude,month,{column}", *rows]))
    return path


@pytest.mark.parametrize("file", [name.split()[0] for name in EXPECTED["file"].unique()])
def test_analyze_gives_the_independent_optima(offline, file):
    folder = {"power": "nasa-power", "cams": "cams"}.get(file.split("_")[0])
    path = third_party(f"{folder}/{file}") if folder else PVLIB_DATA / file
    tables = offline.json("analyze", path, *options_for(file))
    assert_expected_optima(pd.DataFrame(tables["optimum_angles"]), file)
    assert {row["outcome"] for row in tables["quality_checks"] if row["check_name"] == "clock"} == {"pass"}
    assert not offline.home.exists()


def test_analyze_and_import_give_the_same_tables(offline, demo):
    tables = offline.json("analyze", PVLIB_DATA / "12839.tm2", "--name", "Miami")
    assert not {"irradiance", "tilted_daily", "tilted_irradiation"} & set(tables)
    for name in (
        "sites",
        "recommendations",
        "optimum_by_azimuth",
        "schedules",
        "tilt_fits",
        "quality_checks",
    ):
        stored = demo.json("sql", f"FROM {name} WHERE site = 'miami'")
        assert list(stored[0]) == TABLES[name].names
        assert [row | {"run_id": 0} for row in tables[name]] == [row | {"run_id": 0} for row in stored]


def test_half_an_hour_off_is_a_warning_that_shows_on_the_walls(user, tmp_path):
    blythe, (latitude, longitude) = power_file(BLYTHE), place_of(BLYTHE)
    for name, minutes in (("right", 0), ("late", 30)):
        path = write_table(tmp_path / f"{name}.csv", blythe.shift(minutes, freq="min"))
        result = user.ok("import", path, *at(name, latitude, longitude))
        assert ("30 minutes ahead of the sun" in result.err) == bool(minutes)
        assert ("unreliable" in user.ok("show", name).out) == bool(minutes)
        assert user.run("status").status == bool(minutes)
    of_perez = "WHERE model = 'perez_1990' AND {} ORDER BY site"
    late, right = user.sql("FROM optimum_orientation " + of_perez.format("true"))["azimuth_deg"]
    assert late - right > 20
    east = "FROM tilted_irradiation " + of_perez.format("period = 'annual' AND tilt_deg = 90 AND azimuth_deg = 90")
    late, right = user.sql(east)["irradiation_kwh_m2"]
    assert late < 0.9 * right


def test_local_time_is_never_read_as_utc(offline, tmp_path):
    local = write_table(tmp_path / "local.csv", typical_year().tz_convert("Etc/GMT+5").tz_localize(None))
    assert "--timezone" in offline.refused("analyze", local, *FARM)
    assert "give --timezone -05:00, or --shift 300" in offline.refused("analyze", local, *FARM, "--timezone", "UTC")
    assert "32° facing south" in offline.ok("analyze", local, *FARM, "--timezone", "-05:00").out


def test_delhi_needs_its_zone(offline):
    path = third_party(f"nasa-power/{DELHI}")
    assert "--timezone" in offline.refused("analyze", path, *options_for(DELHI)[:4])
    assert "--timezone" in offline.refused("analyze", path, *options_for(DELHI)[:4], "--timezone", "UTC")


def test_monthly_means_are_a_first_class_input(offline, tmp_path):
    tables = offline.json(
        "analyze", monthly_table(tmp_path / "istanbul.csv", ISTANBUL_MJ), "--model", "klein_theilacker"
    )
    (best,) = tables["recommendations"]
    assert (best["source"], best["model"], best["tilt_deg"]) == ("file-monthly", "klein_theilacker", 28)
    assert best["irradiation_kwh_m2"] * 3.6 == pytest.approx(5617, abs=1)


@pytest.mark.parametrize(
    ("values", "column", "options", "message"),
    [
        (ISTANBUL_MJ[:11], "ghi_mj_m2_day", (), "Dec"),
        ([-5.4, *ISTANBUL_MJ[1:]], "ghi_mj_m2_day", (), "negative"),
        (ISTANBUL_MJ, "ghi_kwh_m2_day", (), "MJ read as kWh"),
        ([547.2, *ISTANBUL_MJ[1:]], "ghi_mj_m2_day", (), "in Jan"),
        (ISTANBUL_MJ, "ghi_mj_m2_day", ("--diffuse", "dirint"), "erbs or page"),
    ],
)
def test_bad_monthly_means_name_their_cause(offline, tmp_path, values, column, options, message):
    assert message in offline.refused("analyze", monthly_table(tmp_path / "bad.csv", values, column), *options)


def test_files_merge_and_the_later_wins_whatever_the_step(user, tmp_path):
    year = typical_year()
    halves = [write_table(tmp_path / f"{n}.csv", part) for n, part in enumerate((year[:4500], year[4400:]))]
    assert "step 60" in user.ok("import", *halves, "--lat", 36.1, "--lon", -79.95, "--name", "Farm").err
    assert user.value("SELECT tilt_deg FROM recommendations") == 32

    day = year.loc["2001-06-15"]
    quarters = day.reindex(pd.date_range(day.index[0], periods=96, freq="15min")).ffill() * 0.5
    quarters.loc["2001-06-15 17:00":"2001-06-15 17:45"] = np.nan
    result = user.ok("import", write_table(tmp_path / "finer.csv", quarters), "--name", "farm")
    assert "92 intervals overlap earlier values and replace them" in result.err
    stored = user.sql("SELECT count(*), sum(minutes), sum(ghi_w_m2 * minutes / 60) FROM irradiance").iloc[0]
    lost = 0.5 * day["ghi"].drop(pd.Timestamp("2001-06-15 17:00", tz="UTC")).sum()
    assert stored.tolist() == pytest.approx([8760 - 23 + 92, 8760 * 60, year["ghi"].sum() - lost])

    origin = "SELECT reply FROM provenance WHERE TIMESTAMP '2001-06-15 12:00' BETWEEN first_utc AND last_utc"
    assert (
        gzip.decompress((user.home / "raw" / user.value(origin)).read_bytes()) == (tmp_path / "finer.csv").read_bytes()
    )
    assert "nothing to do" in user.ok("nightly").err


def test_a_typical_year_is_replaced_whole_and_never_mixed_with_dates(demo_copy, tmp_path):
    lines = (PVLIB_DATA / "723170TYA.CSV").read_text().splitlines()
    (tmp_path / "less.csv").write_text("\n".join(line for line in lines if not line.startswith("03/15/")))
    demo_copy.ok("import", tmp_path / "less.csv", "--name", "Greensboro")
    assert demo_copy.value("SELECT count(ghi_w_m2) FROM irradiance WHERE site = 'greensboro'") == 8760 - 24
    dated = write_table(tmp_path / "dated.csv", typical_year())
    assert "another --source" in demo_copy.refused("import", dated, "--name", "Greensboro", "--source", "typical-year")


def test_a_file_that_is_held_back_registers_nothing(user, tmp_path):
    path = write_table(tmp_path / "year.csv", typical_year().loc["2001-06"])
    result = user.run("import", path, *at("Farm", 36.1, 79.95))
    assert result.status == 1
    assert "rejected" in result.err
    assert user.value("SELECT outcome FROM quality_checks WHERE check_name = 'clock'") == "fail"
    user.ok("import", path, *FARM)
    assert user.value("SELECT longitude FROM sites") == -79.95


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n\0\0", b"time,temperature\n2020-01-01T00:00Z,3\n"])
def test_bad_input_leaves_the_store_unchanged(demo_copy, tmp_path, content):
    (tmp_path / "bad.csv").write_bytes(content)
    assert "bad.csv" in demo_copy.refused("import", PVLIB_DATA / "12839.tm2", tmp_path / "bad.csv")
    assert "gone.csv" in demo_copy.refused("import", tmp_path / "gone.csv")


# RMSE and MBE at Golden, then at Albuquerque, from an independent computation
SCORES = {
    "perez_1990": (19.5, 1.9, 15.0, 8.7),
    "perez_1988": (20.1, -5.8, 12.1, 3.3),
    "gueymard": (25.5, 3.6, 12.9, 1.3),
    "skartveit_olseth": (28.5, -11.1, 14.5, 0.9),
    "hay_1979": (30.8, -2.9, 14.3, 1.5),
    "hdkr": (34.7, 7.4, 14.3, 2.6),
    "liu_jordan": (39.2, 7.0, 19.7, -10.1),
    "klucher": (49.0, 27.6, 14.9, 6.7),
    "jimenez_castro": (117.6, -87.6, 187.7, -172.8),
}


def overall(scores):
    return pd.DataFrame(scores["model_scores"]).query("plane == 'all' and basis == 'all'").set_index("model")


@pytest.mark.parametrize(
    ("file", "place", "n", "part"),
    [
        ("golden_2014-07_15min.csv", (39.742, -105.18), 6705, slice(0, 2)),
        ("albuquerque_2020_hourly.csv", (35.05, -106.54), 3687, slice(2, 4)),
    ],
)
def test_evaluate_gives_the_independent_scores(offline, file, place, n, part):
    scores = overall(offline.json("evaluate", third_party(f"measured/{file}"), *at("Site", *place)))
    assert len(scores) == 27
    assert scores["rmse_w_m2"].is_monotonic_increasing
    assert scores["n"].iloc[0] == pytest.approx(n, rel=0.005)
    expected = [figures[part] for figures in SCORES.values()]
    np.testing.assert_allclose(scores.loc[list(SCORES), ["rmse_w_m2", "mbe_w_m2"]], expected, atol=1)


def test_temps_and_coulsons_ground_scores_worse_at_golden(offline):
    call = ("evaluate", third_party("measured/golden_2014-07_15min.csv"), *at("Site", 39.742, -105.18))
    scores = overall(offline.json(*call, "--ground", "temps-coulson"))
    assert scores.loc["perez_1990", "rmse_w_m2"] == pytest.approx(30.0, abs=1)


@pytest.fixture
def measured():
    """A fortnight on a roof that reads pvlib's HDKR, 3 W/m² too high and with noise."""
    frame = typical_year().loc["2001-05-25":"2001-06-08"]
    middles = frame.index + pd.Timedelta("30min")
    sun = pvlib.solarposition.get_solarposition(middles, 36.1, -79.95).set_axis(frame.index)
    zenith, extra = sun["apparent_zenith"], pvlib.irradiance.get_extra_radiation(frame.index)
    frame["ghi"] = frame["dhi"] + frame["dni"] * np.cos(np.radians(zenith)).clip(lower=0)
    poa = pvlib.irradiance.get_total_irradiance(
        50,
        200,
        zenith,
        sun["azimuth"],
        frame["dni"],
        frame["ghi"],
        frame["dhi"],
        extra,
        albedo=0.2,
        model="reindl",
    )
    noise = np.random.default_rng(0).normal(3, 1, len(frame))
    kept = (zenith < 80) & (frame["ghi"] > 20) & (frame["dhi"] > 5)
    return frame.assign(roof=poa["poa_global"] + noise), -noise[kept], poa["poa_sky_diffuse"][kept]


def test_the_statistics(offline, measured, tmp_path):
    frame, error, sky_diffuse = measured
    call = ("evaluate", write_table(tmp_path / "roof.csv", frame), *FARM)
    scores = offline.json(*call, "--plane", "roof=50,200")
    best = overall(scores).iloc[0]
    rmse, mbe = np.sqrt(np.mean(error**2)), error.mean()
    t = np.sqrt((len(error) - 1) * mbe**2 / (rmse**2 - mbe**2))
    expected = [len(error), rmse, mbe, 100 * np.mean(abs(error) / sky_diffuse), t]
    assert best.name == "hdkr"
    assert best[["n", "rmse_w_m2", "mbe_w_m2", "pad_pct", "t_stat"]].tolist() == pytest.approx(expected, rel=0.01)
    parts = pd.DataFrame(scores["model_scores"]).query("model == 'hdkr' and plane == 'poa_50_200'")
    assert parts.groupby("basis")["n"].sum().to_dict() == dict.fromkeys(("all", "month", "sky"), len(error))
    assert {"may", "jun", "overcast", "intermediate"} <= set(parts["subset"])

    assert "hdkr" in offline.ok(*call, "--plane", "roof=50,200").out.splitlines()[2]
    assert "no measured plane" in offline.refused(*call)
    assert "wall" in offline.refused(*call, "--plane", "wall=90,180")


def test_an_import_that_yields_only_scores_has_succeeded(user, measured, tmp_path):
    frame, error, _ = measured
    for month in ("2001-05", "2001-06"):
        user.ok("import", write_table(tmp_path / "roof.csv", frame.loc[month]), *FARM, "--plane", "roof=50,200")
    scores = user.sql("FROM model_scores ORDER BY ALL")
    assert scores.query("basis == 'all'")["n"].unique().tolist() == [len(error)]
    assert "hdkr fits best" in user.ok("show", "farm").out
    user.ok("recompute")
    assert user.sql("FROM model_scores ORDER BY ALL").equals(scores)


def test_impossible_plane_readings_are_not_scored(offline, measured, tmp_path):
    frame, error, sky_diffuse = measured
    frame.loc[sky_diffuse.index[:5], "roof"] = 9999
    call = ("evaluate", write_table(tmp_path / "roof.csv", frame), *FARM, "--plane", "roof=50,200")
    best = overall(offline.json(*call)).iloc[0]
    assert (best.name, best["n"]) == ("hdkr", len(error) - 5)
    assert "5 readings above 2,200 W/m²" in offline.ok(*call).err


def test_no_site_of_a_file_is_passed_over(offline, measured, tmp_path):
    def two_sites(*names):
        parts = [measured[0].assign(name=name, lat=36.1 + n / 10, lon=-79.95) for n, name in enumerate(names)]
        return write_table(tmp_path / "two.csv", pd.concat(parts))

    assert "holds 2 sites" in offline.refused("evaluate", two_sites("Barn", "Shed"), "--plane", "roof=50,200")
    assert "a name of its own" in offline.refused("analyze", two_sites("Roof", "Roof"))


def test_a_monthly_table_with_zeros_for_diffuse_is_refused(offline, tmp_path):
    table = monthly_table(tmp_path / "means.csv", [f"{ghi},0" for ghi in ISTANBUL_MJ], "ghi_mj_m2_day,dhi")
    assert "DHI is next to nothing" in offline.refused("analyze", table)


def test_the_count_of_rows_says_that_it_is_one_sites(tmp_path):
    rows = [f"{name},{latitude},29,{month},2" for name, latitude in (("a", 20), ("b", 21)) for month in range(1, 13)]
    (path := tmp_path / "two.csv").write_text("\n".join(["name,latitude,longitude,month,ghi_kwh_m2_day", *rows]))
    assert "rows 12 used (for the first of its 2 sites)" in User(tmp_path / "home").run("analyze", path).err
