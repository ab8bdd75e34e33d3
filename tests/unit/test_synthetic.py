"""Synthetic hours from monthly means, and the answers that rest on them."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from benchmarks import from_means
from benchmarks.papers import markdown
from benchmarks.real_years import third_party_years, typical_years
from solarcore import MODELS, InputError, analyze, prepare_sky, synthesize_hours
from solarcore.sky.synthetic import daily_clearness
from tests.files import ROOT, third_party
from tests.means import means_of
from tests.skies import GREENSBORO, made_up_sky, typical_year

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PEREZ = "perez_1990"
VALIDATION = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def twelve():
    return means_of(typical_year(), GREENSBORO[1]).drop(columns="year")


@pytest.fixture(scope="module")
def tables(twelve):
    return analyze(twelve, *GREENSBORO, model=PEREZ)


def test_greensboros_means_give_the_answer_of_its_hours(tables):
    best = tables["recommendations"].iloc[0]
    assert (best.tilt_deg, best.azimuth_deg, best.basis, best.estimated_months) == (32, 180, "synthetic-hours", None)
    assert best.irradiation_kwh_m2 == pytest.approx(1779, rel=0.005)
    assert set(tables["optimum_angles"]["model"]) == {*MODELS, "klein_theilacker", "liu_jordan_monthly"}


def test_with_no_model_the_library_keeps_the_monthly_answer(twelve, tables):
    monthly = analyze(twelve, *GREENSBORO)
    best = monthly["recommendations"].iloc[0]
    assert (best.model, best.basis, best.tilt_deg) == ("klein_theilacker", "monthly-means", 29)
    assert best.gain_pct == pytest.approx(9.3, abs=0.05)
    for name in ("optimum_angles", "optimum_by_azimuth", "optimum_orientation", "schedules", "tilt_fits"):
        beside = tables[name][~tables[name]["model"].isin(MODELS)].reset_index(drop=True)
        pd.testing.assert_frame_equal(monthly[name], beside)


def test_nothing_is_claimed_that_means_cannot_know(tables):
    assert tables["tilted_daily"].empty
    assert tables["optimum_by_year"].empty
    assert tables["recommendations"][["years", "p90_interannual_kwh_m2"]].isna().all(axis=None)
    assert tables["coverage"]["year"].isna().all()
    roofs = tables["optimum_by_azimuth"].pivot(index=["model", "period"], columns="azimuth_deg")["irradiation_kwh_m2"]
    np.testing.assert_allclose(roofs[list(range(10, 180, 10))], roofs[list(range(350, 180, -10))], atol=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("latitude", "longitude"), [(0, 30), (4, 180), (-34, -180), (70, 20), (-78, 167), (90, 0)])
def test_anywhere_the_months_add_up_and_turning_gains_nothing(latitude, longitude):
    means = means_of(made_up_sky(latitude, longitude, year=2023, years=3), longitude).query("year == 2024")
    means["dhi"] = means["dhi"].where(means["ghi"] > 0.01, means["ghi"])  # a sun under 2° high gives no beam
    hours = synthesize_hours(means, latitude, longitude)
    assert len(hours) == 366 * 24
    assert ((hours["dhi"] >= 0) & (hours["dhi"] <= hours["ghi"])).all()
    months = prepare_sky(hours, latitude, longitude).months
    assert (months["coverage"] == 1).all()
    for again in (means_of(hours, longitude)[["ghi", "dhi"]], months[["ghi", "dhi"]].div(months["days"], axis=0)):
        np.testing.assert_allclose(again, means[["ghi", "dhi"]], atol=1e-6)

    tables = analyze(means, latitude, longitude, model=PEREZ)
    fixed = tables["optimum_angles"].query("period == 'annual'").set_index("model").loc[list(MODELS)]
    free = tables["optimum_orientation"].set_index("model").loc[list(MODELS)]
    pd.testing.assert_frame_equal(free, fixed[free.columns])
    if abs(latitude) > 30:
        assert free.loc[PEREZ, "azimuth_deg"] == (180 if latitude > 0 else 0)


def test_twilight_in_the_polar_night_is_kept_and_a_dark_month_may_be_absent():
    means = means_of(made_up_sky(78, 15), 15).drop(columns=["year", "dhi"])
    means.loc[means["month"] == 12, "ghi"] = 0.002
    december = synthesize_hours(means, 78, 15).loc["2001-12-02":]
    np.testing.assert_allclose(december, 2 / 24)
    assert len(analyze(means.query("2 <= month <= 10"), 78, 15, model=PEREZ)["recommendations"]) == 1


def test_the_light_follows_pvlibs_sun(twelve):
    hours = synthesize_hours(twelve, *GREENSBORO)
    zenith = pvlib.solarposition.get_solarposition(hours.index + pd.Timedelta("30min"), *GREENSBORO)["zenith"]
    ghi, zenith = hours["ghi"].to_numpy().reshape(-1, 24), zenith.to_numpy().reshape(-1, 24)
    assert (ghi[zenith > 98] == 0).all()
    assert (ghi[zenith < 89] > 0).all()
    np.testing.assert_allclose(zenith[np.arange(365), ghi.argmax(axis=1)], zenith.min(axis=1), atol=0.1)


@pytest.mark.parametrize(("mean", "highest"), [(0.3, 0.6914), (0.5, 0.7646), (0.7, 0.8182)])
def test_days_follow_bendts_distribution(mean, highest):
    days = daily_clearness(np.array([mean]), np.array([3000]))
    assert days.mean() == pytest.approx(mean)
    assert days.max() == pytest.approx(highest, abs=0.002)
    counts, _ = np.histogram(days, 3, (0.05, highest))
    assert counts[1] / counts[0] == pytest.approx(counts[2] / counts[1], rel=0.1)  # an exponential
    assert days[:1500].mean() == pytest.approx(days[1500:].mean(), abs=0.005)


def test_page_sets_the_diffuse_light_only_where_it_is_unknown(twelve):
    partly = twelve.assign(dhi=twelve["dhi"].where(twelve["month"] > 1))
    page, erbs = (
        means_of(synthesize_hours(partly, 40, 0, diffuse=method), 0)["dhi"].to_numpy() for method in ("page", "erbs")
    )
    ghi, above = twelve["ghi"][0], 15.3 / 3.6  # January at 40° N, from Duffie and Beckman's table
    assert page[0] == pytest.approx(ghi * (1 - 1.13 * ghi / above), rel=0.02)
    assert erbs[0] != pytest.approx(page[0], rel=0.02)
    for found in (page, erbs):
        np.testing.assert_allclose(found[1:], twelve["dhi"][1:], rtol=1e-6)
    by_page, by_erbs = (analyze(partly, 40, 0, model=PEREZ, diffuse=m)["recommendations"] for m in ("page", "erbs"))
    assert by_page["diffuse_estimated_pct"][0] == pytest.approx(100 / 12, abs=1e-3)
    assert by_page["irradiation_kwh_m2"][0] != by_erbs["irradiation_kwh_m2"][0]


def test_dated_means_keep_their_spread_without_the_incomplete_year():
    hours = made_up_sky(30, 0, years=6)
    hours = hours.mul(1 - 0.03 * (hours.index.year - 2021), axis=0).drop(hours.loc["2023-03"].index)
    real = analyze(hours, 30, 0)
    ours = analyze(means_of(hours, 0).sample(frac=1, random_state=0), 30, 0, model=PEREZ)
    real_years, our_years = (each["optimum_by_year"].query("model == @PEREZ") for each in (real, ours))
    assert our_years["year"].tolist() == [2021, 2022, 2024, 2025, 2026]
    np.testing.assert_allclose(our_years["irradiation_kwh_m2"], real_years["irradiation_kwh_m2"], rtol=0.015)
    real_p90, our_p90 = (each["recommendations"]["p90_interannual_kwh_m2"][0] for each in (real, ours))
    assert our_p90 == pytest.approx(real_p90, rel=0.015)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda means: means.assign(ghi=means["ghi"] * 3.6), "top of the atmosphere"),
        (lambda means: means.assign(ghi=np.inf), "top of the atmosphere"),
        (lambda means: means.assign(ghi=np.nan), "No month"),
        (lambda means: means.assign(year=21), "1900"),
        (lambda means: means.drop(columns="month"), "`month`"),
    ],
)
def test_impossible_means_are_refused(twelve, change, words):
    with pytest.raises(InputError, match=words):
        synthesize_hours(change(twelve), *GREENSBORO)


def test_means_without_a_used_month_give_coverage_alone(twelve):
    tables = analyze(twelve.assign(coverage=0.5), *GREENSBORO, model=PEREZ, fill_gaps=True)
    assert [name for name, table in tables.items() if not table.empty] == ["coverage"]


@pytest.mark.slow
def test_the_typical_years_with_dhi_meet_the_target():
    errors = from_means.errors(typical_years()).abs().mean()
    assert max(errors["With DHI, °"], errors["With DHI, %"]) <= 0.6


@pytest.mark.slow
def test_the_manual_quotes_the_errors_on_every_real_year():
    errors = from_means.errors([*typical_years(), *third_party_years(third_party("."))])
    assert markdown(errors.round(1).round({"kWh/m²": 0})) in VALIDATION
    mean = errors.abs().mean()
    assert mean["With DHI, %"] <= 0.6
    assert max(mean["GHI alone, °"], mean["GHI alone, %"]) <= 1.5


@pytest.mark.slow
def test_nine_cities_lie_near_pvgis():
    cities = from_means.beside_pvgis()
    assert (cities["Synthetic hours"] - cities["PVGIS"]).abs().mean() <= 1.5
    assert cities.loc["Amman", "Synthetic hours"] == 28
    assert markdown(cities) in VALIDATION
