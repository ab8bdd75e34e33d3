"""What a column holds, by its name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from solarcore.variables import IRRADIANCE, WEATHER
from tasks.errors import Need
from tasks.formats.parsing.numerals import tidy
from tasks.formats.parsing.refusal import Refusal, listed, quoted
from tasks.formats.parsing.units import parse_unit, split_brackets, squash
from tasks.formats.parsing.vocabulary import CALENDAR_NAMES, LIGHT_NAMES, is_innocent, is_sloped, names_plane
from tasks.formats.site_series import DateOrder, Label

CALENDAR = ("time", "date", "year", "month", "day", "doy", "minute")
LIGHT = (*IRRADIANCE, "bhi")
ROLES = (*LIGHT, *CALENDAR, "hour", *WEATHER)  # that --column takes
PLACE = ("name", "country", "latitude", "longitude", "elevation_m")

_LIGHT = "(?:solar)?(?:irradiance|irradiation|radiation)"
_HORIZONTAL = f"hor(?:iz|izontal)?(?:{_LIGHT})?|{_LIGHT}"
_MEAN = "(?:avg|average|mean)?"
_IRRADIANCE = {  # each may be followed by its unit
    "ghi": f"ghi|allskysfcswdwn|global(?:{_HORIZONTAL})?|gh|shortwaveradiation",
    "dhi": f"dhi|dif|allskysfcswdiff|diffuse(?:{_HORIZONTAL})?|gdh",
    "dni": f"dni|bni|allskysfcswdni|(?:direct|beam)normal(?:{_LIGHT})?|gbn",
}
_ANGLE = "(?:decimal|deg|degrees?|dd|dms|[nsew]|north|south|east|west)*"
_TIME_WORDS = "date|time|timestamp|period|interval|hour|hr|start|end|hhmm"
_QUALIFIERS = "observation|measurement|local|standard|lst|of|and|day|ing|begin|beginning|mid|middle|cent(?:er|re)"
_OTHERS = {
    "year": "year|yr|yyyy",
    "month": "month(?:name|number|no)?|mo|mon",
    "day": "day(?:ofmonth)?|dy",
    "doy": "doy|dayofyear",
    "minute": "minute|min",
    "time": f"(?:{_QUALIFIERS})*(?:{_TIME_WORDS})(?:{_TIME_WORDS}|{_QUALIFIERS})*|indexlevel0",
    "albedo": "(?:surface|ground)?albedo|allskysrfalb",
    "name": "(?:city|site|station|location|place|town)(?:name)?|name",
    "country": "country(?:code|name|iso)?|iso2?",
    "state": "(?:us)?(?:state|province|stateprovince)(?:code|name)?",
    "latitude": f"lat(?:itude)?{_ANGLE}",
    "longitude": f"(?:lon|long|lng|longitude){_ANGLE}",
    "coordinates": "coordinates|coords|latlon|latlong|latlng|gps",
    "elevation_m": "(?:elevation|elev|altitude|alt)(?:m|masl|ft|feet)?",
}
_BRACKETS = re.compile(r"[(\[](.*)[)\]]")
_ZONE = re.compile(r"(?i)(?:utc|gmt|(?<![a-z])ut(?![a-z]))(?: ?[-+−] ?\d+(?:[:.]\d+)?)?")
_ZONE_NAME = re.compile(r"[(\[]([A-Z][a-z]+/[A-Z][\w/-]+)[)\]]")
_PART_OF_ANGLE = re.compile("(?:lat(?:itude)?|long?(?:itude)?)(?:min|sec|dir|hem|ref|ns|ew)[a-z]*|ns|ew")
_PLANE = re.compile(r"(?i)poa[ _-]+(\d+(?:\.\d+)?)[ _]+(\d+(?:\.\d+)?)(?![\d.])(.*)")
_ABOUT_TIME = re.compile(f"(?:{_TIME_WORDS}|{_QUALIFIERS}|month|point)+(?:s|e?d)?")
_LABELS: dict[Label, str] = {"start": "start|begin", "middle": "mid|cent(er|re)", "end": "end"}


@dataclass(frozen=True)
class Column:
    """A column whose name is recognised."""

    position: int
    name: str
    role: str  # one of the names above, or poa_<tilt>_<azimuth>
    unit: str | None = None
    told: bool = False  # named by the user or the format, not guessed
    further: bool = False  # guessed by one of the further names

    @property
    def zone(self) -> str | None:
        if named := _ZONE_NAME.search(self.name):
            return named[1]
        return match[0] if (match := _ZONE.search(self.name)) else None

    @property
    def label(self) -> Label | None:
        words = re.findall("[a-z]+", _ZONE.sub(" ", _ZONE_NAME.sub("", self.name)).casefold())
        key = " ".join(filter(_ABOUT_TIME.fullmatch, words))  # "calendar" holds no end, nor "midnight" a middle
        return next((label for label, pattern in _LABELS.items() if re.search(pattern, key)), None)

    @property
    def date_order(self) -> DateOrder | None:
        key = squash(self.name)
        return "day-first" if "ddmmyy" in key else "month-first" if "mmddyy" in key else None


@lru_cache(maxsize=4096)
def role_of(name: str, further: bool = False) -> tuple[str | None, str | None]:
    """Return what a column of this name holds, and its unit as written: by the usual names, or by the further ones."""
    if len(name) > 100 or name[:1].isdigit():
        return None, None
    key, bare, inside = squash(name), squash(_BRACKETS.sub("", name)), _BRACKETS.search(name)
    for role, pattern in (LIGHT_NAMES if further else _IRRADIANCE).items():
        whole = re.compile(f"{_MEAN}(?:{pattern})(?:{role})?{_MEAN}(?:in)?")
        for cut in range(len(key), 1, -1):
            if whole.fullmatch(key, 0, cut) and (cut == len(key) or (unit := parse_unit(key[cut:]))):
                return role, None if cut == len(key) else unit.text if unit else None
        if inside and whole.fullmatch(bare):
            sloped = names_plane(inside[1]) if further else is_sloped(inside[1]) and not re.search("hi|ni|hor", bare)
            if not sloped:
                return role, inside[1]
    unzoned = squash(_ZONE.sub("", _BRACKETS.sub("", name))) or ("time" if _ZONE.match(name) else "")
    others = CALENDAR_NAMES if further else _OTHERS
    return next((role for role, pattern in others.items() if re.fullmatch(pattern, unzoned)), None), None


def has_time(roles: set[str]) -> bool:
    return bool(roles & {"time", "date", "month", "day", "doy"})


def has_light(roles: set[str]) -> bool:
    return "ghi" in roles or {"dhi", "dni"} <= roles or {"dhi", "bhi"} <= roles


def roles_in(names: list[str], further: bool = True) -> set[str]:
    return {column.role for column in find_columns(names) if further or not column.further}


def has_own_light(names: list[str]) -> bool:
    """Tell whether somebody has made a table of their own from a provider's, by adding GHI or its parts."""
    return has_light(roles_in(names, further=False)) or any(squash(name).startswith("ghi") for name in names)


