"""Proxies that the environment names. Every address that is reached is on loopback."""

import os
import socket

import httpx
import pytest

import trailmill
from tests.published import TRAILS
from tests.python import proxies
from tests.python.proxies import proxy
from tests.service.harness import free_port
from trailmill.proxies import proxy_for


@pytest.fixture(autouse=True)
def isolated(monkeypatch):
    """No proxy is inherited, lab.test is this machine, and no other name is looked up."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    resolve = socket.getaddrinfo

    def resolve_here(host, *rest, **options):
        assert host in ("lab.test", "127.0.0.1")
        return resolve("127.0.0.1", *rest, **options)

    monkeypatch.setattr(socket, "getaddrinfo", resolve_here)


def failure(url, kind):
    with pytest.raises(kind) as caught, trailmill.Client(url) as lab:
        lab.jobs()
    return str(caught.value)


@pytest.mark.parametrize(
    ("variable", "scheme", "behaviour"),
    [("http_proxy", "http", proxies.http), ("ALL_PROXY", "socks5", proxies.socks5)],
)
def test_a_proxy_carries_the_requests(server, monkeypatch, variable, scheme, behaviour):
    with proxy(behaviour, httpx.URL(server.url).port) as address:
        monkeypatch.setenv(variable, f"{scheme}://{address}")
        with trailmill.Client(f"lab.test:{free_port()}") as lab:
            assert lab.count("trails", 9).counts == TRAILS[:10]


@pytest.mark.parametrize("value", ["socks5://127.0.0.1:1", "socks4://127.0.0.1:1", "http://[", ":"])
def test_a_proxy_that_is_not_used_does_no_harm(server, monkeypatch, value):
    monkeypatch.setenv("all_proxy", value)
    monkeypatch.setenv("https_proxy", value)
    assert trailmill.Client(server.url).count("trails", 2).counts == (1, 4, 12)
    monkeypatch.setenv("no_proxy", "[::1],fe80::/10,lab.test")
    by_name = server.url.replace("127.0.0.1", "lab.test")
    assert trailmill.Client(by_name).count("trails", 2).counts == (1, 4, 12)


@pytest.mark.parametrize("scheme", ["http", "socks5"])
def test_a_dead_proxy_is_blamed_and_its_password_is_not_shown(monkeypatch, scheme):
    address = f"127.0.0.1:{free_port()}"
    monkeypatch.setenv("http_proxy", f"{scheme}://ada:sesame@{address}")
    assert failure("lab.test", trailmill.Unavailable) == (
        f"cannot reach the proxy {scheme}://{address} in http_proxy (Connection refused); "
        "to go direct, add lab.test to no_proxy"
    )


@pytest.mark.parametrize(
    ("server_url", "scheme", "status", "kind", "cause"),
    [
        ("http://lab.test", "http", "407 Who", trailmill.Refused, "user name and password"),
        ("http://lab.test", "http", "403 Forbidden", trailmill.Refused, "HTTP 403"),
        ("http://lab.test", "http", "502 Bad Gateway", trailmill.Unavailable, "Bad Gateway"),
        ("https://lab.test", "http", "403 Forbidden", trailmill.Unavailable, "403 Forbidden"),
        ("http://lab.test", "socks5", "400 Not SOCKS", trailmill.Unavailable, "Malformed reply"),
    ],
)
def test_a_proxy_that_refuses_is_named(monkeypatch, server_url, scheme, status, kind, cause):
    with proxy(proxies.replying(status)) as address:
        monkeypatch.setenv("all_proxy", f"{scheme}://{address}")
        message = failure(server_url, kind)
    assert f"the proxy {scheme}://{address} in all_proxy" in message
    assert cause in message


@pytest.mark.parametrize(
    "value",
    ["socks4://a:sesame@127.0.0.1", "http://a:sesame#@127.0.0.1", "http://a:1/sesame@127.0.0.1"],
)
def test_an_unusable_proxy_is_refused_before_any_connection(monkeypatch, value):
    monkeypatch.setenv("HTTP_PROXY", value)
    message = failure("lab.test", trailmill.InvalidInput)
    assert message.startswith("HTTP_PROXY must be a URL like")
    assert "sesame" not in message


@pytest.mark.parametrize(
    ("url", "no_proxy", "direct"),
    [
        ("http://localhost:8000", "", True),
        ("http://127.0.0.2", "", True),
        ("http://[::1]", "", True),
        ("http://a.lab.test", "x, *", True),
        ("http://a.lab.test", "LAB.test", True),
        ("http://a.lab.test", "*.lab.test", True),
        ("http://a.lab.test:81", "http://a.lab.test:81", True),
        ("http://192.0.2.7", "192.0.2.0/24", True),
        ("http://[2001:db8::1]", "2001:db8::1", True),
        ("http://192.0.2.7", "192.0.2.8/30,.", False),
        ("http://a.lab.test:81", "a.lab.test:82", False),
        ("http://slab.test", "lab.test", False),
    ],
)
def test_which_servers_are_reached_directly(monkeypatch, url, no_proxy, direct):
    monkeypatch.setenv("http_proxy", "127.0.0.1:1")
    monkeypatch.setenv("no_proxy", no_proxy)
    assert (proxy_for(httpx.URL(url)) is None) == direct


def test_missing_certificates_matter_only_to_https(server, monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "gone.pem"))
    assert trailmill.Client(server.url).count("trails", 1).counts == (1, 4)
    assert "SSL_CERT_FILE" in failure("https://lab.test", trailmill.InvalidInput)
