"""Slips in daily and monthly data, which have no hours to give them away."""

import pandas as pd
import pvlib
import pytest

from solarcore.quality.slips import exchanged_means
from tests.real_years import SOUND, real_hours
from tests.skies import BLYTHE, GREENSBORO, place_of, power_file, typical_year
from tests.users import at


def tilted(hours):
    sun = pvlib.solarposition.get_solarposition(hours.index + pd.Timedelta("30min"), *GREENSBORO).set_axis(hours.index)
    extra = pvlib.irradiance.get_extra_radiation(hours.index)
    light = (hours[name] for name in ("dni", "ghi", "dhi"))
    plane = pvlib.irradiance.get_total_irradiance(35, 180, sun["zenith"], sun["azimuth"], *light, extra, model="perez")
    return plane["poa_global"].fillna(0).to_frame("ghi")


@pytest.fixture
def told(offline, tmp_path):
    def analyze(hours, step, place=GREENSBORO):
        hours = hours.shift(round(place[1] / 15), freq="h")
        key = pd.Index(hours.index.date, name="date") if step == "daily" else hours.index.month.rename("month")
        (hours.groupby(key).mean() * 0.024).round(3).add_suffix("_kwh_m2_day").to_csv(tmp_path / "means.csv")
        status, out, err = offline.run("analyze", tmp_path / "means.csv", *at("Farm", *place))
        return status, out + err

    return analyze


@pytest.mark.slow
@pytest.mark.parametrize("step", ["daily", "monthly"])
def test_sound_means_are_quiet_and_a_par_sensor_is_not(told, step):
    assert "Warning" not in told(typical_year()[["ghi", "dhi"]], step)[1]
    assert "PAR" in told(0.47 * typical_year()[["ghi"]], step)[1]


@pytest.mark.parametrize(("step", "status"), [("daily", 2), ("monthly", 0)])
def test_a_tilted_plane_is_named(told, step, status):
    result = told(tilted(typical_year()), step)
    assert (result[0], "a tilted plane" in result[1]) == (status, True)


def test_a_deserts_beam_is_no_diffuse_light(told):
    hours = power_file(BLYTHE)[["ghi", "dhi"]]
    assert "Warning" not in told(hours, "monthly", place_of(BLYTHE))[1]
    assert (
        "beam on the horizontal" in told(hours.assign(dhi=hours["ghi"] - hours["dhi"]), "monthly", place_of(BLYTHE))[1]
    )


@pytest.mark.parametrize("step", ["daily", "monthly"])
@pytest.mark.parametrize(("one", "other"), [("ghi", "dhi"), ("ghi", "dni"), ("dhi", "dni")])
def test_exchanged_columns_are_named(told, step, one, other):
    status, text = told(typical_year()[["ghi", "dhi", "dni"]].rename(columns={one: other, other: one}), step)
    assert (status, f"{one.upper()} and {other.upper()} columns are likely exchanged" in text) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize("name", SOUND)
def test_real_means_show_no_exchange_until_ghi_is_dni(name):
    hours, (latitude, longitude) = real_hours(name)
    local = hours.index + pd.Timedelta(hours=longitude / 15)
    means = hours[["ghi", "dhi", "dni"]].groupby(local.month).mean()
    assert [month for month in means.index if exchanged_means(means.loc[[month]], latitude)] == []
    assert exchanged_means(means, latitude) is None
    if means.notna().all(axis=None):
        assert exchanged_means(means.rename(columns={"ghi": "dni", "dni": "ghi"}), latitude) == ("ghi", "dni")
