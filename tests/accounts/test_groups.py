"""Who may sign in, and what groups give. The provider puts each claim where Keycloak, Entra ID or SRAM does."""

import json
from urllib.parse import parse_qsl, urlsplit

import pytest

from app.accounts import openid
from tests.support import provider as stand_in
from tests.support.hubs import ok, unique
from tests.support.loopback import Reply, serve

SRAM = "urn:mace:surf.nl:sram:group:example:coast"
ENTRA = "0b1c7d52-6f0e-4d59-9d0a-3f6a1e2b7c44"
MAPPINGS = [
    {"group": "/research/coast", "workspace": "coast"},
    {"group": f"{SRAM}:leads", "workspace": "coast", "workspace_role": "Manager"},
    {"group": "data-steward", "roles": ["isSteward"]},
    {"group": ENTRA, "roles": ["isAdmin"]},
]


class Provider(stand_in.Provider):
    """`says` holds the claims of the ID token, of the access token and of the userinfo endpoint."""

    says, is_down = {}, False

    def grant(self, form):
        subject, nonce = self.codes.pop(form["code"]) if "code" in form else (form["username"], None)
        self.subject = subject
        # Keycloak's access token is for `account`, and names the client only as the authorized party.
        access = self.signed(subject, aud="account", azp="hubs", **self.says.get("access", {}))
        identity = self.token(subject, nonce=nonce, **self.says.get("id", {}))
        return Reply(json.dumps({"access_token": access, "id_token": identity}))

    def signed(self, subject, **claims):
        claims |= {"iss": self.url, "sub": subject, "exp": 2**32}
        return stand_in.jwt.encode({"alg": "ES256", "kid": self.key.kid}, claims, self.key)

    def answer(self, request):
        if request.path == "/userinfo":
            return Reply(json.dumps({"sub": self.subject, **self.says.get("info", {})}), 503 if self.is_down else 200)
        reply = super().answer(request)
        if "well-known" in request.path:
            return Reply(json.dumps(json.loads(reply.body) | {"userinfo_endpoint": f"{self.url}/userinfo"}))
        return reply


@pytest.fixture(scope="module")
def provider():
    provider = Provider()
    with serve(provider.answer) as server:
        provider.url = server.url
        yield provider


@pytest.fixture(scope="module")
def stage(new_stage, provider):
    return new_stage(
        **provider.settings,
        oidc_scopes="profile,eduperson_entitlement",
        oidc_allowed_groups=["staff", SRAM, ENTRA],
        oidc_allowed_domains="example.org,*.example.org",
        oidc_group_mappings=MAPPINGS,
    )


@pytest.fixture
def sign_in(stage, provider):
    """`sign_in(subject, id=..., access=..., info=...)` gives the browser and the answer to the callback."""

    def go(subject, **says):
        provider.says, browser = says, stage.client()
        asked = dict(parse_qsl(urlsplit(browser.get("/login/oidc").headers["Location"]).query))
        assert asked["scope"] == "openid profile eduperson_entitlement"
        provider.codes["code"] = subject, asked["nonce"]
        return browser, browser.get(asked["redirect_uri"], params={"code": "code", "state": asked["state"]})

    return go


def standing(browser):
    me = ok(browser.get("/api/users/current")).json()
    coast = next((each["iri"] for each in browser.get("/api/workspaces/").json() if each["code"] == "coast"), None)
    members = ok(browser.get("/api/workspaces/users/", params={"workspace": coast})).json() if coast else {}
    return {role for role in ("isAdmin", "isSteward", "canViewPublicData") if me.get(role)}, members.get(me["iri"])


