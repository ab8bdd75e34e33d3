"""Asking an online source: the one layer of retries, and when to stop asking it at all."""

import re
import threading
import time
from concurrent.futures import Future, wait
from urllib.parse import quote

import tenacity

from tasks.config.settings import Settings
from tasks.sites.site import Site
from tasks.sources import transport
from tasks.sources.online import (
    FetchError,
    ForbiddenError,
    OnlineSource,
    SourceClosedError,
    Span,
    TransientError,
    UnreachableError,
)
from tasks.sources.rate_limit import RateLimiter

_ATTEMPTS = 5
_LONGEST_WAIT_SECONDS = 300
_MINUTE = 60.0  # providers count requests by the minute
_DOWN_AFTER_SITES = 10  # this many sites in a row without one good reply
_FORBIDDEN_AFTER_SITES = 3


class Client:
    """Asks one source, within its provider's limits."""

    def __init__(self, source: OnlineSource, settings: Settings, limiter: RateLimiter) -> None:
        self.source, self._settings, self._limiter = source, settings, limiter
        self._failing: set[str] = set()  # the sites that have failed since the last good reply
        self._last_good = 0.0

    def download(self, site: Site, span: Span) -> bytes:
        """Ask for one span until a whole reply comes, or raise a FetchError."""
        return self._ask(site, self.source.url(self._settings, site, span))

    def download_horizon(self, site: Site) -> bytes:
        """Ask for the terrain's horizon in the same way."""
        if self.source.horizon_url is None:
            raise FetchError("serves no horizons")
        return self._ask(site, self.source.horizon_url(self._settings, site))

    def _ask(self, site: Site, url: str) -> bytes:
        backoff = self._settings.http_backoff_seconds
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(TransientError),
            stop=tenacity.stop_after_attempt(_ATTEMPTS),
            wait=tenacity.wait_exponential(backoff) + tenacity.wait_random(0, backoff),
            sleep=self._limiter.sleep,
            reraise=True,
        )
        try:
            body = retrying(self._attempt, url)
        except transport.NoConnectionError as error:
            raise self._limiter.close(UnreachableError(str(error))) from None
        except ForbiddenError as error:
            self._note_failure(site, error, _FORBIDDEN_AFTER_SITES, "this machine may be blocked, or the address wrong")
            raise
        except TransientError as error:
            self._note_failure(site, error, _DOWN_AFTER_SITES, "it seems to be down")
            raise
        self._failing.clear()
        self._last_good = time.monotonic()
        return body

    def _note_failure(self, site: Site, error: FetchError, limit: int, cause: str) -> None:
        self._failing.add(site.key)
        if len(self._failing) >= limit:
            reason = f"{str(error).rstrip('.')}, for {limit} sites in a row, so it was asked no more: {cause}"
            self._limiter.close(SourceClosedError(reason))

    def _attempt(self, url: str) -> bytes:
        """Make a request, and make it again for as long as the provider only asks for patience."""
        backoff, began = self._settings.http_backoff_seconds, time.monotonic()
        pause = _MINUTE * min(max(backoff, 0.001), 1)
        patience = max(1.25 * _MINUTE, 5 * pause)
        while True:
            with self._limiter.request():
                try:
                    status, retry_after, body = self._get(url)
                    self._honour(status, retry_after)
                    if status != 429:
                        self.source.check(status, body)
                        return body
                    if (left := began + patience - time.monotonic()) <= 0:
                        kind = FetchError if self._last_good > began else SourceClosedError
                        raise kind("answered HTTP 429, too many requests, for over a minute: run again later")
                    self._limiter.pause(max(retry_after, backoff) if retry_after > 0 else min(pause, left))
                    pause = min(2 * pause, _MINUTE)
                except SourceClosedError as error:  # before the slot passes to the next request
                    raise self._limiter.close(error) from None

    def _honour(self, status: int, retry_after: float) -> None:
        if status == 429 or status >= 500:
            if retry_after > _LONGEST_WAIT_SECONDS:
                minutes = f"{retry_after / 60:.0f} minutes"
                raise SourceClosedError(f"answered HTTP {status}, and asks to wait {minutes}: run again later")
            self._limiter.pause(retry_after)

    def _get(self, url: str) -> transport.Reply:
        """Make the request in a thread that can be left behind, so that a silent provider never delays Ctrl-C."""
        future: Future[transport.Reply | FetchError] = Future()

        def request() -> None:
            try:
                future.set_result(transport.get(url, self._settings.http_timeout_seconds))
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=request, daemon=True).start()
        while not wait([future], timeout=0.2).done:
            self._limiter.raise_if_stopped()
        if isinstance(reply := future.result(), FetchError):
            raise reply
        return reply._replace(body=self._without_secret(reply.body))

    def _without_secret(self, body: bytes) -> bytes:
        """Blank the credential, which a service may echo in an error or in a header line."""
        secret = self.source.secret(self._settings)
        if not secret:
            return body
        forms = (secret, quote(secret, safe=""), quote(quote(secret, safe="")), secret.replace("@", "%40"))
        return re.sub(b"|".join(re.escape(form.encode()) for form in forms), b"(address)", body, flags=re.I)
