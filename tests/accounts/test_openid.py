"""The code flow against `oidc-provider-mock`; bearer checks, key rotation and the password grant against our own."""

import base64
import hashlib
import json
import subprocess
import sys
import time
from types import SimpleNamespace
from urllib.parse import parse_qsl

import httpx
import pytest
from joserfc import jwt
from joserfc.jwk import KeySet, OctKey, RSAKey

from app.accounts import openid
from app.errors import Unauthenticated
from tests.support.hubs import ok, unique, wait_for
from tests.support.loopback import Reply, answers, free_port, serve

CLIENT = {"oidc_client_id": "hub", "oidc_client_secret": "client secret"}


@pytest.fixture(scope="module")
def mock_issuer():
    port = free_port()
    command = [sys.executable, "-m", "oidc_provider_mock", "--host", "127.0.0.1", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: answers(f"http://127.0.0.1:{port}/.well-known/openid-configuration"), "the provider")
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def flow_hub(start_hub, mock_issuer):
    return start_hub(oidc_issuer=mock_issuer, **CLIENT)


def authorize(browser, subject, destination="/api/users/current"):
    """Go to the provider and sign in there. Returns the URL that leads back."""
    at_provider = ok(browser.get("/login/oidc", params={"next": destination}), 302).headers["Location"]
    return ok(browser.post(at_provider, data={"sub": subject}), 302).headers["Location"]


def test_code_flow_creates_the_user_and_signs_the_browser_in_and_out(flow_hub, mock_issuer):
    profile = {
        "preferred_username": "steward",
        "given_name": "Example",
        "family_name": "Steward",
        "email": "s@example.org",
    }
    with httpx.Client(base_url=flow_hub.url, verify=False) as browser:
        ok(browser.put(f"{mock_issuer}/users/subject-1", json=profile))
        arrival = ok(browser.get(authorize(browser, "subject-1")), 303)
        me = ok(browser.get(arrival.headers["Location"])).json()
        kept_cookies = dict(browser.cookies)
        ok(browser.get("/logout"), 302)
        browser.cookies.update(kept_cookies)
        ok(browser.get("/api/users/current"), 401)

    assert (me["id"], me["username"], me["name"], me["isAdmin"]) == ("subject-1", "steward", "Example Steward", False)
    assert all("HttpOnly" in line and "SameSite=lax" in line for line in arrival.headers.get_list("Set-Cookie"))


def test_callback_works_only_in_the_browser_that_began(flow_hub):
    with httpx.Client(base_url=flow_hub.url, verify=False) as browser:
        callback = authorize(browser, "subject-2", destination="https://other.example/")
        ok(flow_hub.anonymous.get(callback), 400)

        assert ok(browser.get(callback), 303).headers["Location"] == f"{flow_hub.url}/"


@pytest.fixture(scope="module")
def provider():
    state = SimpleNamespace(keys=[RSAKey.generate_key(auto_kid=True)], grants=0, authorization={})

    def token(key=None, **changes):
        key = key or state.keys[-1]
        claims = {"iss": state.url, "aud": "hub", "sub": unique("sub"), "exp": int(time.time()) + 600} | changes
        header = {"alg": "HS256" if isinstance(key, OctKey) else "RS256", "kid": key.kid or "shared"}
        return jwt.encode(header, {name: value for name, value in claims.items() if value is not None}, key)

    def grant(form):
        state.grants += 1
        if form["grant_type"] == "password":
            return form["password"] == "pass:word" and token(sub="dav", preferred_username=form["username"])
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=").decode()
        return proof == state.authorization["code_challenge"] and token(nonce=form["code"])

    def answer(request):
        if request.path == "/keys":
            return Reply(json.dumps(KeySet(state.keys).as_dict(private=False)))
        if request.path == "/token":
            assert request.headers["Authorization"] == f"Basic {base64.b64encode(b'hub:client+secret').decode()}"
            granted = grant(dict(parse_qsl(request.body.decode())))
            return Reply(json.dumps({"id_token": granted})) if granted else Reply('{"error":"invalid_grant"}', 400)
        paths = {"issuer": "", "jwks_uri": "/keys", "token_endpoint": "/token", "authorization_endpoint": "/auth"}
        return Reply(json.dumps({name: state.url + path for name, path in paths.items()}))

    with serve(answer) as server:
        state.url, state.token = server.url, token
        yield state


