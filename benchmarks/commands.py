"""Whole commands, as processes, against a provider on loopback."""

import os
import socket
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

import solarcore
from benchmarks.measuring import LATITUDE, LONGITUDE, Cost, Figure, fastest, run, weather
from flows.server.launch import prefect_server
from tasks import now
from tasks.config.home import Home
from tests.loopback import Provider, Request

SOLARCORE = Path(sys.executable).with_name("solarcore")
PLACE = ("--name", "city", "--lat", LATITUDE, "--lon", LONGITUDE)
_EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()"


@dataclass
class Archive(Provider):
    """Every city gets the same weather, ten years up to four months ago, so that serving it costs next to nothing."""

    first_year: int = now.today().year - 9
    _bodies: dict[tuple[pd.Timestamp, pd.Timestamp], bytes] = field(default_factory=dict)

    def published(self) -> pd.DataFrame:
        frame = weather(self.first_year, 10)
        return frame[frame.index < pd.Timestamp(now.today(), tz="UTC") - pd.Timedelta(days=120)]

    def body(self, request: Request) -> bytes:
        if request.days not in self._bodies:
            self.data[0] = self.published()
            self._bodies[request.days] = super().body(request._replace(query=request.query | {"latitude": "0"}))
        here = f"[{LONGITUDE}, {round(request.latitude, 3)},"
        return self._bodies[request.days].replace(f"[{LONGITUDE}, 0.0,".encode(), here.encode(), 1)


def at_scale(peer: float, cities: int, folder: Path, notes: list[str]) -> Iterator[Figure]:
    with Archive() as archive:
        environment = os.environ | archive.settings

        def backfill(count: int) -> tuple[float, float]:
            latitudes = LATITUDE + np.arange(count) / 1000
            sites = pd.DataFrame(
                {"name": [f"{n} city" for n in range(count)], "lat": latitudes.round(3), "lon": LONGITUDE}
            )
            sites.to_csv(folder / "sites.csv", index=False)
            call = ("backfill", "--sites", folder / "sites.csv", "--start", archive.first_year)
            return run([SOLARCORE, "--home", folder / str(count), *call], environment)[:2]

        few, less = backfill(20)
        measured = f"{few:.0f} s = {few / peer:.1f} P, {less:.2f} GB"
        yield Figure("`backfill`, 20 cities × 10 years", "8 P, 2 GB", measured, few <= 8 * peer and less <= 2)
        archive.requests.clear()
        many, gigabytes = backfill(cities)
        measured = f"{many:.0f} s = {many / few:.1f} ×, {gigabytes:.2f} GB = {gigabytes / less:.2f} ×"
        met = many <= 10.5 * few and gigabytes <= 1.3 * less
        yield Figure(f"The same, {cities} cities", "10.5 × that time, 1.3 × that memory", measured, met)

        asked = len(archive.requests)
        yield Figure(f"Requests to backfill {cities} cities", f"{3 * cities}", f"{asked}", asked <= 3 * cities)

        home = Home(folder / str(cities))
        _check_store(home, archive, cities)
        raw = sum(path.stat().st_size for path in home.raw.rglob("*.gz"))
        sizes = (size / cities / 1e6 for size in (home.store.stat().st_size, raw))
        notes.append("For each site of ten years: {:.1f} MB in the store and {:.1f} MB of raw replies.".format(*sizes))

        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        with prefect_server(home, print, port=port) as server:
            server.wait()
            archive.requests.clear()
            night = run([SOLARCORE, "--home", home.path, "nightly"], environment)
        asked = len(archive.requests)
        if not asked or f"{asked} unchanged" not in night.output:
            raise RuntimeError(f"The night was not quiet:\n{night.output}")
        yield Figure(f"Requests on a quiet night, {cities} cities", "8", f"{asked}", asked <= 8)
        measured = f"{night.seconds:.0f} s = {night.seconds / peer:.1f} P"
        yield Figure("That night's time, server running", "1.5 P", measured, night.seconds <= 1.5 * peer)

    imports = fastest([sys.executable, "-c", "import duckdb, typer"], repeats=9)
    query = "select site, tilt_deg, gain_pct from recommendations"
    for title, *call in (("--help",) * 2, ("show",) * 2, ("show SITE", "show", "7-city"), ("sql", "sql", query)):
        seconds = fastest([SOLARCORE, "--home", home.path, *call], repeats=9)
        yield _against(f"`{title}`, {cities} cities", seconds, 2, imports, "importing duckdb and typer")


