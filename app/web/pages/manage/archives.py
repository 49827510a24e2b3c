"""The archives that the bot deposits in."""

from typing import Any

from litestar import get, post
from litestar.params import FromPath

from app.accounts.user import User, require_admin
from app.preservation import archives
from app.preservation.archives import Destination
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage import inputs
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.posted import Form, Posted
from connectors import sword
from connectors.bags.profiles import PROFILES

_PROFILES = {"": "What the protocol needs"} | {name: name for name in PROFILES}


@get("/manage/archives", sync_to_thread=True)
def archives_page(hub: TheHub, user: SignedIn) -> Answer:
    with hub.read() as db:
        return show(hub, user, "archives", rows=archives.list_all(db, user), kinds=_kinds())


@get("/manage/archives/new", sync_to_thread=True)
def new_archive_page(hub: TheHub, user: SignedIn) -> Answer:
    return _form_page(hub, user, None, Form())


@post("/manage/archives/new", sync_to_thread=True)
def register_archive(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    fields = _fields(form, None)
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            made = archives.register(tx, user, fields)
    if form.errors:
        return _form_page(hub, user, None, form)
    return flash.redirect(
        hub, f"/manage/archives/{made.id}", "Registered. Test the connection, then route a peer to it."
    )


@get("/manage/archives/{archive_id:str}", sync_to_thread=True)
def archive_page(hub: TheHub, user: SignedIn, archive_id: FromPath[str]) -> Answer:
    stored = _find(hub, user, archive_id)
    if stored.id == archives.VAULT:
        return flash.redirect(hub, "/manage/vault")
    form = Form(
        name=stored.name,
        kind=f"{stored.archive.protocol} {stored.archive.dialect}",
        url=stored.archive.url,
        username=stored.shown_username,
        bag_profile=stored.chosen_profile,
        options="\n".join(f"{name} = {value}" for name, value in stored.shown_options.items()),
    )
    return _form_page(hub, user, stored, form)


@post("/manage/archives/{archive_id:str}", sync_to_thread=True)
def change_archive(hub: TheHub, user: SignedIn, archive_id: FromPath[str], form: Posted) -> Answer:
    stored = _find(hub, user, archive_id)
    fields = _fields(form, stored)
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            archives.change(tx, user, stored.id, fields)
    if form.errors:
        return _form_page(hub, user, stored, form)
    return flash.redirect(hub, f"/manage/archives/{stored.id}", "Saved.")


@post("/manage/archives/{archive_id:str}/check", sync_to_thread=True)
def check_archive(hub: TheHub, user: SignedIn, archive_id: FromPath[str]) -> Answer:
    """A part of the archive's page."""
    stored, outcome, collections = _find(hub, user, archive_id), Form(), {}
    with outcome.blame():
        collections = archives.check(hub, user, stored.id)
    return show(hub, user, "archive_check", collections=collections, fault=outcome.errors.get(""))


@post("/manage/archives/{archive_id:str}/remove", sync_to_thread=True)
def remove_archive(hub: TheHub, user: SignedIn, archive_id: FromPath[str]) -> Answer:
    return act(
        hub, user, lambda tx: archives.remove(tx, user, archive_id), "/manage/archives", "The archive is removed."
    )


def _kinds() -> dict[str, str]:
    return {
        f"{protocol} {dialect}": protocol.replace("sword", "SWORD ")
        + ("" if dialect == "generic" else f", {client.title or dialect}")
        for (protocol, dialect), client in sword.DIALECTS.items()
    }


def _find(hub: Hub, user: User, archive_id: str) -> Destination:
    with hub.read() as db:
        return archives.find(db, user, archive_id)


def _fields(form: Form, stored: Destination | None) -> dict[str, Any]:
    protocol, _, dialect = form.required("kind").partition(" ")
    dropped = [*stored.shown_options, *form.all("forget_options")] if stored else []
    login = {
        name: value
        for name, value in (("username", form.text("username")), ("password", form.raw("password")))
        if value
    }
    return {
        "name": form.required("name"),
        "url": form.required("url"),
        "protocol": protocol,
        "dialect": dialect,
        "bag_profile": form.text("bag_profile") or None,
        "options": dict.fromkeys(dropped) | _options(form),
        **({"username": "", "password": ""} if form.checked("forget_login") else login),
    }


def _options(form: Form) -> dict[str, str]:
    lines = [line.partition("=") for line in inputs.items(form, "options", "\n")]
    if not all(name.strip() and sign for name, sign, _ in lines):
        form.errors["options"] = "Write each option on a line of its own, as name = value."
    return {name.strip(): value.strip() for name, _, value in lines}


def _form_page(hub: Hub, user: User, stored: Destination | None, form: Form) -> Answer:
    require_admin(user)
    inputs.ask_again(form, "password")
    return show(hub, user, "archive", form, stored=stored, kinds=_kinds(), profiles=_PROFILES)


HANDLERS = [
    archives_page,
    new_archive_page,
    register_archive,
    archive_page,
    change_archive,
    check_archive,
    remove_archive,
]
