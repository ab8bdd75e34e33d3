"""Temperature and wind in POWER's, NREL's and SoDa's files."""

import json

import numpy as np
import pytest

from tasks.formats.power_files import parse_json
from tests.unit.readers.samples import helioclim_csv, power_csv, power_json, sam_csv, tmy2

HOURS = ["2020060112", "2020060113"]


def power_reply(units=None, **weather):
    reply = json.loads(power_json(dict(zip(HOURS, [500, 600], strict=True))))
    for code, values in weather.items():
        by_hour = dict(zip(HOURS, values, strict=False)) if isinstance(values, tuple) else values
        reply["properties"]["parameter"][code] = by_hour
        reply["parameters"][code] = units or {"units": "C" if code == "T2M" else "m/s"}
    return json.dumps(reply).encode()


@pytest.mark.parametrize(("winds", "speed"), [(["WS2M", "WS10M"], 10), (["WS10M", "WS2M"], 10), (["WS2M"], 2)])
def test_powers_wind_is_that_at_ten_metres_else_at_two(read, winds, speed):
    speeds = {code: int(code[2:-1]) for code in winds}
    cells = ",".join(map(str, speeds.values()))
    header = "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2MDEW,T2M," + ",".join(winds)
    as_csv = read(power_csv(header, f"2020,6,1,12,500,1,-5.5,{cells}", f"2020,6,1,13,600,1,-999,{cells}"))
    as_json = parse_json(power_reply(T2M=(-5.5, -999), **{code: (each, each) for code, each in speeds.items()}))
    for series in as_csv, as_json:
        np.testing.assert_array_equal(series.frame[["temp_air", "wind_speed"]], [[-5.5, speed], [np.nan, speed]])


@pytest.mark.parametrize(
    ("temperature", "units"),
    [
        *((values, None) for values in (("warm", 2), ([1], {}), (10**400, 1), (-999, -999), (), [1, 2], "x", None)),
        *(((20, 21), units) for units in ({"units": "furlongs"}, {"units": [1]}, "C")),
    ],
    ids=lambda value: str(value)[:20],
)
def test_nonsense_in_powers_weather_leaves_its_irradiance(temperature, units):
    series = parse_json(power_reply(units, T2M=temperature))
    assert series.frame["ghi"].tolist() == [500, 600] and "temp_air" not in series.frame
    assert "the air temperature is left out" in series.how["notes"]


def test_powers_weather_may_be_absent_or_short():
    assert list(parse_json(power_reply()).frame) == ["minutes", "ghi", "dhi", "dni"]
    np.testing.assert_array_equal(parse_json(power_reply(T2M=(20,))).frame["temp_air"], [20, np.nan])


def test_the_user_may_choose_powers_parameter(read):
    reply = power_reply(WS10M=(10, 10), WS2M=(2, 2))
    assert read(reply, columns=("wind_speed=WS2M",)).frame["wind_speed"].tolist() == [2, 2]
    assert "WS10M" in read.refusal(reply, columns=("wind_speed=WS50M",))


def test_tmy2_holds_tenths_and_nines_for_missing(read):
    header, *rows = tmy2(("88010101", 500), ("77123124", 600)).splitlines()
    fields = [("-055", "031"), ("9999", "999")]
    rows = [row[:67] + air + row[71:95] + wind + row[98:] for row, (air, wind) in zip(rows, fields, strict=True)]
    frame = read("\n".join([header, *rows, ""])).frame
    np.testing.assert_array_equal(frame[["temp_air", "wind_speed"]], [[-5.5, 3.1], [np.nan, np.nan]])


def test_the_nsrdb_states_its_units(read):
    content = sam_csv("NSRDB", "2020,6,1,12,30,500,50", "2020,6,1,13,30,600,68")
    content = content.replace("GHI", "GHI,Temperature").replace("Local Time Zone", "Temperature Units")
    assert read(content.replace("23,3", "23,f")).frame["temp_air"].tolist() == pytest.approx([10, 20])


def test_helioclims_temperature_is_in_kelvin(read):
    content = helioclim_csv("2020-06-01;11:00;500", "2020-06-01;12:00;600").replace(";1;2;2", ";1;2;2;293.15;3.5")
    frame = read(content.replace("Code", "Code;Temperature;Wind speed")).frame
    np.testing.assert_allclose(frame[["temp_air", "wind_speed"]], [[20, 3.5]] * 2)


@pytest.mark.parametrize(
    ("line", "shaded"),
    [
        ("# Relief shadows;true", True),
        ("# Shadowing by the far horizon;Yes,,,,", True),
        ("# Relief shadows;false", False),
        ("# Code;0: no data, 1: sun below horizon, 2: satellite assessment", False),
    ],
)
def test_helioclim_says_whether_the_relief_shades_it(read, line, shaded):
    series = read(f"{line}\n" + helioclim_csv("2020-06-01;11:00;500", "2020-06-01;12:00;600"))
    assert series.terrain_shade == ("relief" in series.how.get("notes", "")) == shaded
