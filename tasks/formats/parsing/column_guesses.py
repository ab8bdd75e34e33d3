"""Refusals for want of a column: the header that was found, and our best guess for --column."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from tasks.formats.parsing.choice import asked_columns, choose_columns, named_columns, unit_in
from tasks.formats.parsing.columns import column_need, role_of
from tasks.formats.parsing.numerals import tidy
from tasks.formats.parsing.refusal import NoTable, listed, quoted
from tasks.formats.parsing.shape import first_cells
from tasks.formats.parsing.stamps import holds_date
from tasks.formats.parsing.table import Table
from tasks.formats.parsing.units import looks_like_unit, parse_unit, split_brackets, squash
from tasks.formats.parsing.vocabulary import is_innocent, is_level, is_other_light, is_sloped, may_be_ghi, rules_out_ghi
from tasks.formats.parsing.zones import STANDARD_TIMES
from tasks.formats.site_series import ReadOptions

_MOST_NAMES = 60
_SYMBOLS = ("g", "h", "q", "i", "rs", "rg")  # for sunlight, if they have its unit


def check_named(table: Table, asked: Mapping[str, str]) -> None:
    """Refuse a --column that names no column of the table, or several."""
    for role, name in asked.items():
        if len(found := named_columns(role, name, table.names)) != 1:
            guesses = [f"#{column.position + 1}" for column in found] or _guesses(table, role)
            guesses = get_close_matches(name, guesses, 1) or guesses
            cause = f"{len(found)} columns are" if found else "no column is"
            message = f"{cause} named {quoted(name)}: give --column {role}= one of {listed(table.names, _MOST_NAMES)}"
            # A name that is not known may be a tilted plane, and this message does not warn of that.
            sure = bool(found) or role != "ghi" or any(role_of(guess)[0] for guess in guesses[:1])
            raise _refusal(table, message, role, guesses, sure)


def check_remark(table: Table, name: str, options: ReadOptions) -> None:
    """Refuse a GHI that was guessed from its name, if its brackets leave room for a plane or another kind of light."""
    if "ghi" in asked_columns(options.columns) or not (remark := remark_in(name)):
        return
    usual = bool(role_of(name)[0])  # its brackets count as a unit, which --units replaces
    # No list holds every word for a plane, so any remark is doubted unless the name says horizontal.
    harmless = is_innocent(remark) and (is_level(name) or (usual and looks_like_unit(remark)))
    if not harmless and (not (usual and options.units) or rules_out_ghi(name, remark)):
        raise lacking_ghi(table)


def remark_in(name: str) -> str:
    """Find what a name says from its first bracket on, besides a unit."""
    role, unit = role_of(name)
    if role and (not unit or parse_unit(unit)):  # all of it is understood, as in "Global (W/m²) Avg"
        return ""
    parts = (part.strip() for part in re.split(r"[()\[\]]+", name)[1:])
    return " ".join(part for part in parts if part and not parse_unit(part, further=True))


def lacking_ghi(table: Table) -> NoTable:
    """Refuse a table in which no column is surely GHI."""
    header = listed(table.names, _MOST_NAMES)
    if guesses := _guesses(table, "ghi"):
        other = is_other_light(split_brackets(guesses[0])[1] or "")
        doubt, sure = ("another kind of light", "GHI") if other else ("on a tilted plane", "horizontal")
        cause = f"no column among {header} is surely GHI, since {quoted(guesses[0])} may be {doubt}"
        return _refusal(table, f"{cause}: if it is {sure}, name it with --column ghi=NAME", "ghi", guesses, not other)
    cause = f"it has no all-sky global horizontal irradiance, only {header}"
    remedy = "name the column with --column ghi=NAME, or give a file with GHI (ALLSKY_SFC_SW_DWN at NASA POWER)"
    return _refusal(table, f"{cause}: {remedy}", "ghi", [])


def lacking_time(table: Table, role: str) -> NoTable:
    """Refuse a table in which no column is known to hold the `date`, or the `time` of day."""
    header, guesses = listed(table.names, _MOST_NAMES), _guesses(table, role)
    if role == "time":
        cause = f"its days have several rows each, and there is no time of day among {header}"
    else:
        cause = f"there is no time, date or month column among {header}"
        if not guesses and (months := _guesses(table, "month")):
            role, guesses = "month", months
    return _refusal(table, f"{cause}: name it with --column {role}=NAME", role, guesses)


def _refusal(table: Table, message: str, role: str, guesses: list[str], sure: bool = True) -> NoTable:
    name = next(iter(guesses or (_stand_ins(table) if role == "ghi" else ())), None)
    return NoTable(message, table.header_lines, column_need(role, name and tidy(name), sure and bool(guesses)))


def _guesses(table: Table, role: str) -> list[str]:
    """List the columns that may have a role, the likeliest first."""
    known = {column.position: column.role for column in choose_columns(table.names, {}, {})}
    guesses = [table.names[position] for position, each in known.items() if each == role and role != "time"]
    for position, (name, cells) in enumerate(zip(table.names, first_cells(table), strict=True)):
        if name and position not in known and _may_hold(role, name, cells, table):
            guesses.append(name)
    return guesses


def _may_hold(role: str, name: str, cells: list[str], table: Table) -> bool:
    if role == "ghi":
        symbol = squash(split_brackets(name)[0]) in _SYMBOLS and unit_in("ghi", name)
        return bool(may_be_ghi(name) or symbol or may_be_ghi(re.split("[(/]", table.legend(name))[0]))
    if role == "month":
        return [cell.lstrip("0") for cell in cells[:12]] == [str(month) for month in range(1, 13)]
    # Five digits are a spreadsheet's day, but more often a station's number or a pressure.
    dates = any(holds_date(cell) and not re.fullmatch(r"\d{5}(?:[.,]\d+)?", cell) for cell in cells[:5])
    clocks = name.upper() in STANDARD_TIMES or any(re.match(r"\d\d?:\d\d", cell) for cell in cells[:5])
    return dates if role == "date" else (clocks or dates) and role in ("time", "hour")


def _stand_ins(table: Table) -> list[str]:
    """List the unknown columns of numbers, the most varied first. One stands in for GHI while the rest is tried."""
    variety = {
        name: len(set(cells))
        for name, cells in zip(table.names, first_cells(table), strict=True)
        if name and not (role_of(name)[0] or role_of(name, True)[0] or is_sloped(name))
        if any(re.fullmatch(r"-?\d{1,5}(?:[.,]\d+)?", cell) for cell in cells)
    }
    return sorted(variety, key=variety.__getitem__, reverse=True)
