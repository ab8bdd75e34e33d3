"""A known series written in each provider's layout, with the choices that a download offers made at random."""

import json
from random import Random

import numpy as np
import pandas as pd

from tests.unit.readers.samples import CAIRO, lines

LIGHT, WEATHER = ["ghi", "dhi", "dni"], ["temp_air", "wind_speed"]


def known_series(random, start="2021-03-27", rows=48, minutes=60):
    """Made-up values by their UTC starts. The default days hold a change of Europe's clocks."""
    index = pd.date_range(start, periods=rows, freq=f"{minutes}min", tz="UTC")
    ranges = {"ghi": (400, 990), "dhi": (20, 390), "dni": (0, 900), "temp_air": (-150, 400), "wind_speed": (0, 150)}
    frame = pd.DataFrame({name: [random.randint(*ends) for _ in index] for name, ends in ranges.items()}, index, None)
    frame[WEATHER] = frame[WEATHER] / 10
    return frame.astype(float).assign(minutes=minutes)


def stamps(frame, hours, share):
    """Each row's time on a clock some hours ahead of UTC, at a share of the way through its interval."""
    return frame.index.tz_localize(None) + pd.Timedelta(hours=hours, minutes=share * frame["minutes"].iloc[0])


def table(columns, delimiter=",", missing=""):
    frame = pd.DataFrame({name: each if isinstance(each, str) else list(each) for name, each in columns.items()})
    return frame.to_csv(index=False, sep=delimiter, na_rep=missing, float_format="%.10g").splitlines()


def _open_meteo(random, frame):
    hours, instant = random.choice([0, 2, -7, 5.5]), random.choice(["", "", "_instant"])
    wind, per_m_s = random.choice([("km/h", 3.6), ("m/s", 1), ("mp/h", 3600 / 1609.344), ("kn", 3600 / 1852)])
    degrees, temperature = random.choice([("°C", frame["temp_air"]), ("°F", frame["temp_air"] * 1.8 + 32)])
    times = stamps(frame, hours, 0.5 if instant else 1)
    unix = (times - pd.Timestamp(0)).total_seconds().astype(int) - int(hours * 3600)
    part = random.choice([("diffuse", frame["dhi"]), ("direct", frame["ghi"] - frame["dhi"])])
    about = CAIRO | {"elevation": 23.0, "utc_offset_seconds": int(hours * 3600), "timezone": "Europe/Athens"}
    return about, {
        "time": random.choice([("iso8601", times.strftime("%Y-%m-%dT%H:%M"))] * 2 + [("unixtime", unix)]),
        "temperature_2m": (degrees, temperature),
        "wind_speed_10m": (wind, frame["wind_speed"] * per_m_s),
        f"global_tilted_irradiance{instant}": ("W/m²", frame["ghi"] + 50),
        f"shortwave_radiation{instant}": ("W/m²", frame["ghi"]),
        f"{part[0]}_radiation{instant}": ("W/m²", part[1]),
        f"direct_normal_irradiance{instant}": ("W/m²", frame["dni"]),
    }


def open_meteo_csv(random, frame):
    about, columns = _open_meteo(random, frame)
    named = {name if name == "time" else f"{name} ({unit})": values for name, (unit, values) in columns.items()}
    days = random.choice([[], ["", "time,shortwave_radiation_sum (MJ/m²)", "2021-03-27,20.5"]])
    return lines(",".join(about), ",".join(map(str, about.values())), "", *table(named), *days)


def open_meteo_json(random, frame):
    about, columns = _open_meteo(random, frame)
    units = {name: unit for name, (unit, _) in columns.items()}
    arrays = {name: [None if pd.isna(each) else each for each in values] for name, (_, values) in columns.items()}
    return json.dumps(about | {"hourly_units": units, "hourly": arrays}, indent=random.choice([None, 1]))


