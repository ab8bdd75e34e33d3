"""Spelling commands so that the user's shell takes them as they are pasted."""

import re
import shlex
import sys
from collections.abc import Iterable


def shell_word(word: str) -> str:
    """Quote one argument if it needs that: for sh, or on Windows for both cmd and PowerShell."""
    if sys.platform == "win32":
        # Those two share only double quotes. Backslashes escape nothing, unless a quote follows them.
        escaped = re.sub(r'(\\*)("|\Z)', lambda found: 2 * found[1] + (found[2] and '\\"'), word)
        return word if re.fullmatch(r"[\w./\\:=+-]+", word) else f'"{escaped}"'
    return shlex.quote(word)


def shell_line(words: Iterable[str]) -> str:
    return " ".join(map(shell_word, words))
