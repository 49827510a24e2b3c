"""The form of a record that is written as RDF, with its state, its members and its removal."""

from typing import Annotated, Any

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, QueryParameter

from app.accounts import users
from app.accounts.user import User
from app.catalog import members, permissions, records, urls
from app.catalog.permissions import MemberRole
from app.catalog.record import ROOT_ID, Record, State
from app.errors import NotFound
from app.fdp import navigation, renditions, writing
from app.fdp.documents import Documents
from app.fdp.validation import Invalid
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, people, rendering
from app.web.pages.posted import Form, Posted
from app.web.pages.records.record_form import RecordForm

TypeName = Annotated[str, QueryParameter(name="type")]


@get("/records/new", sync_to_thread=True)
def new_record_page(hub: TheHub, user: SignedIn, layer: TypeName, parent: FromQuery[str]) -> Response[Any]:
    with hub.read() as db:
        return _page(db, user, writing.unsaved(db, user, layer, new_id(), parent), None)


@post("/records/new", sync_to_thread=True)
def save_new_record(
    hub: TheHub, user: SignedIn, form: Posted, layer: TypeName, parent: FromQuery[str]
) -> Response[Any]:
    with hub.read() as db:
        record = writing.unsaved(db, user, layer, new_id(), parent)
    return _save(hub, user, record, form)


@get("/records/{record_id:str}/edit", sync_to_thread=True)
def edit_record_page(hub: TheHub, user: SignedIn, record_id: FromPath[str]) -> Response[Any]:
    with hub.read() as db:
        return _page(db, user, _editable(db, user, record_id), None)


@post("/records/{record_id:str}/edit", sync_to_thread=True)
def save_record(hub: TheHub, user: SignedIn, form: Posted, record_id: FromPath[str]) -> Response[Any]:
    with hub.read() as db:
        record = _editable(db, user, record_id)
        if form.text("seen") != renditions.edition(record):
            form.values["seen"] = [renditions.edition(record)]
            form.errors[""] = (
                "Someone else changed this record while you were editing, so nothing was saved. "
                "Open it in another tab to compare. If you save again, yours replaces theirs."
            )
            return _page(db, user, record, form)
    return _save(hub, user, record, form)


@post("/records/{record_id:str}/unpublish", sync_to_thread=True)
def unpublish_record(hub: TheHub, user: SignedIn, record_id: FromPath[str]) -> Response[Any]:
    with hub.write(user) as tx:
        record = writing.set_state(tx, user, _editable(tx, user, record_id).layer, record_id, State.DRAFT)
    return flash.redirect(hub, urls.iri_of(hub, record), "It is a draft again, and so is hidden with all below it.")


@post("/records/{record_id:str}/delete", sync_to_thread=True)
def delete_record_form(hub: TheHub, user: SignedIn, record_id: FromPath[str]) -> Response[Any]:
    with hub.write(user) as tx:
        record = _editable(tx, user, record_id)
        parent = records.parent(tx, record)
        writing.delete(tx, user, record.layer, record_id)
        back = parent if parent and permissions.can_see(tx, user, parent) else records.root(tx)
    return flash.redirect(hub, urls.iri_of(hub, back), "The record is deleted.")


@post("/records/{record_id:str}/members", sync_to_thread=True)
def set_record_member_form(hub: TheHub, user: SignedIn, form: Posted, record_id: FromPath[str]) -> Response[Any]:
    with hub.read() as db:
        record = _editable(db, user, record_id)
    with form.blame(), hub.write(user) as tx:
        role = form.one_of("role", MemberRole) if form.text("role") else None
        members.set_role(tx, user, record, people.typed(tx, form.text("person")).id, role)
        route = f"/records/{record.id}/edit" if permissions.can_edit(tx, user, record) else "/fdp"
    if form.errors:
        return flash.redirect(hub, f"/records/{record.id}/edit", " ".join(form.errors.values()), "bad")
    return flash.redirect(hub, route, "The members are changed.")


def _editable(db: Reader, user: User, record_id: str) -> Record:
    record = records.get(db, record_id) if urls.is_record_id(record_id) else None
    if record is None or record.layer not in Documents(db).model.types:
        raise NotFound("There is no such record.")
    return writing.editable(db, user, record.layer, record.id)


def _save(hub: Hub, user: User, record: Record, form: Form) -> Response[Any]:
    publish = form.text("step") == "publish"
    with hub.read() as db:
        editor = RecordForm(db, user, record)
        graph = editor.read(form)
    with form.blame():
        try:
            if not form.errors:
                if record.number:
                    saved = writing.rewrite(hub, user, record, graph, whole=publish)
                else:
                    saved = writing.add(hub, user, record.layer, record.id, record.parent_id, graph, whole=publish)
                return _saved(hub, user, saved, publish=publish)
        except Invalid as error:
            assert error.verdict
            editor.fields.blame(form, error.verdict)
    with hub.read() as db:
        return _page(db, user, record, form)


def _saved(hub: Hub, user: User, record: Record, *, publish: bool) -> Response[Any]:
    message = "Saved." if record.state == State.PUBLISHED else "The draft is saved. It is not public."
    if publish and record.state != State.PUBLISHED:
        with hub.write(user) as tx:
            record = writing.set_state(tx, user, record.layer, record.id, State.PUBLISHED)
        waiting = "It becomes public once all above it is published."
        message = (
            "It has been sent to the catalog's reviewers."
            if record.state == State.DRAFT
            else "Published."
            if record.public
            else waiting
        )
    return flash.redirect(hub, urls.iri_of(hub, record), message)


def _page(db: Reader, user: User, record: Record, posted: Form | None) -> Response[bytes]:
    editor, is_stored = RecordForm(db, user, record), bool(record.number)
    form = posted or editor.first_form()
    roles = members.of(db, user, record) if is_stored else {}
    above = navigation.lineage(db, user, record if is_stored else records.parent(db, record) or record)
    return rendering.page(
        db.hub,
        "records/edit.html",
        status=form.status,
        user=user,
        form=form,
        posted=posted is not None,
        record=record,
        is_stored=is_stored,
        is_root=record.id == ROOT_ID,
        noun=editor.kind.name if record.id == ROOT_ID else editor.kind.name.lower(),
        trail=[(navigation.title(db.hub, each), urls.iri_of(db.hub, each)) for each in reversed(above)],
        sections=editor.fields.sections(form, editor.bound),
        members=[(person, role) for key, role in roles.items() if (person := users.find(db, key))],
    )


HANDLERS = [
    new_record_page,
    save_new_record,
    edit_record_page,
    save_record,
    unpublish_record,
    delete_record_form,
    set_record_member_form,
]
