"""An OpenID Connect relying party: discovery, the code flow with PKCE, the password grant and token checks."""

import base64
import hashlib
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import quote_plus

import httpx

from connectors.claims import VERIFIED
from connectors.errors import ConnectorError, RemoteError, RemoteUnavailable
from connectors.headers import basic_authorization
from connectors.http import Outbound, require_success

if TYPE_CHECKING:
    from joserfc.jwk import KeySet

Claims = dict[str, Any]

SCOPE = "openid profile email"
# Never `none` or a shared-secret algorithm, with which a public key would do for signing.
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "Ed25519", "EdDSA"]
CLOCK_SKEW_SECONDS = 30
# Keys are fetched again when old or unknown, with a pause so that a flood of bad tokens cannot flood the provider.
KEYS_SECONDS = 600
KEYS_PAUSE_SECONDS = 2


class Rejected(ConnectorError):
    """The provider refused the credentials, or a token failed its checks."""


class Provider:
    """With `all_claims`, a sign-in gathers the claims of the ID token, the access token and the userinfo endpoint.

    Keycloak states roles in the access token only, and a proxy such as SRAM may state groups at the endpoint only.
    """

    def __init__(
        self,
        outbound: Outbound,
        issuer: str,
        client_id: str,
        client_secret: str | None,
        *,
        scopes: Sequence[str] = (),
        all_claims: bool = False,
    ) -> None:
        self._scope = " ".join(dict.fromkeys(["openid", *" ".join(scopes).split()])) if scopes else SCOPE
        self._all_claims = all_claims
        self._outbound = outbound
        self._issuer, self._client_id, self._client_secret = issuer, client_id, client_secret
        self._configuration: dict[str, Any] = {}
        self._keys_lock = threading.Lock()
        self._keys: tuple[KeySet, float] | None = None

    def authorization_url(self, redirect_uri: str, state: str, nonce: str, verifier: str) -> str:
        challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=").decode()
        query = {"response_type": "code", "client_id": self._client_id, "redirect_uri": redirect_uri}
        query |= {"scope": self._scope}
        query |= {"state": state, "nonce": nonce, "code_challenge": challenge, "code_challenge_method": "S256"}
        return str(httpx.URL(self._setting("authorization_endpoint")).copy_merge_params(query))

    def redeem_code(self, code: str, redirect_uri: str, nonce: str, verifier: str) -> tuple[Claims, dict[str, Any]]:
        """Who signed in, and the tokens that were granted."""
        tokens = self.grant(
            grant_type="authorization_code", code=code, redirect_uri=redirect_uri, code_verifier=verifier
        )
        claims = self.verify(str(tokens.get("id_token")))
        if claims.get("nonce") != nonce:
            raise Rejected("The ID token belongs to another sign-in.")
        return self._completed(claims, tokens), tokens

    def redeem_password(self, username: str, password: str, audiences: Sequence[str] = ()) -> Claims:
        tokens = self.grant(grant_type="password", username=username, password=password, scope=self._scope)
        claims = self.verify(str(tokens.get("id_token") or tokens.get("access_token")), audiences)
        return self._completed(claims, tokens) if self._all_claims else claims

    def check(self) -> None:
        """Fetch the provider's configuration and keys, and raise if they cannot be used."""
        self._key_set(KEYS_PAUSE_SECONDS)

    def verify(self, token: str, audiences: Sequence[str] = ()) -> Claims:
        """Check signature, issuer, audience (our client id or one of `audiences`) and expiry."""
        return self._decoded(token, aud={"essential": True, "values": [self._client_id, *audiences]})

    def _decoded(self, token: str, **demands: Any) -> Claims:
        from joserfc import jwt
        from joserfc.errors import JoseError

        checks = jwt.JWTClaimsRegistry(
            leeway=CLOCK_SKEW_SECONDS,
            iss={"essential": True, "value": self._setting("issuer")},
            exp={"essential": True},
            sub={"essential": True},
            **demands,
        )
        try:
            try:
                claims = jwt.decode(token, self._key_set(KEYS_SECONDS), algorithms=ALGORITHMS).claims
            except JoseError:
                claims = jwt.decode(token, self._key_set(KEYS_PAUSE_SECONDS), algorithms=ALGORITHMS).claims
            checks.validate(claims)
        except (JoseError, ValueError, TypeError, RecursionError) as error:
            raise Rejected(f"The token is not valid ({error}).") from error
        return claims

    def grant(self, **form: str) -> dict[str, Any]:
        form["client_id"] = self._client_id
        headers = {}
        if self._client_secret:
            methods = self._discovered().get("token_endpoint_auth_methods_supported") or ["client_secret_basic"]
            if "client_secret_basic" in methods:
                headers["Authorization"] = basic_authorization(
                    quote_plus(self._client_id), quote_plus(self._client_secret)
                )
            else:
                form["client_secret"] = self._client_secret
        response = self._outbound.request("POST", self._setting("token_endpoint"), data=form, headers=headers)
        if response.status_code in (400, 401, 403):
            raise Rejected(f"The identity provider refused the sign-in: {response.text[:200]}")
        return _json(response)

    def _completed(self, claims: Claims, tokens: dict[str, Any]) -> Claims:
        of_access_token: Claims = {}
        if self._all_claims and (token := str(tokens.get("access_token"))).count(".") == 2:
            # One that is meant for another service, as Entra ID's are, cannot be checked and says nothing to us.
            with suppress(Rejected):
                of_access_token = self._decoded(token, azp={"essential": True, "value": self._client_id})
        merged: Claims = {}
        for source in (of_access_token, self._profile(tokens, claims["sub"]), claims):
            if source.get("sub") == claims["sub"]:
                # That one address is verified says nothing of another.
                is_other = source.get("email", merged.get("email")) != merged.get("email")
                merged = {name: each for name, each in merged.items() if not (is_other and name in VERIFIED)} | source
        return merged

    def _profile(self, tokens: dict[str, Any], subject: str) -> Claims:
        """Many providers keep name and e-mail out of the ID token."""
        if not (endpoint := self._discovered().get("userinfo_endpoint")):
            return {}
        try:
            bearer = {"Authorization": f"Bearer {tokens.get('access_token')}"}
            profile = _json(self._outbound.request("GET", endpoint, headers=bearer))
        except RemoteError as error:
            # An outage must not pass for having no groups.
            if self._all_claims and isinstance(error, RemoteUnavailable):
                raise
            return {}
        return profile if profile.get("sub") == subject else {}

    def _key_set(self, max_age: float) -> "KeySet":
        from joserfc.errors import JoseError
        from joserfc.jwk import KeySet

        with self._keys_lock:
            if self._keys is None or time.monotonic() - self._keys[1] > max_age:
                published: Any = _json(self._outbound.request("GET", self._setting("jwks_uri")))
                try:
                    self._keys = KeySet.import_key_set(published), time.monotonic()
                except (JoseError, KeyError, ValueError) as error:
                    raise RemoteError(f"The identity provider's keys cannot be read: {error}") from error
            return self._keys[0]

    def _setting(self, name: str) -> str:
        if not isinstance(value := self._discovered().get(name), str):
            raise RemoteError(f"The identity provider's configuration has no {name}.")
        return value

    def _discovered(self) -> dict[str, Any]:
        if not self._configuration:
            issuer = self._issuer.rstrip("/")
            found = _json(self._outbound.request("GET", f"{issuer}/.well-known/openid-configuration"))
            if str(found.get("issuer")).rstrip("/") != issuer:
                raise RemoteError(f"The provider at {issuer} calls itself {found.get('issuer')}. Correct OIDC_ISSUER.")
            self._configuration = found
        return self._configuration


def _json(response: httpx.Response) -> dict[str, Any]:
    try:
        document = require_success(response).json()
    except ValueError:
        document = None
    if not isinstance(document, dict):
        raise RemoteError(f"{response.url} did not answer a JSON object.")
    return document
