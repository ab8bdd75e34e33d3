"""Sums over time on a whole grid of planes, without evaluating each time on each plane.

For a fixed azimuth cos θ = cos z cos β + h sin β, so the sun lights every tilt below atan2(cos z, −h).
Binning the weights by that cut-off, one cumulative sum gives the sunlit total at all tilts. On the sunlit
side cos θ is the dot product of the sun's direction with the plane's normal, so its powers separate into
products of their components.
"""

from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import csc_array

from solarcore.arrays import Floats
from solarcore.models.terms import Lobe, Shape, Term, Terms, evaluate

_BLOCK = 1 << 16  # values evaluated at once: small enough to stay in the processor's cache


def direction(zenith: Floats, azimuth: Floats) -> Floats:
    """Unit vectors, as (up, north, east) on the first axis. Angles in radians."""
    up, north, east = np.cos(zenith), np.sin(zenith) * np.cos(azimuth), np.sin(zenith) * np.sin(azimuth)
    return np.array(np.broadcast_arrays(up, north, east))


def _products(vectors: Floats, power: int) -> Floats:
    """The distinct products of `power` components, scaled so that (a·b)^power = products(a)·products(b)."""
    if power == 0:
        return np.ones_like(vectors[:1])
    if power == 1:
        return vectors
    pairs = combinations_with_replacement(range(3), 2)
    return np.array([vectors[i] * vectors[j] * (1 if i == j else np.sqrt(2)) for i, j in pairs])


class Planes:
    """Every pair of the given tilts (ascending) and azimuths, in radians."""

    def __init__(self, tilts: Floats, azimuths: Floats) -> None:
        self.tilts = tilts
        self._headings = np.array([np.cos(azimuths), np.sin(azimuths)])
        self._normals = direction(tilts[:, None], azimuths)
        self._normal_products = [_products(self._normals, power) for power in range(3)]
        self._flat_normals = self._normals.reshape(3, -1).astype(np.float32)
        self.shape = (tilts.size, azimuths.size)

    def total(self, sun: Floats, share: Floats, models: list[Terms]) -> Floats:
        """Σ share · max(terms, 0) over time for each list of terms, as [list, tilt, azimuth]."""
        totals = np.zeros((len(models), *self.shape))
        sunlit: list[tuple[Floats, Term]] = []
        for total, terms in zip(totals, models, strict=True):
            by_tilt = np.zeros_like(self.tilts)
            for term in terms:
                if isinstance(term, Lobe):
                    total += self._lobe_total(sun, share, term)
                elif term.shape is Shape.ANY:
                    by_tilt += (share * term.weight).sum() * term.factor(self.tilts)
                else:
                    sunlit.append((total, term))
            total += by_tilt[:, None]
            self._add_floor(total, sun, share, terms)
        sums = self._sunlit_totals(sun, share, [term for _, term in sunlit])
        for (total, _), term_total in zip(sunlit, sums, strict=True):
            total += term_total
        return totals

    def _sunlit_totals(self, sun: Floats, share: Floats, terms: list[Term]) -> list[Floats]:
        tilt_count, azimuth_count = self.shape
        cut_off = np.arctan2(sun[0, :, None], -sun[1:].T @ self._headings)
        # Bin 0 holds the times that light every tilt, and bin k those that leave the k steepest in shade.
        bins = (tilt_count - np.searchsorted(self.tilts, cut_off)) * azimuth_count + np.arange(azimuth_count)
        binning = csc_array(
            (np.ones(bins.size), bins.ravel(), np.arange(0, bins.size + 1, azimuth_count)),
            shape=((tilt_count + 1) * azimuth_count, share.size),
        )
        sun_products = [_products(sun, power) * share for power in range(3)]
        moments = [sun_products[term.shape.value or 0] * term.weight for term in terms]
        lit = (binning @ np.concatenate(moments).T).reshape(tilt_count + 1, azimuth_count, -1)
        for steeper, flatter in zip(lit[:-2], lit[1:-1], strict=True):  # np.cumsum is slow on this axis
            flatter += steeper
        by_moment = np.moveaxis(lit[-2::-1], -1, 0)
        by_term = np.split(by_moment, np.cumsum([len(moment) for moment in moments])[:-1])
        return [
            np.einsum("mta,mta->ta", sums, self._normal_products[term.shape.value or 0])
            * term.factor(self.tilts)[:, None]
            for term, sums in zip(terms, by_term, strict=True)
        ]

    def _lobe_total(self, sun: Floats, share: Floats, lobe: Lobe) -> Floats:
        """A lobe does not separate, so it is evaluated on every plane; single precision is ample."""
        rows = np.flatnonzero(lobe.weight)
        weight = (share * lobe.weight)[rows].astype(np.float32)
        # Just under unit length, so that rounding cannot take a cosine past 1.
        directions = (sun[:, rows].T * (1 - 5e-7)).astype(np.float32)
        parameters = [values[rows, None].astype(np.float32) for values in lobe.parameters]
        total = np.zeros(self._flat_normals.shape[1])
        for block in _blocks(rows.size, total.size):
            cos_incidence = directions[block] @ self._flat_normals
            total += weight[block] @ lobe.profile(cos_incidence, *(values[block] for values in parameters))
        return total.reshape(self.shape)

    def _add_floor(self, total: Floats, sun: Floats, share: Floats, terms: Terms) -> None:
        """Add what max(·, 0) changes, evaluating only the times and tilts where the sum can be negative."""
        signed = [t for t in terms if isinstance(t, Term) and t.shape in (Shape.ANY, Shape.SUNLIT)]
        if not signed:
            return
        weights = np.array([term.weight for term in signed])
        factors = np.array([term.factor(self.tilts) for term in signed])
        sunlit = np.array([term.shape is Shape.SUNLIT for term in signed])

        least = np.minimum(weights * factors.min(axis=1)[:, None], weights * factors.max(axis=1)[:, None])
        suspects = np.flatnonzero(least[~sunlit].sum(axis=0) + np.minimum(least[sunlit].sum(axis=0), 0) < 0)
        if not suspects.size:
            return
        weights = weights[:, suspects]
        lowest = factors[~sunlit].T @ weights[~sunlit] + np.minimum(factors[sunlit].T @ weights[sunlit], 0)
        tilts, columns = np.nonzero(lowest < 0)

        for block in _blocks(tilts.size, self.shape[1]):
            tilt, rows = tilts[block], suspects[columns[block]]
            angle, here = self.tilts[tilt, None], sun[:, rows]
            cos_incidence = here[0, :, None] * np.cos(angle) + (here[1:].T * np.sin(angle)) @ self._headings
            value = evaluate([term.take(rows[:, None]) for term in terms], angle, cos_incidence)
            distinct, first = np.unique(tilt, return_index=True)
            total[distinct] -= np.add.reduceat(np.minimum(value, 0) * share[rows, None], first)


def _blocks(rows: int, width: int) -> list[slice]:
    step = max(_BLOCK // width, 1)
    return [slice(first, first + step) for first in range(0, rows, step)]
