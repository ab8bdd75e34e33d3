"""Horizon files: PVGIS's downloads and uploads, pvlib's, and two plain columns. Each counts azimuths in its own way."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

from solarcore.energy.horizon import Horizon
from tasks.formats.horizon_rows import (
    MAX_BYTES,
    MAX_POINTS,
    WHAT_TO_GIVE,
    HorizonRows,
    Row,
    horizon_rows,
    too_many_points,
)
from tasks.formats.parsing.document import Document, open_documents, read_bytes
from tasks.formats.parsing.json_members import json_number, json_object, wrong_type
from tasks.formats.parsing.refusal import Refusal, quoted, refusing

Zero = Literal["north", "south", "equator"]

_CONVENTIONS: dict[Zero, str] = {
    "north": "azimuth 0 is north and 90 is east",
    "south": "azimuth 0 is south and -90 is east",
    "equator": "azimuth 0 faces the equator and -90 is east, in both hemispheres",
}
_ZEROS: dict[str, Zero] = {"n": "north", "s": "south", "e": "equator"}
_SAY_WHICH = "add a first line `# 0 = north` (90 is east), `# 0 = south` or `# 0 = equator` (-90 is east)"
_DEGREES, _IS = r" ?(?:°|deg(?:rees)?)?", r" ?(?:=|is|:|at) ?(?:true |due |the )?"
_WALL_DEG = 0.001  # the width given to a vertical edge, since a horizon has one elevation for each azimuth
_WIDE_GAP_DEG = 90


@dataclass(frozen=True)
class HorizonFile:
    """A horizon with its azimuths as the file counts them."""

    azimuths: tuple[float, ...]
    elevations: tuple[float, ...]
    zero: Zero
    how: str  # the kind of file and the convention that was read
    from_pvgis: bool = False
    place: tuple[float, float] | None = None  # latitude and longitude, where the file states them

    def at(self, latitude: float) -> Horizon:
        """Count the azimuths clockwise from north. The latitude matters only where 0 faces the equator."""
        if self.zero == "equator" and latitude < 0:
            compass = [-azimuth for azimuth in self.azimuths]  # east stays negative, so they run anticlockwise
        else:
            compass = [azimuth + (0 if self.zero == "north" else 180) for azimuth in self.azimuths]
        return Horizon.through([round(each, 6) % 360 for each in compass], self.elevations, self.from_pvgis)


def read_horizon(path: Path) -> HorizonFile:
    """Read a horizon file, or raise an InputError that says why not."""
    name = path.name or str(path)
    with refusing(name):
        content = read_bytes(path)
    return parse_horizon(content, name)


def parse_horizon(content: bytes, name: str) -> HorizonFile:
    """Parse the bytes of a horizon file, or of PVGIS's reply."""
    with refusing(name):
        documents = open_documents(content, name)
        found, refusals = {}, []
        for document in documents:
            try:
                found[document.sheet] = _read(document)
            except Refusal as refusal:
                refusals.append(refusal)
        if not found:
            raise max(refusals, key=lambda refusal: refusal.line > 0)
        (sheet, horizon), *others = found.items()
        if others:
            raise Refusal(f"the sheets {quoted(sheet)} and {quoted(others[0][0])} both hold a horizon: keep one")
        return replace(horizon, how=f"{horizon.how}; from the sheet {quoted(sheet)}") if refusals else horizon


def is_horizon(document: Document) -> bool:
    """Tell whether a document is surely a horizon, by its words or by azimuths that go round the circle."""
    with suppress(Refusal):
        if document.json is not None:
            return "horizon_profile" in json_object(document.json, "outputs")
        if len(document.body) <= MAX_BYTES and document.container != "Parquet":
            table = horizon_rows(document)
            return _is_named_horizon(table) or (not table.names and _goes_round(table))
    return False


def may_be_horizon(document: Document) -> bool:
    """Tell whether a document is numbers without a header that `--horizon` takes. They may be irradiance, too."""
    with suppress(Refusal):
        if document.json is None and len(document.body) <= MAX_BYTES:
            return bool(_read(document)) and _is_bare(horizon_rows(document))
    return False


