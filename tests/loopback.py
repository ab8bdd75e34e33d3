"""NASA POWER and SoDa's CAMS service, imitated over real HTTP on loopback."""

import json
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, NamedTuple, Self
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

CODES = {"ghi": "ALLSKY_SFC_SW_DWN", "dhi": "ALLSKY_SFC_SW_DIFF", "dni": "ALLSKY_SFC_SW_DNI"}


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
        return float(self.query["latitude"])

    @property
    def years(self) -> range:
        return range(self.days[0].year, self.days[1].year + 1)

    @property
    def days(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        names = ("date_begin", "date_end") if "date_begin" in self.query else ("start", "end")
        return pd.Timestamp(self.query[names[0]]), pd.Timestamp(self.query[names[1]])


Fault = Callable[[Reply], Reply]


@dataclass
class Provider:
    """Serves `data[latitude]`, a frame by UTC hour. Each of `faults[latitude]` spoils one reply."""

    data: dict[float, pd.DataFrame] = field(default_factory=dict)
    faults: dict[float, list[Fault]] = field(default_factory=dict)
    requests: list[Request] = field(default_factory=list)
    delay: float = 0.0
    most_at_once: int = 0
    rule: Callable[[Request], Fault | None] = lambda _: None  # for the requests that `faults` leaves alone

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
        reply = Reply(self.body(request))
        fault = faults.pop(0) if faults else self.rule(request)
        return fault(reply) if fault else reply

    def body(self, request: Request) -> bytes:
        frame = self.data[request.latitude]
        if "climatology" in request.path:
            means = frame.groupby(pd.DatetimeIndex(frame.index).month).mean() * 24 / 1000
            keys = [f"{pd.Timestamp(2001, month, 1):%b}".upper() for month in means.index]
            return power_json(means.round(4), keys, request, "kW-hr/m^2/day")
        first, last = request.days
        hours = frame.reindex(pd.date_range(first, last + pd.Timedelta(hours=23), freq="h", tz="UTC"))
        if "wps" in request.path:
            return cams_csv(hours, request)
        times = pd.DatetimeIndex(hours.index)
        stamps = ((times.year.astype(int) * 100 + times.month) * 100 + times.day) * 100 + times.hour
        return power_json(hours, stamps.astype(str).tolist(), request, "Wh/m^2")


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


def cams_exception(code: int, text: str) -> Fault:
    report = '<?xml version="1.0"?><ows:ExceptionReport xmlns:ows="http://www.opengis.net/ows/1.1">'
    inner = f'<ows:Exception exceptionCode="NoApplicableCode"><ows:ExceptionText>{text}</ows:ExceptionText>'
    return status(code, f"{report}{inner}</ows:Exception></ows:ExceptionReport>".encode())


def power_json(values: pd.DataFrame, keys: list[str], request: Request, unit: str) -> bytes:
    codes = {name: code for name, code in CODES.items() if code in request.query["parameters"].split(",")}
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
        "parameters": {code: {"units": unit, "longname": name} for name, code in codes.items()},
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