def _check_store(home: Home, archive: Archive, cities: int) -> None:
    expected = solarcore.analyze(archive.published(), LATITUDE, LONGITUDE)["recommendations"]["irradiation_kwh_m2"][0]
    with duckdb.connect(home.store, read_only=True) as connection:
        stored = dict(connection.execute("SELECT site, irradiation_kwh_m2 FROM recommendations").fetchall())
    if len(stored) != cities or abs(stored["0-city"] / expected - 1) > 1e-6:
        raise RuntimeError("The backfill's answers are not the library's.")


def start_up(folder: Path) -> Iterator[Figure]:
    libraries = "import duckdb, great_expectations, pvlib, pydantic_settings, typer"
    imports = fastest([sys.executable, "-c", libraries])
    seconds = fastest([SOLARCORE, "--home", folder, "analyze", files("pvlib") / "data" / "723170TYA.CSV"])
    yield _against("`analyze`, a one-year file", seconds, 1.3, imports, "importing its libraries")

    # Both sides on a home whose Prefect database exists: the first run of each is not counted.
    patient = {"PREFECT_HOME": str(folder / "empty"), "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120"}
    patient |= {"PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true"}
    empty = fastest([sys.executable, "-c", _EMPTY_FLOW], os.environ | patient)
    with Archive() as archive:
        years = (("--start", year, "--end", year) for year in range(archive.first_year, archive.first_year + 3))
        homes = folder / "one"
        timings = [
            fastest(
                [SOLARCORE, "--home", homes, "backfill", "--name", n, *PLACE[2:], *year],
                os.environ | archive.settings,
                1,
            )
            for n, year in enumerate(years)
        ]
    yield _against("`backfill`, one city-year, no server", min(timings), 1.3, empty, "an empty Prefect flow")


def minute_data(folder: Path) -> Iterator[Figure]:
    tenth, whole = _import_minutes(folder, 1), _import_minutes(folder, 10)
    measured = f"{whole.seconds:.0f} s, {whole.gigabytes:.2f} GB"
    yield Figure("`import`, ten years of one-minute data", "4 GB", measured, whole.gigabytes < 4)
    slower, larger = whole.seconds / tenth.seconds, whole.gigabytes / tenth.gigabytes
    measured = f"{tenth.seconds:.0f} s, {tenth.gigabytes:.2f} GB; the whole takes {slower:.1f} × and {larger:.1f} ×"
    target = "the whole takes 10 × its time and memory"
    yield Figure("The same, a tenth of the file", target, measured, max(slower, larger) <= 10)


def _import_minutes(folder: Path, years: int) -> Cost:
    """Import the first years of the ten into a new home."""
    hours = weather(2001, 10).loc[: str(2000 + years)]
    minutes = np.arange(len(hours) * 60)
    smooth = {name: np.interp(minutes, minutes[30::60], hours[name]).round(1) for name in hours.columns}
    times = (np.datetime64("2001-01-01T00:00") + minutes).astype(str)
    path, home = folder / "minutes.csv", folder / f"minutes-{years}"
    pd.DataFrame({"time": times, **smooth}).to_csv(path, index=False)
    return run([SOLARCORE, "--home", home, "import", path, *PLACE, "--timezone", "UTC"])


def _against(work: str, seconds: float, factor: float, baseline: float, name: str) -> Figure:
    measured = f"{seconds:.2f} s = {seconds / baseline:.2f} × {baseline:.2f} s"
    return Figure(work, f"{factor} × {name}", measured, seconds <= factor * baseline)
