"""One HTTP request: time-outs, a limit on size, and errors that never hold the request's address."""

import logging
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import NamedTuple
from urllib.parse import urlsplit

import requests
import urllib3

from tasks.sources.online import FetchError, TransientError, UnreachableError

MAX_REPLY_BYTES = 50_000_000
_CONNECT_SECONDS = 6
_HEADERS = {"User-Agent": f"solarcore/{version('solarcore')}"}

# urllib3 logs addresses, and SoDa's holds the user's e-mail address.
logging.getLogger("urllib3").setLevel(logging.ERROR)


class Reply(NamedTuple):
    status: int
    retry_after: float  # seconds; 0 if the reply does not say
    body: bytes


class NoConnectionError(TransientError):
    """No connection could be made this time."""


def get(url: str, patience: float) -> Reply | FetchError:
    """Make one request. Its error is returned, so that the library's, which quotes the address, is not chained."""
    timeout = (min(_CONNECT_SECONDS, patience), patience)
    body = bytearray()
    try:
        with requests.get(url, headers=_HEADERS, timeout=timeout, stream=True, allow_redirects=False) as response:
            deadline = time.monotonic() + 5 * patience
            while block := response.raw.read1(1 << 16, decode_content=True):
                body += block
                if max(len(body), _declared_length(response)) > MAX_REPLY_BYTES:
                    return FetchError(f"sent a reply of over {MAX_REPLY_BYTES // 10**6} MB, the limit")
                if time.monotonic() > deadline:
                    return TransientError("sent its reply too slowly")
    except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
        return TransientError(f"was silent for {patience:g} seconds")
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        return _worded(error, urlsplit(url).hostname)
    return Reply(response.status_code, _retry_after(response), bytes(body))


def _worded(error: Exception, host: str | None) -> FetchError:
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return UnreachableError(
            f"cannot be reached at {host}, whose certificate is not trusted: check this machine's date, or, "
            "behind a proxy that inspects traffic, set REQUESTS_CA_BUNDLE to its certificate"
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return NoConnectionError(f"cannot be reached at {host} through the proxy: check its settings, and run again")
    never_connected = error.args and isinstance(error.args[0], urllib3.exceptions.MaxRetryError)
    if never_connected or isinstance(error, requests.exceptions.InvalidURL):
        return NoConnectionError(f"cannot be reached at {host}: check the network, and run again")
    return TransientError("cut its reply off")


def _declared_length(response: requests.Response) -> int:
    length = response.headers.get("Content-Length", "")
    return int(length) if length.isdecimal() else 0


def _retry_after(response: requests.Response) -> float:
    """Read Retry-After in seconds; the header holds either those or a date."""
    header = response.headers.get("Retry-After", "")
    with suppress(ValueError):
        return float(header)
    with suppress(ValueError):
        return parsedate_to_datetime(header).timestamp() - time.time()
    return 0.0
