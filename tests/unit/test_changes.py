"""Years that differ from the others, and revisions that differ from what is stored."""

import numpy as np
import pandas as pd
import pytest

from expectations.revisions import check_revision
from expectations.validator import Validator
from expectations.verdicts import judge
from solarcore.variables import Kind
from tests.skies import LALLO, made_up_sky, place_of, power_file, typical_year


@pytest.fixture(scope="module")
def six_years():
    return made_up_sky(30, 0, year=2016, years=6)


def outliers(frame, kind=Kind.INTERVALS, place=(30, 0)):
    verdict = judge(Validator(), kind, frame, *place, whole=False)
    years = frame["year"] if kind is Kind.MONTHLY_MEANS else frame.index.year
    (found,) = (finding for finding in verdict.findings if finding.check_name == "outlier_year")
    return sorted(set(years[~verdict.usable & frame["ghi"].notna()])), found


def scaled(frame, year, factor):
    return frame.mul(np.where(frame.index.year == year, factor, 1), axis=0)


@pytest.mark.parametrize(("factor", "unused"), [(0.6, [2019]), (0.75, [2019]), (0.87, []), (1.27, [2019])])
def test_a_year_over_a_fifth_from_the_others_is_not_used(six_years, factor, unused):
    years, found = outliers(scaled(six_years, 2019, factor))
    assert (years, found.outcome) == (unused, "warn" if unused else "pass")
    if unused:
        assert float(found.detail.removeprefix("2019 has ")[:4]) == pytest.approx(factor, abs=0.04)


def test_a_year_needs_three_others_and_six_months(six_years):
    dim = scaled(six_years, 2019, 0.6)
    assert outliers(dim.loc["2017":"2019"])[0] == []
    assert outliers(dim.loc["2016":"2019-05"])[0] == []
    assert outliers(dim.loc["2016":"2019-06"])[0] == [2019]


def test_a_winter_is_compared_with_winters():
    frame = made_up_sky(55, 0, year=2016, years=4)
    frame.loc["2019-04":"2019-09"] = np.nan
    assert outliers(frame, place=(55, 0))[0] == []


@pytest.mark.parametrize("since", ["2016", "2019", "2020-08"])
def test_a_month_in_the_wrong_unit_is_not_used_and_costs_its_year_nothing(six_years, since):
    frame = six_years.loc[since:].copy()
    frame.loc["2021-08"] /= 3.6
    verdict = judge(Validator(), Kind.INTERVALS, frame, 30, 0, whole=False)
    assert set(frame.index[~verdict.usable].strftime("%Y-%m")) == {"2021-08"}
    (found,) = (
        finding for finding in verdict.findings if finding.check_name.startswith("outlier") and finding.failed_count
    )
    assert found.detail.startswith("Aug 2021 has 0.2")


def test_a_month_that_is_dull_in_both_of_two_years_is_used(six_years):
    frame = six_years.loc["2020":].copy()
    frame.loc[frame.index.month == 8] /= 3.6
    assert outliers(frame)[0] == []


def test_real_years_pass():
    assert outliers(power_file(LALLO), place=place_of(LALLO))[1].outcome == "pass"
    assert outliers(power_file(LALLO), place=place_of(LALLO))[0] == []


def test_dated_monthly_means_are_judged_too(six_years):
    hours = scaled(six_years, 2019, 0.6)
    means = hours.groupby([hours.index.year.rename("year"), hours.index.month.rename("month")]).mean() * 0.024
    assert outliers(means.reset_index(), Kind.MONTHLY_MEANS)[0] == [2019]


def revised(change):
    stored = typical_year().loc["2001-07":"2001-08"].assign(minutes=60, usable=True)
    new = stored.copy()
    change(new)
    return check_revision(Validator(), Kind.INTERVALS, stored, new)


@pytest.mark.parametrize(
    ("columns", "factor", "words"),
    [
        (["ghi", "dhi"], 1 / 3.6, "the GHI of Aug 2001 came back 72% lower"),
        (["ghi"], 1.26, "the GHI of Aug 2001 came back 26% higher"),
        (["dhi"], 0.5, "the DHI of Aug 2001 came back 50% lower"),
        (["ghi", "dhi"], 0.76, None),
        (["dhi"], np.nan, None),
    ],
)
def test_a_month_may_move_by_a_quarter(columns, factor, words):
    def change(new):
        new.loc["2001-08", columns] *= factor

    found = revised(change)
    assert (found.outcome, found.failed_count) == (("fail", 1) if words else ("pass", 0))
    assert not words or words in found.detail


def test_values_that_a_check_dropped_are_no_revision():
    def change(new):
        new.loc["2001-08", ["ghi", "usable"]] = 9000, False

    assert revised(change).outcome == "pass"


def test_long_term_means_are_compared_too():
    stored = pd.DataFrame({"year": pd.array([None] * 12, "Int64"), "month": range(1, 13), "ghi": 5.0, "dhi": np.nan})
    stored["usable"] = True
    found = check_revision(Validator(), Kind.MONTHLY_MEANS, stored, stored.assign(ghi=[5.0] * 11 + [3.0]))
    assert "the GHI of Dec came back 40% lower" in found.detail
