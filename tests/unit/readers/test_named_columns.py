"""Columns by their common names and by --column, and the weather beside them."""

import numpy as np
import pandas as pd
import pytest

from tasks.formats import read_file
from tasks.formats.site_series import ReadOptions
from tests.files import PVLIB_DATA, third_party
from tests.unit.readers.samples import (
    CAIRO,
    CAIRO_UTC,
    MONTH_KEYS,
    MONTHLY_KWH,
    cams_csv,
    hourly,
    lines,
    power_csv,
    utc,
)


@pytest.mark.parametrize(
    ("header", "watts"),
    [
        ("Datum;Uhrzeit;Globalstrahlung", 360),
        ("Date;Heure;Rayonnement global (W/m²)", 360),
        ("Fecha;Hora;Radiación global", 360),
        ("Data;Hora UTC;RADIACAO GLOBAL (Kj/m²)", 100),
        ("Datum;Time;GlobHor", 360),
        ("date;time;SWD [W/m**2]", 360),
        ("TARİH;SAAT;KÜRESEL GÜNEŞ IŞINIMI", 360),
        ("Tarih;Saat;Yatay yüzeye ışınım (kJ/m²)", 100),
        ("التاريخ;الوقت;الإشعاع الشمسي الكلي (واط/م²)", 360),
        ("التاريخ;الساعة;الاشعاع الأفقي (كيلوجول/م2)", 100),
        ("date;time;GHI (roof) [kJ/m2]", 100),
        ("Tarih;Saat;Yatay düzleme gelen güneş radyasyonu (watt/m²)", 360),
        ("Tarih;Saat;Küresel güneş radyasyonu (cal/cm²)", 4184),
        ("التاريخ;الوقت;شدة الإشعاع الشمسي الكلي", 360),
        ("date;time;GHI (Watts per square metre)", 360),
        ("date;time;GHI (kilojoules/m2)", 100),
        ("date;time;GHI (langleys)", 4184),
    ],
)
def test_names_that_can_only_mean_ghi(read, header, watts):
    frame = read(lines(header, "13.06.2020;10:00;360", "13.06.2020;11:00;0"), **CAIRO_UTC).frame
    assert frame["ghi"].to_dict() == pytest.approx({utc("2020-06-13 10:00"): watts, utc("2020-06-13 11:00"): 0})


@pytest.mark.parametrize(
    ("legend", "watts"),
    [
        ("# Q : Global radiation (in J/cm2) during the hour", 1000),
        ("# Q = global radiation (CM22) in kJ/m²", 100),
        ("# Q - global radiation [W m-2]", 360),
        ("# Q : Global radiation in De Bilt (roof)", 360),
    ],
)
def test_a_legend_gives_the_unit(read, legend, watts):
    content = lines(legend, "MESS_DATUM;Q", "2020061310:00;360", "2020061311:00;0")
    frame = read(content, columns=("ghi=Q",), **CAIRO_UTC).frame
    assert frame["ghi"].to_dict() == pytest.approx({utc("2020-06-13 10:00"): watts, utc("2020-06-13 11:00"): 0})


def test_a_row_of_powers_months_may_be_named(read):
    rows = (f"ALLSKY_SFC_SW_DWN{',5' * 12}", f"CLRSKY_SFC_SW_DWN{',6' * 12}")
    content = power_csv(",".join(["PARAMETER", *MONTH_KEYS]), *rows, units="kW-hr/m^2/day")
    series = read(content, columns=("ghi=clrsky_sfc_sw_dwn",), units="kWh/m2/day")
    assert series.frame["ghi"].tolist() == [6] * 12
    assert "one of ALLSKY_SFC_SW_DWN, CLRSKY_SFC_SW_DWN" in read.refusal(content, columns=("dhi=absent",))


def test_a_legends_factor_is_not_overlooked(read):
    content = "# Q : Global radiation (in 0.1 J/cm2)\n" + hourly("time,Q")
    assert "'0.1 J/cm2', is not known" in read.refusal(content, columns=("ghi=Q",), **CAIRO_UTC)


