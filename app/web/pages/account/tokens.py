"""The user's API tokens."""

from datetime import timedelta
from typing import Any

from litestar import Response, get, post

from app.accounts import tokens
from app.accounts.user import User
from app.repository.paths import WEBDAV_ROOT
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.posted import Form, Posted

_LIVES = {30: "In 30 days", 90: "In 90 days", 365: "In a year", 0: "Never"}


@get("/account/tokens", sync_to_thread=True)
def list_tokens(hub: TheHub, user: SignedIn) -> Response[bytes]:
    return _page(hub, user, Form())


@post("/account/tokens", sync_to_thread=True)
def create_token(hub: TheHub, user: SignedIn, form: Posted) -> Response[bytes]:
    """Answers with the page itself, since a redirect would have to carry the secret."""
    days, secret = form.one_of("days", _LIVES), None
    with form.blame("name"), hub.write(user) as tx:
        expires_at = tx.now + timedelta(days=days) if days else None
        _, secret = tokens.create(
            tx, user, form.text("name"), read_only=form.checked("read_only"), expires_at=expires_at
        )
    answer = _page(hub, user, form) if form.errors else _page(hub, user, Form(), secret)
    answer.set_header("Cache-Control", "no-store")
    return answer


@post("/account/tokens/revoke", sync_to_thread=True)
def revoke_token(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    with hub.write(user) as tx:
        tokens.revoke(tx, user, form.text("token"))
    return flash.redirect(hub, "/account/tokens", "The token no longer works.")


def _page(hub: Hub, user: User, form: Form, secret: str | None = None) -> Response[bytes]:
    form.values.setdefault("days", ["90"])
    with hub.read() as db:
        variables = {"tokens": tokens.list_own(db, user), "now": db.now, "webdav": hub.url(f"{WEBDAV_ROOT}/")}
    return rendering.page(
        hub, "account/tokens.html", status=form.status, user=user, form=form, secret=secret, lives=_LIVES, **variables
    )


HANDLERS = [list_tokens, create_token, revoke_token]
