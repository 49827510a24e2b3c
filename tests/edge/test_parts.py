import json
import logging
import socket
from ipaddress import ip_address

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import ConfigurationError
from app.settings import Settings, load_settings
from app.web.edge.addresses import Ranges, client_behind
from app.web.edge.logs import Lines
from app.web.edge.rates import RateLimit
from app.web.edge.redaction import redacted
from connectors.errors import AddressRefused

PROXIES = Ranges(["198.51.100.0/24"])


@pytest.mark.parametrize(
    ("forwarded", "client"),
    [
        ("", "198.51.100.1"),
        ("203.0.113.5", "203.0.113.5"),
        ("127.0.0.1, 203.0.113.5:4711, 198.51.100.2", "203.0.113.5"),
        ('for=127.0.0.1, proto=https;For="[2001:db8::1]:4711"', "2001:db8::1"),
        ("::ffff:203.0.113.5", "203.0.113.5"),
        ("127.0.0.1, unknown", ""),
    ],
)
def test_the_client_is_the_nearest_stranger(forwarded, client):
    assert client_behind(PROXIES, "198.51.100.1", forwarded) == client


@given(st.text('0123456789abf.:,[]"; =or%'))
def test_no_claim_of_a_client_counts(claim):
    assert client_behind(PROXIES, "198.51.100.1", f"{claim},203.0.113.5") == "203.0.113.5"
    found = client_behind(PROXIES, "198.51.100.1", claim)
    assert found == "" or ip_address(found)


def test_the_rate_limit_is_exact_and_starts_anew_each_minute():
    limit = RateLimit(3, Ranges(["127.0.0.0/8"]))
    assert [limit.wait(f"2001:db8::{n}", 100 + n) for n in range(4)] == [0, 0, 0, 57]
    assert limit.wait("2001:db8:1::1", 104) == 0
    assert not any(limit.wait("127.0.0.1", 105) for _ in range(10))
    assert limit.wait("2001:db8::1", 160) == 0


def test_a_proxy_must_be_an_address():
    with pytest.raises(ConfigurationError, match="trusted_proxies"):
        load_settings(trusted_proxies="proxy.example.org")


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://hub:{}@db/hub",
        "https://{}@example.org/",
        "Authorization: Basic {}",
        "[(b'authorization', b'Bearer {}')]",
        "GET /share/{}/a.txt",
        "/login?next=%2Fshare%2F{}%2Fa.txt",
        "/login/oidc/callback?code={}&x=1",
        "s3://b/k?X-Amz-Signature={}",
        "{{'client_secret': '{}'}}",
        "host=db password={}",
        "token fhv_{} is unknown",
        "cookie fairhaven_session_0a1b2c={}",
        "eyJhbGciOiJIUzI1NiJ9.e30.{}",
    ],
)
def test_secrets_are_hidden(text):
    secret = "Zq3-Zq3_Zq3Zq3Zq3Zq3"
    assert "Zq3" not in redacted(text.format(secret))


def test_ordinary_text_is_kept():
    text = "The job Deposit gave up: https://example.org/sword?page=2 answered 503; see /usr/share/doc."
    assert redacted(text) == text


def failure(message):
    error = ValueError(message)
    return logging.LogRecord("app", logging.ERROR, "", 0, "%s", (message,), (ValueError, error, None))


def test_a_configured_secret_is_hidden_in_a_trace_too():
    entry = json.loads(Lines(Settings(admin_password="open sesame", log_format="json")).format(failure("open sesame!")))
    assert (entry["message"], entry["exception"]) == ("***!", "ValueError: ***!")


def test_the_secret_of_another_storage_is_hidden():
    settings = Settings(storages=[{"name": "other", "url": "https://example.org/dav/", "token": "open sesame"}])
    assert "sesame" not in Lines(settings).format(failure("open sesame!"))


TEXT_LINES = Lines(Settings())


@given(st.text("a \n\r\x1b\x85\u2028"))
def test_a_message_cannot_pose_as_a_line_of_its_own(message):
    _, *further = TEXT_LINES.format(failure(message)).splitlines()
    assert all(line.startswith("  ") for line in further)


def test_an_offline_hub_looks_no_name_up(open_site, monkeypatch):
    site = open_site(offline=True)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: pytest.fail("a name was looked up"))
    with pytest.raises(AddressRefused, match="OFFLINE"):
        site.outbound.request("GET", "http://localhost/")
