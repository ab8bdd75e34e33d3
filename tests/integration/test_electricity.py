"""Installations, horizons and the weather, through the commands and the store."""

import json
import re
import tarfile

import pytest

from tests.files import DATA, PVLIB_DATA, third_party
from tests.loopback import PVGIS_AZIMUTHS, edited, status
from tests.skies import greensboro_between, made_up_sky, typical_year_with_weather
from tests.users import at, write_table

TOWN = at("Town", 36.1)
TMY3 = PVLIB_DATA / "723170TYA.CSV"
SINGLE = "FROM installations WHERE layout = 'single' ORDER BY source"


def said(result):
    return " ".join(result.out.split())


@pytest.fixture
def hills(tmp_path):
    path = tmp_path / "hills.txt"
    path.write_text("0\n10\n20\n30\n40\n15\n25\n5\n")
    return path


def test_the_demo_prints_the_yield_and_every_answer_has_every_layout(demo):
    assert re.search(r"Yield +1,448 kWh/kWp.*\n +Rows .*27° at GCR 0.4 .* 23° at GCR 0.6", demo.demo_output.out)
    counts = demo.sql(
        "SELECT count(layout) FROM recommendations LEFT JOIN installations USING (site, source) GROUP BY site"
    )
    assert counts.iloc[:, 0].tolist() == [11] * 20
    assert "20 °C is assumed" in said(demo.ok("show", "amman"))


def test_a_design_is_the_same_from_the_store_and_from_a_file(demo, offline, hills):
    call = ("--gcr", 0.4, "--months", "nov-feb", "--horizon", hills)
    stored, read = (
        demo.json("design", "greensboro", *call),
        offline.json("design", "--file", TMY3, "--name", "Greensboro", *call),
    )
    assert stored == read
    assert [row["month"] for row in stored["design_months"]] == [11, 12, 1, 2]
    assert not offline.home.exists()
    for row in demo.json(
        "sql", "FROM installations WHERE site IN ('greensboro', 'amman-jo') AND gcr IN (0, 0.35, 0.6, 1)"
    ):
        gcr = ("--gcr", row["gcr"]) if row["gcr"] else ()
        rests_on = {"basis": "hours" if row["site"] == "greensboro" else "synthetic-hours", "estimated_months": None}
        assert demo.json("design", row["site"], "--layout", row["layout"], *gcr)["design"] == [row | rests_on]


def test_a_design_says_what_it_costs_and_where_the_losses_go(demo, hills):
    roof = said(demo.ok("design", "greensboro", "--tilt", 20, "--azimuth", 135, "--kwp", 5))
    assert "20° facing 135° (south-east)" in roof
    assert "1,364 kWh/kWp a year, so 6,821 kWh from 5 kWp" in roof
    assert "5.8% less than the best, 33° facing south" in roof
    field = said(demo.ok("design", "greensboro", "--gcr", 0.4, "--horizon", hills))
    assert "a pitch of 2.5 panel widths" in field
    left = float(re.search(r"of ([\d,]+) kWh/m² in the open", field)[1].replace(",", ""))
    for step in ("horizon", "rows", "reflection", "temperature", "system"):
        left *= 1 - float(re.search(rf"in turn:.*{step} ([\d.]+)%", field)[1]) / 100
    assert left == pytest.approx(float(re.search(r"Yield ([\d,]+)", field)[1].replace(",", "")), rel=0.003)
    cabin = said(demo.ok("design", "sand point", "--objective", "worst-month"))
    assert re.search("Weakest Jan.* less than the year's best, 45°", cabin)


def test_losses_given_as_a_fraction_are_doubted(demo):
    assert "Did you mean 14?" in demo.ok("design", "greensboro", "--losses", 0.14).err
    assert demo.ok("design", "greensboro", "--losses", 0).err == ""


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (("design",), "give SITE, or --file"),
        (("design", "greensboro", "--gcr", 1.5), "GCR of 1.5"),
        (("design", "greensboro", "--layout", "one-axis", "--tilt", 10), "tracker"),
        (("design", "greensboro", "--losses", 100), "Losses of 100%"),
        (("design", "greensboro", "--kwp", -1), "--kwp"),
        (("design", "greensboro", "--shift", 10), "has been read already"),
        (("design", "greensboro", "--source", "cams"), "from typical-year"),
        (("design", "greensboro", "--horizon", "pvgis"), "asks no service"),
        (("design", "greensboro", "--horizon", TMY3), "horizon"),
        (("design", TMY3), "write --file"),
        (("recompute", "greensboro", "--horizon", TMY3), "horizon"),
    ],
)
def test_what_is_refused(demo, call, cause):
    assert cause in demo.refused(*call)


