"""The monthly-mean methods, against the papers' tables and numerical integration with pvlib's geometry."""

import numpy as np
import pvlib
import pytest

from benchmarks import papers
from solarcore.errors import InputError
from solarcore.models.monthly import (
    DECLINATION_DEG,
    MONTHLY_MODELS,
    diffuse_fraction,
    el_kassaby_monthly,
    el_kassaby_tilt,
    extraterrestrial_daily,
    tilted_ratio,
)
from tests.files import ROOT

UNKNOWN = np.full(12, np.nan)
LIT = np.zeros(12, dtype=bool)


def test_libya_tilts():
    months = papers.libya_months()
    error = (months["tilt_deg"] - months["paper_tilt_deg"]).abs()
    assert len(error) == 144
    assert (error <= 1).sum() >= 142
    assert error.max() <= 2


@pytest.mark.parametrize("schedule", ["monthly", "seasonal", "annual"])
def test_libya_irradiation(schedule):
    months, column = papers.libya_months(), f"{schedule}_kwh_m2_day"
    np.testing.assert_allclose(months[column], months[f"paper_{column}"], rtol=0, atol=0.1)


def test_istanbul_at_tilt_60():
    rows = papers.istanbul_tilt60()
    assert len(rows) == 30
    np.testing.assert_allclose(rows["mj_m2_day"], rows["paper_mj_m2_day"], rtol=0.0015)


def test_istanbul_annual_optima():
    optima = papers.istanbul_annual().loc[[180, 210, 240]]
    assert list(optima["Tilt, ours"]) == [28, 26, 19]
    assert list(optima["MJ/m², ours"]) == [5617, 5536, 5321]


@pytest.mark.parametrize(("tilt", "percent"), [(17, 2), (32, 3), (47, 4), (90, 6)])
def test_jordan(tilt, percent):
    rows = papers.jordan_months().query("tilt_deg == @tilt")
    assert len(rows) == 48
    np.testing.assert_allclose(rows["kwh_m2_day"], rows["paper_kwh_m2_day"], rtol=percent / 100)


def test_the_validation_page_holds_the_current_figures():
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    assert [title for title, table in papers.TABLES.items() if papers.markdown(table()) not in page] == []


def test_el_kassaby_in_amman():
    expected = [59.4, 50.6, 35.4, 16.0, -0.1, -7.2, -3.8, 9.7, 28.8, 46.3, 57.6, 61.9]
    np.testing.assert_allclose(el_kassaby_monthly(31.95), expected, rtol=0, atol=0.05)


def test_el_kassaby_is_positive_towards_the_equator_in_the_south():
    june, december = np.array([172]), np.array([355])
    assert el_kassaby_tilt(-32, june) == pytest.approx(el_kassaby_tilt(32, december), abs=0.01)
    assert el_kassaby_tilt(-32, december) < 0 < el_kassaby_tilt(-32, june)


def test_el_kassaby_has_no_answer_in_the_polar_night():
    assert list(np.flatnonzero(np.isnan(el_kassaby_monthly(80)))) == [0, 10, 11]


def test_the_mean_days_match_table_1_of_the_istanbul_paper():
    declination = [-20.917, -12.955, -2.418, 9.415, 18.792, 23.086]
    declination += [21.184, 13.455, 2.217, -9.599, -18.912, -23.05]
    np.testing.assert_allclose(DECLINATION_DEG, declination, rtol=0, atol=0.001)


@pytest.mark.parametrize("latitude", [-75, 0, 41])
def test_extraterrestrial_irradiation_equals_a_sum_over_the_minutes(latitude):
    days = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])
    omega = np.linspace(-np.pi, np.pi, 1440, endpoint=False)[:, None]
    declination = pvlib.solarposition.declination_cooper69(days)
    zenith = pvlib.solarposition.solar_zenith_analytical(np.radians(latitude), omega, declination)
    normal = pvlib.irradiance.get_extra_radiation(days, solar_constant=1.367, method="asce")
    expected = 24 * normal * np.cos(zenith).clip(0).mean(axis=0)
    np.testing.assert_allclose(extraterrestrial_daily(latitude), expected, rtol=0.001)


def test_the_pole_has_the_midnight_sun_and_the_polar_night():
    june = 24 * 1.367 * (1 + 0.033 * np.cos(2 * np.pi * 162 / 365)) * np.sin(np.radians(23.0859))
    assert extraterrestrial_daily(90)[[5, 11]] == pytest.approx([june, 0], rel=1e-5)


