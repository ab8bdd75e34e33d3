"""Replies in JSON, looked at before they are parsed."""

import json
from typing import Any

from tasks.sources.online import TransientError


def check_whole(body: bytes) -> None:
    """Raise a TransientError unless the body looks like one whole JSON object."""
    if not body.lstrip().startswith(b"{") or body.count(b"{") != body.count(b"}"):
        raise TransientError("sent a reply that is cut off or not JSON")


def document_of(body: bytes) -> Any:
    """Parse an error reply, or return None if it is not JSON."""
    try:
        return json.loads(body)
    except ValueError:
        return None
