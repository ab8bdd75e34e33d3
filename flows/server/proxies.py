"""Reaching a Prefect server on loopback directly, while the user's proxy settings hold for everything else."""

import os
import urllib.request
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit


def is_loopback(url: str) -> bool:
    return urlsplit(url).hostname in ("127.0.0.1", "localhost")


@contextmanager
def direct_to(server_url: str, other_urls: Iterable[str]) -> Iterator[None]:
    """Exempt a server on loopback from any proxy. Prefect's clients can only be told so through `no_proxy`."""
    changes = _exemption(server_url, other_urls) if is_loopback(server_url) else {}
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _exemption(server_url: str, other_urls: Iterable[str]) -> dict[str, str]:
    proxies = urllib.request.getproxies()
    exempt = proxies.pop("no", "")
    if not proxies or exempt.strip() == "*":
        return {}
    hosts = [exempt, urlsplit(server_url).netloc.rpartition("@")[2]]
    copied = {}
    if not urllib.request.getproxies_environment():
        # On macOS and Windows any proxy variable hides the system's settings, so they are copied.
        copied = {f"{scheme}_proxy": address for scheme, address in proxies.items()}
        others = (urlsplit(url).hostname or "" for url in other_urls)
        hosts += [host for host in others if urllib.request.proxy_bypass(host)]
    return copied | dict.fromkeys(("no_proxy", "NO_PROXY"), ",".join(filter(None, hosts)))
