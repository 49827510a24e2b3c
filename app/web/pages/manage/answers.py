"""The two answers that these pages give: a page, and the way back from a button."""

from collections.abc import Callable
from typing import Any

from litestar import Response
from litestar.response import Redirect

from app.accounts.user import User
from app.errors import DomainError, Forbidden, Unauthenticated
from app.store.hub import Hub
from app.store.transaction import Transaction
from app.web.pages import flash, rendering
from app.web.pages.posted import Form

Answer = Response[Any]


def show(hub: Hub, user: User, name: str, form: Form | None = None, **context: Any) -> Answer:
    form = form or Form()
    return rendering.page(hub, f"manage/{name}.html", user=user, status=form.status, form=form, **context)


def act(hub: Hub, user: User, change: Callable[[Transaction], object], route: str, done: str) -> Redirect:
    """A button can be stale, so a refusal leads back to the page as it is now, with the reason."""
    try:
        with hub.write(user) as tx:
            change(tx)
    except (Unauthenticated, Forbidden):
        raise
    except DomainError as error:
        return flash.redirect(hub, route, str(error), "bad")
    return flash.redirect(hub, route, done)
