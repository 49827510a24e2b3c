"""The repositories that the hub harvests."""

from typing import Any

from litestar import get, post
from litestar.params import FromPath

from app.accounts.user import User, require_steward
from app.harvest import runs, sources
from app.harvest.source_fields import Protocol, SourceFields
from app.harvest.tables import Source
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage import inputs
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.posted import Form, Posted
from connectors.formats.values import terms
from connectors.formats.values.terms import as_words

_TEXTS = ("metadata_prefix", "schedule", "repository_id", "repository_name", "default_type", "default_discipline")
_SWITCHES = ("private", "compiled_by_as_instrument")
_TYPES = {"": "None"} | {name: as_words(name) for name in sorted(terms.RESOURCE_TYPES.values)}


@get("/manage/harvest", sync_to_thread=True)
def sources_page(hub: TheHub, user: SignedIn) -> Answer:
    with hub.read() as db:
        rows = [
            (each, sources.count_records(db, each.id), next(iter(runs.listed(db, user, each.id, 1)), None))
            for each in sources.listed(db, user)
        ]
    return show(hub, user, "sources", rows=rows, is_active=any(run and run.status in runs.ACTIVE for *_, run in rows))


@get("/manage/harvest/new", sync_to_thread=True)
def new_source_page(hub: TheHub, user: SignedIn) -> Answer:
    return _form_page(hub, user, None, Form(protocol=Protocol.OAI_PMH))


@post("/manage/harvest/new", sync_to_thread=True)
def create_source(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    fields = _fields(form, None)
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            source = sources.create(tx, user, SourceFields(**fields))
    if form.errors:
        return _form_page(hub, user, None, form)
    return flash.redirect(hub, f"/manage/harvest/{source.id}", "The source is added. It has not been contacted yet.")


@get("/manage/harvest/{source_id:str}", sync_to_thread=True)
def source_page(hub: TheHub, user: SignedIn, source_id: FromPath[str]) -> Answer:
    with hub.read() as db:
        source = sources.find(db, user, source_id)
        history, count = runs.listed(db, user, source.id), sources.count_records(db, source.id)
    active = next((each for each in history if each.status in runs.ACTIVE), None)
    return show(hub, user, "source", source=source, runs=history, count=count, active=active)


@get("/manage/harvest/{source_id:str}/settings", sync_to_thread=True)
def source_settings_page(hub: TheHub, user: SignedIn, source_id: FromPath[str]) -> Answer:
    source = _find(hub, user, source_id)
    shown = source.model_dump(include={"name", "protocol", "url", "sets", *_TEXTS, *_SWITCHES})
    return _form_page(hub, user, source, Form(shown))


@post("/manage/harvest/{source_id:str}/settings", sync_to_thread=True)
def change_source(hub: TheHub, user: SignedIn, source_id: FromPath[str], form: Posted) -> Answer:
    source = _find(hub, user, source_id)
    fields = _fields(form, source)
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            sources.change(tx, user, source.id, SourceFields(**fields))
    if form.errors:
        return _form_page(hub, user, source, form)
    return flash.redirect(hub, f"/manage/harvest/{source.id}", "Saved.")


@post("/manage/harvest/{source_id:str}/delete", sync_to_thread=True)
def delete_source(hub: TheHub, user: SignedIn, source_id: FromPath[str]) -> Answer:
    done = "The source and its records are deleted."
    return act(hub, user, lambda tx: sources.delete(tx, user, source_id), "/manage/harvest", done)


def _find(hub: Hub, user: User, source_id: str) -> Source:
    with hub.read() as db:
        return sources.find(db, user, source_id)


def _fields(form: Form, stored: Source | None) -> dict[str, Any]:
    """What was and stays empty is left out, so that a pasted request can supply the prefix and the set."""
    optional = {name: form.text(name) or None for name in _TEXTS} | {"sets": form.text("sets").split()}
    login = {"username": form.text("username"), "password": form.raw("password"), "token": form.text("token")}
    return {
        "name": form.required("name"),
        "url": form.required("url"),
        "protocol": inputs.choice(form, "protocol", Protocol),
        **{name: value for name, value in optional.items() if value or getattr(stored, name, None)},
        **{name: form.checked(name) for name in _SWITCHES},
        **(login if any(login.values()) or form.checked("forget_login") else {}),
    }


def _form_page(hub: Hub, user: User, source: Source | None, form: Form) -> Answer:
    require_steward(user)
    inputs.ask_again(form, "password", "token")
    return show(hub, user, "source_form", form, source=source, types=_TYPES)


HANDLERS = [
    sources_page,
    new_source_page,
    create_source,
    source_page,
    source_settings_page,
    change_source,
    delete_source,
]
