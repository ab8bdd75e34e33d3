"""Least-squares formulas for the optimum tilt, against declination or azimuth.

The seven forms are those of Teyabeen and Mohamed (2024), Energies 17, 5891, doi:10.3390/en17235891,
equations 12 to 18. Both x and the tilt are in degrees; the arguments of cos and sin are in radians.

Each form is a sum of columns that depend on at most two shape parameters. For a given shape the best
amplitudes are a linear problem, so only the shape is searched (variable projection): first on a grid, which
finds the right valley without a guess, then by Levenberg-Marquardt.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.optimize import leastsq

from solarcore.arrays import Floats
from solarcore.errors import InputError

_STATISTICS = ("rmse_deg", "mbe_deg", "r", "std_fitted_deg", "std_observed_deg")
FIT_COLUMNS = ("form", "coefficients", *_STATISTICS, "n", "converged")
_CONSTANT_DEG = 1e-9  # a spread below this is rounding


@dataclass(frozen=True)
class _Form:
    formula: str
    size: int  # the number of coefficients
    predict: Callable[[Floats, Floats], ArrayLike]  # (coefficients, x)
    columns: Callable[..., list[Floats]]  # (u, *shape), where u = x/scale lies within ±1
    coefficients: Callable[..., ArrayLike]  # (scale, amplitudes, *shape)
    grid: tuple[Floats, ...] = ()  # the values to try for each shape parameter


def _polynomial(formula: str, size: int) -> _Form:
    return _Form(
        formula,
        size,
        predict=lambda a, x: polyval(x, a),
        columns=lambda u: [u**power for power in range(size)],
        coefficients=lambda scale, a: a / scale ** np.arange(size),
    )


def _around_zero(limit: float, count: int) -> Floats:
    """Space values from −limit to limit, closest together near zero."""
    return np.asarray(np.sinh(np.linspace(-1, 1, count) * np.arcsinh(limit)))


_FORMS = {
    "linear": _polynomial("a0 + a1 x", 2),
    "quadratic": _polynomial("a0 + a1 x + a2 x²", 3),
    "cubic": _polynomial("a0 + a1 x + a2 x² + a3 x³", 4),
    "exponential": _Form(
        "a0 exp(a1 x)",
        2,
        predict=lambda a, x: a[0] * np.exp(a[1] * x),
        columns=lambda u, rate: [np.exp(rate * u)],
        coefficients=lambda scale, a, rate: [a[0], rate / scale],
        grid=(_around_zero(40, 61),),
    ),
    # Searched as exp(p u − q u²), which stays well conditioned as the bell widens. q ≤ 0 is no bell.
    "gauss": _Form(
        "a0 exp(−((x − a1)/a2)²)",
        3,
        predict=lambda a, x: a[0] * np.exp(-(((x - a[1]) / a[2]) ** 2)),
        columns=lambda u, p, q: [np.exp((p - q * u) * u)],
        coefficients=lambda scale, a, p, q: [
            a[0] * np.exp(p * p / (4 * q)),
            scale * p / (2 * q),
            scale / np.sqrt(q),
        ],
        grid=(_around_zero(100, 31), _around_zero(100, 30)),
    ),
    # At most two waves between −scale and scale: a faster one only threads its way between the points.
    "fourier": _Form(
        "a0 + a1 cos(a3 x) + a2 sin(a3 x)",
        4,
        predict=lambda a, x: a[0] + a[1] * np.cos(a[3] * x) + a[2] * np.sin(a[3] * x),
        columns=lambda u, w: [np.ones_like(u), np.cos(w * u), np.sin(w * u)],
        coefficients=lambda scale, a, w: [*a, w / scale],
        grid=(np.linspace(0.02, 2 * np.pi, 100),),
    ),
    "exponential_2": _Form(
        "a0 (1 + exp(a1 x))",
        2,
        predict=lambda a, x: a[0] * (1 + np.exp(a[1] * x)),
        columns=lambda u, rate: [1 + np.exp(rate * u)],
        coefficients=lambda scale, a, rate: [a[0], rate / scale],
        grid=(_around_zero(40, 61),),
    ),
}

FORMULAS: dict[str, str] = {name: form.formula for name, form in _FORMS.items()}
DECLINATION_FORMS = tuple(_FORMS)
AZIMUTH_FORMS = ("linear", "quadratic", "cubic")


def predict(form: str, coefficients: ArrayLike, x: ArrayLike) -> Floats:
    """Compute the tilt that a fitted formula gives at x. Both are in degrees."""
    return np.asarray(_form(form).predict(np.asarray(coefficients, dtype=float), np.asarray(x, dtype=float)))


def fit_forms(x: ArrayLike, y: ArrayLike, forms: Sequence[str]) -> pd.DataFrame:
    """Fit each form to the points whose x and y (degrees) are both known, and return a row for each form.

    With e = fitted − observed, RMSE = √mean(e²) and MBE = mean(e). r is Pearson's, and the standard
    deviations are the population's, as a Taylor diagram needs them. A form has not converged, and has neither
    coefficients nor statistics, when there are fewer distinct x than coefficients or when its optimum lies
    at a limit: a Gaussian of endless width, or a wave of endless length.
    """
    return pd.DataFrame(fit_rows(x, y, forms), columns=FIT_COLUMNS)


def fit_rows(x: ArrayLike, y: ArrayLike, forms: Sequence[str]) -> list[tuple[Any, ...]]:
    """Give the rows of `fit_forms` as tuples of `FIT_COLUMNS`."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    # Pooled sites share their x. Fitting the means, weighted by their counts, is the same problem.
    distinct, group, counts = np.unique(x, return_inverse=True, return_counts=True)
    means = np.bincount(group, y) / counts

    rows: list[tuple[Any, ...]] = []
    for name in forms:
        with np.errstate(all="ignore"):  # a wild trial shape may overflow; it is then not chosen
            found = _fit(_form(name), distinct, means, np.sqrt(counts))
        if found is None:
            rows.append((name, None, *[np.nan] * len(_STATISTICS), len(x), False))
        else:
            rows.append((name, found.tolist(), *_statistics(predict(name, found, x), y), len(x), True))
    return rows


