"""Which column holds what: the user's word first, then the format's, then our guess from the name."""

import re
from collections.abc import Mapping
from dataclasses import replace

from solarcore.variables import IRRADIANCE, WEATHER
from tasks.formats.parsing.columns import Column, find_columns
from tasks.formats.parsing.refusal import Refusal, listed, quoted
from tasks.formats.parsing.units import parse_unit, squash
from tasks.formats.parsing.weather_columns import weather_unit

LIGHT = (*IRRADIANCE, "bhi")
ROLES = (*LIGHT, "time", "date", "year", "month", "day", "doy", "hour", "minute", *WEATHER)

_STAMPS = ("time", "date", "hour")  # their cells show which part of the time they hold
_LAST_BRACKETS = re.compile(r"(.*\S)\s*[(\[]([^(\[]*)[)\]]")


def asked_columns(options: tuple[str, ...]) -> dict[str, str]:
    """Parse --column into names by role."""
    asked: dict[str, str] = {}
    for option in options:
        role, _, name = (part.strip() for part in option.partition("="))
        role = role.lower()
        if role not in ROLES or not name:
            raise Refusal(f"--column {quoted(option)} is malformed: write ROLE=NAME, with a role of {listed(ROLES)}")
        if asked.setdefault(role, name) != name:
            raise Refusal(f"--column names two columns for {role}: choose one")
    return asked


def positions_of(name: str, names: list[str]) -> list[int]:
    """Find the columns of a name: as it is written, else however it is spelled, else without their units."""
    key = squash(name)
    return (
        [at for at, each in enumerate(names) if each == name]
        or [at for at, each in enumerate(names) if key and squash(each) == key]
        or [at for at, each in enumerate(names) if key and squash(_parted(each)[0]) == key]
    )


def named_column(role: str, name: str, names: list[str]) -> list[Column]:
    """Find the columns that a name may mean. A unit in brackets may be added to the name."""
    found, added = positions_of(name, names), None
    bare, bracketed = _parted(name)
    if not found and bracketed and _known_unit(role, bracketed):
        found, added = positions_of(bare, names), bracketed
    kind = "time" if role in _STAMPS else role
    return [Column(at, names[at], kind, added or unit_in(role, names[at])) for at in found]


def choose_columns(names: list[str], own: Mapping[str, str], asked: Mapping[str, str]) -> list[Column]:
    """Give the columns their roles. A format's own names may be absent, and the user's may not."""
    columns = find_columns(names)
    for role, name in own.items():
        if found := named_column(role, name, names):
            columns = _replacing(columns, found) if role not in _STAMPS else _beside(columns, found)
    chosen = [_only(role, name, names) for role, name in asked.items()]
    if len({column.position for column in chosen}) < len(chosen):
        raise Refusal("--column gives one column two roles: choose one")
    if "bhi" in asked and any(column.role == "ghi" for column in [*columns, *chosen]):
        columns = [column for column in columns if column.role != "dhi"]
    return sorted(_replacing(columns, chosen), key=lambda column: column.position)


def unit_in(role: str, name: str) -> str | None:
    """Return the unit that a column's name ends with, as it is written."""
    if role not in (*LIGHT, *WEATHER):
        return None
    bracketed = _parted(name)[1]
    # An unknown unit must be refused, and a remark such as (CMP22) must not.
    if bracketed and (_known_unit(role, bracketed) or re.search(r"[/°²^%]|m-?2|\b0[.,]1", bracketed)):
        return bracketed
    endings = (name[match.end() :] for match in re.finditer(r"[\s_,(\[]+", name[:200]))
    return next((ending.rstrip(")]") for ending in endings if _known_unit(role, ending)), None)


def _known_unit(role: str, text: str) -> bool:
    return bool(weather_unit(role, text) if role in WEATHER else parse_unit(text))


def _parted(name: str) -> tuple[str, str | None]:
    match = _LAST_BRACKETS.fullmatch(name) if len(name) <= 200 else None
    return (match[1], match[2]) if match else (name, None)


def _only(role: str, name: str, names: list[str]) -> Column:
    found = named_column(role, name, names)
    if len(found) != 1:
        cause = f"{len(found)} columns are" if found else "no column is"
        raise Refusal(f"{cause} named {quoted(name)}: give --column {role}= one of {listed(names, 100)}")
    return found[0]


def _beside(columns: list[Column], chosen: list[Column]) -> list[Column]:
    taken = {column.position for column in chosen}
    return [column for column in columns if column.position not in taken] + chosen


def _replacing(columns: list[Column], chosen: list[Column]) -> list[Column]:
    roles = {column.role for column in chosen} - {"time"}
    kept = [column for column in columns if column.role not in roles]
    return _beside(kept, [replace(column, told=True) for column in chosen])