@pytest.mark.parametrize(
    ("header", "months"),
    [
        (
            "Mois,Daily solar radiation - horizontal (kWh/m²/d)",
            "janv févr mars avr mai juin juil août sept oct nov déc",
        ),
        ("AY,Global radyasyon (kWh/m²-gün)", "OCAK ŞUBAT MART NİSAN MAYIS HAZİRAN TEM AĞU EYLÜL EKİM KASIM ARALIK"),
        (
            "الشهر,الإشعاع الكلي (كيلوواط ساعة/م²/يوم)",
            "كانون_الثاني شباط آذار نيسان أيار حزيران تموز آب أيلول تشرين_الأول تشرين_الثاني كانون_الأول",
        ),
    ],
)
def test_months_in_other_languages(read, header, months):
    rows = [f"{name.replace('_', ' ')},{value}" for name, value in zip(months.split(), MONTHLY_KWH, strict=True)]
    assert read(lines(header, *rows), **CAIRO).frame["ghi"].tolist() == MONTHLY_KWH


@pytest.mark.parametrize(
    "name",
    [
        "Solar Radiation (W/m2)",
        "solarradiation",
        "SlrW_Avg",
        "Irradiance",
        "H (W/m2)",
        "Güneş ışınımı",
        "الإشعاع الشمسي",
    ],
)
def test_a_name_that_may_be_a_tilted_plane_is_taken_only_when_told(read, name):
    assert f"{name!r} may be on a tilted plane" in read.refusal(hourly(f"time,{name}"), **CAIRO_UTC)
    series = read(hourly(f"time,{name}"), **CAIRO_UTC, columns=(f"ghi={name}",))
    assert series.frame["ghi"].tolist() == [100, 200, 300] and series.how["columns"] == f"ghi is {name!r}"


@pytest.mark.parametrize(
    "name", ["GlobInc", "Global (tilted)", "Globalstrahlung geneigt", "Direct horizontal radiation", "Solar power"]
)
def test_other_light_is_neither_taken_nor_offered(read, name):
    assert "no all-sky global horizontal" in read.refusal(hourly(f"time,{name}"), **CAIRO_UTC, units="W/m2")


@pytest.mark.parametrize(
    "content",
    [
        hourly("time,ghi,GlobHor,DiffHor,Data,Tag", ["100,1,1,43000,1", "200,2,2,43001,2"]),
        hourly(",ghi,Data", ["100,a", "200,b"]),
        hourly("Zeit,Globalstrahlung\ntime,GHI (kJ/m2)", [360, 720]),
    ],
)
def test_the_usual_names_come_before_the_further_ones(read, content):
    frame = read(content, **CAIRO_UTC).frame
    assert frame["ghi"].to_dict() == pytest.approx({utc("2020-06-01 10:00"): 100, utc("2020-06-01 11:00"): 200})
    assert frame["dhi"].isna().all()


@pytest.mark.parametrize(
    ("header", "columns", "ghi", "dhi"),
    [
        ("time,ghi,b", ["ghi=B"], 36, np.nan),
        ("time,GHI,GHI", ["ghi=#3"], 36, np.nan),
        ("time,ghi,dhi", ["ghi=dhi", "dhi=ghi"], 36, 360),
        ("time,a (kJ/m2),b", ["ghi=a", "dhi=b"], 100, 10),
        ("time,a,b", ["GHI = a (kJ/m2)"], 100, np.nan),
        ("time,ghi,beam_kj_m2", ["bhi=beam_kj_m2"], 100, 90),
        ("time,ghi_w_m2,beam_kj_m2", ["bhi=beam_kj_m2"], 360, 350),
        ("when,a,b", ["time=when", "bhi=a", "dhi=b"], 396, 36),
    ],
)
def test_column_wins_over_the_guess(read, header, columns, ghi, dhi):
    frame = read(hourly(header, ["360,36"] * 2), **CAIRO_UTC, columns=tuple(columns)).frame
    np.testing.assert_allclose(frame.iloc[0][["ghi", "dhi"]], [ghi, dhi])


