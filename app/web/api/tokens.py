from datetime import datetime

from litestar import Router, delete, get, post
from litestar.params import FromPath, JSONBody

from app.accounts import tokens
from app.accounts.tables import ApiToken
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class NewToken(Body):
    name: str
    read_only: bool = False
    expires_at: datetime | None = None


class TokenBody(Body, omit_defaults=True):
    id: str
    name: str
    read_only: bool
    created_at: datetime
    expires_at: datetime | None
    token: str | None = None


def _token_body(token: ApiToken, secret: str | None = None) -> TokenBody:
    return TokenBody(token.id, token.name, token.read_only, token.created_at, token.expires_at, secret)


@post("/", sync_to_thread=True)
def create_token(hub: TheHub, user: SignedIn, data: JSONBody[NewToken]) -> TokenBody:
    """`token` is shown in this answer only."""
    with hub.write(user) as tx:
        return _token_body(*tokens.create(tx, user, data.name, read_only=data.read_only, expires_at=data.expires_at))


@get("/", sync_to_thread=True)
def list_tokens(hub: TheHub, user: SignedIn) -> list[TokenBody]:
    with hub.read() as db:
        return [_token_body(token) for token in tokens.list_own(db, user)]


@delete("/{token_id:str}", sync_to_thread=True)
def revoke_token(hub: TheHub, user: SignedIn, token_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        tokens.revoke(tx, user, token_id)


router = Router("/api/tokens", route_handlers=[create_token, list_tokens, revoke_token], tags=["Users"])
