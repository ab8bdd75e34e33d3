"""Estimating the calendar months that have no data."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from solarcore import analyze
from tests.means import means_of
from tests.skies import GREENSBORO, made_up_sky, typical_year

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PEREZ = "perez_1990"


def without(months, kind):
    hours = typical_year()
    if kind == "hours":
        return hours[~(hours.index - pd.Timedelta(hours=5)).month.isin(months)]
    means = means_of(hours, GREENSBORO[1])
    return means[~means["month"].isin(months)].drop(columns="year" if kind == "means" else [])


def flat_months(tables):
    flat = tables["tilted_irradiation"].query("model == 'liu_jordan' and tilt_deg == 0 and azimuth_deg == 180")
    return flat.set_index("period")["irradiation_kwh_m2"]


@pytest.mark.parametrize("kind", ["hours", "means", "dated means"])
@pytest.mark.parametrize(("months", "named", "degrees"), [([12], "dec", 1), ([11, 12, 1], "jan,nov,dec", 3)])
def test_missing_months_are_estimated_and_named_only_when_asked(kind, months, named, degrees):
    frame = without(months, kind)
    plain, filled = (analyze(frame, *GREENSBORO, model=PEREZ, fill_gaps=fill) for fill in (False, True))
    assert plain["recommendations"].empty
    best = filled["recommendations"].iloc[0]
    assert (best.estimated_months, best.basis) == (named, "hours" if kind == "hours" else "synthetic-hours")
    assert best.tilt_deg == pytest.approx(32, abs=degrees)
    assert best.irradiation_kwh_m2 == pytest.approx(1779, rel=0.015 * len(months))
    free = filled["optimum_orientation"].set_index("model").loc[PEREZ, "irradiation_kwh_m2"]
    assert free == pytest.approx(best.irradiation_kwh_m2, rel=0.001)

    assert filled["optimum_by_year"].empty
    assert not best.years > 0
    pd.testing.assert_frame_equal(filled["coverage"], plain["coverage"])
    pd.testing.assert_series_equal(flat_months(filled)[flat_months(plain).index], flat_months(plain))
    if kind == "hours":
        assert not filled["tilted_daily"].dropna()["date"].dt.month.isin(months).any()


@pytest.mark.parametrize("kind", ["hours", "means"])
def test_four_missing_months_are_not_estimated(kind):
    tables = analyze(without([2, 5, 8, 11], kind), *GREENSBORO, model=PEREZ, fill_gaps=True)
    assert tables["recommendations"].empty
    assert "feb" not in set(tables["optimum_angles"]["period"])


def test_a_monthly_model_takes_the_estimate_too():
    best = analyze(without([12], "means"), *GREENSBORO, fill_gaps=True)["recommendations"].iloc[0]
    assert (best.basis, best.estimated_months) == ("monthly-means", "dec")
    assert best.tilt_deg == pytest.approx(29, abs=1)


def test_clearness_is_interpolated_over_new_year():
    times = pd.date_range("2001", "2002", freq="10min", tz="UTC", inclusive="left")
    cos = np.cos(np.radians(pvlib.solarposition.ephemeris(times, 45, 0)["zenith"])).clip(lower=0)
    above = (pvlib.irradiance.get_extra_radiation(times) * cos).groupby(times.month).mean() * 24 / 1000
    clearness = pd.Series(0.5, range(2, 12)).mask(lambda k: k.index == 11, 0.3).mask(lambda k: k.index == 2, 0.6)
    means = (clearness * above).dropna().rename("ghi").rename_axis("month").reset_index()
    flat = flat_months(analyze(means, 45, 0, model=PEREZ, fill_gaps=True))
    assert [flat["dec"] / 31 / above[12], flat["jan"] / 31 / above[1]] == pytest.approx([0.4, 0.5], rel=0.002)


def test_dark_months_are_not_missing_and_lend_no_clearness():
    hours = made_up_sky(78, 15)
    whole = analyze(hours, 78, 15)
    filled = analyze(hours.loc["2021-02":"2021-08"], 78, 15, fill_gaps=True)
    assert filled["recommendations"]["estimated_months"][0] == "sep,oct"
    assert flat_months(filled)["sep"] == pytest.approx(flat_months(whole)["sep"], rel=0.3)


def test_a_month_that_another_year_has_is_not_estimated():
    hours = made_up_sky(30, 0, years=3)
    hours.loc["2022-03"] = np.nan
    plain, filled = (analyze(hours, 30, 0, fill_gaps=fill) for fill in (False, True))
    assert filled["recommendations"]["years"][0] == 2
    for name, table in plain.items():
        pd.testing.assert_frame_equal(filled[name], table)
