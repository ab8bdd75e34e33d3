import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pvlib
import pytest

import solarcore
from solarcore import MODELS, InputError, sky_diffuse
from tests.files import DATA, ROOT

CASES = pd.read_csv(DATA / "sky_diffuse.csv")
TILT_ONLY = {"liu_jordan", "koronakis", "jimenez_castro", "tian", "badescu", "steven_unsworth"}


def test_the_registry_names_27_models_and_their_status():
    doubtful = {name: model.status for name, model in MODELS.items() if model.status != "confirmed"}
    assert len(MODELS) == 27
    assert doubtful == {
        "jimenez_castro": "unconfirmed",
        "modified_ma_iqbal": "unconfirmed",
        "nassar_clear_sky": "experimental",
    }
    assert MODELS["klucher"].reference == "Klucher 1979, Solar Energy 23, 111-114."
    assert all(callable(getattr(solarcore, name)) for name in solarcore.__all__ if name != "MODELS")


@pytest.mark.parametrize("model", [name for name in MODELS if name != "perez_driesse"])
def test_matches_the_independent_cases(model):
    result = sky_diffuse(model, **{column: CASES[column] for column in CASES.columns[:8]})
    np.testing.assert_allclose(result, CASES[model], rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("ours", "theirs", "options"),
    [
        ("liu_jordan", "isotropic", {}),
        ("klucher", "klucher", {}),
        ("hay_1979", "haydavies", {}),
        ("hdkr", "reindl", {}),
        ("perez_1990", "perez", {}),
        ("perez_1988", "perez", {"model_perez": "sandiacomposite1988"}),
        ("perez_driesse", "perez-driesse", {}),
    ],
)
def test_agrees_with_pvlib(ours, theirs, options):
    rng = np.random.default_rng(1)
    tilt, azimuth, zenith, sun, dhi, dni = rng.uniform(0.01, [90, 360, 89.9, 360, 500, 1000], (5000, 6)).T
    ghi, extra = dhi + dni * np.cos(np.radians(zenith)), rng.uniform(1320, 1415, 5000)
    expected = pvlib.irradiance.get_sky_diffuse(
        tilt, azimuth, zenith, sun, dni, ghi, dhi, extra, model=theirs, **options
    )
    result = sky_diffuse(ours, tilt, azimuth, zenith, sun, ghi, dhi, dni, extra)
    np.testing.assert_allclose(result, expected, rtol=0, atol=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", MODELS)
def test_edges(model):
    assert sky_diffuse(model, 30, 180, 60, 180, 0, 0, 0, 1367) == 0
    assert sky_diffuse(model, 30, 180, 60, 180, -3, -3, -3, 1367) == 0
    assert np.isnan(sky_diffuse(model, 30, 180, 60, 180, 500, np.nan, 600, 1367))
    night = sky_diffuse(model, 60, 180, 95, 180, 8, 8, 0, 1367)
    by_day = sky_diffuse(model, 60, 180, 40, 180, 8, 8, 0, 1367)
    assert night == pytest.approx(by_day if model in TILT_ONLY else 8 * 0.75)
    # No diffuse light, DHI above GHI, the sun overhead, on the horizon, and behind a wall.
    zenith, ghi, dhi, dni = np.array(
        [[40, 700, 0, 900], [80, 1, 20, 0], [0, 1000, 100, 900], [89.99, 5, 5, 50], [60, 450, 100, 700]]
    ).T
    hard = sky_diffuse(model, np.array([[0], [30], [90]]), 0, zenith, 180, ghi, dhi, dni, 1367)
    assert ((hard >= 0) & (hard < 200)).all()


@pytest.mark.parametrize(("ghi", "dhi"), [(10, 50), (1, 20), (0, 20)])
def test_klucher_with_dhi_above_ghi(ghi, dhi):
    assert sky_diffuse("klucher", 30, 180, 80, 180, ghi, dhi, 0, 1367) == pytest.approx(0.9330 * dhi, rel=1e-4)


def test_klucher_keeps_its_square():
    assert sky_diffuse("klucher", 30, 180, 50, 180, 600, 200, 622, 1367) == pytest.approx(256.33, abs=0.005)


def test_sun_behind_the_plane():
    from solarcore.models.conditions import Conditions
    from solarcore.planes.transposition import Plane

    sky = Conditions(*np.array([[60.0], [450], [100], [700], [1400], [0.2]]))
    wall = Plane(sky, np.array([180.0]), 90, 0).components(MODELS["hay_1979"])
    assert (wall.direct[0], wall.sky_diffuse[0]) == pytest.approx((0, 25.0))


def test_perez_floors_only_the_total():
    result = sky_diffuse("perez_1990", 20, 180, 66.918, 144.578, 265.66, 239, 68, 1414)
    assert result == pytest.approx(266.55, abs=0.005)


def test_scalars_give_a_float_and_series_a_series():
    dhi = pd.Series([100.0, np.nan], index=["a", "b"])
    assert isinstance(sky_diffuse("hdkr", 30, 180, 50, 180, 600, 200, 622, 1367), float)
    result = sky_diffuse("liu_jordan", 90, 180, 50, 180, 600, dhi, 622, 1367)
    pd.testing.assert_series_equal(result, dhi / 2, check_names=False)
    with pytest.raises(InputError, match="different indexes"):
        sky_diffuse("liu_jordan", 90, 180, 50, 180, dhi[::-1], dhi, 622, 1367)


def test_unknown_model_and_impossible_tilt_are_refused():
    with pytest.raises(InputError, match="'peres'"):
        sky_diffuse("peres", 30, 180, 50, 180, 600, 200, 622, 1367)
    with pytest.raises(InputError, match="tilt"):
        sky_diffuse("hdkr", 120, 180, 50, 180, 600, 200, 622, 1367)


@pytest.mark.slow
def test_the_models_are_the_same_when_python_strips_docstrings():
    arguments = ("klucher", 30, 180, 50, 180, 600, 200, 622, 1367)
    script = f"""
import json
from solarcore import MODELS, sky_diffuse

records = {{name: [model.status, model.reference, model.equation] for name, model in MODELS.items()}}
print(json.dumps([sky_diffuse.__doc__, records, sky_diffuse(*{arguments!r})]))
"""
    output = subprocess.check_output([sys.executable, "-OO", "-c", script], cwd=ROOT, text=True, timeout=120)
    docstring, records, value = json.loads(output)
    assert docstring is None
    assert records == {name: [model.status, model.reference, model.equation] for name, model in MODELS.items()}
    assert value == sky_diffuse(*arguments)