def solargis(random, frame, typical=False):
    hours, (mark, share) = random.choice([0, 2, -5]), random.choice([("center", 0.5), ("end", 1)])
    hours, share, mark = (0, 0.5, "center") if typical else (hours, share, mark)
    minutes = frame["minutes"].iloc[0]
    unit, scale = random.choice([("Wh/m2", minutes / 60), ("W/m2", 1)])
    times = stamps(frame, hours, share)
    day = {"Day": times.day_of_year} if typical else {"Date": times.strftime("%d.%m.%Y")}
    light = {name: frame[role] * scale for name, role in (("GHI", "ghi"), ("DNI", "dni"), ("DIF", "dhi"))}
    weather = {"GTI": frame["ghi"] + 50, "TEMP": frame["temp_air"], "WS": frame["wind_speed"], "WG": "30"}
    return lines(
        "#Made-up values in the layout of Solargis",
        "#Site name: Cairo, Egypt",
        *("#Latitude: 30.050000", "#Longitude: 31.200000", "#Elevation: 23.0 m a.s.l.", "#", "#Columns:"),
        f"#Time - time reference UTC{hours:+}, time step {minutes} min, stamps at the {mark} of the averaging interval",
        *(f"#{name} - sunlight [{unit}], no data value -9" for name in light),
        *("#TEMP - air [deg. C]", "#WS - wind [m/s]", "#", "#Data:"),
        *table(day | {"Time": times.strftime("%H:%M:%S" if minutes % 2 else "%H:%M")} | light | weather, ";", "-9"),
    )


def _tmy3_columns(frame, times, days=None):
    return {
        "Date (MM/DD/YYYY)": (times if days is None else days).strftime("%m/%d/%Y"),
        "Time (HH:MM)": times.strftime("%H:%M:%S"),
        **{f"{role.upper()} (W/m^2)": frame[role] for role in LIGHT},
        "Dry-bulb (C)": frame["temp_air"],
        "Wspd (m/s)": frame["wind_speed"],
    }


def solaranywhere(random, frame, kind="Timeseries", hours=2):
    mark, share = random.choice([("End", 1), ("End", 1), ("Beginning", 0)])
    times = stamps(frame, hours, share)
    own = {
        "ObservationTime(LST)": times.strftime("%m/%d/%Y %H:%M"),
        "Global Horizontal Irradiance (GHI) W/m2": frame["ghi"],
        "Direct Normal Irradiance (DNI) W/m2": frame["dni"],
        "AmbientTemperature (deg C)": frame["temp_air"],
        random.choice(["WindSpeed (m/s)", "WindSpeed 10m (m/s)"]): frame["wind_speed"],
        "WindSpeed 100m (m/s)": "30",
        "Clear Sky GHI": "999",
        "ObservationTime(GMT)": stamps(frame, 0, share).strftime("%m/%d/%Y %H:%M"),
        "Diffuse Horizontal Irradiance (DIF) W/m2": frame["dhi"],
    }
    date, clock, *values = _tmy3_columns(frame, times).items()
    columns = random.choice([own, dict([date, clock, ("ETR (W/m^2)", ""), *values])])
    about = f"Data Version: 3.6 / Type: {kind} / Averaging Method: {mark} of Period / Made up®, for a test"
    return lines(f'0,Cairo,NA,{hours},30.05,31.2,23,"{about}"', *table(columns, missing="-999")).encode("cp1252")


def short_tmy3(random, frame):
    hours = random.choice([2, -7])
    days = random.choice([None, stamps(frame, hours, 0)])  # the second leaves midnight under the old date
    columns = _tmy3_columns(frame, stamps(frame, hours, 1), days)
    return lines(
        f"623660,Cairo,EG,{hours},30.05,31.2,23" + random.choice(["", ",,,"]), *table(columns, missing="-9900")
    )


def sam(random, frame):
    times = stamps(frame, 2, 0.5)
    dni, dhi = random.choice([("Beam", "Diffuse"), ("DN", "DF")])
    temperature, wind = random.choice([("Tdry", "Wspd"), ("Temperature", "Wind Speed")])
    clock = {"Year": times.year, "Month": times.month, "Day": times.day, "Hour": times.hour}
    columns = clock | {"Minute": times.minute + times.second / 60, "GHI": frame["ghi"], dni: frame["dni"]}
    columns |= {dhi: frame["dhi"], temperature: frame["temp_air"], "Tdew": "1", wind: frame["wind_speed"]}
    about = "Source,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone"
    return lines(about, "Other,Cairo,30.05,31.2," + random.choice(["2,23,3", ",23,2"]), *table(columns))


def era5(random, frame):
    angle = random.uniform(0, 2 * np.pi)
    columns = {"valid_time": stamps(frame, 0, 1).strftime("%Y-%m-%d %H:%M:%S"), "u100": "30"}
    columns |= {"u10": frame["wind_speed"] * np.sin(angle), "v10": frame["wind_speed"] * np.cos(angle)}
    columns |= {"t2m": frame["temp_air"] + 273.15, "skt": "300", "ssrd": frame["ghi"] * 3600}
    columns |= {"fdir": (frame["ghi"] - frame["dhi"]) * 3600, "latitude": "30.05", "longitude": "31.2"}
    return lines(*table(columns))