@pytest.mark.parametrize(
    ("column", "first"), [("time=logged", "06-14 08:00"), ("time=clock", "06-13 05:00"), ("date=logged", "06-14 08:00")]
)
def test_a_named_time_wins_over_the_guess(read, column, first):
    rows = [f"2020-06-13 1{at}:00,2020-06-14 0{8 + at}:00,0{5 + at}:00,100" for at in (0, 1)]
    frame = read(lines("timestamp,logged,clock,ghi", *rows), **CAIRO_UTC, columns=(column,)).frame
    assert frame.index[0] == utc(f"2020-{first}")


def test_column_applies_to_a_known_format(read):
    content = cams_csv("2020-06-01 10:00", "1h", [100, 150])
    assert read(content, columns=("dhi=GHI", "ghi=TOA")).frame["dhi"].tolist() == [100, 150]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (["ghi=Q"], "line 1: no column is named 'Q': give --column ghi= one of time, ghi, note"),
        (["ghi"], "write ROLE=NAME"),
        (["sun=ghi"], "ROLE is one of ghi, dhi"),
        (["ghi=ghi", "ghi=note"], "two columns for ghi"),
        (["ghi=ghi", "dhi=ghi"], "one column two roles"),
        (["wind_speed=ghi"], "its only GHI or time column another role"),
        (["dhi=time"], "its only GHI or time column another role"),
        (["time=note"], "line 2: 'a' under 'note' is not a time"),
        (["temp_air=note"], "line 2: 'a' under 'note' is not a number"),
    ],
)
def test_a_wrong_column_option(read, columns, cause):
    assert cause in read.refusal(hourly("time,ghi,note", ["100,a", "200,b"]), **CAIRO_UTC, columns=tuple(columns))


@pytest.mark.parametrize("cell", ["", "NaN", "-999"])
def test_an_empty_ghi_column_is_reported_before_the_place(read, cell):
    assert "the GHI column 'GHI' is empty" in read.refusal(hourly("time,GHI,temp", [f"{cell},20"] * 3))


def test_midc():
    path, ghi = third_party("other/midc_raw_20181018.txt"), "Global Horiz (platform) [W/m^2]"
    (series,) = read_file(path, ReadOptions(32.23, -110.95, "-07:00", columns=(f"ghi={ghi}", "time=MST")))
    names = [ghi, "Diffuse Horiz [W/m^2]", "Air Temperature [deg C]", "Avg Wind Speed @ 3m [m/s]"]
    np.testing.assert_allclose(series.frame[["ghi", "dhi", "temp_air", "wind_speed"]], pd.read_csv(path)[names])
    assert (series.frame.index == pd.date_range("2018-10-18 07:00", periods=1440, freq="min", tz="UTC")).all()


@pytest.mark.parametrize(
    ("name", "cell", "role", "value"),
    [
        ("T2M", 20, "temp_air", 20),
        ("t2m", 293.15, "temp_air", 20),
        ("Air Temperature [deg F]", 68, "temp_air", 20),
        ("AirTC_Avg", -9, "temp_air", -9),
        ("temp_f", 212, "temp_air", 100),
        ("T (K)", 273.15, "temp_air", 0),
        ("Hava Sıcaklığı (°C)", 20, "temp_air", 20),
        ("درجة الحرارة", 20, "temp_air", 20),
        ("WS10M", 5, "wind_speed", 5),
        ("wind_speed_10m (km/h)", 18, "wind_speed", 5),
        ("WindSpeedMPH", 10, "wind_speed", 4.4704),
        ("Wind (knots)", 36, "wind_speed", 18.52),
        ("Rüzgar Hızı (m/sn)", 5, "wind_speed", 5),
    ],
)
def test_weather_in_its_units(read, name, cell, role, value):
    series = read(hourly(f"time,ghi,{name}", [f"100,{cell}", "200,-999"]), **CAIRO_UTC)
    np.testing.assert_allclose(series.frame[role], [value, np.nan], atol=1e-9)
    assert repr(name) in series.how["weather"] and ("only be kelvin" in series.how["weather"]) == (name == "t2m")


def test_what_is_not_the_airs_temperature_or_the_mean_wind(read):
    names = "Module temperature,Temp (cell),T_soil,Dew point temperature,T2MDEW,T2M_MAX,T,Wind gust,Wind direction"
    names += ",Peak Wind Speed,wind_speed_max,WS50M,wind_speed_100m,Wind"
    series = read(hourly(f"time,ghi,{names}", ["100" + ",5" * 14] * 2), **CAIRO_UTC)
    assert list(series.frame) == ["minutes", "ghi", "dhi", "dni"] and "notes" not in series.how


