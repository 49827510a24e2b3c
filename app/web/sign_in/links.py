"""The pages around mailed links: asking for one, and opening one. Only a POST uses one up: scanners follow links."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery
from litestar.types import Scope

from app.accounts import guests, invitations, links, mail, password_reset, passwords, users
from app.accounts.links import Purpose
from app.accounts.tables import AccountLink
from app.errors import TooManyRequests
from app.store.hub import Hub
from app.web import auth
from app.web.dependencies import TheHub
from app.web.pages import rendering
from app.web.pages.posted import Form, Posted
from app.web.sign_in.browser import welcome
from app.web.sign_in.form import AS_A_FORM, AS_A_PAGE, HOME

_GUEST_HOME = "/access-requests"


@get("/login/forgotten", **AS_A_PAGE)
def show_forgotten(hub: TheHub) -> Response[bytes]:
    return _page(hub, "forgotten", Form(), has_mail=mail.is_set_up(hub))


@post("/login/forgotten", **AS_A_FORM)
def ask_for_password_link(hub: TheHub, scope: Scope, form: Posted) -> Response[bytes]:
    auth.require_same_origin(hub, scope)
    with _blame_unless_throttled(form):
        password_reset.ask(hub, form.text("login"), auth.address(scope))
    if form.errors:
        return _page(hub, "forgotten", form, has_mail=mail.is_set_up(hub))
    return _page(hub, "mailed", form, condition="If an account with a mail address goes by that name, a")


@get("/login/guest", **AS_A_PAGE)
def show_guest_form(hub: TheHub, next: FromQuery[str] = _GUEST_HOME) -> Response[bytes]:
    return _page(hub, "guest", Form(next=_GUEST_HOME if next == HOME else next), is_offered=guests.are_welcome(hub))


@post("/login/guest", **AS_A_FORM)
def ask_for_guest_link(hub: TheHub, scope: Scope, form: Posted) -> Response[bytes]:
    auth.require_same_origin(hub, scope)
    with _blame_unless_throttled(form):
        guests.ask(hub, form.text("email"), form.text("name"), form.text("next"), auth.address(scope))
    if form.errors:
        return _page(hub, "guest", form, is_offered=guests.are_welcome(hub))
    return _page(hub, "mailed", form, condition="A")


@get("/login/link/{token:str}", **AS_A_PAGE)
def open_link(hub: TheHub, token: FromPath[str]) -> Response[bytes]:
    link, form = _find(hub, token), Form()
    if link.purpose == Purpose.INVITATION:
        form = Form(username=str(link.email).partition("@")[0], name=invitations.offer_of(link).name)
    return _link_page(hub, link, form)


@post("/login/link/{token:str}", **AS_A_FORM)
def use_link(hub: TheHub, scope: Scope, token: FromPath[str], form: Posted) -> Response[Any]:
    auth.require_same_origin(hub, scope)
    link, destination = _find(hub, token), HOME
    password_hash = "" if link.purpose == Purpose.GUEST else _new_password(form)
    if not form.errors:
        with form.blame(), hub.write(None) as tx:
            if link.purpose == Purpose.GUEST:
                user, destination = guests.confirm(tx, token)
            elif link.purpose == Purpose.INVITATION:
                user = invitations.accept(tx, token, form.text("username"), form.text("name"), password_hash)
            else:
                user = password_reset.complete(tx, token, password_hash)
    if form.errors:
        return _link_page(hub, link, form)
    return welcome(hub, user, destination or _GUEST_HOME, from_form=True)


@contextmanager
def _blame_unless_throttled(form: Form) -> Iterator[None]:
    """Show a refusal in the form, except the one that must reach the client as 429."""
    throttled = None
    with form.blame():
        try:
            yield
        except TooManyRequests as error:
            throttled = error
    if throttled:
        raise throttled


def _find(hub: Hub, token: str) -> AccountLink:
    with hub.read() as db:
        return links.find(db, token)


def _new_password(form: Form) -> str:
    if form.raw("password") != form.raw("again"):
        form.errors["again"] = "This is not the same as the password."
    with form.blame("password"):
        return passwords.hash_password(form.raw("password"))
    return ""


def _link_page(hub: Hub, link: AccountLink, form: Form) -> Response[bytes]:
    with hub.read() as db:
        holder = users.find(db, link.user_id) if link.user_id else None
    page = _page(hub, "link", form, link=link, holder=holder)
    page.set_header("Cache-Control", "no-store")
    return page


def _page(hub: Hub, name: str, form: Form, **context: Any) -> Response[bytes]:
    return rendering.page(hub, f"sign_in/{name}.html", status=form.status, form=form, **context)


handlers: list[Any] = [show_forgotten, ask_for_password_link, show_guest_form, ask_for_guest_link, open_link, use_link]
