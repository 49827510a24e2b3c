"""A publication's own page, with its versions and its withdrawal."""

from typing import Any, NamedTuple

from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts import users
from app.accounts.user import User
from app.catalog import browsing, permissions, records, urls, versions
from app.catalog.record import Layer, Record, State
from app.preservation.node import requests
from app.publishing import lifecycle, preview_links, publications, sync
from app.publishing.identifiers import dois
from app.publishing.reviews import conversation, review_check
from app.repository import access, paths, tree
from app.repository.rule import Access
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.posted import Form, Posted
from app.web.pages.publishing import archiving


class NewLink(NamedTuple):
    url: str
    # The files that it gives out although they name an author, or may be secrets.
    revealing: list[str]
    secrets: list[str]


@get("/publications/{publication_id:str}", sync_to_thread=True)
def show_publication(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> Response[bytes]:
    return overview(hub, user, publication_id, Form())


@get("/publications/{publication_id:str}/actions", sync_to_thread=True)
def show_owner_actions(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> Response[bytes]:
    """For the landing page. Empty for all but its owners."""
    with hub.read() as db:
        record = browsing.find(db, user, Layer.DATASET, publication_id)
        if not permissions.can_edit(db, user, record):
            return Response(b"", media_type="text/html", headers={"Cache-Control": "private, no-cache"})
        context = frame(db, user, record) | archiving.standing(db, user, record)
    return rendering.page(hub, "publishing/actions.html", **context)


@post("/publications/{publication_id:str}/withdraw", sync_to_thread=True)
def withdraw_from_page(hub: TheHub, user: SignedIn, form: Posted, publication_id: FromPath[str]) -> Response[Any]:
    with form.blame("reason"):
        with hub.write(user) as tx:
            record = publications.find(tx, user, publication_id)
            lifecycle.withdraw(tx, user, record, form.text("reason"), keep_citation=form.checked("keepCitation"))
        if record.published_at is None:
            return flash.redirect(hub, "/publications", "The draft is deleted. The collection is as it was.")
        return flash.redirect(hub, f"/publications/{record.id}", "The publication is withdrawn.")
    return overview(hub, user, publication_id, form, "withdraw")


@post("/publications/{publication_id:str}/versions", sync_to_thread=True)
def start_version_from_page(hub: TheHub, user: SignedIn, form: Posted, publication_id: FromPath[str]) -> Response[Any]:
    name, version = form.text("name") or None, form.text("version") or None
    with form.blame():
        with hub.write(user) as tx:
            draft = lifecycle.new_version(
                tx, user, publications.find(tx, user, publication_id), name=name, version=version
            )
        message = "The new version is a draft with a collection of its own. Change its files, then publish it."
        return flash.redirect(hub, f"/publications/{draft.id}", message)
    return overview(hub, user, publication_id, form, "new-version")


def frame(db: Reader, user: User, record: Record) -> dict[str, Any]:
    """What the heading and the tabs need. Someone who only owns the catalog is told nothing of the collection."""
    entry = tree.get(db, record.collection_id) if record.collection_id else None
    rights = entry and access.rights(db, user, entry.id)
    listed = entry if rights and rights.level >= Access.LIST else None
    return {
        "user": user,
        "record": record,
        "dataset": record.dataset,
        "iri": urls.iri_of(db.hub, record),
        "collection": listed and (listed.name, f"/collections/{paths.encoded(listed.name)}"),
        "manages": bool(rights and rights.can_manage),
        "review": review_check.latest(db, record),
    }


def overview(
    hub: Hub,
    user: User,
    publication_id: str,
    form: Form,
    opened: str = "",
    new_link: NewLink | None = None,
) -> Response[bytes]:
    """Draw the page, with the dialog `opened`, or with a link that was just made."""
    with hub.read() as db:
        record = requests.own_record(db, user, publication_id)
        context = frame(db, user, record) | archiving.standing(db, user, record)
        catalog, advice = records.parent(db, record), None
        if context["manages"] and record.state != State.WITHDRAWN:
            advice = publications.check(db, user, record.collection_id, sync.own_fields(db, record), catalog)
        line = [each for each in versions.line(db, record) if permissions.can_edit(db, user, each)]
        entries, doi = conversation.of(db, user, record), dois.of(db, record)
        people = {each.user_id: users.find(db, each.user_id) for each in entries if each.user_id}
        links = preview_links.of(db, user, record) if advice else []
        seen_catalog = catalog if catalog and permissions.can_see(db, user, catalog) else None
    return rendering.page(
        hub,
        "publishing/overview.html",
        status=form.status,
        form=form,
        opened=opened,
        catalog=seen_catalog,
        advice=advice,
        entries=entries,
        person=people.get,
        doi=doi,
        links=links,
        new_link=new_link,
        link_days=int(min(preview_links.DEFAULT_DAYS, hub.settings.share_link_max_days)),
        versions=line[::-1],
        **context,
    )


HANDLERS = [show_publication, show_owner_actions, withdraw_from_page, start_version_from_page]
