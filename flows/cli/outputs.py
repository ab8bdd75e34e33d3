"""The file of `--output`: which format its name asks for, and writing it whole or not at all."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from solarcore.errors import InputError
from tasks.config.home import Home, replacing

_WRITERS = {
    ".csv": ("sql", "series"),
    ".json": ("sql",),
    ".parquet": ("sql", "series"),
    ".xlsx": ("export", "sql", "series"),
    ".html": ("report",),
}
_OTHER_FORMATS = {
    *(".xls", ".xlsb", ".xlsm", ".xlt", ".xltm", ".xltx", ".ods", ".fods", ".numbers"),
    *(".pdf", ".doc", ".docx", ".odt", ".rtf", ".ppt", ".pptx", ".odp"),
    *(".png", ".jpg", ".jpeg", ".gif", ".svg", ".tif", ".tiff", ".webp"),
    *(".zip", ".gz", ".bz2", ".xz", ".zst", ".7z", ".tar"),
    *(".tsv", ".xml", ".epw", ".arrow", ".feather", ".orc", ".avro", ".h5", ".hdf5", ".nc", ".mat", ".sqlite"),
}


def suffix_of(command: str, output: Path | None) -> str | None:
    """Give the suffix of the format that the name asks for, if any. Refuse one that the command does not write."""
    given = output.suffix.lower() if output else ""
    suffix = ".html" if given == ".htm" else given
    own = [each for each, commands in _WRITERS.items() if command in commands]
    if suffix in own:
        return suffix
    if suffix in _WRITERS or suffix in _OTHER_FORMATS:
        listed = " or ".join(filter(None, (", ".join(own[:-1]), own[-1])))
        other = f" `solarcore {_WRITERS[suffix][0]}` writes {suffix}." if suffix in _WRITERS else ""
        raise InputError(f"`{command}` does not write {given} files: give --output a name ending in {listed}.{other}")
    return None


@contextmanager
def destination(home: Home, output: Path | None) -> Iterator[Path | None]:
    """Give the path to write to, or None for standard output. A failed command leaves an existing file as it was."""
    if output is None or output.as_posix() == "/dev/stdout":
        yield None
        return
    home.check_output(output)
    with replacing(output.resolve()) as path:
        yield path


@contextmanager
def text_stream(path: Path | None) -> Iterator[TextIO]:
    """Open a destination for text."""
    if path is None:
        yield sys.stdout
        return
    with path.open("w", encoding="utf-8", newline="") as stream:
        yield stream
