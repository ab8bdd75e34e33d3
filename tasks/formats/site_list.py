"""A list of sites, by name or by coordinates, in a CSV or a workbook."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tasks.formats.parsing.columns import PLACE, Column, find_columns, only_column, roles_in
from tasks.formats.parsing.document import Document, open_documents, read_bytes
from tasks.formats.parsing.numerals import parse_coordinate, parse_numbers, tidy
from tasks.formats.parsing.place_columns import read_places
from tasks.formats.parsing.refusal import Refusal, listed, quoted, refuse_first, refusing
from tasks.formats.parsing.rows import SUMMARY, is_irradiance_header
from tasks.formats.parsing.table import Table, find_table, split
from tasks.sites.site import MAX_SITES_PER_CALL, slug

_HEADER = "add a header row such as name,latitude,longitude"


@dataclass(frozen=True)
class SiteRow:
    """One row of a site list. None is a blank cell."""

    line: int
    name: str | None = None
    country: str | None = None  # as typed
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    albedo: float | None = None
    state: str | None = None


def read_site_list(path: Path) -> list[SiteRow]:
    """Read the rows of a site list as they stand: names are not looked up, and a repeated row stays."""
    with refusing(path.name or str(path)):
        documents = open_documents(read_bytes(path), path.name)
        table = next(filter(None, map(_site_table, documents)), None)
        sites = _from_table(table) if table else _from_names(documents[0])
        if not sites:
            raise Refusal("it lists no site: give a name or coordinates on each row")
        return sites


def _site_table(document: Document) -> Table | None:
    # A lone "City" may be a title, so the fuller header is looked for first.
    return find_table(document, lambda names: len(roles_in(names) & {*PLACE, "coordinates"}) > 1) or find_table(
        document, lambda names: bool(roles_in(names) & {"name", "coordinates", "latitude", "longitude"})
    )


def _from_table(table: Table) -> list[SiteRow]:
    columns = find_columns(table.names)
    regions = {role: [column for column in columns if column.role == role] for role in ("country", "state")}
    regions["state"].sort(key=lambda column: "code" in column.name.lower())  # CA is Canada too
    found = {
        role: each
        for role in (*PLACE, "state", "coordinates", "albedo")
        if (each := only_column(regions[role][:1] if role in regions else columns, role))
    }
    if is_irradiance_header(table.names):
        raise Refusal("it holds irradiance, not a list of sites: give it to `solarcore import`")
    if ("latitude" in found) != ("longitude" in found):
        cause = f"only one of latitude and longitude is among {listed(table.names)}"
        raise Refusal(f"{cause}: name both so", table.header_lines)
    wanted = [*found.values(), *regions["country"], *regions["state"]]
    cells = table.cells([column.position for column in wanted], ragged=True)
    first = next(iter(found.values()))
    leading = cells[first.position]
    cells = cells[(leading != first.name) & ~leading.str.fullmatch(SUMMARY) & ~leading.str.startswith("```")]
    _check_count(len(cells))
    for alike in filter(None, regions.values()):
        cells[alike[0].position] = _first_in_letters(cells, alike)

    places = read_places(table, cells, [found[role] for role in (*PLACE, "state") if role in found])
    if "coordinates" in found and "latitude" not in found:
        pairs = [_pair(text, int(str(line))) for line, text in cells[found["coordinates"].position].items()]
        places = places.join(pd.DataFrame(pairs, cells.index, ["latitude", "longitude"]))
    if column := found.get("albedo"):
        text = cells[column.position]
        albedo = parse_numbers(text.str.rstrip("% "), column.name, table.delimiter)
        places["albedo"] = albedo.mask(text.str.endswith("%") | ("%" in column.name), albedo / 100)
        places["albedo"] = places["albedo"].mask(albedo == -999)
        wrong = (places["albedo"] < 0) | (places["albedo"] > 1)
        refuse_first(wrong, text, "the albedo {} is out of range: give a fraction from 0 to 1")
    if "elevation_m" in places:
        places["elevation_m"] = places["elevation_m"].mask(places["elevation_m"] < -500)  # a fill value

    sites = []
    for line, row in zip(places.index, places.to_dict("records"), strict=True):
        site = SiteRow(int(line), **{str(key): value for key, value in row.items() if pd.notna(value)})
        if (site.latitude is None) != (site.longitude is None):
            raise Refusal("the row has only one of latitude and longitude: give both or neither", line)
        if site == SiteRow(site.line):
            continue
        if site.name is None and site.latitude is None:
            raise Refusal("the row has neither a name nor coordinates: add one or remove the row", line)
        if site.name and not slug(site.name) and (site.latitude is not None or not re.search(r"\w", site.name)):
            raise Refusal(f"the name {quoted(site.name)} has no letter or digit: give the site another", line)
        sites.append(site)
    return sites


def _first_in_letters(cells: pd.DataFrame, columns: list[Column]) -> "pd.Series[str]":
    """Merge columns that say one thing, such as a state's name and code. A blank or a number yields to the next."""
    merged = cells[columns[0].position]
    for column in columns[1:]:
        other = cells[column.position]
        merged = merged.mask(merged.str.fullmatch(r"[-+\d]*") & (other != ""), other)
    return merged


def _pair(text: str, line: int) -> tuple[float | None, float | None]:
    """Parse a latitude and a longitude from one cell, as maps copy them."""
    if not text:
        return None, None
    for mark in (r"\s*[;/]\s*", r",\s+", ",", r"(?<=[NSns])\s+", r"\s+"):
        if len(parts := re.split(mark, text.strip("() "))) == 2:
            return parse_coordinate(parts[0], "latitude", line), parse_coordinate(parts[1], "longitude", line)
    raise Refusal(f"{quoted(text)} is not a latitude and a longitude: write them as 30.05, 31.24", line)


def _from_names(document: Document) -> list[SiteRow]:
    """Read a list without a header: a name on each line, and maybe its country."""
    if document.container == "Parquet" or document.json is not None:
        raise Refusal(f"it has no column of names or coordinates: give a CSV or workbook, and {_HEADER}")
    sites = []
    for number, line in enumerate(document.body.decode().split("\n"), 1):
        if line.startswith(("#", "sep=")):
            continue
        delimiter = next((mark for mark in "\t;|" if mark in line), ",")
        cells = [tidy(cell) for cell in split(line[:1000], delimiter) if cell]
        if len(cells) > 3 or not all(re.search(r"[^\W\d_]{2}|[^\W\x00-\xff]", cell) for cell in cells):
            raise Refusal(f"{quoted(line)} is not a name, and no header says what it is: {_HEADER}", number)
        if len(cells) == 2 and delimiter != ",":
            sites.append(SiteRow(number, cells[0], cells[1]))
        elif cells:
            sites.append(SiteRow(number, ", ".join(cells)))
        _check_count(len(sites))
    return sites


def _check_count(count: int) -> None:
    if count > MAX_SITES_PER_CALL:
        raise Refusal(f"it lists more than {MAX_SITES_PER_CALL} sites: split it into shorter lists")
