"""Small files in each provider's layout, with made-up numbers."""

import io
import json
import zipfile

import pandas as pd
import pytest

from solarcore.errors import InputError
from tasks.formats import read_file
from tasks.formats.site_series import ReadOptions

CAIRO = {"latitude": 30.05, "longitude": 31.2}
CAIRO_UTC = CAIRO | {"timezone": "UTC"}
MONTHLY_KWH = [3.1, 3.9, 5.25, 6.4, 7.125, 7.9, 7.7, 7.1, 6.0, 4.7, 3.5, 2.9]
MONTH_KEYS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]


class Reader:
    """Saves some content as a file and reads it."""

    def __init__(self, folder):
        self.folder = folder

    def save(self, content, name="data.csv"):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def all(self, content, name="data.csv", **options):
        return read_file(self.save(content, name), ReadOptions(**options))

    def __call__(self, content, name="data.csv", **options):
        (series,) = self.all(content, name, **options)
        return series

    def refusal(self, content, name="data.csv", **options):
        with pytest.raises(InputError) as caught:
            self.all(content, name, **options)
        message = str(caught.value)
        assert message.startswith(name) and message.endswith(".") and "\n" not in message
        return message


def utc(text):
    return pd.Timestamp(text, tz="UTC")


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def hourly(header="time,ghi", values=(100, 200, 300)):
    return lines(header, *(f"2020-06-01 {10 + hour}:00,{value}" for hour, value in enumerate(values)))


def monthly(values=MONTHLY_KWH, column="ghi_kwh_m2_day"):
    rows = (f"Cairo,30.05,31.2,{month},{value}" for month, value in enumerate(values, 1))
    return lines(f"city,latitude,longitude,month,{column}", *rows)


def power_json(values, units="Wh/m^2", standard="UTC", fill_value=-999.0):
    reply = {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [31.2, 30.05, 23.0]},
        "properties": {"parameter": {"ALLSKY_SFC_SW_DWN": values}},
        "header": {"api": {"version": "v2.8.0"}, "fill_value": fill_value, "time_standard": standard},
        "parameters": {"ALLSKY_SFC_SW_DWN": {"units": units}},
    }
    return json.dumps(reply).encode()


def power_csv(columns, *rows, units="Wh/m^2", standard=" in LST"):
    return lines(
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Data",
        f"Dates (month/day/year): 06/01/2020 through 06/01/2020{standard}",
        "Location: Latitude  30.05   Longitude 31.2",
        f"ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Surface Shortwave Downward Irradiance ({units})",
        "-END HEADER-",
        columns,
        *rows,
    )


def cams_csv(start, step, values, reference="Universal time (UT)"):
    edges = pd.date_range(start, periods=len(values) + 1, freq=step).strftime("%Y-%m-%dT%H:%M:%S.0")
    return lines(
        "# Title: CAMS Radiation Service v4.6 all-sky irradiation",
        f"# Date end (ISO 8601): {edges[-1]}",
        "# Latitude (positive North, ISO 19115): 30.0500",
        "# Longitude (positive East, ISO 19115): 31.2000",
        "# Altitude (m): 23.00",
        f"# Time reference: {reference}",
        "# Observation period;TOA;Clear sky GHI;Clear sky BHI;Clear sky DHI;Clear sky BNI;GHI;BHI;DHI;BNI;Reliability",
        *(f"{edges[at]}/{edges[at + 1]};9;8;7;6;5;{ghi};4;20.0;30.0;1.0000" for at, ghi in enumerate(values)),
    )


def helioclim_csv(*rows):
    return lines(
        "# Site latitude (positive means North);30.05",
        "# Site longitude (positive means East);31.2",
        "# Time reference (hour);UT",
        "",
        "# Date;Time;Global Horiz;Clear-Sky;Top of Atmosphere;Code",
        *(f"{row};1;2;2" for row in rows),
    )


def epw(rows, location="Cairo,-,EGY,Station,623660,30.05,31.2,2.0,74.0", comment="", per_hour=1):
    """Each row is a year, month, day, hour and GHI."""
    return lines(
        f"LOCATION,{location}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        "COMMENTS 1,made up",
        f"COMMENTS 2,{comment}",
        f"DATA PERIODS,1,{per_hour},Data,Sunday, 1/ 1,12/31",
        *(f"{y},{m},{d},{h},60,?9,20,9,50,99000,1,2,3,{ghi},70,40" + ",9" * 19 for y, m, d, h, ghi in rows),
    )


def sam_csv(source, *rows, columns="Year,Month,Day,Hour,Minute,GHI"):
    about = "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone"
    return lines(about, f"{source},1,-,30.05,31.2,2,23,3", columns, *rows)


def tmy2(*rows):
    """Each row is a stamp as YYMMDDHH, and a GHI."""
    header = " 12345 CAIRO                  EG   2 N 30  3 E  31 12    23"
    return lines(header, *(f" {stamp}00000000{ghi:04}?00070?00040".ljust(142, "0") for stamp, ghi in rows))


def tmy3(*rows):
    columns = "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),GHI (W/m^2)"
    return lines('123456,"CAIRO",EG,2.0,30.05,31.2,23', columns, *rows)


def pvgis_csv(*rows, offset=0.5):
    place = ["Latitude (decimal degrees): 30.05", "Longitude (decimal degrees): 31.2", "Elevation (m): 23"]
    return lines(*place, f"Irradiance Time Offset (h): {offset}", "time(UTC),G(h)", *rows, "", "G(h): Global (W/m2)")


def pvgis_json(values):
    location = CAIRO | {"elevation": 23, "irradiance_time_offset": 0.5}
    rows = [{"time(UTC)": stamp, "G(h)": ghi} for stamp, ghi in values.items()]
    return json.dumps({"inputs": {"location": location}, "outputs": {"tmy_hourly": rows}}).encode()


def zipped(method=zipfile.ZIP_DEFLATED, /, **members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def unzipped(body):
    archive = zipfile.ZipFile(io.BytesIO(body))
    return {name: archive.read(name) for name in archive.namelist()}


def typical_hours():
    """The start of each hour of a year whose months come from 2001 to 2012; February is of a leap year."""
    years = [2003, 2004, 2001, 2012, 2005, 2006, 2007, 2008, 2009, 2010, 2011, 2002]
    return [time.replace(year=years[time.month - 1]) for time in pd.date_range("2001", periods=8760, freq="h")]
