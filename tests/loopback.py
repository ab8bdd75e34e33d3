"""NASA POWER, SoDa's CAMS service and PVGIS, imitated over real HTTP on loopback."""

import json
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, NamedTuple, Self
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

CODES = {"ghi": "ALLSKY_SFC_SW_DWN", "dhi": "ALLSKY_SFC_SW_DIFF", "dni": "ALLSKY_SFC_SW_DNI"}
WEATHER_CODES = {"temp_air": "T2M", "wind_speed": "WS10M"}
PVGIS_YEARS = range(2005, 2024)
PVGIS_AZIMUTHS = np.linspace(-180, 180, 49)  # from south, with east negative


class Reply(NamedTuple):
    body: bytes
    status: int = 200
    headers: tuple[tuple[str, str], ...] = ()
    delay: float = 0.0
    sent: int | None = None  # bytes sent before the connection drops


class Request(NamedTuple):
    path: str
    query: dict[str, str]
    at: float
    raw: str
    agent: str = ""

    @property
    def latitude(self) -> float:
        return float(self.query.get("latitude") or self.query["lat"])

    @property
    def years(self) -> range:
        return range(self.days[0].year, self.days[1].year + 1)

    @property
    def days(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        if "startyear" in self.query:
            return pd.Timestamp(f"{self.query['startyear']}-01-01"), pd.Timestamp(f"{self.query['endyear']}-12-31")
        names = ("date_begin", "date_end") if "date_begin" in self.query else ("start", "end")
        return pd.Timestamp(self.query[names[0]]), pd.Timestamp(self.query[names[1]])


Fault = Callable[[Reply], Reply]


@dataclass
class Provider:
    """Serves `data[latitude]`, a frame by UTC hour. Each of `faults[latitude]` spoils one reply.

    A frame may hold `temp_air` and `wind_speed`; else they are `made_up_weather`. To PVGIS, a latitude without data
    or a horizon is sea.
    """

    data: dict[float, pd.DataFrame] = field(default_factory=dict)
    faults: dict[float, list[Fault]] = field(default_factory=dict)
    requests: list[Request] = field(default_factory=list)
    delay: float = 0.0
    most_at_once: int = 0
    rule: Callable[[Request], Fault | None] = lambda _: None  # for the requests that `faults` leaves alone
    warmer_by: float = 0.0  # °C on every temperature: setting it revises the weather alone
    horizons: dict[float, list[float]] = field(default_factory=dict)  # at PVGIS_AZIMUTHS; flat where there are data
    pvgis_years: range = PVGIS_YEARS
    pvgis_minute: int = 30  # of each stamp: 30 for ERA5's means, and about 10 for SARAH's instants

    def __enter__(self) -> Self:
        provider, lock, busy = self, threading.Lock(), set[int]()

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                with lock:
                    busy.add(id(self))
                    provider.most_at_once = max(provider.most_at_once, len(busy))
                reply = provider.answer(self.path, self.headers["User-Agent"])
                time.sleep(reply.delay + provider.delay)
                busy.discard(id(self))
                with suppress(OSError):
                    self.send_response(reply.status)
                    for header in (("Content-Length", str(len(reply.body))), *reply.headers):
                        self.send_header(*header)
                    self.end_headers()
                    self.wfile.write(reply.body[: reply.sent])

            def log_message(self, *_: Any) -> None:
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        self.port = self._server.server_port
        self.settings = {
            "SOLARCORE_POWER_URL": f"http://127.0.0.1:{self.port}/api/temporal",
            "SOLARCORE_CAMS_URL": f"http://127.0.0.1:{self.port}/service/wps",
            "SOLARCORE_PVGIS_URL": f"http://127.0.0.1:{self.port}/api/v5_3",
            "SOLARCORE_POWER_REQUESTS_PER_MINUTE": "0",
        }
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def answer(self, target: str, agent: str = "") -> Reply:
        address = urlsplit(target)
        query = dict(parse_qsl(address.query))
        query |= dict(pair.split("=") for pair in query.get("DataInputs", "").split(";") if pair)
        request = Request(address.path, query, time.monotonic(), target, agent)
        self.requests.append(request)
        faults = self.faults.get(request.latitude)
        reply = self.pvgis(request) if "v5_3" in request.path else Reply(self.body(request))
        fault = faults.pop(0) if faults else self.rule(request)
        return fault(reply) if fault else reply

    def body(self, request: Request) -> bytes:
        frame = self.data[request.latitude]
        if "climatology" in request.path:
            means = frame.groupby(pd.DatetimeIndex(frame.index).month).mean() * 24 / 1000
            keys = [f"{pd.Timestamp(2001, month, 1):%b}".upper() for month in means.index]
            return power_json(means.round(4), keys, request, "kW-hr/m^2/day")
        hours = self.hours(request)
        if "wps" in request.path:
            return cams_csv(hours, request)
        times = pd.DatetimeIndex(hours.index)
        stamps = ((times.year.astype(int) * 100 + times.month) * 100 + times.day) * 100 + times.hour
        return power_json(hours, stamps.astype(str).tolist(), request, "Wh/m^2")

    def hours(self, request: Request) -> pd.DataFrame:
        """All the hours asked for. The weather goes on where the irradiance has stopped."""
        first, last = request.days
        times = pd.date_range(first, last + pd.Timedelta(hours=23), freq="h", tz="UTC")
        hours, weather = self.data[request.latitude].reindex(times), made_up_weather(times)
        hours = hours.join(weather[weather.columns.difference(hours.columns)])
        return hours.assign(temp_air=hours["temp_air"] + self.warmer_by)

    def pvgis(self, request: Request) -> Reply:
        query, years = request.query, self.pvgis_years
        if request.latitude not in self.data | self.horizons:
            return pvgis_error("Location over the sea. Please, select another location")
        location = {"latitude": request.latitude, "longitude": float(query["lon"]), "elevation": 250.0}
        if request.path.endswith("/printhorizon"):
            heights = self.horizons.get(request.latitude, [0.0] * len(PVGIS_AZIMUTHS))
            profile = [{"A": a, "H_hor": h} for a, h in zip(PVGIS_AZIMUTHS, heights, strict=True)]
            inputs = {"location": location, "horizon_db": "DEM-calculated"}
            return Reply(json.dumps({"inputs": inputs, "outputs": {"horizon_profile": profile}}).encode())
        if name := next((name for name in ("startyear", "endyear") if int(query[name]) not in years), None):
            return pvgis_error(f"{name}: Incorrect value. Please, enter an integer between {years[0]} and {years[-1]}.")
        return Reply(pvgis_json(self.hours(request), location, query, self.pvgis_minute))


class Webhook:
    """Takes Apprise's JSON notifications."""

    def __enter__(self) -> Self:
        webhook = self
        self.messages: list[str] = []
        self.status = 200

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                document = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                if webhook.status == 200:
                    webhook.messages.append(f"{document['title']}\n{document['message']}")
                self.send_response(webhook.status)
                self.end_headers()

            def log_message(self, *_: Any) -> None:
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        self.address = f"json://127.0.0.1:{self._server.server_port}/secret-token"
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def take(self) -> list[str]:
        """Give the messages since the last call."""
        messages, self.messages = self.messages, []
        return messages


def made_up_weather(times: pd.DatetimeIndex) -> pd.DataFrame:
    """A temperate place's seasons and days, the same for an hour whenever it is asked for."""
    season, day = np.cos((times.day_of_year - 200) * 2 * np.pi / 365), np.cos((times.hour - 20) * np.pi / 12)
    return pd.DataFrame({"temp_air": 14 + 11 * season + 5 * day, "wind_speed": 3 - season / 2 + day}, times).round(2)


def pvgis_error(message: str) -> Reply:
    return Reply(json.dumps({"message": message, "status": 400}).encode(), 400)


def pvgis_json(hours: pd.DataFrame, location: dict[str, float], query: dict[str, str], minute: int) -> bytes:
    """A reply of `seriescalc`, in which a missing hour is zeros. H_sun only says whether there is light."""
    ghi, dhi = (hours[name].fillna(0) for name in ("ghi", "dhi"))
    light = {"Gb(i)": ghi - dhi, "Gd(i)": dhi, "Gr(i)": 0.0} if query.get("components") == "1" else {"G(i)": ghi}
    others = {"H_sun": (ghi > 0) * 30.0, "T2m": hours["temp_air"], "WS10m": hours["wind_speed"], "Int": 0.0}
    stamps = pd.DatetimeIndex(hours.index).strftime(f"%Y%m%d:%H{minute:02}")
    database = "PVGIS-ERA5" if minute == 30 else "PVGIS-SARAH3"
    inputs = {
        "location": location,
        "meteo_data": {"radiation_db": database, "meteo_db": "ERA5", "use_horizon": query.get("usehorizon") != "0"},
        "mounting_system": {"fixed": {"slope": {"value": int(query.get("angle", 0)), "optimal": False}}},
    }
    rows = pd.DataFrame({"time": stamps, **light, **others}).round(2).to_dict("records")
    return json.dumps({"inputs": inputs, "outputs": {"hourly": rows}}).encode()


def cams_exception(code: int, text: str) -> Fault:
    report = '<?xml version="1.0"?><ows:ExceptionReport xmlns:ows="http://www.opengis.net/ows/1.1">'
    inner = f'<ows:Exception exceptionCode="NoApplicableCode"><ows:ExceptionText>{text}</ows:ExceptionText>'
    return status(code, f"{report}{inner}</ows:Exception></ows:ExceptionReport>".encode())


def power_json(values: pd.DataFrame, keys: list[str], request: Request, unit: str) -> bytes:
    asked = request.query["parameters"].split(",")
    codes = {name: code for name, code in (CODES | WEATHER_CODES).items() if code in asked}
    units = {"temp_air": "C", "wind_speed": "m/s"}
    filled = values.reindex(columns=list(codes)).fillna(-999.0)
    place = [round(float(request.query[name]), 3) for name in ("longitude", "latitude")]
    parameter = {code: dict(zip(keys, filled[name].tolist(), strict=True)) for name, code in codes.items()}
    document = {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [*place, 250.0]},
        "properties": {"parameter": parameter},
        "header": {
            "title": "NASA/POWER imitation",
            "api": {"version": "v0.0.0", "name": "POWER API"},
            "fill_value": -999.0,
            "time_standard": request.query.get("time-standard", "lst").upper(),
        },
        "messages": [],
        "parameters": {code: {"units": units.get(name, unit), "longname": name} for name, code in codes.items()},
    }
    return json.dumps(document).encode()