def _is_named_horizon(table: HorizonRows) -> bool:
    # A table of irradiance may have the sun's azimuth and elevation among its columns.
    named = [name for name in table.names if name and not name.startswith(("asun", "hsun"))]
    return len(named) == 2 or bool({"hhor", "horizonelevation"} & set(named) or _stated_zero(table.remarks))


def _is_bare(table: HorizonRows) -> bool:
    return not table.names and all(line.startswith("#") for line in table.remarks.splitlines())


def _goes_round(table: HorizonRows) -> bool:
    """Tell azimuths from the days of a year, which start at 1, and from hours or minutes, which end elsewhere."""
    azimuths = sorted(row.azimuth or 0 for row in table.rows)
    step = max((after - before for before, after in pairwise(azimuths)), default=0)
    is_circle = azimuths[0] in (0, -180) and 360 - step <= azimuths[-1] - azimuths[0] <= 360 and step <= _WIDE_GAP_DEG
    return is_circle and all(abs(row.elevation) <= 90 for row in table.rows)


def _read(document: Document) -> HorizonFile:
    if document.container == "Parquet":
        raise Refusal(f"it is a Parquet table, not a horizon: {WHAT_TO_GIVE}")
    if document.json is not None:
        return _from_reply(document.json)
    table = horizon_rows(document)
    if "hhor" in table.names:
        return _from_pvgis(table.rows, *(document.number(rf"{key} \(deg\.\)") for key in ("Latitude", "Longitude")))
    if table.rows[0].azimuth is None:
        return _from_elevations(table)
    zero, why = _zero_of(table)
    return _checked(table.rows, zero, "pvlib's horizon" if "horizonazimuth" in table.names else "two columns", why)


def _from_reply(reply: dict[str, Any]) -> HorizonFile:
    outputs = reply.get("outputs")
    if not isinstance(outputs, dict) or "horizon_profile" not in outputs:
        if isinstance(message := reply.get("message"), str):
            raise Refusal(f"it holds the error {message[:200].rstrip('.')!r}, not a horizon: download it again")
        raise Refusal(f"it is JSON, but not PVGIS's horizon profile: {WHAT_TO_GIVE}")
    points, rows = outputs["horizon_profile"], []
    for point in points if isinstance(points, list) else [points]:
        pair = [json_number(point.get(key), key) if isinstance(point, dict) else None for key in ("A", "H_hor")]
        if pair[0] is None or pair[1] is None:
            raise wrong_type("horizon_profile", point, "a point with A and H_hor")
        rows.append(Row(0, pair[0], pair[1]))
    location = json_object(reply, "inputs", "location")
    return _from_pvgis(rows, *(json_number(location.get(key), key) for key in ("latitude", "longitude")))


def _from_pvgis(rows: list[Row], latitude: float | None, longitude: float | None) -> HorizonFile:
    """PVGIS counts from south in both hemispheres, and always goes all the way round."""
    horizon = _checked(rows, "south", "PVGIS's horizon")
    azimuths = [row.azimuth or 0 for row in rows]
    if (min(azimuths), max(azimuths)) != (-180, 180):
        cause = f"its azimuths run from {min(azimuths):g} to {max(azimuths):g}, and PVGIS's from -180 to 180"
        raise Refusal(f"{cause}, so it is cut off or edited: download it again")
    place = None if latitude is None or longitude is None else (latitude, longitude)
    return replace(horizon, from_pvgis=True, place=place)


def _from_elevations(table: HorizonRows) -> HorizonFile:
    if _stated_zero(table.remarks) not in (None, "north"):
        raise Refusal("elevations alone start at north, and it says otherwise: add a column of azimuths")
    step = 360 / len(table.rows)
    rows = [row._replace(azimuth=at * step) for at, row in enumerate(table.rows)]
    return _checked(rows, "north", f"elevations alone, as PVGIS takes them, in steps of {step:.4g}° from north")


