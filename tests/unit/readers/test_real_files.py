"""Files as their providers sent them."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import solarcore
from solarcore.errors import InputError
from tasks.formats import cams_csv, read_file
from tasks.formats.site_series import ReadOptions
from tests.files import DATA, PVLIB_DATA, third_party
from tests.unit.readers.samples import utc

POWER = "nasa-power/power_"
DELHI = POWER + "hourly_delhi_2016_LST_reformatted.csv"
LALLO = POWER + "hourly_lallo_2020-2024_LST_noheader.csv"
UAE = POWER + "monthly_regional_uae_2020-2025_ghi.csv"
WEYMOUTH = "cams/cams_hourly_weymouth_2021_TST.csv"
OPTIONS = {
    DELHI: ReadOptions(28.61, 77.21, "+5"),
    LALLO: ReadOptions(18.2, 121.7, "LST"),
    UAE: ReadOptions(22.6, 52.4),
    "measured/albuquerque_2020_hourly.csv": ReadOptions(35.05, -106.54),
    "measured/golden_2014-07_15min.csv": ReadOptions(39.742, -105.18),
}


def real(name):
    return read_file(third_party(name), OPTIONS.get(name, ReadOptions()))


@pytest.mark.parametrize(
    ("name", "source", "rows", "first"),
    [
        (POWER + "hourly_blythe_2001_SAM.csv", "nasa-power", 8760, "2001-01-01 08:00"),
        (DELHI, "nasa-power", 8784, "2015-12-31 19:00"),
        (LALLO, "nasa-power", 43848, "2019-12-31 16:00"),
        (POWER + "hourly_delhi_2023Q1_LST.json", "nasa-power", 1440, "2022-12-31 19:00"),
        (POWER + "hourly_france_20200622_LST_excerpt.csv", "nasa-power", 24, "2020-06-22"),
        (POWER + "hourly_jakarta_20230101_UTC.json", "nasa-power", 24, "2023-01-01"),
        (POWER + "hourly_malta_2025-2026_UTC.csv", "nasa-power", 12384, "2025-01-01"),
        (POWER + "hourly_shenyang_2025_LST.csv", "nasa-power", 8880, "2024-12-31 16:00"),
        (POWER + "hourly_shenyang_2025_LST.json", "nasa-power", 8880, "2024-12-31 16:00"),
        ("cams/cams_15min_palaiseau_20200709_UT.csv", "cams", 96, "2020-07-09"),
        (WEYMOUTH, "cams", 8760, "2021-01-01 00:13"),
        ("helioclim-3/layout_sample.csv", "helioclim-3", 72, "2001-06-01"),
        ("helioclim-3/layout_sample_resaved.csv", "helioclim-3", 72, "2001-06-01"),
        ("measured/albuquerque_2020_hourly.csv", "file", 8760, "2020-01-01 07:00"),
        ("measured/golden_2014-07_15min.csv", "file", 1407, "2014-07-01 12:15"),
        ("pvgis/pvgis_tmy_45.000_8.000_2005_2023.csv", "typical-year", 8760, "1989-12-31 23:40"),
        ("other/nsrdb_meteosat_rome.csv", "file", 8760, "2008-01-01"),
        ("other/open-meteo_nashik_excerpt.csv", "file", 24, "2020-05-14 17:30"),
    ],
)
def test_intervals(name, source, rows, first):
    (series,) = real(name)
    assert (series.source, len(series.frame), series.frame.index[0].floor("min")) == (
        source,
        rows,
        utc(first),
    )
    expected = pd.read_csv(DATA / "annual_optimum.csv").groupby("file")["ghi_kwh_m2"].first()
    if (total := expected.get(name.split("/")[1])) is not None:
        ghi = series.frame["ghi"].dropna()
        assert ghi.sum() / 1000 / round(len(ghi) / 8766) == pytest.approx(total, abs=0.1)


@pytest.mark.parametrize(
    ("name", "sites", "rows", "january"),
    [
        (POWER + "climatology_freiburg.json", 1, 12, 1.0),
        (UAE, 1, 72, 4.5782),
        ("cams/cams_monthly_copenhagen_2020_UT.csv", 1, 4, 15.5319336 / 31),
        ("tables/istanbul.csv", 1, 12, 5.472 / 3.6),
        ("tables/jordan.csv", 4, 12, 2.66),
        ("tables/libya.csv", 12, 12, 2.82),
    ],
)
def test_monthly_means(name, sites, rows, january):
    found = real(name)
    assert [len(series.frame) for series in found] == [rows] * sites
    assert found[0].frame["ghi"].iloc[0] == pytest.approx(january)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        (POWER + "climatology_southpole.csv", ReadOptions(), "no all-sky global.*only T2M"),
        (POWER + "daily_gabes_2020-2024_LST.csv", ReadOptions(), "line 16: it has no all-sky global"),
        (POWER + "hourly_chicago_2021_LST_2022header.csv", ReadOptions(), "no all-sky global.*CLRSKY"),
        (POWER + "monthly_regional_uae_2020-2025_diff.csv", OPTIONS[UAE], "only ALLSKY_SFC_SW_DIFF"),
        (POWER + "error_422_too_many_parameters.json", ReadOptions(), "error 'A maximum of 20"),
        (DELHI, ReadOptions(28.61, 77.21), "--timezone"),
        (LALLO, ReadOptions(timezone="LST"), "--lat and --lon"),
        (UAE, ReadOptions(), "region.*--lat and --lon"),
        (UAE, ReadOptions(30, 31), "outside its cells"),
        (
            "other/open-meteo_adelaide_no_radiation.json",
            ReadOptions(),
            "only time, temperature_2m.*shortwave_radiation",
        ),
        ("tables/istanbul_tilt60.csv", ReadOptions(), "no all-sky global"),
        ("tables/mena_capitals.csv", ReadOptions(), "line 1: .*city, country"),
        ("expected/annual_optimum.csv", ReadOptions(), "no time, date or month column"),
        ("expected/sky_diffuse.csv", ReadOptions(), "no time, date or month column"),
    ],
)
def test_refused(name, options, cause):
    with pytest.raises(InputError, match=cause):
        read_file(third_party(name), options)


@pytest.mark.parametrize(
    ("name", "tilt", "irradiation"),
    [("other/open-meteo_denmark_2023.csv", 42, 1356), ("other/ninja_copenhagen.csv", 39, 1408)],
)
def test_the_best_tilt_needs_no_option(name, tilt, irradiation):
    (series,) = real(name)
    sky = solarcore.prepare_sky(series.frame, series.latitude, series.longitude)
    yearly = solarcore.sweep(sky, range(91), [180], ["perez_1990"])[0, :, :, 0].sum(axis=0)
    assert yearly.argmax() == pytest.approx(tilt, abs=1)
    assert yearly.max() == pytest.approx(irradiation, rel=0.01)


def test_the_shift_that_open_meteos_half_hour_zone_needs_is_named():
    path = third_party("other/open-meteo_nashik_excerpt.csv")
    assert "--shift 30 " in read_file(path, ReadOptions())[0].how["notes"]
    ghi = read_file(path, ReadOptions(shift=30))[0].frame["ghi"]
    # Without the shift, the first light comes in an hour that ends as the sun rises.
    ends = ghi.index[ghi > 0] + pd.Timedelta(hours=1)
    assert pvlib.solarposition.get_solarposition(ends[:1], 20, 73.8)["elevation"].item() > 3


def test_era5_holds_joules_and_kelvin():
    (series,) = real("other/era5_taiwan_excerpt.csv")
    assert (series.latitude, series.longitude, series.frame.index[0]) == (23.25, 120.5, utc("2009-12-31 23:00"))
    assert series.frame[["ghi", "dhi", "temp_air"]].iloc[0].tolist() == pytest.approx([95.1, 44.6, 14.6], abs=0.05)


@pytest.mark.parametrize("name", ["other/nsrdb_meteosat_rome.csv", POWER + "hourly_blythe_2001_SAM.csv"])
def test_sams_weather(name):
    data = pd.read_csv(third_party(name), skiprows=2).filter(["Temperature", "tdry", "Wind Speed", "wspd"])
    np.testing.assert_allclose(real(name)[0].frame[["temp_air", "wind_speed"]], data)


def test_true_solar_time_lines_up_with_the_sun():
    path = third_party(WEYMOUTH)
    frame = cams_csv.parse_csv(path.read_bytes()).frame
    served = pvlib.iotools.read_cams(path)[0]["ghi_extra"].to_numpy()
    middles = frame.index + pd.Timedelta(minutes=30)
    zenith = pvlib.solarposition.get_solarposition(middles, 50.6095, -2.4548)["zenith"]
    modelled = (pvlib.irradiance.get_extra_radiation(middles) * np.cos(np.radians(zenith))).to_numpy()
    assert np.sqrt(np.mean((served - modelled)[zenith < 80] ** 2)) < 5  # 45 if the stamps were UTC


@pytest.mark.parametrize("name", ["12839.tm2", "703165TY.csv", "723170TYA.CSV"])
def test_typical_years_agree_with_pvlib(name):
    path = PVLIB_DATA / name
    (series,) = read_file(path, ReadOptions())
    data, about = pvlib.iotools.read_tmy2(path) if name.endswith("tm2") else pvlib.iotools.read_tmy3(path)
    columns = ["ghi", "dhi", "dni"]
    np.testing.assert_array_equal(series.frame[columns], data.rename(columns=str.lower)[columns])
    weather = data[["DryBulb", "Wspd"]] / 10 if name.endswith("tm2") else data[["temp_air", "wind_speed"]]
    np.testing.assert_allclose(series.frame[["temp_air", "wind_speed"]], weather)
    first = utc("1990-01-01") - pd.Timedelta(hours=about["TZ"])
    assert (series.frame.index == pd.date_range(first, periods=8760, freq="h")).all()
    assert (series.latitude, series.longitude) == pytest.approx((about["latitude"], about["longitude"]))
    assert (series.source, series.typical, series.elevation_m) == ("typical-year", True, about["altitude"])


def test_a_tmy2_station_may_have_spaces_in_its_name(read):
    text = (PVLIB_DATA / "12839.tm2").read_text().replace("MIAMI          ", "WEST PALM BEACH")
    assert read(text).name == "WEST PALM BEACH"


@pytest.mark.parametrize("name", ["12839.tm2", "723170TYA.CSV"])
def test_a_cut_off_typical_year_is_refused(read, name):
    body = (PVLIB_DATA / name).read_bytes()[:200_000]
    assert "cut off" in read.refusal(body)
    assert "cut off" in read.refusal(body[: body.rindex(b"\n") + 1])
