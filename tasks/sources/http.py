"""Asking an online source: time-outs, retries, and messages that never hold the request's address."""

import logging
import re
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from urllib.parse import quote, urlsplit

import requests
import tenacity
import urllib3

from tasks.config.settings import Settings
from tasks.sites.site import Site
from tasks.sources.online import (
    FetchError,
    OnlineSource,
    SourceClosedError,
    Span,
    TransientError,
    UnreachableError,
)
from tasks.sources.rate_limit import RateLimiter

MAX_REPLY_BYTES = 50_000_000
_ATTEMPTS = 5
_CONNECT_SECONDS = 6
_LONGEST_WAIT_SECONDS = 300
_DOWN_AFTER_SITES = 10  # this many sites in a row without one good reply

# urllib3 logs addresses, and SoDa's holds the user's e-mail address.
logging.getLogger("urllib3").setLevel(logging.ERROR)


class _NoConnectionError(TransientError):
    pass


class Client:
    """Asks one source, within its provider's limits."""

    def __init__(self, source: OnlineSource, settings: Settings, limiter: RateLimiter) -> None:
        self.source, self._settings, self._limiter = source, settings, limiter
        self._failing: set[str] = set()

    def download(self, site: Site, span: Span) -> bytes:
        """Ask for one span until a whole reply comes, or raise a FetchError."""
        url = self.source.url(self._settings, site, span)
        backoff = self._settings.http_backoff_seconds
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(TransientError),
            stop=tenacity.stop_after_attempt(_ATTEMPTS),
            wait=tenacity.wait_exponential(backoff) + tenacity.wait_random(0, backoff),
            sleep=self._limiter.sleep,
            reraise=True,
        )
        try:
            reply = retrying(self._attempt, url)
        except _NoConnectionError:
            reason = f"cannot be reached at {urlsplit(url).hostname}: check the network, and run again"
            raise self._limiter.close(UnreachableError(reason)) from None
        except TransientError as error:
            self._failing.add(site.key)
            if len(self._failing) >= _DOWN_AFTER_SITES:
                reason = f"seems to be down: it {error}, as for {_DOWN_AFTER_SITES} sites in a row"
                self._limiter.close(SourceClosedError(reason))
            raise
        self._failing.clear()
        return reply

    def _attempt(self, url: str) -> bytes:
        with self._limiter.request():
            reply = self._get(url)
            if isinstance(reply, FetchError):
                raise reply
            status, retry_after, body = reply
            if status == 429 or status >= 500:
                if retry_after > _LONGEST_WAIT_SECONDS:
                    reason = f"asks to wait {retry_after / 60:.0f} minutes (HTTP {status}): run again later"
                    raise self._limiter.close(SourceClosedError(reason))
                self._limiter.pause(retry_after)
                raise TransientError(f"answered HTTP {status}")
            body = self._without_secret(body)
            try:
                self.source.check(status, body)
            except SourceClosedError as error:  # before the slot passes to the next request
                raise self._limiter.close(error) from None
            return body

    def _get(self, url: str) -> tuple[int, float, bytes] | FetchError:
        """Make one request. Its error is returned, so that the library's, which quotes the address, is not chained."""
        patience = self._settings.http_timeout_seconds
        timeout = (min(_CONNECT_SECONDS, patience), patience)
        body = bytearray()
        try:
            with requests.get(url, timeout=timeout, stream=True, allow_redirects=False) as response:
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
            never_connected = error.args and isinstance(error.args[0], urllib3.exceptions.MaxRetryError)
            if never_connected or isinstance(error, requests.exceptions.InvalidURL):
                return _NoConnectionError("cannot be reached")
            return TransientError("cut its reply off")
        return response.status_code, _retry_after(response), bytes(body)

    def _without_secret(self, body: bytes) -> bytes:
        """Blank the credential, which a service may echo in an error or in a header line."""
        secret = self.source.secret(self._settings)
        if not secret:
            return body
        forms = (secret, quote(secret, safe=""), quote(quote(secret, safe="")), secret.replace("@", "%40"))
        return re.sub(b"|".join(re.escape(form.encode()) for form in forms), b"(address)", body, flags=re.I)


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
