"""Synthetic hours: monthly means spread over days, then over hours, then split into beam and diffuse light.

Nothing here is random or fitted to our data. Every day is symmetric about solar noon.

References
----------
Bendt, Collares-Pereira and Rabl (1981): the distribution of daily clearness within a month.
Collares-Pereira and Rabl (1979): an hour's share of its day.
Erbs, Klein and Duffie (1982), as in pvlib: an hour's diffuse fraction.
"""

import calendar
from collections.abc import Callable
from itertools import count

import numpy as np
import pandas as pd
import pvlib

from solarcore.arrays import Floats, Ints
from solarcore.errors import InputError
from solarcore.models.conditions import ratio
from solarcore.models.monthly import diffuse_fraction, hourly_coefficients
from solarcore.periods import month_name
from solarcore.place import check_coordinates
from solarcore.sky.coverage import DARK_KWH_M2_DAY, dark_months, extraterrestrial_by_month
from solarcore.sky.intervals import FIRST_YEAR, LAST_YEAR
from solarcore.sky.means import MONTHLY_DECOMPOSITIONS, days_in, prepare_means, used_means
from solarcore.sky.prepare import close
from solarcore.sky.sun import DAY, Path, Sun, day_of_year, path_of, sun_over

_COMMON_YEAR = 2001  # for means that have no year
_GOLDEN = 0.618  # its multiples fall evenly between 0 and 1, however many are taken
_BISECTIONS = 32


def synthesize_hours(
    monthly: pd.DataFrame, latitude: float, longitude: float, *, diffuse: str = "erbs"
) -> pd.DataFrame:
    """Make hourly irradiance whose months add up to the given monthly means, as a frame for `prepare_sky`.

    The hours have a typical mix of clear and cloudy days, so they are fit for monthly and yearly sums on a tilted
    plane. They say nothing of any one day, or of mornings against afternoons. The same means give the same hours.

    Parameters
    ----------
    monthly : pandas.DataFrame
        A row for each month: `month` (1 to 12) and `ghi`, with `dhi` and `year` if known. A month that lacks `ghi`,
        or has a `coverage` under 0.9, gets no hours. [kWh/m²/day]
    latitude : float
        −90 to 90, north positive. [degrees]
    longitude : float
        −180 to 180, east positive. [degrees]
    diffuse : {"erbs", "page"}, default "erbs"
        For a month without `dhi`: "erbs" splits the light hour by hour, and "page" first sets the month's diffuse
        fraction to 1 − 1.13 KT.

    Returns
    -------
    pandas.DataFrame
        Hourly means of `ghi` and `dhi`, indexed by their starts in UTC. The starts are whole hours of local mean
        solar time, in which the months are counted too. Means without a year fall in 2001, or in the first common
        year after any dated ones. A `dhi` above `ghi`, or so low that the beam would be impossible, is met as nearly
        as it can be. [W/m²]

    Raises
    ------
    InputError
        If a coordinate is out of range or `diffuse` is unknown; if no month has a value, or a month repeats or is
        not 1 to 12; if a year is not between 1900 and 2100; or if a mean is negative, or more than reaches the top
        of the atmosphere.
    """
    check_coordinates(latitude, longitude)
    if diffuse not in MONTHLY_DECOMPOSITIONS:
        raise InputError(f"{diffuse!r} is no diffuse method for monthly means: choose erbs or page.")
    means = _dated(used_means(prepare_means(monthly, latitude)))
    _check_possible(means, latitude)

    days = days_in(means).astype(np.int64)
    month = np.repeat(np.arange(len(means)), days)  # each day's row in `means`
    first = ((means["year"] - 1970) * 12 + means["month"] - 1).to_numpy(dtype=np.int64).astype("datetime64[M]")
    day = first.astype("datetime64[D]").astype(np.int64)[month] + _counting(days)
    start = (day[:, None] * DAY + np.arange(24) * 3600 - round(longitude * 240)).ravel()
    hours = start.astype(float), np.full(start.size, 60.0), latitude, longitude
    sun = sun_over(*hours)

    ghi = _global_light(means["ghi"].to_numpy(dtype=float) * days * 1000, month, sun, path_of(*hours))
    dhi_wh_m2 = _diffuse_means(means, latitude, diffuse) * days * 1000
    dhi = _diffuse_light(ghi, dhi_wh_m2, month.repeat(24), day.repeat(24), sun)
    return pd.DataFrame({"ghi": ghi, "dhi": dhi}, pd.to_datetime(start, unit="s", utc=True).rename("time_utc"))


def daily_clearness(clearness: Floats, days: Ints) -> Floats:
    """Give every day of these months a clearness index k, such that each month's mean is its `clearness`, K.

    k has the density ∝ exp(γ k) from 0.05 to max(0.6313 + 0.267 K − 11.9 (K − 0.75)⁸, K + 0.03), with K held to
    0.1 to 0.8. A month's n days take the quantiles (i + ½)/n, dealt out by the rank of frac(0.618 i).
    """
    mean = np.clip(clearness, 0.1, 0.8)
    low, high = 0.05, np.maximum(0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8, mean + 0.03)
    month, place = np.repeat(np.arange(days.size), days), _counting(days)
    rank = np.empty_like(place)
    rank[np.lexsort((_GOLDEN * place % 1, month))] = place
    quantile = (rank + 0.5) / days[month]

    def by_day(rate: Floats) -> Floats:  # the rate is γ (high − low)
        return np.asarray(low + ((high - low) / rate)[month] * np.log1p(quantile * np.expm1(rate)[month]))

    # No halving of these bounds lands on a rate of 0, where the formula is 0/0.
    return by_day(_solve(lambda rate: np.bincount(month, by_day(rate)) / days, mean, -20, 41))


