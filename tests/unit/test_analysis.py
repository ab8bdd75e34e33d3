import numpy as np
import pandas as pd
import pvlib
import pytest

from solarcore import MODELS, InputError, analyze, prepare_sky, sweep
from solarcore.periods import PERIODS
from solarcore.studies.ensemble import ENSEMBLE
from tasks.store.schema import TABLES
from tests.skies import GREENSBORO, LALLO, made_up_sky, place_of, power_file, typical_year


def only(table, **equal):
    return table[np.all([table[name] == value for name, value in equal.items()], axis=0)]


def one(table, **equal):
    (row,) = only(table, **equal).itertuples()
    return row


@pytest.fixture(scope="module")
def greensboro():
    return analyze(typical_year(), *GREENSBORO)


@pytest.fixture(scope="module")
def meridian():
    """[model, month, tilt, south or north]"""
    return sweep(prepare_sky(typical_year(), *GREENSBORO), range(91), [180, 0])


def test_tables_are_shaped_like_the_stores(greensboro):
    for name, table in greensboro.items():
        assert set(table.columns) == set(TABLES[name].names) - {"site", "source", "run_id"} or name == "model_scores"
        key = [column.name for column in TABLES[name].key if column.name in table]
        assert not (key and table.duplicated(key).any()), name
    assert len(greensboro["tilted_irradiation"]) == 29 * (17 * 91 * 2 + 19 * 34)
    assert len(greensboro["optimum_by_azimuth"]) == 29 * 17 * 36


def test_optimum_angles_are_the_best_of_all_planes(greensboro, meridian):
    for row in only(greensboro["optimum_angles"], model="perez_1990").itertuples():
        planes = meridian[list(MODELS).index(row.model), list(PERIODS[row.period])].sum(axis=0)
        curve = planes[:, [180, 0].index(row.azimuth_deg)]
        within = np.flatnonzero(curve >= 0.99 * planes.max())
        assert curve[row.tilt_deg] == planes.max() == pytest.approx(row.irradiation_kwh_m2)
        assert (row.tilt_low_deg, row.tilt_high_deg) == (within[0], within[-1])
        assert row.gain_pct == pytest.approx(100 * (planes.max() / planes[0, 0] - 1), abs=1e-3)


def test_the_ensemble(greensboro, meridian):
    annual = {model: meridian[list(MODELS).index(model), :, :, 0].sum(axis=0) for model in ENSEMBLE}
    best = one(greensboro["recommendations"], model="perez_1990")
    optima = [curve.argmax() for curve in annual.values()]
    loss = max(100 * (1 - curve[best.tilt_deg] / curve.max()) for curve in annual.values())
    assert (best.panel_min_tilt_deg, best.panel_max_tilt_deg) == (min(optima), max(optima)) == (28, 32)
    assert best.worst_loss_pct == pytest.approx(loss, abs=1e-4)
    for tilt in (10, best.tilt_deg, 90):
        expected = {m: max(100 * abs(a[tilt] - b[tilt]) / a[tilt] for b in annual.values()) for m, a in annual.items()}
        found = only(greensboro["model_deviation"], tilt_deg=tilt).set_index("model")
        assert found["max_deviation_pct"].to_dict() == pytest.approx(expected, abs=1e-4)
        assert found.index[found["least_risk"]].tolist() == [min(expected, key=expected.get)]
    assert one(greensboro["model_deviation"], tilt_deg=best.tilt_deg, least_risk=True).model == best.least_risk_model


def test_days_add_up_to_the_year(greensboro, meridian):
    days = greensboro["tilted_daily"].groupby("model", sort=False)["irradiation_kwh_m2"]
    assert (days.count() == 365).all()
    np.testing.assert_allclose(days.sum(), meridian[:, :, 32, 0].sum(axis=1), rtol=1e-5)


def test_a_day_with_a_gap_is_scaled_or_null():
    frame = typical_year()
    frame.loc["2001-05-10 15:00":"2001-05-10 18:00"] = np.nan
    frame.loc["2001-05-12 11:00"] = np.nan
    days = only(analyze(frame, *GREENSBORO)["tilted_daily"], model="hdkr").set_index("date")
    assert days.index[days["irradiation_kwh_m2"].isna()].tolist() == [pd.Timestamp("2001-05-10")]
    assert 0.9 < days.loc["2001-05-12", "coverage"] < 1


@pytest.mark.parametrize(("latitude", "dull_hours"), [(-34, range(12, 24)), (-34, range(12)), (2, range(12, 24))])
def test_free_orientation_against_brute_force(latitude, dull_hours):
    frame = made_up_sky(latitude, 0)
    frame.loc[frame.index.hour.isin(dull_hours)] *= 0.85
    models = ["liu_jordan", "perez_1990", "muneer"]
    annual = sweep(prepare_sky(frame, latitude, 0), range(91), range(360), models).sum(axis=1)
    found = analyze(frame, latitude, 0)["optimum_orientation"].set_index("model")
    for model, planes in zip(models, annual, strict=True):
        best = tuple(found.loc[model, ["tilt_deg", "azimuth_deg"]])
        assert best == np.unravel_index(planes.argmax(), planes.shape)
        assert (best[1] < 180) == (12 in dull_hours)  # bright mornings turn it east