def test_a_horizon_stays_with_its_site_and_touches_only_the_electricity(demo_copy, hills, monkeypatch):
    user, before = demo_copy, demo_copy.tables()
    assert "one site at a time" in user.refused("recompute", "--horizon", hills)
    assert "0 is north" in user.ok("recompute", "greensboro", "--horizon", hills).err
    after = user.tables()
    assert {name for name in before if not before[name].equals(after[name])} == {
        "sites",
        "feeds",
        "horizons",
        "installations",
    }
    assert after["horizons"]["azimuth_deg"].tolist() == list(range(0, 360, 45))

    user.ok("import", TMY3, "--name", "Greensboro", "--source", "again")
    rows = user.sql("FROM installations WHERE site = 'greensboro' AND layout = 'single'")
    assert rows["tilt_deg"].tolist() == [21, 21]
    assert rows["yield_kwh_kwp"].tolist() == pytest.approx([1163.6] * 2, rel=0.003)
    assert "that the horizon takes" in said(user.ok("show", "greensboro"))
    call = ("design", "greensboro", "--source", "again")
    assert [user.json(*call, *more)["design"][0]["tilt_deg"] for more in ((), ("--horizon", "none"))] == [21, 33]

    user.ok("import", TMY3, "--name", "Greensboro", "--source", "again", "--horizon", "none")
    assert user.value("SELECT count(*) FROM horizons") == 0
    assert user.value("SELECT min(tilt_deg) FROM installations WHERE site = 'greensboro' AND layout = 'single'") == 33
    monkeypatch.setenv("SOLARCORE_LOSSES_PCT", "100")
    assert "LOSSES_PCT is wrong" in user.refused("nightly")


def test_pvgis_gives_the_horizon_once_and_a_failure_leaves_no_site(user, provider):
    provider.data[36.1] = greensboro_between("2023-01-01", "2023-12-31")
    provider.horizons[36.1] = [30.0 if azimuth == -90 else 0.0 for azimuth in PVGIS_AZIMUTHS]
    user.ok("import", TMY3, "--name", "Town")
    user.ok("backfill", "town", "--start", 2023, "--end", 2023, "--horizon", "pvgis")
    assert sum("printhorizon" in request.path for request in provider.requests) == 1
    assert user.sql("SELECT azimuth_deg FROM horizons WHERE elevation_deg = 30").iloc[:, 0].tolist() == [90]
    assert (user.sql(SINGLE)["shading_loss_pct"] > 0.1).tolist() == [True, True]

    before = user.tables()
    provider.horizons[36.1], provider.faults[36.1] = [5.0] * len(PVGIS_AZIMUTHS), [status(500)] * 5
    for call in (("backfill", *at("Raft", 10), "--start", 2023), ("recompute", "town")):
        result = user.run(*call, "--horizon", "pvgis")
        assert (result.status, "PVGIS gave no horizon" in result.err) == (1, True)
        assert all(table.equals(before[name]) for name, table in user.tables().items())


def test_a_pvgis_file_is_noted_and_never_shaded_twice(user, provider, tmp_path):
    provider.horizons[45.0] = [15.0] * len(PVGIS_AZIMUTHS)
    user.ok("import", third_party("pvgis/pvgis_tmy_45.000_8.000_2005_2023.csv"), "--name", "Po", "--horizon", "pvgis")
    assert re.search("already shaded by the terrain.*only the diffuse light", said(user.ok("show", "po")))
    (tmp_path / "wall.txt").write_text("15\n15\n15\n15\n")
    (both,) = user.json("design", "po", "--horizon", tmp_path / "wall.txt")["design"]
    assert 0 < user.sql(SINGLE)["shading_loss_pct"][0] < both["shading_loss_pct"] - 1


def test_the_weather_comes_with_power_and_is_no_news_by_itself(user, provider, travel, monkeypatch):
    def without_weather(reply):
        for code in ("T2M", "WS10M"):
            del reply["properties"]["parameter"][code]

    travel("2024-05-01")
    provider.data[36.1] = greensboro_between("2023-01-01", "2024-01-31")
    provider.faults[36.1] = [edited(without_weather)]
    user.ok("backfill", *TOWN, "--start", 2023)
    assumed = user.sql(SINGLE).iloc[0]
    assert assumed["temperature_assumed"]
    assert "1 unchanged" in user.ok("nightly").err

    shown = said(user.ok("show", "town"))
    assert "20 °C is assumed" in shown
    assert "0 revised" in user.paste(shown).err
    real = user.sql(SINGLE).iloc[0]
    assert (real["temperature_assumed"], real["yield_kwh_kwp"] > assumed["yield_kwh_kwp"]) == (False, True)
    assert str(user.value("SELECT max(time_utc) FROM irradiance")) == "2024-01-31 23:00:00"

    before, provider.warmer_by = user.tables(), 1.0
    assert "1 unchanged" in user.ok("nightly").err
    provider.faults[36.1] = [edited(without_weather)]
    monkeypatch.setenv("SOLARCORE_LOSSES_PCT", "0")
    assert "1 updated" in user.ok("nightly").err
    assert user.tables()["irradiance"].equals(before["irradiance"])
    assert user.sql(SINGLE)["yield_kwh_kwp"][0] == pytest.approx(real["yield_kwh_kwp"] / 0.86)