def cams_csv(hours: pd.DataFrame, request: Request) -> bytes:
    starts = pd.DatetimeIndex(hours.index)
    start, end = (times.strftime("%Y-%m-%dT%H:%M:%S.0") for times in (starts, starts + pd.Timedelta("1h")))
    header = [
        "Title: CAMS Radiation Service imitation",
        f"Date begin (ISO 8601): {start[0]}",
        f"Date end (ISO 8601): {end[-1]}",
        f"Latitude (positive North, ISO 19115): {request.query['latitude']}",
        f"Longitude (positive East, ISO 19115): {request.query['longitude']}",
        "Altitude (m): 250.00",
        "Time reference: Universal time (UT)",
        "Summarization (integration) period: 0 year 0 month 0 day 1 h 0 min 0 s",
        "noValue: nan",
        "Observation period;TOA;Clear sky GHI;Clear sky BHI;Clear sky DHI;Clear sky BNI;GHI;BHI;DHI;BNI;Reliability",
    ]
    ghi, dhi, dni = (hours[name].to_numpy() for name in CODES)
    table = pd.DataFrame(dict(enumerate([start + "/" + end, 0, 0, 0, 0, 0, ghi, ghi - dhi, dhi, dni, 1])))
    rows = table.to_csv(sep=";", header=False, index=False, na_rep="nan", float_format="%.4f")
    return ("".join(f"# {line}\n" for line in header) + rows).encode()


def status(code: int, body: bytes = b"<html>busy</html>", **headers: str) -> Fault:
    return lambda _: Reply(body, code, tuple((name.replace("_", "-"), v) for name, v in headers.items()))


def edited(change: Callable[[Any], object]) -> Fault:
    """A fault that changes a POWER reply's document in place."""

    def fault(reply: Reply) -> Reply:
        document = json.loads(reply.body)
        change(document)
        return Reply(json.dumps(document).encode())

    return fault
