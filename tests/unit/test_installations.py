"""Yields and best tilts against brute force, pvlib, PVGIS and a real array, and what must hold anywhere."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solarcore import InputError, analyze, design, prepare_sky
from solarcore.choices import choose
from solarcore.energy.horizon import Horizon, as_horizon
from solarcore.energy.installation import Installation, Layout, System
from solarcore.energy.layouts import faces_of
from solarcore.energy.light import light_of
from solarcore.energy.plant import Plant, face_power
from solarcore.energy.search import best_azimuth, best_tilt, total
from solarcore.energy.shading import elevation_at, sky_share
from solarcore.sky.record import Record
from solarcore.studies.installations import installations, plant_of
from solarcore.variables import Kind
from tests.files import DATA, third_party
from tests.means import means_of
from tests.skies import GREENSBORO, made_up_sky, place_of, typical_year, typical_year_with_weather

EXPECTED = pd.read_csv(DATA / "installations.csv").fillna({"horizon": ""})
HILLS = [0, 10, 20, 30, 40, 15, 25, 5]
SEEDED = settings(max_examples=20, derandomize=True, deadline=None, database=None)
LATITUDES = st.sampled_from([-52, -20, 1, 36, 69])
SKYLINES = st.lists(st.floats(0, 60), min_size=1, max_size=12)
GCRS = st.floats(0.05, 1)


@cache
def light_at(latitude):
    return plant_of(Record.of(made_up_sky(latitude, 20), latitude, 20, choose(Kind.INTERVALS))).light


def plant(latitude, skyline=None, **more):
    return Plant(light_at(latitude), as_horizon(skyline), System(), **more)


def one(frame, place, **options):
    return design(frame, *place, **options)["design"].iloc[0]


@pytest.mark.parametrize("case", [*EXPECTED.itertuples()], ids=lambda case: f"{case.file} {case.layout} {case.gcr}")
def test_the_independent_brute_force(case):
    horizon = [float(each) for each in case.horizon.split()] if case.horizon[:1].isdigit() else None
    if case.horizon.endswith(".csv"):
        table = pd.read_csv(third_party(f"horizon/{case.horizon}"), sep=r"\s+", skiprows=3, nrows=48)
        horizon = pd.Series(table["H_hor"].to_numpy(), table["A"] + 180)
    frame = typical_year_with_weather(case.file)
    row = one(frame, place_of(case.file), layout=case.layout, gcr=case.gcr or None, horizon=horizon)
    assert row["tilt_deg"] == pytest.approx(case.tilt_deg, abs=1, nan_ok=True)
    assert row["yield_kwh_kwp"] == pytest.approx(case.yield_kwh_kwp, rel=0.003)
    assert row["irradiation_kwh_m2"] == pytest.approx(case.irradiation_kwh_m2, rel=0.003)
    if not case.horizon:
        assert row["yield_kwh_kwp"] == pytest.approx(case.sam_kwh_kwp, rel=0.015)


def test_the_table_has_every_layout():
    table = analyze(typical_year_with_weather(), *GREENSBORO)["installations"].set_index(["layout", "gcr"])
    rows = [("rows", tenths / 10) for tenths in range(2, 9)]
    assert list(table.index) == [("single", 0), *rows, ("east_west", 1), ("one_axis", 0.35), ("two_axis", 0)]
    expected = EXPECTED.query("file == '723170TYA.CSV' and horizon == ''").set_index(["layout", "gcr"])
    np.testing.assert_allclose(table.loc[expected.index, "yield_kwh_kwp"], expected["yield_kwh_kwp"], rtol=0.003)
    assert table["azimuth_deg"].fillna(-1).tolist() == [*[180] * 8, 90, -1, -1]
    assert table["tilt_low_deg"].notna().tolist() == [*[True] * 8, *[False] * 3]
    assert table["land_kwh_m2"].isna().tolist() == [True, *[False] * 9, True]
    assert table.loc[("rows", 0.4), "land_kwh_m2"] == pytest.approx(1409.0 * 0.4 * 0.21, rel=0.003)
    assert not table["temperature_assumed"].any()


def test_the_shading_loss_is_against_the_same_angles_in_the_open():
    frame = typical_year()
    shaded = one(frame, GREENSBORO, gcr=0.6, tilt=30, horizon=HILLS)
    alone = one(frame, GREENSBORO, tilt=30)
    assert alone["shading_loss_pct"] == 0
    assert shaded["shading_loss_pct"] == pytest.approx(
        100 - 100 * shaded["yield_kwh_kwp"] / alone["yield_kwh_kwp"], abs=1e-3
    )


@pytest.mark.parametrize(("file", "gcr", "tilt"), [("723170TYA.CSV", 0.4, 27), ("703165TY.csv", 0.6, 35)])
def test_rows_against_pvlibs_ants2d(file, gcr, tilt):
    frame, place = typical_year(file), place_of(file)
    hours = prepare_sky(frame, *place).intervals.query("ghi > 0 and solar_zenith < 90")
    sun = hours[["solar_zenith", "solar_azimuth"]].to_dict("series")
    light = hours[["ghi", "dhi", "dni", "dni_extra"]].to_dict("series")
    peer = pvlib.bifacial.ants2d.get_irradiance(
        tilt, 90, gcr=gcr, height=0.6, pitch=1 / gcr, albedo=0.2, **sun, **light
    )
    by_day = frame.mul(frame.index.isin(hours.index), axis=0)
    ours = one(by_day, place, gcr=gcr, tilt=tilt)["irradiation_kwh_m2"]
    assert ours == pytest.approx(peer["poa_front"].sum() / 1000, rel=0.001)


def test_the_beam_that_pvgis_leaves_under_a_horizon():
    data = pd.read_csv(third_party("horizon/pvgis_45_8_tmy_with_and_without.csv"))
    starts = pd.to_datetime("2001" + data["time_utc"].str[4:]) - pd.Timedelta(minutes=20)
    light = plant_of(Record.of(data.set_axis(starts)[["ghi", "dhi"]], 45, 8, choose(Kind.INTERVALS))).light
    visible = light.under(as_horizon(HILLS), beam_is_shaded=False).normal > 0
    theirs = (data["ghi_user_horizon"] - data["dhi_user_horizon"]).sum() / 1000
    assert light.by_month(light.beam * light.up * visible).sum() == pytest.approx(theirs, rel=0.003)


def test_nists_array():
    """Its two meters disagree by a tenth, so this is loose."""
    data = pd.read_csv(third_party("measured/nist_gaithersburg_2017_hourly.csv"), index_col=0, parse_dates=True)
    data = data.dropna(subset=["ghi", "dhi", "power_w"]).query("ghi > 0")
    sky = prepare_sky(data[["ghi", "dhi", "temp_air", "wind_speed"]], 39.1319, -77.2141)
    light, rows = light_of([(sky, np.ones(len(sky.months)))]), Installation(Layout.ROWS, 0.5, 20, 180)
    (face,) = faces_of(rows, light, Horizon())
    kw, metered = 271 * 0.86 * face_power(face, light, System())[-1] / 1000, data["power_w"].to_numpy() / 1000
    assert kw.sum() / metered.sum() == pytest.approx(0.98, abs=0.02)
    assert np.corrcoef(kw, metered)[0, 1] > 0.975


@pytest.mark.parametrize(("tilt", "azimuth"), [(0, 0), (19, 180), (63, 77), (90, 250)])
def test_the_share_of_the_sky_against_a_sum_over_patches(tilt, azimuth):
    horizon = as_horizon(HILLS)
    elevation, around = np.meshgrid(np.arange(0.05, 90, 0.1), np.arange(0.5, 360))
    patches = np.maximum(pvlib.irradiance.aoi_projection(tilt, azimuth, 90 - elevation, around), 0)
    patches *= np.cos(np.radians(elevation))
    expected = patches[elevation > elevation_at(horizon, around)].sum() / patches.sum()
    assert sky_share(horizon, tilt, azimuth) == pytest.approx(expected, abs=2e-4)
    assert sky_share(horizon, np.array([tilt]), np.array([azimuth])) == pytest.approx(expected, abs=1e-3)


@SEEDED
@given(LATITUDES, SKYLINES, st.sampled_from(Layout), GCRS, st.integers(0, 89), st.integers(0, 359), st.booleans())
def test_a_horizon_never_adds_light(latitude, skyline, layout, gcr, tilt, azimuth, beam_is_shaded):
    built = Installation(layout, 0 if layout in (Layout.SINGLE, Layout.TWO_AXIS) else gcr, tilt, azimuth)
    shaded, free = plant(latitude, skyline, beam_is_shaded=beam_is_shaded).output(built), plant(latitude).output(built)
    assert (shaded.irradiation <= free.irradiation + 1e-9).all()
    assert (shaded.delivered <= free.delivered + 1e-9).all()


@SEEDED
@given(LATITUDES, st.none() | SKYLINES, GCRS, GCRS, st.integers(0, 90), st.integers(0, 359))
def test_denser_rows_never_yield_more(latitude, skyline, gcr, other, tilt, azimuth):
    site = plant(latitude, skyline)
    sparse, dense = (site.output(Installation(Layout.ROWS, each, tilt, azimuth)) for each in sorted((gcr, other)))
    assert dense.delivered.sum() <= sparse.delivered.sum() + 1e-9


@SEEDED
@given(LATITUDES, st.none() | SKYLINES, st.just(0) | GCRS, st.integers(0, 359), st.sets(st.integers(2, 9), min_size=1))
def test_no_tilt_beats_the_optimum_and_the_range_is_exact(latitude, skyline, gcr, azimuth, months):
    site, built = plant(latitude, skyline), Installation(Layout.ROWS if gcr else Layout.SINGLE, gcr, 0, azimuth)
    swept = np.array([site.output(built._replace(tilt=tilt)).delivered for tilt in range(91)])
    for objective in (total, lambda monthly: monthly[list(months)].min()):
        best, scores = best_tilt(site, built, objective), np.array([objective(each) for each in swept])
        assert scores[best.tilt] == scores.max()
        near = np.pad(scores >= 0.99 * scores.max(), 1)
        assert near[best.low + 1 : best.high + 2].all()
        assert not near[best.low]
        assert not near[best.high + 2]


def test_the_best_azimuth_against_a_sweep():
    site, built = plant(36, [0, 0, 50, 50, 10, 0, 0, 0]), Installation(Layout.SINGLE, 0, 30)
    swept = [site.output(built._replace(azimuth=azimuth)).delivered.sum() for azimuth in range(360)]
    assert best_azimuth(site, built, total, tilt_is_free=False) == np.argmax(swept) > 200


def test_the_south_faces_north():
    assert set(installations(plant(-20), -20)["azimuth_deg"].dropna()) == {0, 90}


def test_a_beam_that_has_the_shade_is_not_shaded_again():
    hidden = np.flatnonzero(90 - light_at(36).zenith < 20)
    twice, once = (light_at(36).under(as_horizon([20]), shaded).take(hidden) for shaded in (False, True))
    assert not twice.normal.any()
    assert np.array_equal(once.normal, once.beam)
    assert once.beam.any()


def test_monthly_means_get_the_table_by_any_model():
    means = means_of(typical_year(), GREENSBORO[1])
    table, by_hours = (analyze(frame, *GREENSBORO)["installations"] for frame in (means, typical_year()))
    assert table["temperature_assumed"].all()
    np.testing.assert_allclose(table["yield_kwh_kwp"], by_hours["yield_kwh_kwp"], rtol=0.015)
    np.testing.assert_allclose(table["tilt_deg"][:9].astype(int), by_hours["tilt_deg"][:9].astype(int), atol=1)


def test_a_horizon_and_the_constants_change_no_other_table():
    frame = typical_year_with_weather()
    plain, other = analyze(frame, *GREENSBORO), analyze(typical_year(), *GREENSBORO, horizon=HILLS, losses=5)
    assert [name for name in plain if not plain[name].equals(other[name])] == ["installations"]


def test_the_weather_that_is_assumed_filled_or_disbelieved():
    frame = typical_year_with_weather()
    real, assumed = one(frame, GREENSBORO), one(typical_year(), GREENSBORO)
    stated = one(frame.assign(temp_air=20, wind_speed=1), GREENSBORO)
    assert (assumed["temperature_assumed"], stated["temperature_assumed"]) == (True, False)
    assert assumed["yield_kwh_kwp"] == stated["yield_kwh_kwp"] < real["yield_kwh_kwp"]

    holed = frame.assign(temp_air=frame["temp_air"].mask(frame.index.day % 4 == 0, 999))
    filled = one(holed.sample(frac=1, random_state=0), GREENSBORO)
    assert not filled["temperature_assumed"]
    assert filled["yield_kwh_kwp"] == pytest.approx(real["yield_kwh_kwp"], rel=0.001)
    assert filled["irradiation_kwh_m2"] == real["irradiation_kwh_m2"]

    fahrenheit = one(frame.assign(temp_air=frame["temp_air"] * 1.8 + 32, wind_speed=1), GREENSBORO)
    assert fahrenheit.equals(assumed)


@pytest.mark.parametrize(
    ("horizon", "cause"),
    [
        ([10, 91], "elevation of 91"),
        ([10, np.nan], "elevation of nan"),
        ([], "no points"),
        ("hills.csv", "must be elevations"),
        (pd.Series([3, 4, 5]), "counts its rows"),
        ({-90: 5, 90: 6}, "negative azimuths"),
        ({0: 5, 360: 6}, "two elevations"),
    ],
)
def test_a_horizon_is_refused_by_cause(horizon, cause):
    with pytest.raises(InputError, match=cause):
        analyze(typical_year(), *GREENSBORO, horizon=horizon)
