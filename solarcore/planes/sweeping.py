"""Irradiation on many planes, by many models, at once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solarcore.arrays import Floats, Ints
from solarcore.errors import InputError
from solarcore.models import select
from solarcore.models.terms import Lobe, Term, Terms, circumsolar, ground_view
from solarcore.planes.grid import Planes, Times, direction
from solarcore.planes.transposition import check_tilts, conditions_of
from solarcore.sky.coverage import dark_months
from solarcore.sky.prepare import Sky
from solarcore.sky.sun import months_since_1970

_CHUNK = 12_000  # intervals summed at once
_BATCH = 3 << 15  # lit intervals whose terms are in memory at once: those of twenty hourly years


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
    return Sweeper(sky, models).monthly(tilts, azimuths)


def long_term_weights(sky: Sky) -> Floats:
    """Weigh each of the sky's months by what it counts for in the mean of its calendar month."""
    month = sky.months["month"].to_numpy() - 1
    counted = (sky.months["used"] & (sky.months["hours"] > 0)).to_numpy()
    return np.asarray(counted / np.maximum(np.bincount(month, counted, 12), 1)[month])


class _Batch(NamedTuple):
    """Lit intervals, with all that a sweep needs of them whatever its planes."""

    month: Ints  # rows of `sky.months`
    share: Floats
    sun: Floats
    shared: list[Term]  # beam and ground
    diffuse: list[Terms]  # by model


class Sweeper:
    """A sky's used months and some models, to be summed on one grid of planes after another."""

    def __init__(self, sky: Sky, models: Iterable[str] | None = None) -> None:
        self._sky, self._models = sky, select(models)
        self._lit = lit_rows(sky, sky.months["used"].to_numpy(dtype=float))
        self._kept = list(self._batches()) if self._lit[0].size <= _BATCH else []

    def monthly(self, tilts: ArrayLike, azimuths: ArrayLike) -> Floats:
        """Compute the long-term monthly sums, as `sweep` describes them."""
        sky, month = self._sky, self._sky.months["month"].to_numpy() - 1
        totals = self.totals(month, long_term_weights(sky), 12, tilts, azimuths)
        known = np.isin(np.arange(12), month[sky.months["used"]]) | dark_months(sky.latitude)
        totals[:, ~known] = np.nan
        return totals

    def totals(self, group: Ints, weight: Floats, group_count: int, tilts: ArrayLike, azimuths: ArrayLike) -> Floats:
        """Sum the irradiation of the used months into groups, in kWh/m² as [model, group, tilt, azimuth].

        `group` and `weight` have a value for each row of `sky.months`. Angles are in degrees.
        """
        tilts, azimuths = (np.atleast_1d(np.asarray(angles, dtype=float)) for angles in (tilts, azimuths))
        if not all(angles.ndim == 1 and angles.size and np.isfinite(angles).all() for angles in (tilts, azimuths)):
            raise InputError("Tilts and azimuths must each be a list of one or more angles in degrees.")
        check_tilts(tilts)
        order = np.argsort(tilts)
        planes = Planes(np.radians(tilts[order]), np.radians(azimuths))
        totals = np.zeros((len(self._models), group_count, *planes.shape))
        for batch in self._kept or self._batches():
            groups, share = group[batch.month], weight[batch.month] * batch.share
            counted = np.flatnonzero(share)
            by_group = counted[np.argsort(groups[counted], kind="stable")]
            for first in range(0, by_group.size, _CHUNK):
                rows = _sliced(by_group[first : first + _CHUNK])
                self._add_chunk(totals, planes, Times(batch.sun[:, rows], share[rows], groups[rows]), batch, rows)
        return totals if (np.diff(order) == 1).all() else totals[:, :, np.argsort(order)]

    def _batches(self) -> Iterator[_Batch]:
        whole, solar_azimuth = conditions_of(self._sky.intervals), self._sky.intervals["solar_azimuth"].to_numpy()
        rows, month, share = self._lit
        by_month = np.argsort(self._sky.months["month"].to_numpy()[month], kind="stable")  # as most sums want them
        for first in range(0, rows.size, _BATCH):
            part = by_month[first : first + _BATCH]
            sky = whole.take(rows[part])
            sun = direction(sky.zenith, np.radians(solar_azimuth[rows[part]]))
            shared = [circumsolar(sky.dni), Term(sky.albedo * sky.ghi, ground_view)]
            yield _Batch(month[part], share[part], sun, shared, [model.terms(sky) for model in self._models])

    def _add_chunk(self, totals: Floats, planes: Planes, times: Times, batch: _Batch, rows: Ints | slice) -> None:
        """Add some rows of a batch to the totals. Beam and ground are terms too, which all models share."""
        terms = [term.take(rows) for term in batch.shared]
        mix = [np.array([model.beam_factor for model in self._models]), np.ones(len(totals))]
        for total, diffuse, alone in zip(totals, batch.diffuse, np.eye(len(totals)), strict=True):
            own = [term.take(rows) for term in diffuse]
            planes.add_floor(total, times, own)
            for term in own:
                if isinstance(term, Lobe):
                    planes.add_lobe(total, times, term)
                elif term.weight.any():
                    terms.append(term)
                    mix.append(alone)
        planes.add_terms(totals, times, terms, np.transpose(mix))


def _sliced(rows: Ints) -> Ints | slice:
    """Give consecutive rows as a slice, which takes them without a copy."""
    return slice(rows[0], rows[-1] + 1) if (np.diff(rows) == 1).all() else rows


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