def _form(name: str) -> _Form:
    if name not in _FORMS:
        raise InputError(f"{name!r} is no form of tilt formula: choose from {', '.join(_FORMS)}.")
    return _FORMS[name]


def _fit(form: _Form, x: Floats, y: Floats, weight: Floats) -> Floats | None:
    if len(x) < form.size:
        return None
    scale = np.abs(x).max()
    u, target = x / scale, weight * y

    def columns(shape: Any) -> list[Floats]:
        return [weight * column for column in form.columns(u, *shape)]

    shape = _best_shape(lambda trial: _unexplained(target, columns(trial)), form.grid) if form.grid else ()
    if shape is None:
        return None
    amplitudes = np.linalg.lstsq(np.transpose(columns(shape)), target)[0]
    coefficients = np.array(form.coefficients(scale, amplitudes, *shape))
    return coefficients if np.isfinite(coefficients).all() else None


def _best_shape(residuals: Callable[[Any], Floats], grid: tuple[Floats, ...]) -> Floats | None:
    """Find the shape with the least sum of squares, or None where the grid's edge does as well as its inside."""
    cost = np.square(residuals([axis[..., None] for axis in np.ix_(*grid)])).sum(axis=-1)
    inside = (slice(1, -1),) * len(grid)
    best = np.unravel_index(cost[inside].argmin(), cost[inside].shape)
    start = [axis[index + 1] for axis, index in zip(grid, best, strict=True)]
    cost[inside] = np.inf
    shape, _, found, _, status = leastsq(residuals, start, full_output=True, ftol=1e-10)
    settled = status in (1, 2, 3, 4) and np.square(found["fvec"]).sum() < cost.min() - _CONSTANT_DEG
    within = all(axis[0] < value < axis[-1] for axis, value in zip(grid, shape, strict=True))
    return np.asarray(shape) if settled and within else None


def _unexplained(y: Floats, columns: list[Floats]) -> Floats:
    """Compute the residuals of y on the columns, by Gram-Schmidt along the last axis, so for many shapes at once."""
    while columns:
        first, *rest = columns
        dual = first / np.vecdot(first, first)[..., None]
        y, *columns = (each - first * np.vecdot(dual, each)[..., None] for each in (y, *rest))
    return y


def _statistics(fitted: Floats, observed: Floats) -> tuple[float, ...]:
    error = fitted - observed
    centred = np.array([fitted, observed])
    centred -= centred.mean(axis=1, keepdims=True)
    covariance = centred @ centred.T / len(error)
    spread = np.sqrt(covariance.diagonal())
    r = min(covariance[0, 1] / spread.prod(), 1.0) if spread.min() > _CONSTANT_DEG else np.nan
    return float(np.sqrt(error @ error / len(error))), error.mean(), r, *spread
