"""Writing files so that they last, on systems that refuse to touch a file which another program has open."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

_TRIES, _PAUSE_SECONDS = 20, 0.1
_RESERVED = re.compile(r'(con|prn|aux|nul|(com|lpt)\d) *(\..*)?|.*[<>:"|?*\x00-\x1f].*|.*[. ]', re.I | re.S)


def is_reserved(name: str) -> bool:
    """Tell whether Windows forbids this name for a file or folder, or takes it for a device."""
    return bool(_RESERVED.fullmatch(name))


def patiently(call: Callable[[], T]) -> T:
    """Move or delete a file, trying for two seconds: on Windows a virus scanner holds each new file for a moment."""
    with suppress(PermissionError):
        return call()
    from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_fixed

    refused = retry_if_exception_type(PermissionError)
    return Retrying(retry=refused, stop=stop_after_attempt(_TRIES), wait=wait_fixed(_PAUSE_SECONDS), reraise=True)(call)


def discard(path: Path) -> bool:
    """Delete a file, unless another program holds it. Returns whether it is gone."""
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        return False
    return True


def flush_to_disk(path: Path) -> None:
    """Make a file's content, or a folder's entries, outlast a power cut."""
    is_folder = path.is_dir()
    try:
        descriptor = os.open(path, os.O_RDONLY if is_folder else os.O_RDWR)  # Windows flushes only what may be written
    except PermissionError:
        if is_folder:  # and opens no folder
            return
        raise
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
