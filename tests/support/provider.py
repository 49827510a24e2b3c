"""An identity provider on loopback whose access tokens are signed JWTs, so that several hubs can share it."""

import json
import time
import uuid
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlencode

from joserfc import jwt
from joserfc.jwk import ECKey, KeySet

from tests.support.loopback import Reply, serve

PASSWORD = "at the provider"


class Provider:
    def __init__(self):
        self.key = ECKey.generate_key("P-256", auto_kid=True)
        # Who the next browser turns out to be, and how long the provider says that its tokens last.
        self.visitor, self.expires_in = None, 600
        self.codes, self.renewals = {}, {}

    @property
    def settings(self):
        return {"oidc_issuer": self.url, "oidc_client_id": "hubs"}

    def token(self, subject, **claims):
        claims |= {"iss": self.url, "aud": "hubs", "sub": subject, "preferred_username": subject}
        claims |= {"exp": int(time.time()) + 600, "jti": uuid.uuid4().hex}
        return jwt.encode({"alg": "ES256", "kid": self.key.kid}, claims, self.key)

    def answer(self, request):
        if request.path == "/authorize":
            self.codes[code := uuid.uuid4().hex] = self.visitor, request.query["nonce"]
            back = urlencode({"code": code, "state": request.query["state"]})
            return Reply(status=302, headers={"Location": f"{request.query['redirect_uri']}?{back}"})
        if request.path == "/token":
            return self.grant(dict(parse_qsl(request.body.decode())))
        if request.path == "/keys":
            return Reply(json.dumps(KeySet([self.key]).as_dict(private=False)))
        routes = {"authorization_endpoint": "/authorize", "token_endpoint": "/token", "jwks_uri": "/keys"}
        return Reply(json.dumps({"issuer": self.url} | {name: self.url + path for name, path in routes.items()}))

    def grant(self, form):
        subject, nonce = self.codes.pop(form.get("code"), (None, None))
        subject = subject or self.renewals.pop(form.get("refresh_token"), None)
        subject = subject or (form.get("password") == PASSWORD and form["username"])
        if not subject:
            return Reply('{"error": "invalid_grant"}', 400)
        self.renewals[renewal := uuid.uuid4().hex] = subject
        tokens = {"access_token": self.token(subject), "id_token": self.token(subject, nonce=nonce)}
        return Reply(json.dumps(tokens | {"refresh_token": renewal, "expires_in": self.expires_in}))


@contextmanager
def identity_provider():
    provider = Provider()
    with serve(provider.answer) as server:
        provider.url = server.url
        yield provider
