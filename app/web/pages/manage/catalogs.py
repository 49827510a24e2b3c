"""Catalogs: their description, members and automatic archiving."""

from contextlib import suppress

from litestar import get, post
from litestar.params import FromPath

from app.accounts import users
from app.accounts.user import User
from app.catalog import browsing, catalogs, managed, members, permissions, records
from app.catalog.permissions import MemberRole
from app.catalog.record import Layer, Record, State
from app.errors import NotFound
from app.preservation import peers
from app.preservation.node import automatic
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage import catalog_form, inputs
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.manage.pagination import numbered
from app.web.pages.posted import Form, Posted
from app.web.paging import PageNumber


@get("/manage/catalogs", sync_to_thread=True)
def catalogs_page(hub: TheHub, user: SignedIn, page: PageNumber = 1) -> Answer:
    with hub.read() as db:
        listing = numbered(lambda *span: managed.catalogs(db, user, *span), page)
        return show(
            hub,
            user,
            "catalogs",
            listing=listing,
            rows=[(each, browsing.count_children(db, user, each, Layer.DATASET)) for each in listing.rows],
            modes={each.catalog_id: each.mode for each in automatic.list_policies(db, user)},
            can_create=permissions.can_add_to(db, user, records.root(db)),
        )


@get("/manage/catalogs/new", sync_to_thread=True)
def new_catalog_page(hub: TheHub, user: SignedIn) -> Answer:
    return _new_page(hub, user, Form(state=State.PUBLISHED))


@post("/manage/catalogs/new", sync_to_thread=True)
def create_catalog(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    fields, state = catalog_form.fields(form), inputs.choice(form, "state", State)
    if state and not form.errors:
        with form.blame(), hub.write(user) as tx:
            catalog = catalogs.create(tx, user, fields, state)
    return _new_page(hub, user, form) if form.errors else _back(hub, catalog, "The catalog is made.")


@get("/manage/catalogs/{catalog_id:str}", sync_to_thread=True)
def catalog_page(hub: TheHub, user: SignedIn, catalog_id: FromPath[str]) -> Answer:
    return _catalog_page(hub, user, catalog_id)


@post("/manage/catalogs/{catalog_id:str}", sync_to_thread=True)
def change_catalog(hub: TheHub, user: SignedIn, catalog_id: FromPath[str], form: Posted) -> Answer:
    catalog = _find(hub, user, catalog_id)
    changes, state = catalog_form.changes(form, catalog), inputs.choice(form, "state", State)
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            catalogs.change(tx, user, catalogs.find(tx, user, catalog.id), changes, state)
    return _catalog_page(hub, user, catalog.id, form, "about") if form.errors else _back(hub, catalog, "Saved.")


@post("/manage/catalogs/{catalog_id:str}/members", sync_to_thread=True)
def set_member(hub: TheHub, user: SignedIn, catalog_id: FromPath[str], form: Posted) -> Answer:
    catalog, member = _find(hub, user, catalog_id), form.required("member")
    role = inputs.choice(form, "role", MemberRole) if form.text("role") else None
    if not form.errors:
        with form.blame("member"), hub.write(user) as tx:
            members.set_role(tx, user, catalog, member, role)
            is_still_owner = permissions.can_edit(tx, user, catalog)
    if form.errors:
        return _catalog_page(hub, user, catalog.id, form, "members")
    if not is_still_owner:
        return flash.redirect(hub, "/manage/catalogs", "You no longer manage that catalog.")
    return _back(hub, catalog, "The members are changed.")


@post("/manage/catalogs/{catalog_id:str}/archiving", sync_to_thread=True)
def set_archiving(hub: TheHub, user: SignedIn, catalog_id: FromPath[str], form: Posted) -> Answer:
    catalog = _find(hub, user, catalog_id)
    mode = inputs.choice(form, "mode", automatic.Mode) if form.text("mode") else None
    try:
        days = float(form.text("grace_days") or 0)
    except ValueError:
        form.errors["grace_days"] = "Give a number of days."
    if not form.errors:
        with form.blame(), hub.write(user) as tx, suppress(NotFound):
            if mode:
                automatic.set_policy(tx, user, catalog.id, mode, form.text("bot"), days)
            else:
                automatic.remove_policy(tx, user, catalog.id)
    return _catalog_page(hub, user, catalog.id, form, "archiving") if form.errors else _back(hub, catalog, "Saved.")


@post("/manage/catalogs/{catalog_id:str}/delete", sync_to_thread=True)
def delete_catalog(hub: TheHub, user: SignedIn, catalog_id: FromPath[str]) -> Answer:
    return act(
        hub,
        user,
        lambda tx: catalogs.delete(tx, user, catalogs.find(tx, user, catalog_id)),
        "/manage/catalogs",
        "The catalog is deleted.",
    )


def _find(hub: Hub, user: User, catalog_id: str) -> Record:
    with hub.read() as db:
        return catalogs.find(db, user, catalog_id)


def _back(hub: Hub, catalog: Record, message: str) -> Answer:
    return flash.redirect(hub, f"/manage/catalogs/{catalog.id}", message)


def _new_page(hub: Hub, user: User, form: Form) -> Answer:
    with hub.read() as db:
        permissions.require_contributor(db, user, records.root(db))
    return show(hub, user, "catalog_new", form, described=catalog_form.PARTS)


def _catalog_page(hub: Hub, user: User, catalog_id: str, refused: Form | None = None, part: str = "") -> Answer:
    """`refused` takes the place of that part's form."""
    with hub.read() as db:
        catalog = catalogs.find(db, user, catalog_id)
        roles, people = members.of(db, user, catalog), users.list_all(db)
        forms = {"about": catalog_form.of(catalog), "members": Form(), "archiving": _policy_form(db, user, catalog)}
        bots = [(each.id, each.name or each.id) for each in peers.bots(db)]
    forms |= {part: refused} if refused else {}
    free = (each for each in people if not (each.id in roles or each.disabled or each.is_guest))
    others = {each.id: f"{each.name} ({each.username})" for each in free}
    shown = {"roles": roles, "people": people, "candidates": {"": "Choose…"} | others, "bots": bots}
    return show(hub, user, "catalog", refused, catalog=catalog, forms=forms, described=catalog_form.PARTS, **shown)


def _policy_form(db: Reader, user: User, catalog: Record) -> Form:
    try:
        policy = automatic.policy_of(db, user, catalog.id)
    except NotFound:
        return Form(mode="", grace_days=0)
    bot = peers.party_of(db.hub, peers.get(db, policy.peer_key))
    return Form(mode=policy.mode, bot=bot.id, grace_days=f"{policy.grace_days:g}")


HANDLERS = [
    catalogs_page,
    new_catalog_page,
    create_catalog,
    catalog_page,
    change_catalog,
    set_member,
    set_archiving,
    delete_catalog,
]
