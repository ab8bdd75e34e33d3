import numpy as np
import pytest

from solarcore import MODELS, prepare_sky, sky_diffuse, sweep
from tests.skies import BLYTHE, EXPECTED, GREENSBORO, expected_for, made_up_sky, place_of, power_file, typical_year

TILTS = np.array([90, 0, 1, 33.3, 60, 89])
AZIMUTHS = np.array([0, 45, 90, 180, 203.7, 270])


def brute_force(sky, model, tilts=TILTS, azimuths=AZIMUTHS):
    """Every interval on every plane, summed by month."""
    lit = sky.intervals[sky.intervals["ghi"] > 0]
    zenith, sun, ghi, dhi, dni, extra = (
        lit[column].to_numpy()[:, None, None]
        for column in ("solar_zenith", "solar_azimuth", "ghi", "dhi", "dni", "dni_extra")
    )
    tilt = tilts[:, None]
    z, b = np.radians(zenith), np.radians(tilt)
    cos = np.cos(z) * np.cos(b) + np.sin(z) * np.sin(b) * np.cos(np.radians(sun - azimuths))
    poa = (
        (0.8 if model == "jimenez_castro" else 1) * dni * np.maximum(cos, 0)
        + sky_diffuse(model, tilt, azimuths, zenith, sun, ghi, dhi, dni, extra, sky.albedo)
        + sky.albedo * ghi * (1 - np.cos(b)) / 2
    )
    month = lit["day"].to_numpy().astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12
    return np.array([poa[month == index].sum(axis=0) for index in range(12)]) / 1000


def harsh_sky():
    """Beam from none to all of the light, with twilight: every branch and floor acts somewhere."""
    frame = made_up_sky(-64, 0, seed=3)
    frame["ghi"] += 3
    frame["dhi"] = frame["ghi"] * np.random.default_rng(4).uniform(0, 1, len(frame)) ** 3
    return prepare_sky(frame, -64, 0, albedo=0)


@pytest.mark.parametrize("make", [lambda: prepare_sky(typical_year(), *GREENSBORO, albedo=0.7), harsh_sky])
@pytest.mark.slow
def test_sweep_equals_the_summed_series(make):
    sky = make()
    for model, result in zip(MODELS, sweep(sky, TILTS, AZIMUTHS), strict=True):
        np.testing.assert_allclose(result, brute_force(sky, model), rtol=1e-4, err_msg=model)


@pytest.mark.parametrize(
    ("latitude", "clearness", "albedo"), [(23.4, 0.5, 1), (64, 0.3, 0), (0, 0.7, 0), (-50, 0.1, 1)]
)
@pytest.mark.slow
def test_interpolated_lobes_keep_their_bound(latitude, clearness, albedo):
    """The worst skies for it: one clearness all year, and much of the light diffuse."""
    frame = made_up_sky(latitude, 0)
    frame["ghi"] = clearness * prepare_sky(frame, latitude, 0).intervals["extraterrestrial"]
    tilts, azimuths = np.arange(91.0), np.array([0, 90, 180, 250])
    for model, diffuse in (("modified_olmo", 1), ("gueymard", 0.22), ("perez_1988", 0.3), ("muneer", 0.5)):
        sky = prepare_sky(frame.assign(dhi=diffuse * frame["ghi"]), latitude, 0, albedo=albedo)
        expected = brute_force(sky, model, tilts, azimuths)
        np.testing.assert_allclose(sweep(sky, tilts, azimuths, [model])[0], expected, rtol=1e-4, err_msg=model)


def test_months_are_means_over_the_years():
    frame = made_up_sky(20, 0, years=3)
    each = [sweep(prepare_sky(frame.loc[year], 20, 0), [25], [170]) for year in ("2021", "2022", "2023")]
    np.testing.assert_allclose(sweep(prepare_sky(frame, 20, 0), [25], [170]), np.mean(each, axis=0), rtol=1e-5)


@pytest.mark.parametrize("file", [name.split()[0] for name in EXPECTED["file"].unique() if "pvlib" in name] + [BLYTHE])
def test_matches_the_independent_optima(file):
    expected = expected_for(file)
    sky = prepare_sky(power_file(file) if file == BLYTHE else typical_year(file), *place_of(file))
    annual = sweep(sky, range(91), [180, 90, 270], expected.index).sum(axis=1)
    np.testing.assert_allclose(annual[:, :, 0].argmax(axis=1), expected["tilt_deg"], atol=1)
    np.testing.assert_allclose(annual[:, :, 0].max(axis=1), expected["irradiation_kwh_m2"], rtol=0.003)
    np.testing.assert_allclose(annual[:, 90, 1:], expected[["east_wall_kwh_m2", "west_wall_kwh_m2"]], rtol=0.01)


@pytest.mark.parametrize("azimuths", [np.arange(171, 190), np.sort(np.arange(-30, 30, 2) % 360)])
def test_lobes_interpolated_between_close_azimuths_equal_the_summed_series(azimuths):
    sky, tilts = prepare_sky(typical_year().iloc[:800], *GREENSBORO), np.array([0, 35, 90])
    for model in ("gueymard", "modified_olmo"):
        expected = brute_force(sky, model, tilts, azimuths)[0]
        np.testing.assert_allclose(sweep(sky, tilts, azimuths, [model])[0, 0], expected, rtol=1e-5, err_msg=model)