def test_bad_weather_is_named_and_never_costs_the_irradiance(offline, tmp_path):
    frame = typical_year_with_weather()
    clean = offline.json("analyze", write_table(tmp_path / "a.csv", frame), *TOWN)
    spoilt = frame.assign(
        temp_air=frame["temp_air"] * 1.8 + 32, wind_speed=frame["wind_speed"].mask(frame.index.day == 3, 999)
    )
    tables = offline.json(
        "analyze", write_table(tmp_path / "b.csv", spoilt.rename(columns={"temp_air": "temp_air (C)"})), *TOWN
    )
    assert tables["recommendations"] == clean["recommendations"]
    assert tables["coverage"] == clean["coverage"]
    assert [each["installations"][0]["temperature_assumed"] for each in (clean, tables)] == [False, True]
    checks = {row["check_name"]: row for row in tables["quality_checks"]}
    assert "likely in °F" in checks["temp_air"]["detail"]
    assert (checks["wind_speed"]["outcome"], checks["wind_speed"]["failed_count"]) == ("warn", 12 * 24)


def test_a_released_home_gains_the_table_on_its_next_night(user, provider):
    with tarfile.open(DATA / "releases" / "c8fa52a" / "home.tar.xz") as archive:
        archive.extractall(user.home, filter="data")
    assert "not worked out yet" in said(user.ok("show", "snow"))
    assert user.json("design", "snow")["design"][0]["temperature_assumed"]
    for latitude in (36.2, -33.9):
        provider.data[latitude] = greensboro_between("2001-01-01", "2001-01-02")  # nothing new
    user.ok("nightly")
    counts = user.sql(
        "SELECT count(gcr) FROM recommendations LEFT JOIN installations USING (site, source) GROUP BY site, source"
    )
    assert counts.iloc[:, 0].tolist() == [11] * user.value("SELECT count(*) FROM recommendations")
    assert "20 °C is assumed" in said(user.ok("show", "snow"))


def test_the_terrains_shade_follows_the_files_that_are_still_stored(user, tmp_path):
    shaded = third_party("pvgis/hourly_45_8_2020-2021_flat.json")
    reply = json.loads(shaded.read_text())
    reply["inputs"]["meteo_data"]["use_horizon"] = False
    (tmp_path / "open.json").write_text(json.dumps(reply))
    reply["outputs"]["hourly"] = reply["outputs"]["hourly"][:8784]
    (tmp_path / "one year.json").write_text(json.dumps(reply))
    horizon = third_party("horizon/pvgis_45_8.json")
    losses = []
    for file, shade in ((shaded, "all"), (tmp_path / "one year.json", "part"), (tmp_path / "open.json", "none")):
        user.ok("import", file, "--name", "Po", "--horizon", horizon)
        assert user.value("SELECT coalesce(terrain_shade, 'none') FROM feeds") == shade
        losses.append(user.sql(SINGLE)["shading_loss_pct"][0])
    assert losses[0] < losses[1] == losses[2]


def test_assumed_weather_is_told_as_far_as_it_goes(offline, tmp_path):
    frame = typical_year_with_weather("703165TY.csv")
    cases = {
        "a wind of 1 m/s is assumed": frame.drop(columns="wind_speed"),
        "20 °C is assumed for the months without": frame.assign(temp_air=frame["temp_air"].loc[:"2001-06"]),
        "hardly °C": frame.assign(temp_air=frame["temp_air"] * 1.8 + 32),  # too cool a place to pass 60 °F often
    }
    for words, case in cases.items():
        for command in (("analyze",), ("design", "--file")):
            result = offline.ok(*command, write_table(tmp_path / "a.csv", case), *at("Point", 55.317, -160.517))
            assert words in result.out + result.err


def test_a_tropical_summer_is_told_to_face_the_pole(offline, tmp_path):
    call = (
        "design",
        "--file",
        write_table(tmp_path / "a.csv", made_up_sky(1, 30)),
        *at("Line", 1, 30),
        "--months",
        "jun",
    )
    assert re.search("Leeway facing south, 0°", said(offline.ok(*call)))
    assert "facing north adds" in offline.ok(*call, "--format", "json").err
