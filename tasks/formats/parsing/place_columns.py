"""The columns of a table that say which site a row belongs to."""

import re

import pandas as pd

from tasks.formats.parsing.columns import Column, check_whole_angles
from tasks.formats.parsing.numerals import parse_coordinates, parse_numbers, tidy
from tasks.formats.parsing.table import Table
from tasks.formats.parsing.units import squash

_METRES_PER_FOOT = 0.3048


def read_places(table: Table, cells: pd.DataFrame, columns: list[Column]) -> pd.DataFrame:
    """Parse names, countries, coordinates and elevations, with NaN for a blank."""
    places = pd.DataFrame(index=cells.index)
    for column in columns:
        text = cells[column.position]
        if column.role in ("latitude", "longitude"):
            check_whole_angles(table.names)
            places[column.role] = parse_coordinates(text, column.role, column.name)
        elif column.role == "elevation_m":
            scale = _METRES_PER_FOOT if re.search(r"(?i)ft|feet", column.name) else 1
            heights = parse_numbers(text.str.removesuffix("m").str.strip(), column.name, table.delimiter)
            places[column.role] = heights * scale
        else:
            places[column.role] = text.map({each: tidy(each) or None for each in text.unique()}).astype("str")
    return places


def one_site_alike(places: pd.DataFrame) -> pd.DataFrame:
    """Give all rows of a site the same place: it may be written on only one, or spelled differently on some."""
    for role in {"name", "country"} & set(places):
        spellings: dict[str, str] = {}
        typed = places[role].dropna().unique()
        places[role] = (
            places[role].map({each: spellings.setdefault(squash(each), each) for each in typed}).astype("str")
        )
    if "name" not in places:
        return places.ffill()
    names = places["name"].ffill()
    runs = (names.fillna("") != names.fillna("").shift()).cumsum()
    return places.groupby(runs).ffill().groupby(runs).bfill().assign(name=names)
