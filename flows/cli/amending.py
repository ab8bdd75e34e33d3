"""A refused command, given back with the options that its file needs."""

from collections.abc import Sequence

from tasks.config.shell import shell_line
from tasks.errors import Need


def amended(words: Sequence[str], needs: Sequence[Need]) -> tuple[str, str]:
    """Return a line that says what to do, and the command as it was typed with a value for each need."""
    end = words.index("--") if "--" in words else len(words)
    kept, remaining = [], iter(words[:end])
    for word in remaining:
        option, equals, value = word.partition("=")
        rivals = [need for need in needs if need.option == option]
        typed = [word, value := next(remaining, "")] if rivals and not equals else [word]
        if not any(need.role in ("", value.partition("=")[0].strip().lower()) for need in rivals):
            kept += typed
    added = [word for need in needs for word in (need.option, need.value)]

    steps = []
    if guessed := dict.fromkeys(need.option for need in needs if need.guess):
        steps.append(f"check our guess for {', '.join(guessed)}")
    if blanks := [need.placeholder for need in needs if not need.guess]:
        steps.append(f"fill in {', '.join(blanks)}")
    return f"To go on, {' and '.join(steps)}:", shell_line(["solarcore", *kept, *added, *words[end:]])