def find_columns(names: list[str]) -> list[Column]:
    """Find the columns whose names are recognised."""
    columns = _recognised(enumerate(names), further=False)
    roles = {column.role for column in columns}
    # The further names only fill in: beside an English month, "Tag" is no day and "Data" no date.
    wanted = set() if has_light(roles) else set(LIGHT_NAMES) - roles
    if has_light(roles) and roles & {"month", "doy"}:
        wanted |= {"time"} - roles if roles & {"date", "day", "doy"} else set()  # a month has no time of day
    else:
        wanted |= {"time", "date"} if has_light(roles) and has_time(roles) else set(CALENDAR_NAMES) - (roles - {"time"})
    unknown = [(position, name) for position, name in enumerate(names) if not role_of(name)[0]]
    columns += [column for column in _recognised(unknown, further=True) if column.role in wanted]
    if names and not names[0] and not roles & set(CALENDAR):  # pandas leaves its index without a name
        columns.insert(0, Column(0, "", "date" if any(column.role in CALENDAR for column in columns) else "time"))
    return columns


def _recognised(names: Iterable[tuple[int, str]], further: bool) -> list[Column]:
    found = [(position, name, *role_of(name, further)) for position, name in names]
    return [Column(position, name, role, unit, further=further) for position, name, role, unit in found if role]