def _zero_of(table: HorizonRows) -> tuple[Zero, str]:
    """Find where azimuth 0 lies, and say how that is known."""
    azimuths = [row.azimuth or 0 for row in table.rows]
    low, high = min(azimuths), max(azimuths)
    if stated := _stated_zero(table.remarks):
        return stated, ", as it says"
    if "horizonazimuth" in table.names:
        if low >= 0:
            return "north", ""
        raise Refusal(f"it has pvlib's header, which counts from north, and an azimuth of {low:g}: {_SAY_WHICH}")
    if low >= 0 and high > 180:
        return "north", ", assumed since some are over 180"
    if low < 0 and high <= 180:
        return "equator", ", assumed since some are negative"
    _check_ranges(table.rows)  # a file of another kind is told so first
    raise Refusal(f"its azimuths, {low:g} to {high:g}, may count from north or from the equator: {_SAY_WHICH}")


def _stated_zero(remarks: str) -> Zero | None:
    """Find what a remark such as `0 = north` or `south = 0` says, and refuse one that turns the other way."""
    stated = {_ZEROS[word[0]] for word in _directions("0", "north|south|equator|n|s", remarks)}
    if len(stated) > 1:
        raise Refusal(f"it says both that azimuth 0 is {' and that it is '.join(sorted(stated))}: keep one")
    east, west = ("90", "-90") if stated == {"north"} else ("-90", "90")
    backwards = _directions(west, "east|e", remarks) or _directions(east, "west|w", remarks)
    if (stated and backwards) or re.search("(?:anti|counter)[- ]?clockwise", remarks):
        raise Refusal("it says that its azimuths turn anticlockwise: give them clockwise from north")
    return stated.pop() if stated else None


def _directions(angle: str, words: str, remarks: str) -> list[str]:
    """List the directions that the remarks give to an angle. `n = 0, e = 90` does not say that 0 is east."""
    number = rf"(?<![-0-9.])\+?{angle}(?![0-9]|\.[0-9]){_DEGREES}"
    found = re.findall(rf"{number}{_IS}({words})\b", remarks)
    return found or re.findall(rf"\b({words}){_IS}{number}", remarks)


def _check_ranges(rows: list[Row]) -> None:
    if len(rows) > MAX_POINTS:
        raise too_many_points()
    for line, azimuth, elevation in rows:
        if abs(elevation) > 90:
            cause = f"the elevation {elevation:g} is {'above 90°' if elevation > 0 else 'below -90°'}"
            raise Refusal(f"{cause}: give the skyline's height in degrees, after its azimuth if there is one", line)
        if abs(azimuth or 0) > 360:
            raise Refusal(f"the azimuth {azimuth:g} is beyond 360°: {WHAT_TO_GIVE}", line)
    if len(rows) < 2:
        raise Refusal("it has fewer than two points: give elevations all the way round")


def _checked(rows: list[Row], zero: Zero, kind: str, why: str = "") -> HorizonFile:
    _check_ranges(rows)
    points = _one_for_each_azimuth(rows)
    how = f"{kind}, {len(rows)} points; {_CONVENTIONS[zero]}{why}"
    around = sorted(points)
    start, end = max(pairwise([*around, around[0] + 360]), key=lambda pair: pair[1] - pair[0])
    if end - start > _WIDE_GAP_DEG:
        how += f"; {end - start:.0f}° of the circle have no point, and are bridged by a straight line"
    return HorizonFile(tuple(points), tuple(points.values()), zero, how)


def _one_for_each_azimuth(rows: list[Row]) -> dict[float, float]:
    """Map azimuths from 0 to 360 to elevations. Two in a row at one azimuth are a wall's edge, in the file's order."""
    steps = [(after.azimuth or 0) - (before.azimuth or 0) for before, after in pairwise(rows)]
    back = _WALL_DEG if sum(step > 0 for step in steps) >= sum(step < 0 for step in steps) else -_WALL_DEG
    points: dict[float, Row] = {}
    for row, after in pairwise([*rows, rows[0]]):
        azimuth = round(row.azimuth or 0, 6) % 360
        if azimuth == round(after.azimuth or 0, 6) % 360 and row.elevation != after.elevation:
            azimuth = (azimuth - back) % 360
        if (other := points.setdefault(azimuth, row)).elevation != row.elevation:
            cause = f"the azimuth {row.azimuth:g} has the elevations {other.elevation:g} and {row.elevation:g}"
            raise Refusal(f"{cause}: keep one, or put a wall's foot and top on neighbouring lines", row.line)
    return {azimuth: row.elevation for azimuth, row in points.items()}