@pytest.mark.parametrize(
    ("says", "status"),
    [
        ({"id": {"groups": ["/staff"]}}, 303),
        ({"access": {"realm_access": {"roles": ["staff"]}}}, 303),
        ({"id": {"groups": [ENTRA]}}, 303),
        ({"info": {"eduperson_entitlement": [f"{SRAM}#sram.example"]}}, 303),
        ({"info": {"eduperson_entitlement": SRAM}}, 303),
        ({"id": {"email": "a@lab.Example.org", "email_verified": True}}, 303),
        ({"id": {"email": "a@example.org", "xms_edov": True}}, 303),
        ({}, 403),
        ({"id": {"groups": ["/students/staff", "staffroom", 7]}}, 403),
        ({"info": {"eduperson_entitlement": [f"{SRAM}al"]}}, 403),
        ({"id": {"email": "a@example.org"}}, 403),
        ({"id": {"email": "a@example.org", "email_verified": False}}, 403),
        ({"id": {"email": "a@notexample.org", "email_verified": True}}, 403),
        ({"id": {"email": "a@example.org"}, "info": {"email": "a@other.example", "email_verified": True}}, 403),
    ],
)
def test_who_may_sign_in(stage, sign_in, says, status):
    ok(sign_in(subject := unique("sub"), **says)[1], status)

    assert (subject in stage.admin.get("/api/users/").text) == (status == 303)


def test_too_many_groups_are_named_as_the_cause(sign_in):
    _, answer = sign_in(unique("sub"), id={"_claim_names": {"groups": "src1"}})

    assert "too many" in ok(answer, 403).text


def test_groups_give_and_take_at_each_sign_in_but_not_what_a_person_gave(stage, sign_in):
    subject, roles = unique("sub"), {"realm_access": {"roles": ["staff", "data-steward"]}}
    browser, _ = sign_in(subject, id={"groups": ["/research/coast"]}, access=roles)
    assert standing(browser) == ({"isSteward"}, "Member")

    sign_in(subject, id={"groups": [ENTRA, "/research/coast"]}, info={"eduperson_entitlement": [f"{SRAM}:leads"]})
    assert standing(browser) == ({"isAdmin", "canViewPublicData"}, "Manager")

    ok(stage.admin.patch("/api/users/", json={"id": subject, "isSteward": True}))
    sign_in(subject, id={"groups": ["staff"]})
    assert standing(browser) == ({"isSteward"}, None)


def test_whoever_leaves_loses_sign_ins_and_tokens_but_an_outage_takes_nothing(stage, provider, sign_in):
    browser, _ = sign_in(subject := unique("sub"), info={"groups": [ENTRA]})
    token = {"Authorization": "Bearer " + ok(browser.post("/api/tokens", json={"name": "a"})).json()["token"]}
    provider.is_down = True
    ok(sign_in(subject)[1], 502)
    provider.is_down = False
    assert ok(stage.anonymous.get("/api/users/current", headers=token)).json()["isAdmin"]

    ok(sign_in(subject)[1], 403)

    ok(browser.get("/api/users/current"), 401)
    ok(stage.anonymous.get("/api/users/current", headers=token), 401)


def test_bearer_tokens_and_passwords_meet_the_same_rule(stage, provider, sign_in):
    def with_token(**claims):
        return stage.client(headers={"Authorization": f"Bearer {provider.token(subject, **claims)}"})

    sign_in(subject := unique("sub"), id={"groups": ["staff"], "roles": ["data-steward"]})

    ok(with_token().get("/api/users/current"), 401)
    assert standing(with_token(groups=["staff"])) == ({"isSteward"}, None)
    assert standing(with_token(groups=["staff"], roles=[])) == (set(), None)
    for says, status in (({}, 401), ({"info": {"groups": ["staff"]}}, 200)):
        provider.says = says
        ok(stage.anonymous.get("/api/users/current", auth=(unique("desktop"), "password")), status)


def test_a_provider_for_the_whole_world_brings_only_guests(open_site):
    orcid = {"oidc_issuer": "https://orcid.org", "oidc_client_id": "hub", "oidc_group_claims": "sub"}
    site = open_site(**orcid, oidc_group_mappings=[{"group": "0000-0002-1825-0097", "workspace": "coast"}])

    stranger, known = (
        openid.user_for(site, {"iss": "https://orcid.org", "sub": each})
        for each in ("0000-0001-5109-3700", "0000-0002-1825-0097")
    )

    assert (stranger.is_guest, stranger.can_view_public_metadata) == (True, False)
    assert (known.is_guest, known.can_view_public_metadata) == (False, True)
