"""The pages of one subject: its properties and incoming links, its history, and making and deleting entities."""

from collections.abc import Iterator
from typing import Annotated, Any
from urllib.parse import urlencode

from litestar import Response, get, post
from litestar.params import FromQuery, QueryParameter

from app.accounts.user import User
from app.errors import Forbidden, NotFound
from app.metadata import deletion, history, model, reading
from app.metadata.forms import profile, timeline
from app.metadata.forms.profile import Profile
from app.metadata.graph import Graph
from app.metadata.permissions import Permissions
from app.metadata.views import layout
from app.repository import paths
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.metadata import inputs
from app.web.pages.paging import Pager
from app.web.pages.posted import Form, Posted
from app.web.paging import PageNumber

_EDITS_PER_PAGE = 25

ClassIri = Annotated[str, QueryParameter(name="type")]


@get("/metadata", sync_to_thread=True)
def show_entity(hub: TheHub, user: SignedIn, iri: FromQuery[str] = "") -> Response[Any]:
    if not iri:
        return flash.redirect(hub, "/metadata-views")
    with hub.read() as db:
        subject = profile.of(db, user, iri)
    related, most = list(_related_views(hub, subject)), reading.MAX_INCOMING - 1
    return _page(hub, user, "metadata/entity.html", subject, related=related, most=most)


@get("/metadata/history", sync_to_thread=True)
def show_entity_history(hub: TheHub, user: SignedIn, iri: FromQuery[str], page: PageNumber = 1) -> Response[bytes]:
    with hub.read() as db:
        subject, edits = profile.of(db, user, iri), history.of(db, user, iri)
        moments = timeline.labelled(db, user, edits[(page - 1) * _EDITS_PER_PAGE : page * _EDITS_PER_PAGE])
    pager = Pager(page, len(edits), _EDITS_PER_PAGE, lambda number: "?" + urlencode({"iri": iri, "page": number}))
    return _page(hub, user, "metadata/history.html", subject, moments=moments, pager=pager)


@get("/metadata/edit", sync_to_thread=True)
def edit_entity(hub: TheHub, user: SignedIn, iri: FromQuery[str]) -> Response[bytes]:
    with hub.read() as db:
        subject = profile.of(db, user, iri)
    if not subject.may_write:
        raise Forbidden("You may read this metadata, but not change it.")
    return _form_page(hub, user, subject, Form())


@post("/metadata/edit", sync_to_thread=True)
def save_entity(hub: TheHub, user: SignedIn, form: Posted, iri: FromQuery[str]) -> Response[Any]:
    inputs.save(hub, user, form, lambda db: profile.of(db, user, iri))
    if not form.errors:
        return flash.redirect(hub, inputs.route(iri), "Saved.")
    with hub.read() as db:
        subject = profile.of(db, user, iri)
    return _form_page(hub, user, subject, form)


@get("/metadata/new", sync_to_thread=True)
def start_entity(hub: TheHub, user: SignedIn, kind: ClassIri = "") -> Response[bytes]:
    with hub.read() as db:
        _require_maker(db, user)
    if kind:
        return _form_page(hub, user, _unmade(hub, kind), Form(), is_new=True)
    classes = sorted((each for each in model.of(hub).classes.values() if not each.machine_only), key=lambda c: c.name)
    return rendering.page(hub, "metadata/classes.html", user=user, classes=classes)


@post("/metadata/new", sync_to_thread=True)
def make_entity(hub: TheHub, user: SignedIn, form: Posted, kind: ClassIri) -> Response[Any]:
    subject = _unmade(hub, kind)
    with hub.read() as db:
        _require_maker(db, user)
    inputs.save(hub, user, form, lambda _: subject, is_new=True)
    if form.errors:
        return _form_page(hub, user, subject, form, is_new=True)
    return flash.redirect(hub, inputs.route(subject.iri), f"The {subject.label.lower()} has been added.")


@post("/metadata/deleted", sync_to_thread=True)
def set_entity_deleted(hub: TheHub, user: SignedIn, form: Posted, iri: FromQuery[str]) -> Response[Any]:
    deleting = form.text("deleted") == "yes"
    with form.blame(), hub.write(user) as tx:
        (deletion.mark_deleted if deleting else deletion.undelete)(tx, user, iri)
    if form.errors:
        taken = "It cannot be restored while another entity has its label."
        return flash.redirect(hub, inputs.route(iri), form.errors[""].replace("Validation Error", taken), "bad")
    return flash.redirect(hub, inputs.route(iri), "Deleted." if deleting else "Restored.")


def _require_maker(db: Reader, user: User) -> None:
    if not Permissions(Graph(db), user).may_write(db.hub.settings.metadata_base):
        raise Forbidden("Adding entities needs the role canAddSharedMetadata. An administrator can give it.")


def _unmade(hub: Hub, kind: str) -> Profile:
    entity_class = model.of(hub).classes.get(kind)
    if not entity_class or entity_class.machine_only:
        raise NotFound("The model has no such class of entities.")
    return profile.blank(entity_class, hub.settings.metadata_base + new_id())


def _related_views(hub: Hub, subject: Profile) -> Iterator[tuple[str, str]]:
    """Each view that can be filtered by this subject, which also reaches past the links that its page lists."""
    views, kinds = layout.of(hub), {each.iri for each in subject.classes}
    for view in views.values():
        fields = [each.field for each in view.columns.values() if each.rdf_type in kinds]
        fields += [each.view for each in view.joins if each.view != view.name and kinds & {*views[each.view].types}]
        if fields:
            yield view.title, "/metadata-views?" + urlencode({"view": view.name, f"is.{fields[0]}": subject.iri})


def _form_page(hub: Hub, user: User, subject: Profile, form: Form, *, is_new: bool = False) -> Response[bytes]:
    with hub.read() as db:
        controls = inputs.controls(db, user, subject, form)
    return _page(
        hub, user, "metadata/edit.html", subject, status=form.status, form=form, controls=controls, is_new=is_new
    )


def _page(hub: Hub, user: User, template: str, subject: Profile, **context: Any) -> Response[bytes]:
    kinds = {each.iri for each in subject.classes}
    view = next((each for each in layout.of(hub).values() if kinds & {*each.types}), None)
    home = f"/collections/{paths.encoded(subject.path)}" if subject.path else None
    home = f"/workspaces/{subject.workspace_id}" if subject.workspace_id else home
    return rendering.page(hub, template, user=user, subject=subject, view=view, home=home, **context)


HANDLERS = [show_entity, show_entity_history, edit_entity, save_entity, start_entity, make_entity, set_entity_deleted]
