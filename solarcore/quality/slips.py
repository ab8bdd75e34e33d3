"""Tests of whether one simple slip explains faulty data. They are slow beside the checks, so they come after."""

from itertools import combinations

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.models.monthly import DECLINATION_DEG
from solarcore.quality.clear_trace import Trace, best_fit
from solarcore.quality.year_measures import calendar_clearness, day_clearness, seasonal_advantage
from solarcore.sky.sun import months_since_1970
from solarcore.variables import IRRADIANCE

Place = tuple[float, float]  # latitude and longitude

_SAMPLE = 100_000
_NIGHT_DEG = 96
_SAME_MERIDIAN_DEG = 3  # twelve minutes
_YEAR_WINDOWS = 18  # fortnights
_BEYOND_DOUBT = 5  # times less misfit
_CLEAREST_MONTH = 0.85
_DULLEST_YEAR = 0.25
_CLEAREST_DAY = 0.85
_MOST_GAP = 0.1  # between monthly GHI and the sum of its parts; the real years in the tests stay below it


def are_running_totals(intervals: pd.DataFrame) -> bool:
    """Tell whether GHI all but never falls in the afternoon, as a sum since midnight does."""
    ghi, day = intervals["ghi"].to_numpy(), intervals["day"].to_numpy()
    setting = (np.diff(intervals["mean_cos"].to_numpy()) < 0) & (np.diff(day) == 0) & (ghi[:-1] > 0)
    change = np.diff(ghi)[setting]
    # A clock that is hours off rises in the afternoon too, but falls at other times. A sum falls once a day.
    falls = np.count_nonzero(np.diff(ghi) < 0) / np.unique(day).size
    return bool(change.size >= 10 and np.mean(change >= 0) > 0.8 and np.mean(change > 0) > 0.4 and falls < 1.5)


def night_offsets(intervals: pd.DataFrame) -> pd.Series:
    """Give the median `ghi` and `dhi` of the night, in W/m²."""
    return intervals.loc[intervals["solar_zenith"] > _NIGHT_DEG, ["ghi", "dhi"]].median()


def exchanged_columns(intervals: pd.DataFrame, has_ghi: bool) -> tuple[str, str] | None:
    """Find the two of `ghi`, `dhi` and `dni` whose exchange removes most of what is impossible about them."""
    sample = _daytime_sample(intervals)
    light = {name: sample[name].to_numpy() for name in IRRADIANCE}
    given = [name for name in IRRADIANCE if sample[name].notna().any() and (has_ghi or name != "ghi")]

    def impossible_share(ghi: Floats, dhi: Floats, dni: Floats) -> float:
        normal, mean_cos = sample["dni_extra"].to_numpy(), sample["mean_cos"].to_numpy()
        beam, scale = dni * mean_cos, normal * mean_cos**1.2
        ghi = ghi if has_ghi else dhi + beam
        too_much = (ghi - 1.2 * scale - 50, dhi - 0.75 * scale - 30, dhi - ghi, beam - ghi, np.abs(ghi - dhi - beam))
        return float(sum(np.nansum(np.maximum(each, 0)) for each in too_much) / max(np.nansum(ghi), 1))

    shares = {(a, b): impossible_share(**light | {a: light[b], b: light[a]}) for a, b in combinations(given, 2)}
    best = min(shares, key=shares.__getitem__, default=None)
    return best if best and impossible_share(**light) > max(3 * shares[best], 0.02) else None


def exchanged_means(means: pd.DataFrame, latitude: float) -> tuple[str, str] | None:
    """Find the two of `ghi`, `dhi` and `dni` that add up only if exchanged, in means that are indexed by month."""
    months = means.dropna().groupby(level=0).sum()
    phi, declination = np.radians(latitude), np.radians(DECLINATION_DEG[months.index.to_numpy() - 1, None])
    hour_angle = np.linspace(0, np.pi, 49)
    cos = np.maximum(np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.cos(hour_angle), 0)
    beam_cos = (cos**1.5).sum(axis=1) / np.maximum(np.sqrt(cos).sum(axis=1), 1e-9)  # DNI grows about as √cos z
    light = {name: months[name].to_numpy() for name in IRRADIANCE}

    def gap(ghi: Floats, dhi: Floats, dni: Floats) -> float:
        return float(np.abs(ghi - dhi - dni * beam_cos).sum() / max(ghi.sum(), 1e-9))

    gaps = {(a, b): gap(**light | {a: light[b], b: light[a]}) for a, b in combinations(IRRADIANCE, 2)}
    best, as_named = min(gaps, key=gaps.__getitem__), gap(**light)
    return best if gaps[best] < _MOST_GAP < as_named and as_named > 3 * gaps[best] else None