def test_the_surest_weather_column_is_taken(read):
    frame = read(hourly("time,ghi,Temp,Air temp,WS2M,WS10M", ["100,40,20,2,3"] * 2), **CAIRO_UTC).frame
    assert frame.iloc[0][["temp_air", "wind_speed"]].tolist() == [20, 3]


@pytest.mark.parametrize("ghi_unit", ["W/m2", ""])
def test_weather_units_in_a_row(read, ghi_unit):
    frame = read(hourly(f"time,ghi,temp,wind speed\n,{ghi_unit},°F,km/h", ["100,50,36"] * 2), **CAIRO_UTC).frame
    assert frame.iloc[0][["temp_air", "wind_speed"]].tolist() == pytest.approx([10, 10])


@pytest.mark.parametrize(
    ("names", "cells", "cause"),
    [
        ("temp", "warm", "on line 2 'warm' under 'temp' is not a number"),
        ("temp", "", "is empty"),
        ("temp", "85", "hardly °C"),
        ("temp (0.1 °C)", "215", "the unit '0.1 °C' is not known"),
        ("temp,Temp", "20,21", "more than one column"),
    ],
)
def test_doubtful_weather_is_left_out_with_a_note(read, names, cells, cause):
    series = read(hourly(f"time,ghi,{names},wind_speed", [f"100,{cells},3"] * 2), **CAIRO_UTC)
    assert "temp_air" not in series.frame and series.frame["wind_speed"].tolist() == [3, 3]
    assert "the air temperature is left out" in series.how["notes"] and cause in series.how["notes"]


def test_the_user_gives_a_weather_unit(read):
    content = hourly("time,ghi,temp", ["100,86"] * 2)
    assert read(content, **CAIRO_UTC, columns=("temp_air=temp (°F)",)).frame["temp_air"].tolist() == [30, 30]


def test_a_parquet_column_of_weather_that_cannot_be_read(read):
    frame = pd.DataFrame({"time": ["2020-06-01 10:00", "2020-06-01 11:00"], "ghi": 100, "temp": [[1], [2]], "ws": 3})
    assert list(read(frame.to_parquet(), **CAIRO_UTC).frame)[4:] == ["wind_speed"]


def test_weather_has_no_say_in_which_rows_are_kept(read):
    rows = ["2021-10-31 04:00,0,4", "2021-10-31 02:00,0,1", "2021-10-31 02:00,0,9", ",,7"]
    rows += ["2021-10-31 03:00,0,2", "2021-10-31 03:00,0,3", "Total,0,26"]
    with_it, without = (read(lines(f"time,ghi,{n}", *rows), **CAIRO, timezone="Europe/Athens") for n in ("temp", "x"))
    assert with_it.frame.pop("temp_air").tolist() == [1, 2, 3, 4]
    assert with_it.frame.equals(without.frame) and with_it.how["rows"] == without.how["rows"]


def test_a_typical_years_weather_moves_with_its_hours():
    (series,) = read_file(PVLIB_DATA / "723170TYA.CSV", ReadOptions())
    written = pd.read_csv(PVLIB_DATA / "723170TYA.CSV", skiprows=1)[["Dry-bulb (C)", "Wspd (m/s)"]]
    np.testing.assert_allclose(series.frame[["temp_air", "wind_speed"]], written)


def test_a_clock_written_as_digits_and_utc(read):
    content = lines("Data;Hora UTC;RADIACAO GLOBAL (Kj/m²)", "2020/06/13;1000 UTC;360", "2020/06/13;1100 UTC;0")
    assert read(content, **CAIRO).frame["ghi"][utc("2020-06-13 10:00")] == pytest.approx(100)


def test_thousands_marks_that_another_cell_proves(read):
    content = lines("time;GHI (J/m2)", "2020-06-01 10:00;849.600", "2020-06-01 11:00;1.234.800")
    assert read(content, **CAIRO_UTC).frame["ghi"].tolist() == pytest.approx([236, 343])
