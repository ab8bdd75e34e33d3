"""The months and years that are too bright or too dark beside the same site's other years."""

import numpy as np
import pandas as pd

from expectations.findings import Finding, finding
from expectations.validator import Validator, failing_rows
from solarcore.arrays import Bools
from solarcore.periods import MIN_COVERAGE, month_name
from solarcore.quality.changes import month_levels, year_levels

_CAUSE = "likely by a fault of the sensor or the source, and is not used"
_MOST_NAMED = 4


def judge_outliers(validator: Validator, months: pd.DataFrame, kept: Bools) -> tuple[list[Finding], dict[str, Bools]]:
    """Judge the months that no other check has dropped. Gives the findings, and for each check its rows of `months`."""
    used = months[kept & (months["coverage"] >= MIN_COVERAGE).to_numpy()]
    levels = pd.DataFrame({"month_level": month_levels(used), "year_level": used["year"].map(year_levels(used))})
    levels = levels.astype(float).dropna(how="all")
    failures = validator.failures("levels", levels)
    odd_months, in_odd_years = (
        levels.index[failing_rows(failures, len(levels), check)] for check in ("outlier_month", "outlier_year")
    )
    odd_years = levels.loc[in_odd_years, "year_level"].groupby(months.loc[in_odd_years, "year"]).first()

    by_month = [
        f"{month_name(months['month'][row])} {months['year'][row]} has {levels['month_level'][row]:.2f} times"
        for row in odd_months[:_MOST_NAMED]
    ]
    by_year = [f"{year} has {level:.2f} times" for year, level in odd_years.items()]
    findings = [
        finding("outlier_month", len(odd_months), f"{', '.join(by_month)} that month's usual GHI, {_CAUSE}"),
        finding("outlier_year", len(odd_years), f"{', '.join(by_year)} the GHI of the other years, {_CAUSE}"),
    ]
    of_years = months["year"].isin(odd_years.index).to_numpy(dtype=bool)
    return findings, {"outlier_month": np.asarray(months.index.isin(odd_months)), "outlier_year": of_years}