def _dated(means: pd.DataFrame) -> pd.DataFrame:
    """Give every month a year, and sort them."""
    years = means["year"].dropna()
    if not years.between(FIRST_YEAR, LAST_YEAR).all():
        raise InputError(f"The years must lie between {FIRST_YEAR} and {LAST_YEAR}: check them, or leave them out.")
    free = next(year for year in count(years.max() + 1 if years.size else _COMMON_YEAR) if not calendar.isleap(year))
    return means.fillna({"year": free}).sort_values(["year", "month"])


def _check_possible(means: pd.DataFrame, latitude: float) -> None:
    if means.empty:
        raise InputError("No month has a usable `ghi`: give monthly means in kWh/m²/day.")
    month, ghi = means["month"].to_numpy(), means["ghi"].to_numpy()
    above = extraterrestrial_by_month(latitude)[month - 1]
    # Twilight adds a little, and is all that a dark month has.
    impossible = np.isinf(ghi) | (ghi > above + DARK_KWH_M2_DAY) & ~dark_months(latitude)[month - 1]
    if impossible.any():
        row = impossible.argmax()
        raise InputError(
            f"{month_name(month[row])} has a mean of {ghi[row]:g}, but only {above[row]:.2f} kWh/m²/day reach the top "
            "of the atmosphere: check the unit, and the latitude's sign."
        )


def _global_light(wh_m2: Floats, month: Ints, sun: Sun, path: Path) -> Floats:
    """Share out each month's total as hourly GHI in W/m². `month` has a value for each day.

    Within a day the shares are ∝ E0 μ (a + b cos ω). Light beyond the extraterrestrial is twilight, spread evenly.
    """
    above = (sun.dni_extra * sun.mean_cos).reshape(-1, 24)
    days, month_above = np.bincount(month), np.bincount(month, above.sum(axis=1)).astype(float)
    from_sun = np.minimum(wh_m2, month_above)
    daily = daily_clearness(ratio(from_sun, month_above, 0), days) * above.sum(axis=1)
    daily *= ratio(from_sun, np.bincount(month, daily).astype(float), 0)[month]

    a, b = hourly_coefficients(np.arccos(np.clip(-path.level / path.swing, -1, 1)))
    rise, fall = path.part_above(0)
    shares = above * (a + b * np.cos((rise + fall) / 2)).reshape(-1, 24)
    twilight = (wh_m2 - from_sun) / (24 * days)
    return np.ravel(shares * ratio(daily, shares.sum(axis=1), 0)[:, None] + twilight[month, None])


def _diffuse_means(means: pd.DataFrame, latitude: float, method: str) -> Floats:
    """Find the mean DHI that each month must add up to, in kWh/m²/day; NaN where it is free."""
    ghi, dhi = means["ghi"].to_numpy(), means["dhi"].to_numpy()
    if method != "page":
        return dhi
    as_any_month = diffuse_fraction(ghi[:, None], dhi[:, None], latitude, "page", dark_months(latitude))
    return np.asarray(ghi * as_any_month[np.arange(ghi.size), means["month"].to_numpy() - 1])


def _diffuse_light(ghi: Floats, wh_m2: Floats, month: Ints, day: Ints, sun: Sun) -> Floats:
    """Estimate hourly DHI in W/m² by Erbs, and meet each month's known total by one shift of the fractions' logits."""
    dhi: Floats = pvlib.irradiance.erbs(ghi, sun.zenith, day_of_year(day))["dhi"]
    known = np.flatnonzero(~np.isnan(wh_m2)[month] & (ghi > 0))
    light, month = ghi[known], month[known]
    beam_odds = np.maximum(light / dhi[known] - 1, 0)
    least, _ = close(light, np.zeros_like(light), sun.zenith[known], sun.dni_extra[known])

    def shifted(logit: Floats) -> Floats:
        return np.asarray(np.maximum(light / (1 + beam_odds * np.exp(-logit)[month]), least))

    dhi[known] = shifted(_solve(lambda logit: np.bincount(month, shifted(logit), wh_m2.size), wh_m2, -20, 20))
    return dhi


def _solve(rising: Callable[[Floats], Floats | Ints], target: Floats, low: float, high: float) -> Floats:
    """Find by bisection where each value of a rising function meets its target, or else the nearer bound."""
    middle, step = np.full(target.size, (low + high) / 2), (high - low) / 4
    for _ in range(_BISECTIONS):
        middle += np.where(rising(middle) < target, step, -step)
        step /= 2
    return middle


def _counting(lengths: Ints) -> Ints:
    """Count from 0 within each of these runs: [2, 3] gives [0, 1, 0, 1, 2]."""
    return np.asarray(np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths))