def dhi_is_beam(intervals: pd.DataFrame) -> bool:
    """Tell whether the DHI is the beam on the horizontal: DNI's own or, without DNI, nothing under cloud."""
    sample = _daytime_sample(intervals).dropna(subset="dhi")
    if (both := sample.dropna(subset="dni")).empty:
        clearness = sample["ghi"] / sample["extraterrestrial"]
        overcast = sample[clearness < clearness.quantile(0.1)]
        return bool(
            overcast["dhi"].sum() < 0.3 * overcast["ghi"].sum() and sample["dhi"].sum() > 0.3 * sample["ghi"].sum()
        )
    return bool((both["dhi"] - both["dni"] * both["mean_cos"]).abs().sum() < 0.25 * both["dhi"].sum())


def looks_tilted(intervals: pd.DataFrame, latitude: float) -> bool:
    """Tell whether the clearest days are too bright in most of the winter but not in summer, as on a tilted plane."""
    clearness = day_clearness(intervals, intervals["ghi"].notna().to_numpy())
    month = (months_since_1970(clearness.index.to_numpy()) + (6 if latitude < 0 else 0)) % 12 + 1
    clearest = clearness.groupby(month).quantile(0.9)
    winter, summer = (clearest[clearest.index.isin(months)] for months in ((10, 11, 12, 1, 2), (5, 6, 7)))
    return bool((winter > _CLEAREST_DAY).sum() >= 3 and summer.max() < _CLEAREST_DAY)


def place_by_latitude(trace: Trace, latitude: float, longitude: float) -> Place | None:
    """Find the place, with the other sign of latitude or exchanged coordinates, whose days fit far better."""
    fits = {at: best_fit(trace, at, longitude) for at in (latitude, -latitude, longitude) if abs(at) <= 90}
    least = min(misfit for _, misfit in fits.values())
    # In one season alone, twilight or a skyline can make the days look like another latitude's.
    times = 2 if np.unique(trace.window).size >= _YEAR_WINDOWS else _BEYOND_DOUBT
    better = [at for at, (_, misfit) in fits.items() if misfit < min(fits[latitude][1] / times, 2 * least)]
    for place in ((-latitude, longitude), (longitude, latitude), (-latitude, -longitude)):
        if place[0] in better and on_meridian(place[1], longitude, fits[place[0]][0]):
            return place
    # The clock is wrong as well, or is a solar one, which follows whatever longitude is given.
    best = min(better, key=lambda at: fits[at][1], default=None)
    if best is None or fits[best][1] > fits[latitude][1] / _BEYOND_DOUBT:
        return None
    return (best, longitude) if best == -latitude else (longitude, latitude)


def on_meridian(meridian: float, longitude: float, shift: float) -> bool:
    """Tell whether a meridian would explain a clock's shift, in minutes, that was found at `longitude`."""
    return abs((longitude + shift / 4 - meridian + 180) % 360 - 180) < _SAME_MERIDIAN_DEG


def places_of_means(means: pd.DataFrame, latitude: float, longitude: float) -> list[Place]:
    """List the places, with the other sign of latitude or exchanged coordinates, that monthly means fit, best first.

    Means have no clock to tell a longitude by, so both may fit.
    """
    places = [(-latitude, longitude), (longitude, latitude)]
    plausible = [place for place in places if abs(place[0]) <= 90 and are_plausible_means(means, place[0])]
    advantages = {place: seasonal_advantage(means, latitude, place[0]) for place in plausible}
    return sorted((place for place in advantages if advantages[place] > 1.5), key=lambda place: -advantages[place])


def are_plausible_means(means: pd.DataFrame, latitude: float) -> bool:
    """Tell whether monthly means of `ghi` are those of some climate at this latitude."""
    clearness = pd.Series(calendar_clearness(means, latitude))
    return bool(clearness.max() < _CLEAREST_MONTH and clearness.mean() > _DULLEST_YEAR)


def _daytime_sample(intervals: pd.DataFrame) -> pd.DataFrame:
    rows = np.flatnonzero((intervals["mean_cos"] > 0) & intervals["ghi"].notna())
    return intervals.iloc[rows[:: rows.size // _SAMPLE + 1]]
