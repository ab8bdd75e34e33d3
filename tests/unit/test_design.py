"""One installation in the library: seasons, dates, the worst month, and what is refused."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from solarcore import InputError, design, prepare_sky
from tests.means import means_of
from tests.skies import GREENSBORO, made_up_sky, typical_year, typical_year_with_weather

YEAR = typical_year_with_weather()


def designed(frame=YEAR, place=GREENSBORO, **options):
    tables = design(frame, *place, **options)
    return tables["design"].iloc[0], tables["design_months"].set_index("month")["yield_kwh_kwp"]


def by_pvlib(frame, tilt, azimuth):
    """Each hour's kWh/kWp by pvlib's own chain, indexed by local mean solar time."""
    hours = prepare_sky(frame, *GREENSBORO).intervals.query("ghi > 0 and solar_zenith < 90")
    sun = hours["solar_zenith"], hours["solar_azimuth"]
    light = hours["dhi"], hours["dni"], hours["dni_extra"]
    airmass = pvlib.atmosphere.get_relative_airmass(sun[0])
    sky = pvlib.irradiance.perez(tilt, azimuth, *light, *sun, airmass, return_components=True).fillna(0)
    direct = pvlib.irradiance.beam_component(tilt, azimuth, *sun, hours["dni"]) + sky["poa_circumsolar"]
    diffuse, ground = (
        sky["poa_isotropic"] + sky["poa_horizon"],
        pvlib.irradiance.get_ground_diffuse(tilt, hours["ghi"], 0.2),
    )
    iam, aoi = pvlib.iam.martin_ruiz_diffuse(tilt), pvlib.irradiance.aoi(tilt, azimuth, *sun)
    effective = direct * pvlib.iam.martin_ruiz(aoi) + diffuse * iam["sky"] + ground * iam["ground"]
    module = pvlib.temperature.faiman(direct + diffuse + ground, hours["temp_air"], hours["wind_speed"], 26.9, 6.2)
    power = 0.86 * pvlib.pvsystem.pvwatts_dc(effective, module, 1, -0.0037)
    return power.tz_convert(None).shift(round(GREENSBORO[1] * 4) + 30, freq="min")


def test_a_roof_against_pvlibs_chain():
    row, months = designed(tilt=20, azimuth=135)
    hourly = by_pvlib(YEAR, 20, 135)
    np.testing.assert_allclose(months, hourly.groupby(hourly.index.month).sum(), rtol=0.002)
    assert (row["tilt_deg"], row["azimuth_deg"]) == (20, 135)
    assert row["yield_kwh_kwp"] == pytest.approx(months.sum())


@pytest.mark.parametrize("months", ["nov-feb", "November to February", "11-2", "nov,djf", [11, 12, 1, 2]])
def test_a_season(months):
    row, by_month = designed(months=months)
    assert list(by_month.index) == [11, 12, 1, 2]
    assert row["yield_kwh_kwp"] == pytest.approx(by_month.sum())
    assert row["tilt_deg"] == 57


def test_a_seasons_and_the_worst_months_tilts_against_a_sweep():
    hourly = {tilt: by_pvlib(YEAR, tilt, 180) for tilt in range(45, 63)}
    swept = pd.DataFrame({tilt: power.groupby(power.index.month).sum() for tilt, power in hourly.items()})
    assert swept.loc[[11, 12, 1, 2]].sum().idxmax() == 57
    daily = swept.div(pd.date_range("2001", periods=12, freq="MS").days_in_month, axis=0)
    assert designed(objective="worst-month")[0]["tilt_deg"] == daily.min().idxmax()


def test_the_worst_month_is_one_that_has_light():
    row, months = designed(made_up_sky(78, 15), (78, 15), objective="worst-month")
    assert months[12] == 0
    assert row["tilt_deg"] > 60


@pytest.mark.parametrize(("start", "end"), [("2001-06-10", "2001-08-01"), ("2001-03-05", "2001-03-05")])
def test_dates_take_just_those_days(start, end):
    row, _ = designed(tilt=30, start=start, end=end)
    assert row["yield_kwh_kwp"] == pytest.approx(by_pvlib(YEAR, 30, 180)[start:end].sum(), rel=0.002)


def test_dates_over_several_years_give_their_mean():
    frame, place = made_up_sky(40, 0, years=3), (40, 0)
    each = [designed(frame, place, tilt=30, start=year, end=year)[0]["yield_kwh_kwp"] for year in ("2022", "2023")]
    assert designed(frame, place, tilt=30, start="2022")[0]["yield_kwh_kwp"] == pytest.approx(np.mean(each))
    assert each[0] != pytest.approx(each[1], rel=0.001)


def test_a_season_needs_only_its_own_months():
    summer = YEAR.loc["2001-05":"2001-09"]
    assert designed(summer, months="jun-aug")[0].equals(designed(months="jun-aug")[0])
    with pytest.raises(InputError, match="under 90% of Oct"):
        designed(summer, months="aug-oct")
    filled, _ = designed(YEAR.loc[:"2001-11"], fill_gaps=True)
    assert filled["yield_kwh_kwp"] == pytest.approx(1447.5, rel=0.02)


def test_monthly_means_turn_a_plane_only_away_from_a_hill():
    means = means_of(typical_year(), GREENSBORO[1])
    assert designed(means, azimuth="best")[0]["azimuth_deg"] == 180
    assert designed(means, azimuth="best", horizon=[0, 0, 40, 40, 0, 0, 0, 0])[0]["azimuth_deg"] > 190
    with pytest.raises(InputError, match="nothing of single days"):
        designed(means, start="2001-06-10")
    with pytest.raises(InputError, match="have no dates"):
        designed(means.drop(columns="year"), start="2001-06-01")


def test_a_tropical_summer_faces_the_pole():
    assert designed(made_up_sky(5, 0), (5, 0), months="may-jul", azimuth="best")[0]["azimuth_deg"] % 350 < 10


def test_a_plane_that_is_all_but_flat():
    assert designed(tilt=1e-7)[0]["yield_kwh_kwp"] == pytest.approx(designed(tilt=0)[0]["yield_kwh_kwp"])


def test_the_constants():
    usual, other = designed(gcr=0.5)[0], designed(gcr=0.5, losses=0, efficiency=10)[0]
    assert usual["yield_kwh_kwp"] == pytest.approx(0.86 * other["yield_kwh_kwp"])
    assert other["land_kwh_m2"] == pytest.approx(0.05 * other["yield_kwh_kwp"])
    hot = YEAR.assign(temp_air=45)
    assert designed(hot, temperature_coefficient=0)[0].equals(designed(temperature_coefficient=0)[0])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gcr": 0}, "GCR of 0 is out of range"),
        ({"gcr": 2.5}, "2.5 panel widths apart have 0.4"),
        ({"gcr": np.nan}, "GCR of nan"),
        ({"gcr": 0.4, "layout": "two-axis"}, "stands alone"),
        ({"gcr": 0.4, "layout": "east-west"}, "ridges that touch"),
        ({"layout": "one-axis", "tilt": 10}, "tracker sets its own tilt"),
        ({"layout": "two_axis", "azimuth": 180}, "tracker sets its own azimuth"),
        ({"layout": "carport"}, "no layout"),
        ({"tilt": 91}, "tilt of 91"),
        ({"tilt": "20"}, "one number"),
        ({"azimuth": -45}, "south-east 135"),
        ({"horizon": [90]}, "hides the whole sky"),
        ({"losses": 100}, "Losses of 100%"),
        ({"temperature_coefficient": -0.0037}, "such as -0.37"),
        ({"efficiency": 0.21}, "such as 21"),
        ({"months": "winter"}, "not understood"),
        ({"months": [0]}, "not understood"),
        ({"objective": "peak"}, "no objective"),
        ({"start": "2001-06-01", "end": "2001-05-01"}, "before the start"),
        ({"start": "1999"}, "run from 2001-01-01 to 2001-12-31"),
        ({"start": "June"}, "not a date"),
        ({"start": "2001-06-01", "months": "jan"}, "leave out Jan"),
        ({"frame": made_up_sky(78, 15), "place": (78, 15), "months": "dec-jan"}, "season has no light"),
    ],
)
def test_what_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        designed(**options)
