"""Something that needs attention."""

import re
from typing import NamedTuple


class Alert(NamedTuple):
    kind: str  # store, night, run, failed, left_out, behind or clock
    cause: str  # the same from night to night for as long as it is the same fault, whichever sites it has reached
    message: str
    sites: tuple[str, ...] = ()
    source: str | None = None

    @property
    def key(self) -> str:
        return f"{self.kind}/{self.source or ''}/{self.cause}"


def cause_of(error: str) -> str:
    """Cut an error's text down to the words before its particulars."""
    return re.split(r":|;| \(|, (?!because)", error, maxsplit=1)[0]
