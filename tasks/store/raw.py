"""Replies and imported files, kept compressed under the home's `raw` folder.

A reply waits in `_pending` until its run is published. A run that follows a crash finds it there and does
not ask the source again.
"""

from __future__ import annotations

import gzip
import hashlib
import shutil
import time
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from tasks.config.disk import discard, is_reserved
from tasks.config.home import Home, replacing, rewrite
from tasks.errors import StoreWriteError

if TYPE_CHECKING:
    from tasks.formats.site_series import SiteSeries
    from tasks.sources.online import Span

_PENDING_SECONDS = 2 * 86400  # after that the source may have revised it
_LONGEST_FOLDER = 48  # so that a path stays within the 260 characters of Windows


@dataclass(frozen=True)
class RawPayload:
    """One reply of a source, or one site's part of a file."""

    name: str  # where it is kept, under the raw folder
    key: str  # what it waits under until then
    origin: str  # the days asked for, or the file's name
    sha256: str
    content: bytes | SiteSeries  # a reply, in gzip. A file is parsed already, since only that tells its sites
    span: Span | None = None


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def pack(content: bytes) -> bytes:
    return gzip.compress(content, compresslevel=1, mtime=0)


def kept_name(site: str, source: str, sha256: str, suffix: str = "") -> str:
    return f"{_folder(site)}/{_folder(source)}/{sha256[:16]}{suffix}.gz"


def _folder(slug: str) -> str:
    """Name a site's or a source's folder so that every system can hold it. No slug has an underscore."""
    if is_reserved(slug) or len(slug) > _LONGEST_FOLDER:
        return f"{slug[: _LONGEST_FOLDER - 9]}_{digest(slug.encode())[:8]}"
    return slug


def _pending_folder(home: Home) -> Path:
    return home.raw / "_pending"  # no slug holds an underscore


def _pending_path(home: Home, key: str) -> Path:
    return _pending_folder(home) / f"{digest(key.encode())[:32]}.gz"


def put_pending(home: Home, key: str, packed: bytes) -> None:
    """Write a payload's bytes where a run that follows a crash finds them."""
    try:
        rewrite(_pending_path(home, key), packed)
    except OSError as error:
        raise StoreWriteError(error) from error


def left_over(home: Home, key: str) -> bytes | None:
    """Read the reply that an unfinished run left, if it is recent and whole."""
    path = _pending_path(home, key)
    try:
        fresh = time.time() - path.stat().st_mtime < _PENDING_SECONDS
        return gzip.decompress(path.read_bytes()) if fresh else None
    except (OSError, EOFError, zlib.error):
        return None


def keep(home: Home, payload: RawPayload) -> None:
    """Give a pending payload its lasting name. It is linked where possible, since a file may hold many sites."""
    pending, kept = _pending_path(home, payload.key), home.raw / payload.name
    if not kept.exists():
        with replacing(kept) as path:
            try:
                path.hardlink_to(pending)
            except OSError:
                shutil.copyfile(pending, path)


def prune(home: Home, sites: set[str], kept: set[str], handled: Iterable[str]) -> None:
    """Delete these sites' files that are not to be kept, and the pending ones that are handled or old."""
    for key in handled:
        discard(_pending_path(home, key))
    for path in _pending_folder(home).glob("*"):
        if time.time() - path.stat().st_mtime > _PENDING_SECONDS:
            discard(path)
    for site in sites | set(map(_folder, sites)):  # older homes have every site under its key
        for path in (home.raw / site).glob("*/*"):
            if path.relative_to(home.raw).as_posix() not in kept:
                discard(path)
        if not any((home.raw / site).glob("*/*")):
            shutil.rmtree(home.raw / site, ignore_errors=True)
