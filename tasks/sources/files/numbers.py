"""Numbers and coordinates as people type them."""

import re
import unicodedata

import numpy as np
import pandas as pd

from tasks.sources.files.refusal import Refusal, quoted, refuse_first

_MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "-nan",
    "null",
    "none",
    "nil",
    "missing",
    "-",
    "--",
    "---",
    "–",
    "—",
}
_MISSING |= {"?", ".", "<na>", "#n/a", "#na", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "\\n"}
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,2})?"
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.\d*)?|(?:\.\d{3})+(?:,\d*)?|(?:[ '’]\d{3})+(?:[.,]\d*)?)"
_EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"  # 1,234 is a thousand and more, or one and a bit
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([nsew]?) ?([-+]?) ?{_PART} ?(?:(?:°|deg|d|:| ) ?(?:{_PART} ?(?:(?:'|:| ) ?(?:{_PART} ?(?:''|\")?)?)?)?)?"
    r" ?([nsew]?)"
)


def plain(text: str) -> str:
    """Lower case, with ASCII digits, signs and spaces."""
    text = unicodedata.normalize("NFKC", text.translate(str.maketrans("−–٫º˚′’´″”", "--.°°'''\"\"")))
    text = re.sub(r"\d", lambda digit: str(int(digit[0])), text) if not text.isascii() else text
    return " ".join(re.sub("[\u200b-\u200f\ufeff]", "", text).lower().split())


def parse_numbers(cells: "pd.Series[str]", name: str, delimiter: str = ",") -> "pd.Series[float]":
    """A column's values, NaN where it says that there is none. Each distinct cell is read once."""
    codes, distinct = pd.factorize(cells)
    first_lines = cells.index[np.flatnonzero(~pd.Series(codes).duplicated())]
    typed = pd.Series(distinct, index=first_lines, dtype="str")
    text = typed.str.lower()
    if (odd := ~text.str.fullmatch(r"[ -~]*")).any():
        text[odd] = text[odd].map(plain)
    missing = text.isin(_MISSING)
    text = _with_decimal_points(text.mask(missing, "0").str.removeprefix("'"), name, delimiter)
    cause = f"{{}} under {quoted(name)} is not a number: mend it or leave the cell blank"
    refuse_first(~text.str.fullmatch(_NUMBER), typed, cause)
    values = text.astype("float64[pyarrow]").astype(float).mask(missing)
    return pd.Series(values.to_numpy()[codes], index=cells.index)


def _with_decimal_points(text: "pd.Series[str]", name: str, delimiter: str) -> "pd.Series[str]":
    """The column's clear cells say what the mark in 1,234 or 1.234 means."""
    either = text.str.fullmatch(_EITHER)
    grouped = text.str.fullmatch(_GROUPED) & ~either
    if grouped.any():
        text = text.mask(grouped, text[grouped].map(_without_groups).astype("str"))
    if either.any():
        clear = text[~either]
        decimal = {mark for mark in ".," if clear.str.contains(mark, regex=False).any()}
        has_hundreds = clear.str.fullmatch(r"[1-9]\d\d").any()
        for mark in {".", ","} - decimal:
            marked = either & text.str.contains(mark, regex=False)
            if decimal:
                text = text.mask(marked, text.str.replace(mark, "", regex=False))
            elif mark == "," if delimiter == "," else has_hundreds:
                cause = f"{{}} under {quoted(name)} may hold a decimal or a thousands mark"
                refuse_first(marked, text, f"{cause}: save the numbers without thousands marks")
    return text.str.replace(",", ".", regex=False)


def _without_groups(text: str) -> str:
    mark = re.sub(r"[-+\d]", "", text)[0]
    return text.replace(mark, "")


def parse_coordinate(text: str, axis: str, line: int = 0) -> float | None:
    """A latitude or longitude in decimal degrees, or degrees, minutes and seconds. None for a blank."""
    key = re.sub(r"(north|south|east|west)", lambda word: word[0][0], plain(text)).removeprefix("'")
    if key in _MISSING:
        return None
    letters, limit = ("ns", 90) if axis == "latitude" else ("ew", 180)
    if re.fullmatch(_NUMBER, key):
        value = float(key)
    elif (angle := _angle(key, letters)) is not None:
        value = angle
    else:
        example = f"30.05 or 30°03'{letters[0].upper()}"
        raise Refusal(f"{quoted(text)} is not a {axis}: write it as {example}", line)
    if abs(value) > limit:
        raise Refusal(f"the {axis} {quoted(text)} is out of range: give -{limit} to {limit}", line)
    return value


def _angle(text: str, letters: str) -> float | None:
    if not (match := _ANGLE.fullmatch(text)):
        return None
    before, sign, *typed, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in typed if part]
    side = before + after
    if (side and (sign == "-" or side not in tuple(letters))) or any(part >= 60 for part in parts[1:]):
        return None
    if not all(part.is_integer() for part in parts[:-1]):
        return None
    degrees = sum(part / 60.0**place for place, part in enumerate(parts))
    return -degrees if sign == "-" or side == letters[1] else degrees


def parse_coordinates(cells: "pd.Series[str]", axis: str, heading: str = "") -> "pd.Series[float]":
    """A column of them. Under a heading such as `Longitude (°W)`, bare numbers count that way."""
    backwards = re.search(r"[^a-z/](s|south|w|west)\W*$", heading.lower()) and "/" not in heading
    values = {}
    for line, text in cells.drop_duplicates().items():
        value = parse_coordinate(text, axis, int(str(line)))
        flip = backwards and value and not re.search("[nsewNSEW]", text)
        values[text] = -value if flip and value else value
    return cells.map(values).astype(float)
