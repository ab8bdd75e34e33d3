"""The numbers of a horizon file, however they are separated, and the text around them."""

import csv
import re
from itertools import pairwise
from typing import NamedTuple

from tasks.formats.parsing.columns import roles_in
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.numerals import folded
from tasks.formats.parsing.refusal import Refusal, listed, quoted
from tasks.formats.parsing.units import squash

MAX_POINTS = 10_000
MAX_BYTES = 2_000_000
WHAT_TO_GIVE = "give PVGIS's horizon download, or rows of azimuth and elevation in degrees"

_MAX_LINE = 100_000
_NUMBER = re.compile(r"'?([-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]{1,2})?) ?(?:°|deg)?")
_ERROR_CELL = r"#n/a|#(?:div/0|value|ref|num|name|null)[!?]"
_MISSING = re.compile(rf"nan?|n/a|null|none|-?inf|[-?]+|{_ERROR_CELL}")
_COMMENT = re.compile(r"#|//|[!%*]|;\s*[a-z]{2}")
_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]")
_AZIMUTH = re.compile(r"(?:horizon)?(?:a|az|azi|azim|azimuth?|bearing|direction)(?:angle)?(?:deg(?:rees)?)?")
_ELEVATION = re.compile(
    r"(?:horizon)?(?:h|hhor|el|elev|elevation|height|alt|altitude|horizon)(?:angle)?(?:deg(?:rees)?)?"
)
_OTHER_UNIT = re.compile(r"[(\[_] ?(rad|radians|%|m|ft)(?![a-z])")
_LEAST_ACROSS = 5  # elevations on one line; fewer may be a pair with decimal commas


class Row(NamedTuple):
    line: int
    azimuth: float | None  # None where the file has elevations alone
    elevation: float


class HorizonRows(NamedTuple):
    rows: list[Row]
    names: list[str]  # of the columns, squashed
    remarks: str  # all the other lines, folded


class _Line(NamedTuple):
    number: int
    text: str
    cells: list[str]


def horizon_rows(document: Document) -> HorizonRows:
    """Read the rows, and refuse a file that holds something else."""
    data, words, header = _sorted_lines(document)
    if len(document.body) > MAX_BYTES or len(data) > MAX_POINTS:
        raise too_many_points()
    if len(header) < 2 and _has_decimal_commas(data):
        data = [line._replace(cells=[",".join(line.cells)]) for line in data]
    remarks = "\n".join(line.text for line in words)
    if len(data) == 1 and len(data[0].cells) >= _LEAST_ACROSS and len(header) < 2:
        return HorizonRows([Row(data[0].number, None, _number(cell, data[0])) for cell in data[0].cells], [], remarks)

    names = [squash(_BRACKETS.sub("", name)) for name in header]
    width = _width(data[0], names)
    azimuth, elevation = _positions(names, width, data[0])
    if azimuth is None:
        _check_no_blanks(data, words)
    rows = []
    for line in data:
        if (count := _width(line, names)) != width:
            cause = f"{quoted(line.text)} has {count} value{'s' * (count != 1)}, and line {data[0].number} has {width}"
            raise Refusal(f"{cause}: mend or remove it, or put # before a remark", line.number)
        towards = None if azimuth is None else _number(line.cells[azimuth], line)
        rows.append(Row(line.number, towards, _number(line.cells[elevation], line)))
    return HorizonRows(rows, names, remarks)


def too_many_points() -> Refusal:
    limits = f"{MAX_POINTS:,} points or {MAX_BYTES / 1e6:g} MB"
    return Refusal(f"it is over a horizon's limit of {limits}: give a point for each degree or so")


