"""Irradiation on many planes, by many models, at once."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from solarcore.arrays import Floats, Ints
from solarcore.errors import InputError
from solarcore.models import Model, select
from solarcore.models.conditions import Conditions
from solarcore.models.terms import Lobe, Term, circumsolar, ground_view
from solarcore.planes.grid import Planes, Times, direction
from solarcore.planes.transposition import check_tilts, conditions_of
from solarcore.sky.coverage import dark_months
from solarcore.sky.prepare import Sky
from solarcore.sky.sun import months_since_1970

_CHUNK = 6144  # intervals summed at once, which bounds the memory whatever the length of the series


def sweep(sky: Sky, tilts: ArrayLike, azimuths: ArrayLike, models: Iterable[str] | None = None) -> Floats:
    """Compute the long-term monthly irradiation on every pair of tilt and azimuth, by each model.

    The irradiation is the sum of beam, sky-diffuse and ground-reflected light. Each calendar month is the mean of
    its used months, each scaled by 1/coverage.

    Parameters
    ----------
    sky : Sky
        The result of `prepare_sky`.
    tilts : float or 1-D array-like
        From 0 (flat) to 90 (upright), in any order. [degrees]
    azimuths : float or 1-D array-like
        Clockwise from north, so 180 faces south. [degrees]
    models : iterable of str, optional
        Ids from `MODELS`; by default all of them, in that order.

    Returns
    -------
    numpy.ndarray
        Shape (model, 12, tilt, azimuth), with January first and the other axes in the order given. A calendar
        month with no used month is NaN, except that a dark month (polar night) without data is 0. [kWh/m²]

    Raises
    ------
    InputError
        If a model is unknown, a tilt is out of range, or `tilts` or `azimuths` is empty, not finite or has more
        than one dimension.
    """
    month = sky.months["month"].to_numpy() - 1
    totals = weighted_totals(sky, month, long_term_weights(sky), 12, tilts, azimuths, models)
    known = np.isin(np.arange(12), month[sky.months["used"]]) | dark_months(sky.latitude)
    totals[:, ~known] = np.nan
    return totals


def long_term_weights(sky: Sky) -> Floats:
    """Weigh each of the sky's months by what it counts for in the mean of its calendar month."""
    month = sky.months["month"].to_numpy() - 1
    counted = (sky.months["used"] & (sky.months["hours"] > 0)).to_numpy()
    return np.asarray(counted / np.maximum(np.bincount(month, counted, 12), 1)[month])


def weighted_totals(
    sky: Sky,
    group: Ints,
    weight: Floats,
    group_count: int,
    tilts: ArrayLike,
    azimuths: ArrayLike,
    models: Iterable[str] | None = None,
) -> Floats:
    """Sum the irradiation of the sky's months into groups, in kWh/m² as [model, group, tilt, azimuth].

    `group` and `weight` have a value for each row of `sky.months`. Angles are in degrees.
    """
    chosen = select(models)
    tilts, azimuths = (np.atleast_1d(np.asarray(angles, dtype=float)) for angles in (tilts, azimuths))
    if not all(angles.ndim == 1 and angles.size and np.isfinite(angles).all() for angles in (tilts, azimuths)):
        raise InputError("Tilts and azimuths must each be a list of one or more angles in degrees.")
    check_tilts(tilts)
    order = np.argsort(tilts)
    planes = Planes(np.radians(tilts[order]), np.radians(azimuths))

    rows, month, share = lit_rows(sky, weight)
    whole, solar_azimuth = conditions_of(sky.intervals), np.radians(sky.intervals["solar_azimuth"].to_numpy())
    by_group = np.argsort(group[month], kind="stable")
    totals = np.zeros((len(chosen), group_count, *planes.shape))
    for first in range(0, rows.size, _CHUNK):
        chunk = by_group[first : first + _CHUNK]
        here = whole.take(rows[chunk])
        times = Times(direction(here.zenith, solar_azimuth[rows[chunk]]), share[chunk], group[month[chunk]])
        _add_chunk(totals, planes, times, here, chosen)
    return totals if (np.diff(order) == 1).all() else totals[:, :, np.argsort(order)]


def _add_chunk(totals: Floats, planes: Planes, times: Times, sky: Conditions, models: list[Model]) -> None:
    """Add one chunk of intervals to the totals. Beam and ground are terms too, which all models share."""
    terms = [circumsolar(sky.dni), Term(sky.albedo * sky.ghi, ground_view)]
    mix = [np.array([model.beam_factor for model in models]), np.ones(len(models))]
    for total, model, alone in zip(totals, models, np.eye(len(models)), strict=True):
        own = model.terms(sky)
        planes.add_floor(total, times, own)
        for term in own:
            if isinstance(term, Lobe):
                planes.add_lobe(total, times, term)
            elif term.weight.any():
                terms.append(term)
                mix.append(alone)
    planes.add_terms(totals, times, terms, np.transpose(mix))


def lit_rows(sky: Sky, weight: Floats) -> tuple[Ints, Ints, Floats]:
    """Select the intervals that count: their positions, their rows in `sky.months`, and their kWh/m² per W/m²."""
    rows = np.flatnonzero(sky.intervals["ghi"].to_numpy() > 0)
    since_1970 = months_since_1970(sky.intervals["day"].to_numpy()[rows])
    first_year, first_month = sky.months["year"].iloc[0], sky.months["month"].iloc[0]
    month = since_1970 - ((first_year - 1970) * 12 + first_month - 1)
    counts = np.isin(month, np.flatnonzero(weight))
    rows, month = rows[counts], month[counts]
    share = weight[month] / sky.months["coverage"].to_numpy()[month]
    return rows, month, share * sky.intervals["minutes"].to_numpy()[rows] / 60_000
