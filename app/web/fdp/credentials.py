"""Tokens and API keys. They are the hub's own, and work on every route."""

from litestar import delete, get, post
from litestar.params import FromPath, RawBody

from app.accounts import access_tokens, sign_in, tokens
from app.web import auth
from app.web.api.bodies import Body
from app.web.dependencies import TheHub
from app.web.fdp.answers import AnyRequest, json_body, writer


class Login(Body):
    email: str
    password: str


class Token(Body):
    token: str


class ApiKey(Body):
    uuid: str
    token: str


@post("/tokens", status_code=200, sync_to_thread=True, response_headers={"Cache-Control": "no-store"})
def issue_token(request: AnyRequest, hub: TheHub, body: RawBody) -> Token:
    """Trade `{"email", "password"}` for a short-lived Bearer token. `email` may also be a username."""
    login = json_body(body, Login)
    user = sign_in.with_password(hub, login.email, login.password, auth.address(request.scope))
    with hub.read() as db:
        return Token(access_tokens.issue(db, user))


@get("/api-keys", sync_to_thread=True)
def list_api_keys(request: AnyRequest, hub: TheHub) -> list[ApiKey]:
    """The secrets are not kept, so `token` is masked."""
    user = writer(hub, request)
    with hub.read() as db:
        return [ApiKey(each.id, f"{tokens.PREFIX}***") for each in tokens.list_own(db, user)]


@post("/api-keys", sync_to_thread=True, response_headers={"Cache-Control": "no-store"})
def create_api_key(request: AnyRequest, hub: TheHub) -> ApiKey:
    user = writer(hub, request)
    with hub.write(user) as tx:
        key, secret = tokens.create(tx, user, "FAIR Data Point API key")
    return ApiKey(key.id, secret)


@delete("/api-keys/{key_id:str}", sync_to_thread=True)
def delete_api_key(request: AnyRequest, hub: TheHub, key_id: FromPath[str]) -> None:
    user = writer(hub, request)
    with hub.write(user) as tx:
        tokens.revoke(tx, user, key_id)


handlers = [issue_token, list_api_keys, create_api_key, delete_api_key]
