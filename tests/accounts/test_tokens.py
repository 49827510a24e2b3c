from datetime import UTC, datetime, timedelta

import pytest

from tests.support.hubs import ok, wait_for

TOKEN_PATH = "/realms/any/protocol/openid-connect/token"


def as_bearer(hub, token, method="GET", path="/api/users/current", **options):
    return hub.anonymous.request(method, path, headers={"Authorization": f"Bearer {token}"}, **options)


def password_grant(hub, user, path=TOKEN_PATH, **changes):
    form = {"grant_type": "password", "client_id": "x", "username": user.username, "password": user.password}
    return hub.anonymous.post(path, data=form | changes)


def test_api_token_is_shown_once_and_works_until_revoked(hub, user):
    created = ok(user.post("/api/tokens/", json={"name": "laptop"}), 201).json()
    secret = created.pop("token")

    assert user.get("/api/tokens/").json() == [created]
    assert as_bearer(hub, secret).json()["id"] == user.id
    ok(hub.anonymous.request("PROPFIND", "/api/webdav/", auth=(user.username, secret)), 207)
    ok(hub.new_user().delete(f"/api/tokens/{created['id']}"), 404)
    ok(user.delete(f"/api/tokens/{created['id']}"), 204)
    ok(as_bearer(hub, secret), 401)
    assert secret not in hub.log.read_text()


def test_read_only_token_cannot_write_or_be_traded_for_more(hub, user):
    secret = user.post("/api/tokens/", json={"name": "reader", "readOnly": True}).json()["token"]

    ok(as_bearer(hub, secret), 200)
    ok(as_bearer(hub, secret, "POST", "/api/tokens/", json={"name": "writer"}), 403)
    ok(password_grant(hub, user, password=secret), 401)


def test_api_token_expires(hub, user):
    soon = (datetime.now(UTC) + timedelta(seconds=3)).isoformat()
    secret = ok(user.post("/api/tokens/", json={"name": "brief", "expiresAt": soon})).json()["token"]

    wait_for(lambda: as_bearer(hub, secret).status_code == 401)

    assert datetime.now(UTC).isoformat() >= soon


@pytest.mark.parametrize("path", [TOKEN_PATH, f"/auth{TOKEN_PATH}"])
def test_token_endpoint_trades_a_password_for_a_token(hub, user, path):
    answer = ok(password_grant(hub, user, path), 200).json()

    assert answer["expires_in"] == 3600
    assert as_bearer(hub, answer["access_token"]).json()["id"] == user.id


def test_token_endpoint_refuses_in_oauth_terms(hub, user):
    assert ok(password_grant(hub, user, password="wrong"), 401).json()["error"] == "invalid_grant"
    assert ok(password_grant(hub, user, grant_type="implicit"), 400).json()["error"] == "unsupported_grant_type"


def test_issued_tokens_follow_roles_and_end_with_the_password(hub, user):
    issued = password_grant(hub, user).json()
    refresh = {"grant_type": "refresh_token", "refresh_token": issued["refresh_token"]}
    renewed = ok(hub.anonymous.post(TOKEN_PATH, data=refresh)).json()["access_token"]
    ok(as_bearer(hub, issued["refresh_token"]), 401)

    ok(hub.admin.patch("/api/users/", json={"id": user.id, "canQueryMetadata": True}))
    assert as_bearer(hub, renewed).json()["canQueryMetadata"] is True
    ok(hub.admin.patch("/api/users/", json={"id": user.id, "password": "another password"}))
    ok(as_bearer(hub, renewed), 401)
    ok(hub.anonymous.post(TOKEN_PATH, data=refresh), 401)


@pytest.mark.parametrize(
    "value", ["Bearer", "Bearer a.b.c", "Bearer e30.e30.", "Bearer W10.e30.e30", "Basic !", "Basic AA==", "Digest x"]
)
def test_malformed_credentials_are_a_401(hub, value):
    ok(hub.anonymous.get("/api/users/current", headers={"Authorization": value}), 401)


def test_challenges_suit_the_caller(hub):
    def challenges(**headers):
        return ok(hub.anonymous.get("/api/users/", headers=headers), 401).headers.get_list("WWW-Authenticate")

    assert sorted(challenges()) == ['Basic realm="Fairspace"', "Bearer"]
    assert challenges(**{"X-Requested-With": "XMLHttpRequest"}) == ["Bearer"]
    redirect = ok(hub.anonymous.get("/api/users/?a=b", headers={"Accept": "text/html"}), 302)
    assert redirect.headers["Location"] == f"{hub.url}/login?next=/api/users/%3Fa%3Db"


@pytest.mark.parametrize(
    "headers", [{"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"}, {"Origin": "http://other.example"}]
)
def test_another_sites_page_cannot_use_remembered_credentials(user, headers):
    ok(user.post("/api/tokens/", json={"name": "forged"}, headers=headers), 403)

    assert user.get("/api/tokens/").json() == []