@pytest.fixture(scope="module")
def bearer_hub(start_hub, provider):
    return start_hub(oidc_issuer=provider.url, oidc_audiences="api", oidc_superadmin="organisation-admin", **CLIENT)


def whoami(hub, token):
    return hub.anonymous.get("/api/users/current", headers={"Authorization": f"Bearer {token}"})


def test_bearer_token_creates_and_updates_the_user(bearer_hub, provider):
    first = ok(whoami(bearer_hub, provider.token(sub="a|1", name="First", email="a@example.org"))).json()
    second = ok(whoami(bearer_hub, provider.token(sub="a|1", name="Second", aud=["other", "api"]))).json()

    assert first["iri"] == second["iri"] == f"{bearer_hub.url}/iri/a%7C1"
    assert (second["name"], second["email"]) == ("Second", "a@example.org")


@pytest.mark.parametrize(
    "changes",
    [{"iss": "http://other.example"}, {"aud": "other"}, {"aud": None}, {"exp": 1000}, {"exp": None}, {"sub": None}],
)
def test_bearer_token_with_a_wrong_claim_is_refused(bearer_hub, provider, changes):
    ok(whoami(bearer_hub, provider.token(**changes)), 401)


def test_bearer_token_needs_the_providers_signature(bearer_hub, provider):
    imitation = RSAKey.generate_key(parameters={"kid": provider.keys[-1].kid})

    ok(whoami(bearer_hub, provider.token(imitation)), 401)
    ok(whoami(bearer_hub, provider.token(OctKey.generate_key())), 401)


def test_rotated_key_is_picked_up_and_the_old_one_dropped(bearer_hub, provider):
    old = provider.token()
    ok(whoami(bearer_hub, old))

    provider.keys = [RSAKey.generate_key(auto_kid=True)]

    wait_for(lambda: whoami(bearer_hub, provider.token()).is_success, "the new key")
    ok(whoami(bearer_hub, old), 401)


def test_provider_cannot_become_a_built_in_account(bearer_hub, provider):
    ok(whoami(bearer_hub, provider.token(sub=bearer_hub.admin.id)), 401)

    assert whoami(bearer_hub, provider.token(preferred_username="admin")).json()["isAdmin"] is False
    assert whoami(bearer_hub, provider.token(preferred_username="organisation-admin")).json()["isSuperadmin"] is True


def test_basic_is_passed_on_as_a_password_grant_and_remembered(bearer_hub, provider):
    before = provider.grants

    for _ in range(3):
        assert bearer_hub.anonymous.get("/api/users/current", auth=("desktop", "pass:word")).json()["id"] == "dav"

    assert provider.grants == before + 1
    ok(bearer_hub.anonymous.get("/api/users/current", auth=("desktop", "wrong")), 401)


@pytest.mark.parametrize(("right_nonce", "status"), [(True, 303), (False, 403)])
def test_code_flow_proves_its_verifier_and_checks_the_nonce(bearer_hub, provider, right_nonce, status):
    with httpx.Client(base_url=bearer_hub.url, verify=False) as browser:
        asked = provider.authorization = httpx.URL(browser.get("/login/oidc").headers["Location"]).params
        answer = {"state": asked["state"], "code": asked["nonce"] if right_nonce else "other"}

        ok(browser.get(asked["redirect_uri"], params=answer), status)


def test_account_belongs_to_its_issuer_and_follows_a_declared_move(site, open_site):
    made = openid.user_for(site, {"iss": "https://old.example", "sub": "1"})
    newcomer = {"iss": "https://new.example", "sub": "1"}

    with pytest.raises(Unauthenticated):
        openid.user_for(site, newcomer)

    same_site = {"data": site.settings.data, "database_url": site.settings.database_url}
    assert openid.user_for(open_site(**same_site, oidc_former_issuers="https://old.example"), newcomer) == made
