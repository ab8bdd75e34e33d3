"""Text in any encoding that Windows or a spreadsheet writes, as UTF-8."""

import codecs
import re

import charset_normalizer

from tasks.formats.parsing.refusal import Refusal

_MARKS = {  # UTF-32's little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1254", "cp1250", "cp1256", "cp1251", "cp1253", "cp1255"]
_SAMPLE_BYTES = 1_000_000
_LETTERS = re.compile(rb"[\xc0-\xff]+")
_STRAY = re.compile("[\udc80-\udcff]")  # a byte that is no part of UTF-8


def as_utf8(body: bytes) -> tuple[bytes, str | None]:
    """Convert text to UTF-8. Also return its code page, if one had to be inferred."""
    if (encoding := _unicode_encoding(body)) != "utf-8":
        try:
            body = body.decode(encoding).encode()
        except UnicodeError:
            cause = f"it is binary, or {encoding.upper()} text that is cut off"
            raise Refusal(f"{cause}: save it again") from None
    if re.search(rb"[\x00-\x08\x0e-\x19]", body[:65536]) or b"\0" in body:
        raise Refusal("it holds binary data, and is not a workbook or Parquet: give one of those, or plain text")
    body = body.removeprefix(codecs.BOM_UTF8)
    if body.isascii():
        return body, None
    text = body.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(text, 0, _SAMPLE_BYTES))
    if not _STRAY.search(text):
        return body, None
    if len(re.findall("[\x80-\ud7ff]", text[:_SAMPLE_BYTES])) > strays:  # UTF-8 with letters pasted in
        return _STRAY.sub(_as_western, text).encode(), "UTF-8 and cp1252"
    page = _code_page(body)
    return body.decode(page, errors="replace").encode(), page


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _unicode_encoding(body: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if body.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = body[:2000:2].count(0), body[1:2000:2].count(0)
    if max(even, odd) > min(len(body), 2000) / 4 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return "utf-8"


def _code_page(body: bytes) -> str:
    """Infer the code page from the words outside ASCII, since digits say nothing about it."""
    words = {word for word in re.findall(rb"[A-Za-z\x80-\xff]+", body[:_SAMPLE_BYTES]) if not word.isascii()}
    sample = b" ".join(sorted(words))
    if not re.search(rb"[\xc0-\xff]{3}", sample):  # a run of such letters would be another alphabet
        if re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", sample):  # Turkish letters, or else Icelandic
            return "cp1254"
        if not re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\xa3\xa5\xb3\xb9][a-z\xc0-\xff]", sample):
            return "cp1252"
    elif re.fullmatch("[\u0621-\u0652 ]+", b" ".join(_LETTERS.findall(sample)).decode("cp1256")):
        return "cp1256"  # Arabic throughout, which a name or two is too little for statistics to show
    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0).best()
    return best.encoding if best else "cp1252"
