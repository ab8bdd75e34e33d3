"""Something that needs attention."""

import re
from typing import NamedTuple

from tasks.words import some_of


class Alert(NamedTuple):
    kind: str  # store, night, run, failed, left_out, behind, clock, unused, stale or edited
    cause: str  # the same from night to night for as long as it is the same fault, whichever sites it has reached
    message: str
    sites: tuple[str, ...] = ()
    source: str | None = None
    is_note: bool = False  # it needs no attention

    @property
    def subject(self) -> str:
        """The words that name its sites, to put before the message."""
        return f"{some_of(self.sites)} ({self.source}): " if self.sites else ""

    @property
    def text(self) -> str:
        return self.subject + self.message

    @property
    def key(self) -> str:
        return f"{self.kind}/{self.source or ''}/{self.cause}"


def cause_of(error: str) -> str:
    """Cut an error's text down to the words before its particulars."""
    return re.split(r":|;| \(|, (?!because)", error, maxsplit=1)[0]