def _sorted_lines(document: Document) -> tuple[list[_Line], list[_Line], list[str]]:
    """Sort the lines into data and words. Also return the header: the last words above the data."""
    data: list[_Line] = []
    words: list[_Line] = []
    header: list[str] = []
    for number, typed in enumerate(document.body[:MAX_BYTES].decode(errors="ignore").split("\n"), 1):
        if len(data) > MAX_POINTS or len(words) > MAX_POINTS or len(typed) > _MAX_LINE:
            raise too_many_points()
        if not (text := typed.strip("\t ,;") and _unwrapped(typed)):
            continue
        line = _Line(number, text, _cells(text))
        if not _is_data(line):
            words.append(line)
            continue
        if not data:
            header = _header(words, line)
        elif words and words[-1].number > data[-1].number:
            _check_between_rows([each for each in words[data[-1].number - number :] if each.number > data[-1].number])
        data.append(line)
    if not data:
        for line in words[:30]:
            _check_kind(line)
        raise Refusal(f"it holds no rows of numbers: {WHAT_TO_GIVE}")
    return data, words, header


def _unwrapped(line: str) -> str:
    """Fold a line but keep its tabs, and take off the quotes that a spreadsheet has put around all of it."""
    line = "\t".join(map(folded, line.split("\t"))).rstrip("\t ,;")
    whole = re.fullmatch(r'"((?:[^"]|"")*)"', line)
    return whole[1].replace('""', '"').strip() if whole else line


def _cells(text: str) -> list[str]:
    """Split a line, leaving out empty cells. A comma separates only where nothing else does."""
    if not re.match(_ERROR_CELL, text):
        text = re.split(r"(?<=[\s,;])#(?=\s)", text)[0].lstrip("# ")
    mark = next((mark for mark in "\t;|" if mark in text), None)
    if mark is None:
        bare = _BRACKETS.sub("", text)
        spaced = re.match(r"[^a-z\s]*[0-9°] [-+.0-9]", bare)
        mark = "," if "," in bare and not spaced else " "
        text = re.sub(r" (?=[(\[°])", "", text)
    return [cell.strip() for cell in next(csv.reader([text], delimiter=mark, skipinitialspace=True)) if cell.strip()]


def _is_data(line: _Line) -> bool:
    """Tell a row, even a mistyped one, from words."""
    first = line.cells[0] if line.cells else ""
    if _MISSING.fullmatch(first):
        return set(first) != {"-"} or any(map(_NUMBER.fullmatch, line.cells))  # or it is a rule under the header
    if re.match(r"(?:about|approx\.?|ca\.?|[~<>≈]) ?-?[0-9]", line.text):
        return True
    if _COMMENT.match(line.text) or re.search(r"^\D*[^\W\d_]{2}|[0-9] ?(?!deg)[^\W\d_]{3}", first):
        return False
    return bool(re.match(r"[-+]?[0-9]", first)) or any(map(_NUMBER.fullmatch, line.cells[1:2]))


def _header(words: list[_Line], first: _Line) -> list[str]:
    """Find the names of the columns, if the data have any."""
    for line in reversed(words[-3:]):
        names = [squash(_BRACKETS.sub("", cell)) for cell in line.cells]
        if len(names) > 2 or not _COMMENT.match(line.text):
            _check_kind(line)
        both = any(map(_AZIMUTH.fullmatch, names)) and any(map(_ELEVATION.fullmatch, names))
        is_table = not _COMMENT.match(line.text) or len(names) == len(first.cells)
        if (both and is_table and "=" not in _BRACKETS.sub("", line.text)) or (
            len(names) == 1 and _ELEVATION.fullmatch(names[0])
        ):
            angles = [cell for cell, name in zip(line.cells, names, strict=True) if _is_angle(name)]
            if unit := _OTHER_UNIT.search(" ".join(angles)):
                raise Refusal(f"its angles are in {unit[1]}: give them in degrees", line.number)
            return line.cells
    return []


def _is_angle(name: str) -> bool:
    return bool(_AZIMUTH.fullmatch(name) or _ELEVATION.fullmatch(name))


