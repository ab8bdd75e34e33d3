"""Monthly means with a column for each month, and a row for each site, year or quantity."""

import re
from dataclasses import replace

import pandas as pd

from solarcore.periods import MAX_ESTIMATED_MONTHS
from tasks.formats.parsing.choice import asked_columns, choose_columns, named_columns, unit_in
from tasks.formats.parsing.column_guesses import check_named, check_remark, lacking_ghi
from tasks.formats.parsing.columns import LIGHT, PLACE, Column, find_columns, only_column, roles_in
from tasks.formats.parsing.dates import month_of
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import parse_numbers
from tasks.formats.parsing.place_columns import one_site_alike, read_places
from tasks.formats.parsing.refusal import NoTable, Refusal, quoted, refuse_first
from tasks.formats.parsing.rows import SUMMARY, with_columns
from tasks.formats.parsing.table import Table, find_table
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.units import parse_unit, split_brackets, squash
from tasks.formats.parsing.vocabulary import is_sloped, is_tilted, may_be_ghi, without_references
from tasks.formats.site_series import ReadOptions, SiteSeries
from tasks.sites.site import MAX_SITES_PER_CALL

_NUMBERS = [str(month) for month in range(1, 13)]
_QUANTITY = "parameter|variable|quantity|element"
_PLANE = "plane|angle|azimuth|orientation"
_UNITS = "units?|einheit|unite|unidade?|birim"
_OTHER_THINGS = re.compile(
    r"(?i)temperat|\bwind\b|\brain|precip|sunshine|diffus|direct|\bd[hn]i\b|clear|extraterr|output|yield|\bkwp\b"
)
_MOST_QUANTITIES = 200


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a table with the months across, or return None for another layout."""
    if not (table := find_table(document, is_header)):
        return None
    if options.planes:
        raise Refusal("--plane does not apply to monthly means: leave it out")
    months = _months(table.names)
    if len(set(months.values())) < len(months):
        raise Refusal("a month has two columns: give each quantity a row of its own", table.header_lines)
    cells = table.cells(range(len(table.names)))
    has_numbers = cells[list(months)].apply(lambda text: text.str.contains(r"\d")).any(axis=1)
    is_repeated = cells[list(months)].eq([table.names[at] for at in months]).all(axis=1)
    is_total = cells[0].str.fullmatch(SUMMARY) & (has_numbers.cumsum() > 1)
    data = cells[has_numbers & ~is_repeated & ~is_total]
    if data.empty:
        raise Refusal("it has a header but no rows: give a file with data")
    metadata = FileMetadata(f"{document.container} table with the months across")
    metadata = metadata.dropping(len(cells) - len(data), "not data").noting(*document.notes, *table.notes)

    asked = asked_columns(options.columns)
    columns = find_columns(table.names)
    texts = _text_columns(table, data, {*months, *(column.position for column in columns if column.role in PLACE)})
    placed = "latitude" in {column.role for column in columns}
    labels = next((data[at] for at in texts if _names_quantities(table.names[at], data[at], asked)), None)
    if labels is None and texts and not roles_in(table.names) & {"name"}:
        if placed:
            columns.append(Column(texts[0], table.names[texts[0]], "name"))
        else:
            labels = data[texts[0]]
    keys = _keys(table, data, columns)

    if labels is None:
        _check_title(table)
        labels, metadata = pd.Series("GHI", data.index), metadata.noting("the values are taken as GHI")
    quantities = replace(table, names=labels.unique()[:_MOST_QUANTITIES].tolist())
    check_named(quantities, asked)
    chosen = choose_columns(quantities.names, {}, asked)
    measured = [column for role in LIGHT if (column := only_column(chosen, role))]
    if not measured or measured[0].role != "ghi":
        raise lacking_ghi(quantities)
    check_remark(quantities, measured[0].name, options)
    units = {each.role: _unit_of_rows(table, data[labels == each.name], texts) for each in measured}
    units["ghi"] = units["ghi"] or _unit_above(table)
    metadata = replace(metadata, units={role: unit for role, unit in units.items() if unit})

    rows, *others = (_downwards(table, data[labels == each.name], keys, months, each) for each in measured)
    for other in others:
        rows = rows.merge(other.drop(columns="line"), how="left", on=[*keys, "month"])
    return to_series(rows.set_index("line"), with_columns(metadata, measured, quantities.names, asked), options)


def is_header(names: list[str]) -> bool:
    """Tell whether a row names enough of the months."""
    return len(_months(names)) >= 12 - MAX_ESTIMATED_MONTHS


def _months(names: list[str]) -> dict[int, int]:
    """Find the months' columns, by position. Numbers count only beside a column that we know."""
    numbered = {at: int(name) for at, name in enumerate(names) if name.removeprefix("0") in _NUMBERS}
    if list(numbered.values()) == list(range(1, 13)) and roles_in(names) & {"month", "year", *PLACE}:
        return numbered
    worded = {at: split_brackets(name)[0] for at, name in enumerate(names) if name[:1].isalpha()}
    return {at: month for at, name in worded.items() if (month := month_of(name))}


