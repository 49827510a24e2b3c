"""What each kind of remote is sent, for each way of signing in."""

import pytest

from tests.support.hubs import ok, unique
from tests.support.provider import PASSWORD


@pytest.fixture
def sent(spy):
    def bearer_seen_by(storage, caller):
        ok(caller.get(f"/api/storages/{storage}/webdav/file"))
        headers = spy.requests[-1].headers
        assert "Cookie" not in headers and headers.get("Authorization", "Bearer ").startswith("Bearer ")
        return headers.get("Authorization", "").removeprefix("Bearer ")

    return bearer_seen_by


def browser_of(subject, front, provider, client):
    provider.visitor, browser = subject, client(front)
    ok(browser.get("/login/oidc", params={"next": "/api/status"}, follow_redirects=True))
    return browser


def known_as(hub, token, client):
    return ok(client(hub, token).get("/api/users/current")).json()["username"]


def test_a_provider_account_is_known_to_remotes_on_that_provider_only(front, partner, provider, client, sent):
    subject = unique("reader")
    by_token, by_password = client(front, provider.token(subject)), client(front, auth=(subject, PASSWORD))

    for caller in (by_token, by_password, browser_of(subject, front, provider, client)):
        assert known_as(partner, sent("provider", caller), client) == subject
        assert sent("open", caller) == ""


def test_the_hubs_own_credentials_go_only_where_the_admin_says(front, provider, local, client, sent):
    federated = client(front, provider.token(unique("reader")))
    api_token = ok(federated.post("/api/tokens/", json={"name": "a", "readOnly": True})).json()["token"]
    login = {"grant_type": "password", "username": local.username, "password": local.password}
    issued = ok(front.anonymous.post("/realms/x/protocol/openid-connect/token", data=login)).json()["access_token"]
    callers = [client(front, api_token), client(front, auth=("any", api_token)), client(front, issued), local]

    assert {sent(storage, caller) for storage in ("open", "provider") for caller in callers} == {""}
    *passed_on, made = [sent("trusted", caller) for caller in callers]
    assert passed_on == [api_token, api_token, issued]
    assert known_as(front, made, client) == local.username


def test_a_browsers_token_is_renewed_and_never_stored_in_the_clear(front, provider, client, sent, monkeypatch):
    monkeypatch.setattr(provider, "expires_in", 0)
    browser = browser_of(unique("reader"), front, provider, client)

    first, second = sent("provider", browser), sent("provider", browser)

    assert first and first != second
    stored = b"".join(path.read_bytes() for path in front.data.rglob("*") if path.is_file())
    assert not any(secret.encode() in stored for secret in (first, second, *provider.renewals))
    provider.renewals.clear()
    assert "sign in again" in ok(browser.get("/api/storages/provider/webdav/file"), 403).text
