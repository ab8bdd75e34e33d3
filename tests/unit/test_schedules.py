"""The schedules, against brute force and the Libya paper."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from benchmarks import papers
from solarcore.models.monthly import DAYS, MONTHLY_MODELS, diffuse_fraction, extraterrestrial_daily, tilted_ratio
from solarcore.studies.schedules import schedule_tables

pytestmark = pytest.mark.filterwarnings("error")

LADDER = ["fixed", "two_tilts", "three_tilts", "four_tilts", "monthly"]
LIT = np.zeros(12, dtype=bool)


def site(latitude, seed=0):
    """The arguments of `schedule_tables` under a random climate, with twilight in the dark months."""
    extraterrestrial = extraterrestrial_daily(latitude)
    dark = extraterrestrial < 0.1
    ghi = extraterrestrial * np.random.default_rng(seed).uniform(0.3, 0.7, 12) + 0.01
    fraction = diffuse_fraction(ghi, np.full(12, np.nan), latitude, "erbs", dark)
    planes = np.arange(91.0), np.array([180.0, 0] if latitude >= 0 else [0.0, 180])
    ratios = np.array([tilted_ratio(model, fraction, latitude, *planes, 0.2) for model in MONTHLY_MODELS])
    totals = ratios * (ghi * DAYS)[:, None, None]
    return list(MONTHLY_MODELS), totals[..., 0], totals[..., 1], latitude, dark


def planes_of(schedule, arguments):
    rows = schedule_tables(*arguments)[0].query("schedule == @schedule and model == 'klein_theilacker'")
    return list(zip(rows["tilt_deg"], rows["azimuth_deg"], strict=True))


@pytest.mark.parametrize("seed", range(3))
def test_the_optima_equal_brute_force(seed):
    equator, pole = np.random.default_rng(seed).uniform(1, 100, (2, 2, 12, 91))
    pole[:, :, 0] = equator[:, :, 0]
    gains = schedule_tables(["a", "b"], equator, pole, 10, LIT)[1].set_index(["model", "schedule"])
    for model, light in zip("ab", np.concatenate([equator, pole], axis=2), strict=True):
        two_years = np.tile(light, (2, 1))

        def best(changes, two_years=two_years):
            return sum(two_years[a:b].sum(axis=0).max() for a, b in pairwise([*changes, changes[0] + 12]))

        expected = [max(map(best, combinations(range(12), runs))) for runs in (1, 2, 3, 4, 12)]
        found = gains.loc[model, "irradiation_kwh_m2"]
        assert list(found[LADDER]) == pytest.approx(expected)
        assert found["seasonal"] == pytest.approx(best((2, 5, 8, 11)))


@pytest.mark.parametrize("latitude", [-90, *range(-80, 81, 10), 67.5, 90])
def test_adjusting_more_often_never_loses(latitude):
    models, equator, pole, _, _ = arguments = site(latitude, seed=int(latitude) + 90)
    schedules, gains = schedule_tables(*arguments)
    assert len(schedules) == 12 * len(gains) == 12 * 10 * len(models)
    assert schedules.notna().all(axis=None) and gains.notna().all(axis=None)
    assert schedules["tilt_deg"].between(0, 90).all()
    assert (gains["loss_pct"] >= 0).all()
    ladder = gains.pivot(index="model", columns="schedule", values="gain_pct")[LADDER].to_numpy()
    assert (np.diff(ladder, prepend=0) >= -1e-9).all()

    poleward = schedules["azimuth_deg"] != (180 if latitude >= 0 else 0)
    assert (schedules["tilt_deg"][poleward] > 0).all()
    at = schedules["model"].map(models.index), schedules["month"] - 1, schedules["tilt_deg"]
    np.testing.assert_array_equal(schedules["irradiation_kwh_m2"], np.where(poleward, pole[at], equator[at]))


def test_gain_is_over_flat_and_loss_against_monthly():
    equator = np.full((1, 12, 91), 100.0)
    equator[0, :6, 60], equator[0, 6:, 10] = 150, 130
    gains = schedule_tables(["a"], equator, np.full((1, 12, 91), 100.0), 30, LIT)[1].set_index("schedule")
    columns = ["irradiation_kwh_m2", "gain_pct", "loss_pct"]
    assert list(gains.loc["fixed", columns]) == pytest.approx([1500, 25, 100 * 180 / 1680])
    assert list(gains.loc["two_tilts", columns]) == pytest.approx([1680, 40, 0])


@pytest.mark.parametrize(("schedule", "changes"), [("two_tilts", 2), ("three_tilts", 3), ("four_tilts", 4)])
def test_a_schedule_changes_as_often_as_its_name_says(schedule, changes):
    planes = planes_of(schedule, site(32))
    assert sum(a != b for a, b in pairwise([*planes, planes[0]])) == changes


def test_the_south_faces_north_and_a_tropical_june_faces_the_pole():
    assert planes_of("latitude", site(-33.9)) == [(34, 0)] * 12
    assert {azimuth for _, azimuth in planes_of("fixed", site(-33.9))} == {0}
    assert [azimuth for _, azimuth in planes_of("monthly", site(12))[5::6]] == [0, 180]


def test_the_extraterrestrial_schedule_is_el_kassabys():
    tilts, azimuths = zip(*planes_of("extraterrestrial", site(31.95)), strict=True)
    assert tilts == (59, 51, 35, 16, 0, 7, 4, 10, 29, 46, 58, 62)
    assert azimuths == (180,) * 5 + (0, 0) + (180,) * 5


def test_the_means_are_the_libya_papers():
    """Table 3's monthly optima for Benghazi give its seasonal and yearly tilts."""
    optima = papers.published("libya").query("city == 'Benghazi'")["paper_tilt_deg"].to_numpy()
    equator = 100.0 - np.abs(np.arange(91) - optima[None, :, None])
    arguments = ["klein_theilacker"], equator, np.zeros_like(equator), 32.08, LIT
    seasonal = [tilt for tilt, _ in planes_of("seasonal_mean", arguments)]
    assert seasonal == [52, 52, 16, 16, 16, 3, 3, 3, 40, 40, 40, 52]
    assert planes_of("fixed_mean", arguments) == [(28, 180)] * 12


def test_dark_months_are_left_out_of_the_means():
    dark = np.isin(np.arange(12), [10, 11, 0, 1])
    equator = np.where(dark[:, None], 0, 100.0 - np.abs(np.arange(91) - 60))[None]
    arguments = ["klein_theilacker"], equator, np.zeros_like(equator), 82, dark
    assert planes_of("fixed_mean", arguments) == planes_of("seasonal_mean", arguments) == [(60, 180)] * 12
