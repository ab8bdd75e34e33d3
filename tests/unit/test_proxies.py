"""The user's proxy settings hold, and only Prefect's server on loopback is exempt."""

import os
import urllib.request

import httpx
import pytest
import requests

from flows.server.proxies import direct_to
from tests.loopback import Provider, Reply


class Named(Provider):
    """A server that answers with its own name, also when it is asked as a proxy."""

    def __init__(self, name):
        super().__init__()
        self.name = name

    def answer(self, *_):
        return Reply(self.name.encode())


@pytest.fixture
def urls(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with Named("proxy") as proxy, Named("prefect") as prefect, Named("source") as source:
        yield {each.name: f"http://127.0.0.1:{each.port}" for each in (proxy, prefect, source)}


def who_answers(urls):
    """As Prefect's client asks its server, and as ours asks a source."""
    before = dict(os.environ)
    with direct_to(urls["prefect"], [urls["source"]]):
        answers = httpx.get(urls["prefect"]).text, requests.get(urls["source"], timeout=10).text
    assert dict(os.environ) == before
    return answers


@pytest.mark.parametrize(
    ("name", "exempt", "reached"),
    [
        ("NO_PROXY", "*", "source"),
        ("no_proxy", "*", "source"),
        ("NO_PROXY", "example.org,127.0.0.1", "source"),
        ("NO_PROXY", "example.org", "proxy"),
        ("NO_PROXY", "", "proxy"),
    ],
)
def test_proxy_variables(urls, monkeypatch, name, exempt, reached):
    monkeypatch.setenv("HTTP_PROXY", urls["proxy"])
    monkeypatch.setenv(name, exempt)
    assert who_answers(urls) == ("prefect", reached)


@pytest.mark.parametrize(("exempt", "reached"), [(False, "proxy"), (True, "source")])
def test_a_system_proxy_as_on_macos_and_windows(urls, monkeypatch, exempt, reached):
    """There Python reads the system's settings only while no proxy variable is set."""
    variables = urllib.request.getproxies_environment

    def getproxies():
        return variables() or {"http": urls["proxy"]}

    def proxy_bypass(host):
        return urllib.request.proxy_bypass_environment(host) if variables() else exempt

    for module in ("urllib.request", "requests.utils", "httpx._utils"):
        monkeypatch.setattr(f"{module}.getproxies", getproxies)
    for module in ("urllib.request", "requests.utils"):
        monkeypatch.setattr(f"{module}.proxy_bypass", proxy_bypass)
    assert who_answers(urls) == ("prefect", reached)
