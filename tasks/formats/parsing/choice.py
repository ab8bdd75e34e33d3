"""Which column holds what: the user's word first, then the format's, then our guess from the name."""

import re
from collections.abc import Mapping
from dataclasses import replace

from solarcore.variables import WEATHER
from tasks.formats.parsing.columns import LIGHT, ROLES, Column, find_columns
from tasks.formats.parsing.refusal import Refusal, listed, quoted
from tasks.formats.parsing.units import looks_like_unit, parse_unit, split_brackets, squash
from tasks.formats.parsing.weather_columns import weather_unit
from tasks.formats.parsing.weather_names import find_weather


def asked_columns(options: tuple[str, ...]) -> dict[str, str]:
    """Parse --column into names by role."""
    asked: dict[str, str] = {}
    for option in options:
        role, _, name = (part.strip() for part in option.partition("="))
        role = role.lower()
        if role not in ROLES or not name:
            raise Refusal(
                f"--column {quoted(option)} is malformed: write ROLE=NAME, where ROLE is one of {listed(ROLES)}"
            )
        if asked.setdefault(role, name) != name:
            raise Refusal(f"--column names two columns for {role}: choose one")
    return asked


def named_columns(role: str, name: str, names: list[str]) -> list[Column]:
    """Find the columns that a name may mean. A unit in brackets may be added to the name."""
    found, added = positions_of(name, names), None
    bare, bracketed = split_brackets(name)
    if not found and bracketed and _known_unit(role, bracketed):
        found, added = positions_of(bare, names), bracketed
    kind = "time" if role == "hour" else role
    return [Column(at, names[at], kind, added or unit_in(role, names[at]), told=True) for at in found]


def choose_columns(names: list[str], own: Mapping[str, str], asked: Mapping[str, str]) -> list[Column]:
    """Give the columns their roles: by their names, then by a format's own names, then by the user's."""
    columns = find_columns(names) + find_weather(names)
    for named in (own, asked):
        chosen = [column for role, name in named.items() for column in named_columns(role, name, names)]
        taken, roles = {column.position for column in chosen}, {column.role for column in chosen}
        if named is asked and len(taken) < len(chosen):
            raise Refusal("--column gives one column two roles: choose one")
        if named is asked and "bhi" in roles and "ghi" in {column.role for column in columns + chosen}:
            roles.add("dhi")
        # A time may be spread over several columns, so a guessed one stays beside a named one.
        kept = [column for column in columns if column.position not in taken and column.role not in roles - {"time"}]
        columns = [replace(column, told=False) if "time" in roles else column for column in kept] + chosen
    return columns


def unit_in(role: str, name: str) -> str | None:
    """Return the unit that a column's name ends with, as it is written."""
    if role not in (*LIGHT, *WEATHER):
        return None
    bracketed = split_brackets(name)[1]
    if bracketed and _known_unit(role, bracketed):
        return bracketed
    words = [word.span() for word in re.finditer(r"[^\s_,()\[\]]+", name[:100])]
    runs = (name[start:stop] for start, _ in words[1:] for _, stop in reversed(words) if stop > start)
    known = next((run for run in runs if _known_unit(role, run)), None) if role in LIGHT else None
    known = known or next((name[start:] for start, _ in words[1:] if _known_unit(role, name[start:])), None)
    # An unknown unit must be refused, and a remark such as (CMP22) must not.
    return bracketed if bracketed and looks_like_unit(bracketed) else known


def _known_unit(role: str, text: str) -> bool:
    return bool(weather_unit(role, text) if role in WEATHER else parse_unit(text, further=True))


def positions_of(name: str, names: list[str]) -> list[int]:
    """Find a name as it is written, else as a number such as #3, else however it is spelled, else without a unit."""
    key = squash(name)
    worded = {at: each for at, each in enumerate(names) if re.search(r"[^\W\d_]{2}|^[^\W\d_]", each)}
    return (
        [at for at, each in enumerate(names) if each == name]
        or [at for at in worded if name == f"#{at + 1}"]
        or [at for at, each in worded.items() if squash(each) == key]
        or [at for at, each in worded.items() if squash(split_brackets(each)[0]) == key]
    )
