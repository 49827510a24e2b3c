from typing import Any

import msgspec
from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts.user import User
from app.catalog.record import Record, State
from app.errors import Forbidden
from app.instruments import description, extensions, registry
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.instruments import layout
from app.web.pages.posted import Form, Posted


def _form_page(hub: Hub, user: User, form: Form, record: Record | None) -> Response[Any]:
    return rendering.page(
        hub,
        "instruments/form.html",
        status=form.status,
        user=user,
        form=form,
        record=record,
        parts=[*layout.BASICS, *layout.of_site(extensions.fields(hub).values()).values(), *layout.GROUPS],
    )


def _save(hub: Hub, user: User, form: Form, record: Record | None) -> Response[Any]:
    if form.text("step") == "rows":
        return _form_page(hub, user, form, record)
    given = layout.described(form, list(extensions.fields(hub).values()))
    state = State.DRAFT if form.text("step") == "draft" else State.PUBLISHED
    if not form.errors:
        with form.blame():
            saved = (
                registry.change(hub, user, record.id, given, state)
                if record
                else registry.create(hub, user, given, state)
            )
            return flash.redirect(hub, f"/instruments/{saved.id}", "Saved.")
    return _form_page(hub, user, form, record)


@get("/instruments/new", sync_to_thread=True)
def new_instrument_page(hub: TheHub, user: SignedIn) -> Response[Any]:
    if not registry.can_register(hub, user):
        raise Forbidden("Only an administrator may register an instrument here.")
    return _form_page(hub, user, Form(), None)


@post("/instruments/new", sync_to_thread=True)
def save_new_instrument(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    return _save(hub, user, form, None)


@get("/instruments/{instrument_id:str}/edit", sync_to_thread=True)
def edit_instrument_page(hub: TheHub, user: SignedIn, instrument_id: FromPath[str]) -> Response[Any]:
    with hub.read() as db:
        record = registry.editable(db, user, instrument_id)
    stored = msgspec.to_builtins(description.stored(record))
    return _form_page(hub, user, layout.filled(stored, list(extensions.fields(hub).values())), record)


@post("/instruments/{instrument_id:str}/edit", sync_to_thread=True)
def save_instrument(hub: TheHub, user: SignedIn, instrument_id: FromPath[str], form: Posted) -> Response[Any]:
    with hub.read() as db:
        record = registry.editable(db, user, instrument_id)
    return _save(hub, user, form, record)


@post("/instruments/{instrument_id:str}/withdraw", sync_to_thread=True)
def withdraw_instrument_form(hub: TheHub, user: SignedIn, instrument_id: FromPath[str], form: Posted) -> Response[Any]:
    with hub.write(user) as tx:
        registry.withdraw(tx, user, instrument_id, form.text("reason"))
    return flash.redirect(hub, "/instruments", "The instrument has been withdrawn.")


HANDLERS = [new_instrument_page, save_new_instrument, edit_instrument_page, save_instrument, withdraw_instrument_form]