def test_southern_hemisphere():
    tables = analyze(made_up_sky(-34, 151), -34, 151)
    angles = only(tables["optimum_angles"], model="perez_1990").set_index("period")
    assert angles.loc["annual", "azimuth_deg"] == 0
    assert 25 <= angles.loc["annual", "tilt_deg"] <= 38
    assert angles.loc["jja", "tilt_deg"] > 50 > 20 > angles.loc["djf", "tilt_deg"]
    assert set(tables["optimum_orientation"]["azimuth_deg"]) <= {*range(355, 360), *range(6)}


def test_june_in_the_tropics_faces_the_pole():
    angles = analyze(power_file(LALLO), *place_of(LALLO))["optimum_angles"]
    june = one(angles, model="perez_1990", period="jun")
    assert june.azimuth_deg == 0
    assert june.gain_pct > 0


def test_polar_day_and_night():
    frame = made_up_sky(70, 20)
    assert (prepare_sky(frame, 70, 20).intervals.loc["2021-06-21", "solar_zenith"] < 90).sum() == 24
    without_december = frame.loc[:"2021-11-29"]
    for tables in (analyze(frame, 70, 20), analyze(without_december, 70, 20)):
        periods = set(tables["optimum_angles"]["period"])
        assert "dec" not in periods
        assert {"jun", "djf", "annual"} <= periods
        assert one(tables["recommendations"], years=1).tilt_deg > 40


def test_a_missing_month_leaves_no_season_and_no_year():
    frame = typical_year()
    tables = analyze(frame[frame.index.month != 7], *GREENSBORO)
    assert set(PERIODS) - set(tables["optimum_angles"]["period"]) == {"jul", "jja", "annual"}
    assert tables["recommendations"].empty
    assert not tables["tilted_irradiation"].isna().any(axis=None)
    assert only(tables["coverage"], used=False)["month"].tolist() == [7]


def test_years_and_p90_against_pvlib():
    frame = made_up_sky(30, 0, years=6)
    frame.loc["2023-03"] = np.nan
    tables = analyze(frame, 30, 0, model="liu_jordan")
    best = one(tables["recommendations"], years=5)
    assert only(tables["optimum_by_year"], model="hdkr")["year"].tolist() == [2021, 2022, 2024, 2025, 2026]

    sky = prepare_sky(frame, 30, 0).intervals
    parts = (sky[name] for name in ("solar_zenith", "solar_azimuth", "dni", "ghi", "dhi"))
    poa = pvlib.irradiance.get_total_irradiance(best.tilt_deg, 180, *parts, albedo=0.2)["poa_global"]
    years = poa.groupby(poa.index.year).sum().drop(2023) / 1000
    assert best.p90_interannual_kwh_m2 == pytest.approx(years.mean() - 1.282 * years.std(), abs=1e-3)
    assert np.isnan(analyze(frame.loc[:"2025"], 30, 0)["recommendations"]["p90_interannual_kwh_m2"][0])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(9))
def test_no_optimum_loses(seed):
    rng = np.random.default_rng(seed)
    latitude, longitude = np.clip(-80 + 20 * seed + rng.uniform(-9, 9), -80, 80), rng.uniform(-180, 180)
    tables = analyze(made_up_sky(latitude, longitude, seed=seed), latitude, longitude, albedo=rng.uniform(0, 0.8))
    assert (tables["optimum_angles"]["gain_pct"] >= 0).all()
    yields = tables["schedule_gains"].pivot(index="model", columns="schedule", values="irradiation_kwh_m2")
    flat = only(tables["tilted_irradiation"], period="annual", tilt_deg=0, azimuth_deg=180).set_index("model")
    ladder = yields[["fixed", "two_tilts", "three_tilts", "four_tilts", "monthly"]]
    assert (np.diff(pd.concat([flat["irradiation_kwh_m2"], ladder], axis=1)) >= 0).all()
    assert (yields.max(axis=1) == yields["monthly"]).all()
    free = tables["optimum_orientation"].set_index("model")["irradiation_kwh_m2"]
    assert (free[yields.index] >= yields["fixed"] * (1 - 1e-6)).all()


def test_monthly_methods_agree_with_the_hourly_isotropic_model(greensboro):
    annual = only(greensboro["optimum_angles"], period="annual").set_index("model")
    flat = only(greensboro["tilted_irradiation"], period="annual", tilt_deg=0, azimuth_deg=180).set_index("model")
    assert flat.loc["liu_jordan_monthly", "irradiation_kwh_m2"] == pytest.approx(1566.2, abs=0.05)
    for model in ("liu_jordan_monthly", "klein_theilacker"):
        assert annual.loc[model, "tilt_deg"] == pytest.approx(28, abs=3)
        assert annual.loc[model, "irradiation_kwh_m2"] == pytest.approx(1708.8, rel=0.03)


def test_an_experimental_model_never_recommends():
    with pytest.raises(InputError, match="experimental"):
        analyze(typical_year(), *GREENSBORO, model="nassar_clear_sky")