def _text_columns(table: Table, data: pd.DataFrame, taken: set[int]) -> list[int]:
    return [at for at in range(len(table.names)) if at not in taken and data[at].str.contains(r"^[^-+.\d]").any()]


def _names_quantities(heading: str, cells: "pd.Series[str]", asked: dict[str, str]) -> bool:
    labels = cells.unique()[:_MOST_QUANTITIES].tolist()
    return bool(
        re.fullmatch(_QUANTITY, squash(heading))
        or roles_in(labels) & set(LIGHT)
        or any(named_columns(role, name, labels) for role, name in asked.items())
        or all(may_be_ghi(label) or is_sloped(label) or unit_in("ghi", label) for label in labels)
    )


def _keys(table: Table, data: pd.DataFrame, columns: list[Column]) -> pd.DataFrame:
    """Parse what tells the rows apart: the place and the year."""
    places = [column for role in PLACE if (column := only_column(columns, role))]
    keys = one_site_alike(read_places(table, data, places))
    if year := only_column(columns, "year"):
        text = data[year.position]
        is_year = text.str.fullmatch(r"(?:19|20)[0-9]{2}")
        if is_year.any() or year.position < min(_months(table.names)):  # after December, it is the year's mean
            refuse_first(~is_year, text, "{} is not a year: mend it")
            keys["year"] = text.astype("int64")
    if len(keys.drop(columns="year", errors="ignore").drop_duplicates()) > MAX_SITES_PER_CALL:
        raise Refusal(f"it holds more than {MAX_SITES_PER_CALL} sites: split it into smaller files")
    return keys


def _check_title(table: Table) -> None:
    """Refuse values that are not named, where the title or the header speaks of something other than GHI."""
    above, sheet = without_references(" ".join(table.document.head[: table.header_lines])), table.document.sheet or ""
    sloped = is_sloped(above) or is_tilted(f"{above} {sheet}")
    sloped |= any(re.match(_PLANE, squash(name)) for name in table.names)
    if (sloped or _OTHER_THINGS.search(above)) and not re.search(r"(?i)ghi\b|global horizontal", above):
        remedy = "if the values are GHI, write that in the title or at the start of each row"
        raise NoTable(f"its title or header speaks of a tilted plane or another quantity: {remedy}", table.header_lines)


def _unit_of_rows(table: Table, data: pd.DataFrame, texts: list[int]) -> str | None:
    """Find the unit beside one quantity's values. In a column of units, one that we do not know counts too."""
    stated = (cell for at in texts if re.fullmatch(_UNITS, squash(table.names[at])) for cell in data[at] if cell)
    return _only_unit(table, [cell for at in texts for cell in data[at].unique()]) or next(stated, None)


def _unit_above(table: Table) -> str | None:
    """Find the unit beside the months' names, in the corner cell or in the title."""
    headings = [table.names[at] for at in (0, *_months(table.names))]
    titles = [line.strip(',;\t" ') for line in table.document.head[: table.header_lines - 1]]
    return _only_unit(table, headings) or _only_unit(table, titles)


def _only_unit(table: Table, places: list[str]) -> str | None:
    written = (place if parse_unit(place) else unit_in("ghi", place) for place in places)
    units = sorted({unit.text for each in written if each and (unit := parse_unit(each))})
    if len(units) > 1:
        raise Refusal(f"it names several units ({', '.join(units)}): keep to one", table.header_lines)
    return next(iter(units), None)


def _downwards(
    table: Table, data: pd.DataFrame, keys: pd.DataFrame, months: dict[int, int], column: Column
) -> pd.DataFrame:
    """Turn one quantity's rows into a row for each month."""
    data = data[list(months)].rename(columns=months)
    own = keys.loc[data.index].assign(month=0)
    distinct = ~pd.concat([own, data], axis=1).duplicated()
    data, own = data[distinct], own[distinct]
    if (again := own.duplicated()).any():
        cause = f"this is a second row of {quoted(column.name)} for one place and year"
        raise Refusal(f"{cause}: remove one, or add a column that tells them apart", own.index[again][0])
    long = data.melt(var_name="month", ignore_index=False).sort_index(kind="stable")
    values = parse_numbers(long["value"].astype("str"), column.name, table.delimiter).to_numpy()
    rows = own.loc[long.index].assign(month=long["month"].to_numpy(int), **{column.role: values})
    return rows.reset_index(names="line")
