"""Replies and imported files, kept compressed under the home's `raw` folder.

A reply waits in `pending` until its run is published. A run that follows a crash finds it there and does
not ask the source again.
"""

import gzip
import hashlib
import shutil
import time
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from tasks.config.home import Home, replacing

_PENDING_SECONDS = 2 * 86400  # after that the source may have revised it


@dataclass(frozen=True)
class Raw:
    pending: Path
    sha256: str

    def name(self, site: str, source: str) -> str:
        return f"{site}/{source}/{self.sha256[:16]}.gz"


def _pending_folder(home: Home) -> Path:
    return home.raw / "_pending"  # no slug holds an underscore


def pending_path(home: Home, key: str) -> Path:
    return _pending_folder(home) / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.gz"


def hold(pending: Path, content: BinaryIO) -> Raw:
    digest = hashlib.sha256()
    with replacing(pending) as path, gzip.open(path, "wb", compresslevel=1) as packed:
        while block := content.read(1 << 20):
            digest.update(block)
            packed.write(block)
    return Raw(pending, digest.hexdigest())


def left_over(pending: Path) -> bytes | None:
    """The reply that an unfinished run left, if it is recent and whole."""
    try:
        fresh = time.time() - pending.stat().st_mtime < _PENDING_SECONDS
        return gzip.decompress(pending.read_bytes()) if fresh else None
    except (OSError, EOFError, zlib.error):
        return None


def keep(home: Home, raw: Raw, name: str) -> None:
    """Linked where possible, since one file may hold thousands of sites."""
    if not (home.raw / name).exists():
        with replacing(home.raw / name) as path:
            try:
                path.hardlink_to(raw.pending)
            except OSError:
                shutil.copyfile(raw.pending, path)


def prune(home: Home, sites: set[str], kept: set[str], settled: list[Raw]) -> None:
    """After publishing: drop these sites' files that the store no longer names, and what is done pending."""
    for raw in settled:
        raw.pending.unlink(missing_ok=True)
    for path in _pending_folder(home).glob("*"):
        if time.time() - path.stat().st_mtime > _PENDING_SECONDS:
            path.unlink()
    for site in sites:
        for path in (home.raw / site).glob("*/*"):
            if path.relative_to(home.raw).as_posix() not in kept:
                path.unlink()
        if not any((home.raw / site).glob("*/*")):
            shutil.rmtree(home.raw / site, ignore_errors=True)
