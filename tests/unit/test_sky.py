import numpy as np
import pandas as pd
import pvlib
import pytest

from solarcore import InputError, prepare_sky, sweep
from solarcore.sky.prepare import close
from tests.skies import DELHI, GREENSBORO, made_up_sky, place_of, power_file, typical_year


def flat(sky):
    return sweep(sky, [0], [180], ["liu_jordan"]).ravel()


@pytest.mark.parametrize(("latitude", "longitude"), [(30, 31), (-34, 151), (1, -179.9), (70, 20), (-89, 0)])
def test_the_sun_is_pvlibs(latitude, longitude):
    times = pd.date_range("1995", "2030", freq="7001min", tz="UTC")
    ours = prepare_sky(pd.DataFrame({"ghi": 0.0, "minutes": 1}, times), latitude, longitude).intervals
    theirs = pvlib.solarposition.get_solarposition(times + pd.Timedelta("30s"), latitude, longitude)
    up = (theirs["apparent_zenith"] < 89).to_numpy()
    apart = pvlib.irradiance.aoi(
        ours["solar_zenith"].to_numpy(),
        ours["solar_azimuth"].to_numpy(),
        theirs["apparent_zenith"].to_numpy(),
        theirs["azimuth"].to_numpy(),
    )
    assert apart[up].max() < 0.005


def test_mean_cosine_is_the_mean_over_the_interval():
    minutes = pd.date_range("2023-02-10", periods=1440, freq="min", tz="UTC") + pd.Timedelta("30s")
    zenith = pvlib.solarposition.get_solarposition(minutes, 30.05, 31.24)["zenith"]
    expected = np.cos(np.radians(zenith)).clip(lower=0).resample("h").mean()
    sky = prepare_sky(pd.DataFrame({"ghi": 0.0}, expected.index), 30.05, 31.24)
    np.testing.assert_allclose(sky.intervals["mean_cos"], expected, atol=2e-4)


def test_no_spike_at_sunrise():
    dhi, dni = close(*np.array([[10.0], [5], [89.9], [1367]]))
    assert (dhi[0], dni[0]) == (10, 0)


def test_the_hour_that_holds_sunrise_is_kept():
    times = pd.date_range("2023-02-10 03:00", periods=2, freq="h", tz="UTC")
    sky = prepare_sky(pd.DataFrame({"ghi": [0.0, 10.0]}, times), 30.05, 31.24)
    hour = sky.intervals.iloc[1]
    assert hour["solar_zenith"] == pytest.approx(88, abs=0.4)
    assert hour["dhi"] + hour["dni"] * np.cos(np.radians(hour["solar_zenith"])) == pytest.approx(10)


def test_fill_is_missing_not_zero():
    times = pd.date_range("2023-06-10 09:00", periods=3, freq="h", tz="UTC")
    sky = prepare_sky(pd.DataFrame({"ghi": [500, -999.0, 700]}, times), 30.05, 31.24)
    assert sky.intervals["ghi"].isna().tolist() == [False, True, False]


def test_leap_day_counts_once():
    frame = made_up_sky(30, 0, year=2020)
    sky = prepare_sky(frame, 30, 0)
    assert len(sky.intervals) == 8784
    assert flat(sky)[1] == pytest.approx(frame.loc["2020-02", "ghi"].sum() / 1000)


def test_the_flat_plane_gives_ghi_though_the_served_dni_does_not_close():
    assert flat(prepare_sky(power_file(DELHI), *place_of(DELHI))).sum() == pytest.approx(1752, abs=0.5)


@pytest.mark.parametrize("diffuse", ["erbs", "dirint", "disc"])
def test_estimated_diffuse_is_near_the_measured_and_says_so(diffuse):
    year = typical_year()
    sky = prepare_sky(year[["ghi"]], *GREENSBORO, diffuse=diffuse)
    assert sky.estimated_share == pytest.approx(1)
    assert sky.intervals["dhi"].sum() == pytest.approx(year["dhi"].sum(), rel=0.12)
    assert flat(sky).sum() == pytest.approx(year["ghi"].sum() / 1000)


@pytest.mark.parametrize("lost", ["ghi", "dhi"])
def test_dni_supplies_a_missing_component(lost):
    year = typical_year()
    sky = prepare_sky(year.drop(columns=lost), *GREENSBORO)
    assert sky.estimated_share == 0
    assert sky.intervals[lost].sum() == pytest.approx(year[lost].sum(), rel=0.01)


def test_a_small_gap_is_scaled_and_a_large_one_drops_the_month():
    year = typical_year()
    gappy = year.drop(year.loc["2001-03-15 05:00":"2001-03-17 04:00"].index)
    gappy.loc["2001-07-10 05:00":"2001-07-15 04:00"] = np.nan
    sky = prepare_sky(gappy, *GREENSBORO)
    march = gappy.loc["2001-03-01 05:00":"2001-04-01 04:00", "ghi"].sum() / 1000
    assert sky.months["coverage"][2] == pytest.approx(29 / 31, abs=1e-3)
    assert flat(sky)[2] == pytest.approx(march * 31 / 29, rel=1e-3)
    assert np.isnan(flat(sky)).tolist() == [month == 7 for month in range(1, 13)]


def test_order_zone_and_step_do_not_matter():
    year = typical_year()
    shuffled = year.sample(frac=1, random_state=0).tz_convert("Asia/Kolkata")
    quarters = year.reindex(pd.date_range(year.index[0], periods=8760 * 4, freq="15min")).ffill()
    for frame in (shuffled, quarters):
        np.testing.assert_allclose(flat(prepare_sky(frame, *GREENSBORO)), flat(prepare_sky(year, *GREENSBORO)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda frame: frame.tz_localize(None), "time zone"),
        (lambda frame: frame[["dhi"]], "no `ghi`"),
        (lambda frame: pd.concat([frame, frame.iloc[:1]]), "repeat"),
        (lambda frame: frame.iloc[::3], "1 to 60 minutes"),
        (lambda frame: frame.iloc[:0], "empty"),
    ],
)
def test_bad_frames_are_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        prepare_sky(spoil(typical_year()), *GREENSBORO)


def test_a_dated_year_on_samoas_clock_has_twelve_months():
    year = made_up_sky(-13.83, -171.76, years=3).tz_convert("Etc/GMT-13").loc["2022"]
    months = prepare_sky(year, -13.83, -171.76).months
    assert months[["year", "used"]].to_numpy().tolist() == [[2022, True]] * 12