@pytest.mark.parametrize(("method", "january", "july"), [("page", 0.435, 0.435), ("erbs", 0.391125, 0.429125)])
def test_the_diffuse_fraction_at_half_clearness(method, january, july):
    fraction = diffuse_fraction(extraterrestrial_daily(41) / 2, UNKNOWN, 41, method, LIT)
    assert fraction[[0, 6]] == pytest.approx([january, july])


@pytest.mark.filterwarnings("error")
def test_a_given_diffuse_value_wins_and_the_fraction_stays_in_range():
    ghi = np.array([0, 0.01, 1, 4, 4, 20, 0, np.nan, 1, 1, 0, 0])
    dhi = np.array([0, 0, 0.3, 1, 5, np.nan, 0, np.nan, 1, 1, np.nan, np.nan])
    fraction = diffuse_fraction(ghi, dhi, 75, "page", dark=np.arange(12) == 1)
    np.testing.assert_allclose(fraction, [1, 1, 0.3, 0.25, 1, 0, 1, np.nan, 1, 1, 1, 1])


def integrated_ratio(model, fraction, latitude, declination, tilts, azimuths, albedo):
    """The defining integral by the midpoint rule."""
    phi, delta = np.radians([latitude, declination])
    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(delta), -1, 1))
    cos_tilt = np.cos(np.radians(tilts))[:, None]
    scattered = fraction * (1 + cos_tilt) / 2 + albedo * (1 - cos_tilt) / 2 + np.zeros(len(azimuths))
    if sunset == 0:
        return scattered
    omega = sunset * (np.arange(-500, 500) + 0.5) / 500
    zenith = pvlib.solarposition.solar_zenith_analytical(phi, omega, delta)
    azimuth = pvlib.solarposition.solar_azimuth_analytical(phi, omega, delta, zenith)
    sun = np.degrees(zenith), np.degrees(azimuth)
    incidence = pvlib.irradiance.aoi_projection(tilts[:, None, None], azimuths[:, None], *sun).clip(0)
    share = 1.0
    if model == "klein_theilacker":
        s = np.sin(sunset - np.pi / 3)
        share = 0.409 + 0.5016 * s + (0.6609 - 0.4767 * s) * np.cos(omega)
    return scattered + (((share - fraction) * incidence).sum(axis=2) / np.cos(zenith).sum()).clip(0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", MONTHLY_MODELS)
@pytest.mark.parametrize("latitude", [-89.9, -70, -34, 0, 10, 41, 66.5, 78])
def test_the_closed_form_equals_the_integral(model, latitude):
    tilts, azimuths = np.array([0.0, 12, 49, 56, 80, 90]), np.array([0.0, 20, 90, 155, 180, 250, 340])
    fraction = np.linspace(0.1, 1, 12)
    expected = [
        integrated_ratio(model, share, latitude, declination, tilts, azimuths, 0.3)
        for share, declination in zip(fraction, DECLINATION_DEG, strict=True)
    ]
    ratio = tilted_ratio(model, fraction, latitude, tilts, azimuths, 0.3)
    np.testing.assert_allclose(ratio, expected, rtol=1e-4, atol=1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("latitude", "month"), [(90, 5), (-90, 11)])
def test_a_wall_at_the_pole_sees_the_sun_for_half_the_day(latitude, month):
    ratio = tilted_ratio("liu_jordan_monthly", np.zeros(12), latitude, np.array([0.0, 90]), np.array([77.0]), 0)
    wall = 1 / (np.pi * np.tan(np.radians(abs(DECLINATION_DEG[month]))))
    assert ratio[month, :, 0] == pytest.approx([1, wall])
    assert np.isfinite(ratio).all()


@pytest.mark.parametrize("model", MONTHLY_MODELS)
def test_a_missing_month_stays_missing(model):
    fraction = np.where(np.arange(12) == 3, np.nan, 0.4)
    ratio = tilted_ratio(model, fraction, 30, np.array([30.0]), np.array([180.0]), 0.2)
    assert list(np.flatnonzero(np.isnan(ratio))) == [3]


def test_unknown_names_are_refused():
    with pytest.raises(InputError, match="klein_theilacker"):
        tilted_ratio("perez_1990", np.ones(12), 30, np.zeros(1), np.zeros(1), 0.2)
    with pytest.raises(InputError, match="erbs or page"):
        diffuse_fraction(np.ones(12), UNKNOWN, 30, "disc", LIT)