def pvsyst(random, frame, hours=2):
    mark = random.choice(",;")
    part = random.choice([{"DiffHor": frame["dhi"]}, {"BeamHor": frame["ghi"] - frame["dhi"]}])
    columns = {"date": stamps(frame, hours, 0).strftime("%d/%m/%y %H:%M"), "GlobInc": frame["ghi"] + 50}
    columns |= {"GlobHor": frame["ghi"], **part, "T Amb": frame["temp_air"], "WindVel": frame["wind_speed"]}
    names, *rows = table(columns, mark)
    above = ["PVSYST v7.2.8", ";File;File date;Description", "Project;A.PRJ;26/03/21 12h09;Made up", ""]
    above += ["Simulation:;Hourly values", "", names, "    ;W/m²;W/m²;W/m²;°C;m/s", ""]
    return lines(*(line.replace(";", mark) for line in above), *rows).encode("cp1252")


def ninja(random, frame):
    temperature, ghi = random.choice([("temperature", "radiation_surface"), ("t2m", "swgdn")])
    local = frame.index.tz_convert("Europe/Athens").strftime("%Y-%m-%d %H:%M")
    columns = {"time": frame.index.strftime("%Y-%m-%d %H:%M"), "local_time": local}
    return lines(
        "# Renewables.ninja Weather (Point API) - 30.050, 31.200 - Version: 1.0",
        f"# Units: time in UTC, local_time in Europe/Athens, {temperature} in ºC, {ghi} in W/m²",
        "# " + json.dumps({"params": {"local_time": True, "lat": "30.05", "lon": "31.2"}}),
        *table(columns | {temperature: frame["temp_air"], ghi: frame["ghi"]}),
    )


def toa5(random, frame):
    joules = frame["minutes"].iloc[0] * 60
    name, unit, kind, scale = random.choice(
        [
            ("GHI_Avg", "W/m^2", "Avg", 1),
            ("GlobHor_Avg", "kW/meter^2", "Avg", 1e-3),
            ("GHI_Tot", "MJ/m^2", "Tot", joules / 1e6),
            ("GHI", "W/m^2", "Smp", 1),
        ]
    )
    times = stamps(frame, 2, 0.5 if kind == "Smp" else 1).strftime("'%Y-%m-%d %H:%M:%S'")
    columns = {"TIMESTAMP": times, "RECORD": range(len(frame)), "PTemp_C_Avg": "45", name: frame["ghi"] * scale}
    columns |= {"AirTF_Avg": frame["temp_air"] * 1.8 + 32, "WS_ms_Avg": frame["wind_speed"]}
    above = [["TOA5", "Roof", "CR1000", "1234", "CR1000.Std.32", "CPU:roof.CR1", "5678", "Table1"], columns]
    above += [["TS", "RN", "Deg C", unit, "Deg F", "meters/second"], ["", "", "Avg", kind, "Avg", "Avg"]]
    rows = table(columns, missing=random.choice(["'NAN'", "'INF'", "7999"]))[1:]
    return lines(*(",".join(f"'{cell}'" for cell in row) for row in above), *rows).replace("'", '"')


UNPLACED = CAIRO | {"timezone": "+2"}
# By name: the writer, the columns that it holds, its steps in minutes, and the options that it cannot answer.
LAYOUTS = {
    "open-meteo csv": (open_meteo_csv, LIGHT + WEATHER, [60], {}),
    "open-meteo json": (open_meteo_json, LIGHT + WEATHER, [60], {}),
    "solargis": (solargis, LIGHT + WEATHER, [60, 15, 10], {}),
    "solaranywhere": (solaranywhere, LIGHT + WEATHER, [60, 5], {}),
    "short tmy3": (short_tmy3, LIGHT + WEATHER, [60, 30], {}),
    "sam names": (sam, LIGHT + WEATHER, [15, 60, 5], {}),
    "era5": (era5, ["ghi", "dhi", *WEATHER], [60], {}),
    "pvsyst": (pvsyst, ["ghi", "dhi", *WEATHER], [60], UNPLACED),
    "ninja": (ninja, ["ghi", "temp_air"], [60], {}),
    "toa5": (toa5, ["ghi", *WEATHER], [60, 10, 1], UNPLACED),
}


def small_file(name, rows=3):
    """A few rows in a layout, and the options that they need."""
    write, _, steps, options = LAYOUTS[name]
    return write(Random(name), known_series(Random(name), "2021-03-27 10:00", rows, steps[0])), options