def _check_kind(line: _Line) -> None:
    if any(map(_NUMBER.fullmatch, line.cells)) or ":" in _BRACKETS.sub("", line.text):
        return  # a fact about the file, not a header
    if any(_AZIMUTH.fullmatch(squash(_BRACKETS.sub("", cell))) for cell in line.cells):
        return
    roles = roles_in(line.cells) if re.search("[\t;,|]", line.text) or len(line.cells) == 1 else set()
    if roles & {"ghi", "dhi", "dni", "time", "month"}:
        kind = "irradiance or other data in time"
    elif roles & {"latitude", "longitude"} or (roles & {"name"} and not _COMMENT.match(line.text)):
        kind = "a list of sites"
    else:
        return
    raise Refusal(f"it holds {kind} ({listed(line.cells, 6)}), not a horizon: {WHAT_TO_GIVE}", line.number)


def _check_between_rows(lines: list[_Line]) -> None:
    if stray := next((line for line in lines if not _COMMENT.match(line.text)), None):
        _check_kind(stray)
        cause = f"{quoted(stray.text)} stands between the rows"
        raise Refusal(f"{cause}: mend or remove it, or put # before a remark", stray.number)


def _check_no_blanks(data: list[_Line], words: list[_Line]) -> None:
    """Refuse an empty line among elevations alone: if it stands for one, all the others are out of place."""
    remarks = {line.number for line in words}
    steps = {a.number: b.number - a.number for a, b in pairwise(data) if remarks.isdisjoint(range(a.number, b.number))}
    usual = min(steps.values(), default=1)  # a file may be double-spaced throughout
    if blank := next((number + usual for number, step in steps.items() if step > usual), None):
        raise Refusal("this line is empty, and the count of elevations sets their step: fill or remove it", blank)


def _has_decimal_commas(data: list[_Line]) -> bool:
    """Tell whether lines such as `7,5` are one elevation each, not an azimuth and an elevation."""
    if not all(re.fullmatch(r"-?[0-9]{1,3}(?:,[0-9]+)?", line.text) for line in data):
        return False
    firsts = [int(line.cells[0]) for line in data]
    if all("," not in line.text for line in data) or len(set(firsts)) == 1:
        return True
    in_order = firsts in (sorted(firsts), sorted(firsts, reverse=True))
    if max(firsts) > 90 or min(firsts) < -10:
        return False
    if in_order and all("," in line.text for line in data):
        cause = f"{quoted(data[0].text)} may be an azimuth and an elevation, or one elevation with a decimal comma"
        raise Refusal(f"{cause}: add the header azimuth,elevation or write decimal points", data[0].number)
    return True


def _width(line: _Line, names: list[str]) -> int:
    """Count a row's values. Words after them, such as the name of a tree, are none."""
    last = max((at for at, cell in enumerate(line.cells) if not re.match(r"[^\W\d_]{2}", cell)), default=0)
    return max(last + 1, min(len(line.cells), 2))


def _positions(names: list[str], width: int, first: _Line) -> tuple[int | None, int]:
    """Find the columns of azimuth and of elevation."""
    if width == 1 and len(names) < 2:
        return None, 0
    if len(names) < 2 and width == 2:
        return 0, 1
    if len(names) < 2:
        cause = f"it has {width} columns, and no header that names azimuth and elevation"
        raise Refusal(f"{cause}: {WHAT_TO_GIVE}", first.number)
    unnamed = max(width - len(names), 0)  # pandas leaves its index without a name
    azimuth, elevation = (
        unnamed + next(at for at, name in enumerate(names) if pattern.fullmatch(name))
        for pattern in (_AZIMUTH, _ELEVATION)
    )
    if max(azimuth, elevation) >= width or (unnamed and (unnamed > 1 or first.cells[0] not in ("0", "1"))):
        cause = f"{quoted(first.text)} does not fit the header's {len(names)} columns"
        raise Refusal(f"{cause}: give one value for each, with decimal points", first.number)
    return azimuth, elevation


def _number(cell: str, line: _Line) -> float:
    if not (match := _NUMBER.fullmatch(cell)):
        raise Refusal(f"{quoted(cell)} is not an angle: mend it, or put # before a remark", line.number)
    return float(match[1].replace(",", "."))