def only_column(columns: list[Column], role: str) -> Column | None:
    """Return the column with a role, if there is one, and refuse several."""
    found = [column for column in columns if column.role == role]
    # A remark in brackets, as in "GHI (clear sky)", yields to a column that has none.
    found = [column for column in found if not column.unit or parse_unit(column.unit)] or found
    if len(found) > 1 and role not in ("name", "country"):
        names = listed(column.name for column in found)
        cause = f"more than one column may be the {role} ({names})"
        if role not in ROLES:
            raise Refusal(f"{cause}: keep or name only one so")
        likely = [column for column in found if role in LIGHT and is_innocent(_remark(column))]
        best = (likely or found)[0]
        name = f"#{best.position + 1}" if len({column.name for column in found}) < len(found) else tidy(best.name)
        raise Refusal(f"{cause}: choose with --column {role}=NAME", 0, column_need(role, name, bool(likely)))
    if found and (remark := _remark(found[0])) and is_innocent(remark):
        unit = split_brackets(found[0].name)[1]  # as in "GHI (roof) [W/m²]"
        return replace(found[0], unit=unit) if unit and parse_unit(unit) else found[0]
    return found[0] if found else None


def _remark(column: Column) -> str:
    return column.unit if column.unit and column.role in LIGHT and not parse_unit(column.unit) else ""


def column_need(role: str, name: str | None, guessed: bool) -> Need:
    """Ask for --column, with a name that is our guess or only a stand-in."""
    return Need("--column", f"{role.upper()}_COLUMN", name, name if guessed else None, role)


def check_whole_angles(names: list[str]) -> None:
    """Refuse coordinates that are split over columns, since the degrees alone would be another place."""
    if parts := [name for name in names if _PART_OF_ANGLE.fullmatch(squash(name)) and not role_of(name)[0]]:
        raise Refusal(f"coordinates are split over columns ({listed(parts)}): write each in one, as 30°03'N")


def plane_columns(names: list[str], options: tuple[str, ...]) -> tuple[list[Column], list[str]]:
    """Find the measured planes, and the columns that look like one but do not say which."""
    existing = f"the columns are {listed(names, 30)}"
    planes: dict[int, Column] = {}
    for option in options:
        name, _, angles = option.rpartition("=")
        match = re.fullmatch(r"\s*(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)\s*", angles)
        if not squash(name) or not match:
            raise Refusal(f"--plane {quoted(option)} is malformed: write COLUMN=TILT,AZIMUTH ({existing})")
        found = [at for at, each in enumerate(names) if each == name.strip()] or [
            at for at, each in enumerate(names) if squash(name) in (squash(each), squash(_BRACKETS.sub("", each)))
        ]
        if len(found) != 1 or found[0] in planes:
            cause = "more than once" if found else "though the file has none"
            raise Refusal(f"--plane names the column {quoted(name)} {cause}: choose one ({existing})")
        planes[found[0]] = _plane(found[0], names[found[0]], match[1], match[2], existing)

    unplaced = []
    for position, name in enumerate(names):
        if position in planes or not squash(name).startswith("poa"):
            continue
        if (match := _PLANE.fullmatch(name)) and (not squash(_BRACKETS.sub("", match[3])) or parse_unit(match[3])):
            planes[position] = _plane(position, name, match[1], match[2], existing)
        elif re.match(r"(?i)poa[ _-]+\d", name) and not options:
            remedy = "name it poa_<tilt>_<azimuth> or give --plane COLUMN=TILT,AZIMUTH"
            raise Refusal(f"the plane of the column {quoted(name)} is not known: {remedy} ({existing})")
        else:
            unplaced.append(name)
    return list(planes.values()), unplaced


def _plane(position: int, name: str, tilt: str, azimuth: str, existing: str) -> Column:
    if not (0 <= float(tilt) <= 90 and 0 <= float(azimuth) <= 360):
        remedy = "give --plane a tilt of 0 to 90 and an azimuth of 0 to 360, clockwise from north"
        raise Refusal(f"the plane of {quoted(name)} is out of range: {remedy} ({existing})")
    key = squash(name)
    unit = next(filter(None, (parse_unit(key[cut:]) for cut in range(1, len(key)))), None)
    role = f"poa_{abs(float(tilt)):g}_{float(azimuth) % 360:g}"
    return Column(position, name, role, unit.text if unit else None)
