"""The findings on rows, months and years in words: what was found, its usual causes, and the next step."""

import pandas as pd

from expectations.checks import CHECKS, CLEAREST_DAYS, MONTH_CLEARNESS, YEAR_CLEARNESS
from expectations.findings import Finding, finding
from solarcore.arrays import Bools
from solarcore.periods import MIN_COVERAGE, month_name

_LUX_CLEARNESS = 15  # daylight has about 115 lux for each W/m²
_DIM_CAUSES = "a PAR sensor, which sees about half of the light, a wrong unit or a dirty sensor"


def row_finding(check: str, rows: Bools, times: pd.Index) -> Finding:
    count, first = int(rows.sum()), times[int(rows.argmax())]
    noun = "interval" if count == 1 else "intervals"
    return finding(check, count, f"{count:,} {noun} {CHECKS[check].row_fault} (first {first:%Y-%m-%d %H:%M} UTC)")


def coverage_finding(thin: pd.DataFrame) -> Finding:
    return finding("coverage", len(thin), f"under {MIN_COVERAGE:.0%} covered, so not used: {_names(thin)}")


def clearness_finding(odd_months: pd.DataFrame, dim_years: pd.Series, rejects: bool) -> Finding:
    """Word months whose `clearness` is implausible, or else years whose clearness is."""
    if odd_months.empty:
        share, when, limits = dim_years.min(), "a whole year", f"at least {YEAR_CLEARNESS}"
    else:
        share, when = odd_months["clearness"].quantile(0.5, interpolation="nearest"), _names(odd_months, 3)
        limits = "{} to {}".format(*MONTH_CLEARNESS)
    advice = "see --units and --lat"
    if share > _LUX_CLEARNESS:
        cause = "the values may be lux, or in another unit than was read"
        advice = "give --units or, for lux, a file of irradiance"
    elif share > MONTH_CLEARNESS[1]:
        cause = "the unit (such as MJ read as kWh, or PAR in µmol/m²/s) or the place may be wrong, or the plane tilted"
    else:
        cause = "the unit (such as kWh or MJ read as a smaller one) or the place may be wrong, or the sensor one of PAR"
    size = (
        f"{share:.2f} of"
        if 0.01 <= share < 1
        else f"{share:.2g} of"
        if share < 1
        else f"{share:,.{2 * (share < 10)}f} times"
    )
    detail = f"GHI is {size} the light above the atmosphere in {when}, where {limits} is plausible; {cause}"
    return finding("clearness", len(odd_months) or len(dim_years), detail, rejects, advice)


def clearest_days_finding(odd: pd.Series) -> Finding:
    """Word the years whose clearest days are too dark or too bright."""
    dark = odd[odd < CLEAREST_DAYS[0]]
    if dark.empty:
        share, cause = odd.max(), "a tilted plane, a wrong unit or a wrong latitude"
    else:
        share, cause, odd = dark.min(), _DIM_CAUSES, dark
    detail = (
        f"the clearest days of {_years(odd)} get {share:.2f} of the light above the atmosphere, where 0.55 to 0.8 is "
        f"usual, so the angle and the yield are in doubt; the likely cause is {cause}"
    )
    return finding("clearest_days", len(odd), detail, advice="check what the sensor measures, and --units")


def clearest_months_finding(odd: pd.DataFrame) -> Finding:
    """Word monthly means that are too dark all year, or too bright in winter."""
    if odd["clearest_month"].notna().any():
        found = f"the clearest month gets {odd['clearest_month'].min():.2f} of the light above the atmosphere"
        found, cause = f"{found}, where 0.45 to 0.75 is usual", _DIM_CAUSES
    else:
        found, cause = "the winter is brighter than a horizontal surface gets, and the summer is not", "a tilted plane"
    detail = f"{found}, so the angle and the yield are in doubt; the likely cause is {cause}"
    return finding("clearest_days", len(odd), detail, advice="check that the values are horizontal GHI, and --units")


def diffuse_excess_finding(odd: pd.Series) -> Finding:
    """Word monthly means whose DHI is far too much for so clear a sky."""
    detail = (
        f"the diffuse share is {odd.max():.2f} above what skies this clear have, so the angle is in doubt; "
        "the DHI is likely the beam on the horizontal"
    )
    return finding("components", len(odd), detail, advice="leave that column out, or subtract it from GHI")


def components_finding(odd: pd.DataFrame, rejects: bool, dhi_is_beam: bool) -> Finding:
    """Word the years whose components do not belong together. `odd` has the measures that tripped, and else NaN."""
    if rejects:
        found = f"DHI is above GHI by {odd['dhi_excess'].max():.0%} of the light"
    elif odd["closure_error"].notna().any():
        found = f"GHI differs from DHI plus beam by {odd['closure_error'].max():.0%} of the light"
    else:
        found = "the diffuse share is no larger under cloud than under a clear sky"
    if dhi_is_beam:
        cause, advice = (
            "the DHI is likely the beam on the horizontal",
            "leave that column out, or subtract it from GHI",
        )
    else:
        cause = "one of them is likely another quantity, in another unit, or from a faulty sensor or tracker"
        advice = "check the columns, and leave out a DHI or DNI that is wrong"
    detail = f"{found} in {_years(odd)}, so the angle is in doubt; {cause}"
    return finding("components", len(odd), detail, rejects, advice)


def place_finding(tripped: bool, options: str) -> Finding:
    detail = "the seasons fit the other hemisphere better, likely because the latitude has the wrong sign"
    return finding("place", int(tripped), detail, True, f"give {options}")


def diffuse_ratio_finding(odd_months: pd.DataFrame, rejects: bool) -> Finding:
    """Word monthly means whose DHI does not fit their GHI."""
    if (odd_months["diffuse_ratio"] > 1).any():
        detail, advice = f"DHI is above GHI in {_names(odd_months)}", "check both columns and their units"
    else:
        detail = f"DHI is next to nothing in {_names(odd_months)}"
        advice = "check its unit, or leave it blank if it is not known"
    return finding("diffuse_ratio", len(odd_months), detail, rejects, advice)


def _years(odd: pd.Series | pd.DataFrame) -> str:
    return ", ".join(str(int(year)) for year in odd.index)


def _names(months: pd.DataFrame, most: int = 6) -> str:
    pairs = zip(months["year"][:most], months["month"][:most], strict=True)
    names = [month_name(month) + ("" if pd.isna(year) else f" {year}") for year, month in pairs]
    return ", ".join(names) + (f" and {len(months) - most} more" if len(months) > most else "")
