"""Numbers and coordinates as people type them."""

import re
import unicodedata

import numpy as np
import pandas as pd

from tasks.formats.parsing.refusal import Refusal, quoted, refuse_first

TOO_LARGE = 1e100  # no measurement comes near it, and no conversion of a smaller number overflows

_MISSING = {"", "-", "--", "---", "—", "?", ".", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil"}
_MISSING |= {"missing", "<na>", "#n/a", "#na", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "\\n"}
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,2})?"
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.\d*)?|(?:\.\d{3})+(?:,\d*)?|(?:[ '’]\d{3})+(?:[.,]\d*)?)"
_EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"  # 1,234 is a thousand and more, or one and a bit
_PART = r"(\d+(?:[.,]\d+)?)"
_SECONDS = rf"(?:{_PART} ?(?:''|\")?)?"
_MINUTES = rf"(?:{_PART} ?(?:(?:'|:| ) ?{_SECONDS})?)?"
_ANGLE = re.compile(rf"([nsew]?) ?([-+]?) ?{_PART} ?(?:(?:°|deg|d|:| ) ?{_MINUTES})? ?([nsew]?)")
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u202a-\u202e\ufeff]")


def tidy(text: str) -> str:
    """Compose accents, collapse spaces and remove invisible characters."""
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).split())


def folded(text: str) -> str:
    """Convert text to lower case, with ASCII digits, signs and spaces."""
    text = tidy(text.translate(str.maketrans("−–٫º˚′’´″”", "--.°°'''\"\""))).lower()
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def parse_numbers(cells: "pd.Series[str]", name: str, delimiter: str = ",") -> "pd.Series[float]":
    """Parse a column of numbers, with NaN for missing values. Each distinct cell is read once."""
    codes, distinct = pd.factorize(cells)
    first_lines = cells.index[np.flatnonzero(~pd.Series(codes).duplicated())]
    typed = pd.Series(distinct, index=first_lines, dtype="str")
    text = typed.str.lower()
    if (odd := ~text.str.fullmatch(r"[ -~]*")).any():
        text[odd] = text[odd].map(folded)
    missing = text.isin(_MISSING)
    text = _with_decimal_points(text.mask(missing, "0").str.removeprefix("'"), name, delimiter)
    cause = f"{{}} under {quoted(name)} is not a number: mend it or leave the cell blank"
    refuse_first(~text.str.fullmatch(_NUMBER), typed, cause)
    values = text.astype("float64[pyarrow]").astype(float).mask(missing)
    refuse_first(values >= TOO_LARGE, typed, cause)
    return pd.Series(values.to_numpy()[codes], index=cells.index)


def _with_decimal_points(text: "pd.Series[str]", name: str, delimiter: str) -> "pd.Series[str]":
    """Rewrite numbers with decimal points. The unambiguous cells say what the mark in 1,234 or 1.234 means."""
    either = text.str.fullmatch(_EITHER)
    grouped = text.str.fullmatch(_GROUPED) & ~either
    thousands = {_first_mark(each) for each in text[grouped]}
    if grouped.any():
        text = text.mask(grouped, text[grouped].map(_without_groups).astype("str"))
    if either.any():
        clear = text[~either]
        decimal = {mark for mark in ".," if clear.str.contains(mark, regex=False).any()}
        has_hundreds, near_thousand = (clear.str.fullmatch(rf"[{low}-9]\d\d").any() for low in (1, 7))
        for mark in sorted({".", ","} - decimal):
            marked = either & text.str.contains(mark, regex=False)
            # Among whole numbers that come close to a thousand, 1,072 is the next step up.
            next_up = near_thousand and mark + delimiter != ".," and text[marked].str.match("1[.,]").all()
            if decimal or next_up or mark in thousands:
                text = text.mask(marked, text.str.replace(mark, "", regex=False))
            elif mark == "," if delimiter == "," else has_hundreds:
                cause = f"{{}} under {quoted(name)} may hold a decimal or a thousands mark"
                refuse_first(marked, text, f"{cause}: save the numbers without thousands marks")
    return text.str.replace(",", ".", regex=False)


def _first_mark(text: str) -> str:
    return re.sub(r"[-+\d]", "", text)[0]


def _without_groups(text: str) -> str:
    return text.replace(_first_mark(text), "")


def parse_coordinate(text: str, axis: str, line: int = 0) -> float | None:
    """Parse a latitude or longitude in decimal degrees, or degrees, minutes and seconds. A blank gives None."""
    key = re.sub(r"(north|south|east|west)", lambda word: word[0][0], folded(text)).removeprefix("'")
    if key in _MISSING or re.fullmatch(r"-9999?(?:[.,]0+)?", key):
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
    """Parse a column of coordinates. Under a heading such as `Longitude (°W)`, bare numbers count that way."""
    backwards = re.fullmatch(r"l[a-z]+[ _(\[°]+(?:deg[a-z]*[ _])?(?:s|south|w|west)[)\]]?", folded(heading))
    values = {}
    for line, text in cells.drop_duplicates().items():
        value = parse_coordinate(text, axis, int(str(line)))
        if backwards and value and not re.search("[nsewNSEW]", text):
            if value < 0:
                cause = f"the sign of {quoted(text)} under {quoted(heading)} may count twice"
                raise Refusal(f"{cause}: name the column {axis}", int(str(line)))
            value = -value
        values[text] = value
    return cells.map(values).astype(float)
