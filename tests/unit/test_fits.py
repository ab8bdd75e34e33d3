"""The tilt formulas, against the Libya paper and SciPy's general optimiser."""

import warnings
from contextlib import suppress

import numpy as np
import pytest
from scipy.optimize import curve_fit

from benchmarks import papers
from solarcore.errors import InputError
from solarcore.models.monthly import DECLINATION_DEG
from solarcore.studies.fits import AZIMUTH_FORMS, DECLINATION_FORMS, FORMULAS, fit_forms, predict

pytestmark = pytest.mark.filterwarnings("error")

# Each form written afresh, with coefficients that are typical of it.
FORMS = {
    "linear": (lambda x, a, b: a + b * x, [27, -1.3]),
    "quadratic": (lambda x, a, b, c: a + b * x + c * x**2, [27, -1.3, 0.002]),
    "cubic": (lambda x, a, b, c, d: a + b * x + c * x**2 + d * x**3, [27, -1.5, 0.002, 0.0005]),
    "exponential": (lambda x, a, b: a * np.exp(b * x), [21, -0.05]),
    "gauss": (lambda x, a, b, c: a * np.exp(-(((x - b) / c) ** 2)), [55, -23, 26]),
    "fourier": (lambda x, a, b, c, w: a + b * np.cos(w * x) + c * np.sin(w * x), [28, -1.4, -32, 0.05]),
    "exponential_2": (lambda x, a, b: a * (1 + np.exp(b * x)), [10, -0.07]),
}
TILTS = {
    "desert": [54, 46, 32, 15, 0, 0, 0, 9, 26, 42, 53, 56],
    "southern": [2, 14, 31, 47, 58, 62, 60, 51, 37, 20, 5, 0],
    "equatorial": [27, 17, 3, 0, 0, 0, 0, 0, 0, 13, 25, 30],
    "polar": [np.nan, 82, 68, 50, 36, 29, 31, 42, 58, 76, np.nan, np.nan],
}


def test_the_libyan_rmses():
    libya = papers.published("libya")
    fits = fit_forms(DECLINATION_DEG[libya["month"] - 1], libya["paper_tilt_deg"], DECLINATION_FORMS)
    assert list(fits["form"]) == list(FORMULAS) == list(FORMS)
    expected = [2.281, 2.254, 1.916, 5.997, 2.748, 1.922, 8.474]
    np.testing.assert_allclose(fits["rmse_deg"], expected, rtol=0, atol=0.0005)
    assert list(fits["rmse_deg"].rank()) == list(papers.published("libya_fits")["paper_rmse_deg"].rank())


@pytest.mark.parametrize("form", FORMS)
def test_exact_points_give_their_coefficients_back(form):
    function, coefficients = FORMS[form]
    y = function(DECLINATION_DEG, *coefficients)
    assert fit_forms(DECLINATION_DEG, y, [form])["coefficients"][0] == pytest.approx(coefficients)
    np.testing.assert_allclose(predict(form, coefficients, DECLINATION_DEG), y)


@pytest.mark.parametrize("site", TILTS)
@pytest.mark.parametrize("form", ["exponential", "gauss", "fourier", "exponential_2"])
def test_no_start_of_curve_fit_does_better(site, form):
    known = ~np.isnan(TILTS[site])
    x, y = DECLINATION_DEG[known], np.array(TILTS[site])[known]
    function, typical = FORMS[form]
    rmses = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for start in np.random.default_rng(0).uniform(-2, 2, (8, len(typical))) * typical:
            with suppress(RuntimeError):
                fitted = function(x, *curve_fit(function, x, y, start, maxfev=500)[0])
                rmses.append(np.sqrt(np.mean((fitted - y) ** 2)))
    fit = fit_forms(DECLINATION_DEG, TILTS[site], [form]).iloc[0]
    assert fit["n"] == known.sum()
    assert fit["rmse_deg"] <= np.nanmin(rmses) + 1e-6


def test_the_statistics_on_unevenly_repeated_points():
    x, y = np.array([0, 0, 0, 10, 20, 30, 30.0]), np.array([30, 32, 37, 28, 20, 5, 9.0])
    for fit in fit_forms(x, y, ["quadratic", "exponential"]).itertuples():
        function, _ = FORMS[fit.form]
        fitted = function(x, *curve_fit(function, x, y, [30, 0, 0][: len(fit.coefficients)])[0])
        error = fitted - y
        expected = (
            np.sqrt(np.mean(error**2)),
            error.mean(),
            np.corrcoef(fitted, y)[0, 1],
            fitted.std(),
            y.std(),
        )
        found = fit.rmse_deg, fit.mbe_deg, fit.r, fit.std_fitted_deg, fit.std_observed_deg
        assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("points", "converged"), [(0, 0), (1, 0), (2, 1), (3, 2), (4, 3)])
def test_too_few_points_leave_a_form_undetermined(points, converged):
    x = np.repeat(np.arange(points), 3)
    fits = fit_forms(x, x**2, AZIMUTH_FORMS)
    assert list(fits["converged"]) == [index < converged for index in range(3)]
    assert list(fits["coefficients"][converged:]) == [None] * (3 - converged)
    assert fits[["rmse_deg", "mbe_deg", "r"]][converged:].isna().all(axis=None)


def test_an_optimum_at_infinity_has_not_converged():
    """A bell cannot follow a bowl, and a wave reaches a parabola only as it grows endlessly long."""
    fits = fit_forms(DECLINATION_DEG, 10 + DECLINATION_DEG**2 / 20, ["gauss", "fourier"])
    assert not fits["converged"].any()


@pytest.mark.parametrize("tilt", [0, 90])
def test_a_constant_has_no_correlation(tilt):
    fits = fit_forms(DECLINATION_DEG, np.full(12, tilt), DECLINATION_FORMS).set_index("form")
    assert fits.loc["linear", "coefficients"] == pytest.approx([tilt, 0])
    assert fits["r"].isna().all()


def test_an_unknown_form_is_refused():
    with pytest.raises(InputError, match="linear, quadratic"):
        predict("spline", [1], 0)
