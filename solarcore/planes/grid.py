"""Sums over time on a whole grid of planes, without evaluating each time on each plane.

For a fixed azimuth cos θ = cos z cos β + h sin β, so the sun lights every tilt below atan2(cos z, −h).
Binning the weights by that cut-off, one cumulative sum gives the sunlit total at all tilts. On the sunlit
side the binomial theorem splits each power of cos θ into parts of time and parts of tilt.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.special import comb

from solarcore.arrays import Bools, Floats, Ints
from solarcore.models.terms import Lobe, Shape, Term, Terms, evaluate
from solarcore.planes.nodes import lobe_grid

_BLOCK = 1 << 16  # values evaluated at once: small enough to stay in the processor's cache


class Times(NamedTuple):
    """Intervals, sorted by the group that they are summed into."""

    sun: Floats  # directions, as from `direction`
    share: Floats  # what each counts for
    group: Ints

    def by_group(self) -> list[tuple[int, slice]]:
        """List each group with the slice of its intervals."""
        groups, first = np.unique(self.group, return_index=True)
        return [(g, slice(*rows)) for g, rows in zip(groups, pairwise([*first, self.group.size]), strict=True)]


def direction(zenith: Floats, azimuth: Floats) -> Floats:
    """Convert angles in radians to unit vectors, as (up, north, east) on the first axis."""
    up, north, east = np.cos(zenith), np.sin(zenith) * np.cos(azimuth), np.sin(zenith) * np.sin(azimuth)
    return np.array(np.broadcast_arrays(up, north, east))


class Planes:
    """A grid of planes: every pair of the given tilts (ascending) and azimuths, in radians."""

    def __init__(self, tilts: Floats, azimuths: Floats) -> None:
        self.tilts = tilts
        self.shape = (tilts.size, azimuths.size)
        self._lobe_grids = {smooth: lobe_grid(tilts, azimuths, smooth) for smooth in (False, True)}
        self._headings = np.array([np.cos(azimuths), np.sin(azimuths)])

    def add_terms(self, totals: Floats, times: Times, terms: list[Term], mix: Floats) -> None:
        """Add Σ share · term to totals[model, group, tilt, azimuth]; mix[model, term] says whose each term is."""
        weights = np.array([term.weight for term in terms]) * times.share
        factors = np.array([term.factor(self.tilts) for term in terms])
        plain = np.array([term.shape is Shape.ANY for term in terms])
        powers = np.array([-1 if term.shape.value is None else term.shape.value for term in terms])

        # For each power j of h: what goes with it in time, as [time, term], and in tilt, as [tilt, model, term].
        in_time, in_tilt = [], []
        for j in range(powers.max() + 1):
            has = powers >= j
            rest = (powers[has] - j)[:, None]
            in_time.append((weights[has] * np.vander(times.sun[0], 3, increasing=True).T[rest[:, 0]]).T.copy())
            angles = comb(rest + j, j) * np.cos(self.tilts) ** rest * np.sin(self.tilts) ** j
            in_tilt.append((factors[has] * angles).T[:, None] * mix[:, has])

        for group, rows in times.by_group():
            total = totals[:, group].transpose(1, 0, 2)
            total += (factors[plain].T @ (mix[:, plain] * weights[plain, rows].sum(axis=1)).T)[:, :, None]
            sums = self._sunlit_sums(times.sun[:, rows], [values[rows] for values in in_time])
            for coefficients, lit in zip(in_tilt, sums, strict=True):
                total += coefficients @ lit.transpose(0, 2, 1)

    def _sunlit_sums(self, sun: Floats, weights: list[Floats]) -> Iterator[Floats]:
        """Yield, for each j, Σ weights[j] · h^j over the times that light each plane, as [tilt, azimuth, term]."""
        tilt_count, azimuth_count = self.shape
        h = sun[1:].T @ self._headings
        lit_tilts = np.searchsorted(self.tilts, np.arctan2(sun[0, :, None], -h)).astype(np.int32)
        bins = (lit_tilts * azimuth_count + np.arange(azimuth_count, dtype=np.int32)).ravel()
        starts = np.arange(0, bins.size + 1, azimuth_count, dtype=np.int32)
        binning = csc_array((np.ones(bins.size), bins, starts), shape=((tilt_count + 1) * azimuth_count, len(h)))
        for values in weights:
            sums = (binning @ values).reshape(tilt_count + 1, azimuth_count, -1)[1:]
            for steeper, flatter in pairwise(sums[::-1]):  # np.cumsum is slow on this axis
                flatter += steeper
            yield sums
            binning.data *= h.ravel()

    def add_lobe(self, total: Floats, times: Times, lobe: Lobe) -> None:
        """Add Σ share · lobe to total[group, tilt, azimuth].

        A lobe does not separate; single precision is ample for it.
        """
        grid = self._lobe_grids[lobe.smooth]
        normals = direction(grid.tilts[:, None], grid.azimuths).reshape(3, -1).astype(np.float32)
        rows = np.flatnonzero(lobe.weight)
        weight = (times.share * lobe.weight)[rows].astype(np.float32)
        # Just under unit length, so that rounding cannot take a cosine past 1.
        sun = (times.sun[:, rows].T * (1 - 3e-7)).astype(np.float32)
        parameters = [values[rows, None].astype(np.float32) for values in lobe.parameters]
        for group, members in times._replace(group=times.group[rows]).by_group():
            sums = np.zeros(normals.shape[1])
            for block in _blocks(members, sums.size):
                sums += weight[block] @ lobe.profile(sun[block] @ normals, *(values[block] for values in parameters))
            total[group] += grid.spread(sums)

    def add_floor(self, total: Floats, times: Times, terms: Terms) -> None:
        """Add what max(·, 0) changes, evaluating only the times and tilts where the sum can be negative."""
        signed = [term for term in terms if isinstance(term, Term) and term.shape in (Shape.ANY, Shape.SUNLIT)]
        factors = np.array([term.factor(self.tilts) for term in signed])
        if all(term.weight.min() >= 0 for term in signed) and (factors >= 0).all():
            return
        weights = np.array([term.weight for term in signed])
        plain = np.array([term.shape is Shape.ANY for term in signed])

        # Between a few tilts the factors are all but straight, which rules out most times at little cost.
        probes = np.unique(np.linspace(0, self.tilts.size - 1, 7).astype(int))
        straight = np.array([np.interp(self.tilts, self.tilts[probes], factor[probes]) for factor in factors])
        margin = np.abs(factors - straight).max(axis=1) @ np.abs(weights)
        suspects = np.flatnonzero(_lowest(factors[:, probes], weights, plain).min(axis=0) < margin)
        tilts, columns = np.nonzero(_lowest(factors, weights[:, suspects], plain) < 0)

        for block in _blocks(slice(0, tilts.size), self.shape[1]):
            tilt, rows = tilts[block], suspects[columns[block]]
            angle, sun = self.tilts[tilt, None], times.sun[:, rows]
            cos_incidence = sun[0, :, None] * np.cos(angle) + (sun[1:].T * np.sin(angle)) @ self._headings
            value = evaluate([term.take(rows[:, None]) for term in terms], angle, cos_incidence)
            group = times.group[rows]
            first = np.flatnonzero(np.diff(tilt * len(total) + group, prepend=-1))
            total[group[first], tilt[first]] -= np.add.reduceat(np.minimum(value, 0) * times.share[rows, None], first)


def _lowest(factors: Floats, weights: Floats, plain: Bools) -> Floats:
    """Find the least that the terms can add up to, in shade or in sun, as [tilt, time]."""
    lowest: Floats = factors[plain].T @ weights[plain]
    return lowest if plain.all() else lowest + np.minimum(factors[~plain].T @ weights[~plain], 0)


def _blocks(rows: slice, width: int) -> list[slice]:
    step = max(_BLOCK // width, 1)
    return [slice(first, min(first + step, rows.stop)) for first in range(rows.start, rows.stop, step)]
