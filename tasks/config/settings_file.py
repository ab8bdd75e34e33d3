"""Reading `solarcore.toml`. It imports nothing heavy, since `status` reads it too."""

import os
import tomllib
from contextlib import suppress
from typing import Any

from solarcore.errors import InputError
from tasks.config.home import Home

DEFAULT_OVERDUE_DAYS = 8  # so that a weekly schedule is quiet


def read_settings_file(home: Home) -> dict[str, Any]:
    """Give the file's values, by their names in lower case."""
    try:
        return _values(_text(home))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{home.settings} is not valid TOML ({error}): mend or remove it.") from None


def one_setting(home: Home, name: str) -> Any:
    """Read one setting unchecked, even from a file that is broken elsewhere: that is when its owner must be told."""
    variables = {key.upper(): value for key, value in os.environ.items()}
    if value := variables.get(f"SOLARCORE_{name.upper()}"):
        return value
    with suppress(OSError):
        text = _text(home)
        for part in (text, *text.splitlines()):
            with suppress(tomllib.TOMLDecodeError, KeyError):
                return _values(part)[name]
    return None


def overdue_days(home: Home) -> float:
    """Give NIGHTLY_OVERDUE_DAYS. A wrong value counts as unset here, and makes the next night fail."""
    with suppress(TypeError, ValueError):
        if (days := float(one_setting(home, "nightly_overdue_days"))) > 0:
            return days
    return DEFAULT_OVERDUE_DAYS


def _text(home: Home) -> str:
    content = home.settings.read_bytes() if home.settings.exists() else b""
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    return content.decode(encoding, "replace")  # a code page can only spoil a comment


def _values(text: str) -> dict[str, Any]:
    return {key.lower().removeprefix("solarcore_"): value for key, value in tomllib.loads(text).items()}
