from datetime import datetime
from typing import Annotated, Any

import msgspec
from litestar import Response, Router, delete, get, patch, post
from litestar.params import FromPath, FromQuery, JSONBody, QueryParameter

from app.accounts.user import User
from app.catalog import catalogs, records, urls, versions
from app.catalog.record import Layer, Record, State
from app.errors import DomainError
from app.publishing import fields, new_version, publications, sync
from app.publishing.fields import Fields, Line
from app.publishing.readiness import Readiness
from app.publishing.reviews import review_check
from app.repository import access, paths, tree
from app.repository.rule import Access as Level
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.api.reviews import ReviewBody, review_body
from app.web.dependencies import SignedIn, TheHub
from app.web.paging import PageNumber, PageSize
from connectors.dataset import Access


class PublicationBody(Fields, omit_defaults=False):
    """`follows` names the fields that come from the collection. `versions` are IRIs, oldest first."""

    id: str
    iri: str
    collection: str | None
    catalog: str
    state: str
    public: bool
    access: Access | None
    follows: list[str]
    versions: list[str]
    date_published: datetime | None
    date_modified: datetime
    date_withdrawn: datetime | None
    withdrawal_reason: str | None
    review: ReviewBody | None


class Placing(Body):
    """The keys of a request that do not describe the dataset."""

    collection: str | None = None
    catalog: str | None = None
    state: str | None = None


class NewVersion(Body):
    name: str | None = None
    version: Line | None = None


# What a GET gives may be sent back.
_NOT_DESCRIPTIVE = set(PublicationBody.__struct_encode_fields__) - set(Fields.__struct_encode_fields__)


def state_named(name: object) -> State | None:
    if name is not None and str(name).lower() not in list(State):
        raise DomainError("state must be draft or published.")
    return None if name is None else State(str(name).lower())


def _split(data: dict[str, Any]) -> tuple[Placing, dict[str, Any]]:
    placing = fields.patched(Placing(), {name: data.get(name) for name in Placing.__struct_fields__})
    return placing, {name: value for name, value in data.items() if name not in _NOT_DESCRIPTIVE}


def _body(db: Reader, user: User, record: Record) -> PublicationBody:
    """Someone who only owns the catalog is told nothing of the collection."""
    own = sync.own_fields(db, record)
    entry = tree.get(db, record.collection_id or 0)
    if entry and access.rights(db, user, entry.id, show_deleted=True).level < Level.LIST:
        entry = None
    shown = sync.filled_in(db, entry.id, own) if entry else own
    return PublicationBody(
        **msgspec.structs.asdict(shown) | {"title": shown.title or record.dataset.title},
        id=record.id,
        iri=urls.iri_of(db.hub, record),
        collection=paths.iri(db.hub, entry.path) if entry else None,
        catalog=urls.iri(db.hub, Layer.CATALOG, record.catalog_id or ""),
        state=record.state,
        public=record.public,
        access=record.dataset.access,
        follows=[name for name in sync.FOLLOWED if getattr(own, name) is None],
        versions=[urls.iri_of(db.hub, each) for each in versions.line(db, record)],
        date_published=record.published_at,
        date_modified=record.modified_at,
        date_withdrawn=record.withdrawn_at,
        withdrawal_reason=record.withdrawal_reason,
        review=review_body(db, user, review) if (review := review_check.latest(db, record)) else None,
    )


def _created(db: Reader, user: User, record: Record) -> Response[PublicationBody]:
    return Response(_body(db, user, record), headers={"Location": db.hub.url(f"/api/publications/{record.id}")})


@get("/", sync_to_thread=True)
def list_publications(
    hub: TheHub,
    user: SignedIn,
    collection: FromQuery[str | None] = None,
    page: PageNumber = 1,
    size: PageSize = 100,
) -> list[PublicationBody]:
    """Those that the caller looks after, newest first."""
    with hub.read() as db:
        collection_id = publications.collection_at(db, user, collection) if collection else None
        found = publications.owned_by(db, user, collection_id=collection_id, offset=(page - 1) * size, limit=size)
        return [_body(db, user, each) for each in found]


@post("/", sync_to_thread=True)
def create_publication(hub: TheHub, user: SignedIn, data: JSONBody[dict[str, Any]]) -> Response[PublicationBody]:
    """Takes `collection`, and any of `catalog`, `state` and the descriptive fields of the answer."""
    placing, described = _split(data)
    own, state = fields.patched(Fields(), described), state_named(placing.state) or State.PUBLISHED
    with hub.write(user) as tx:
        collection_id = publications.collection_at(tx, user, placing.collection or "")
        catalog = catalogs.chosen(tx, user, placing.catalog)
        return _created(tx, user, publications.create(tx, user, collection_id, own, catalog=catalog, state=state))


@post("/check", status_code=200, sync_to_thread=True)
def check_request(hub: TheHub, user: SignedIn, data: JSONBody[dict[str, Any]]) -> Readiness:
    """What a publication made from this body would lack. Nothing is stored."""
    placing, described = _split(data)
    with hub.read() as db:
        collection_id = publications.collection_at(db, user, placing.collection or "")
        own, catalog = fields.patched(Fields(), described), catalogs.chosen(db, user, placing.catalog)
        return publications.check(db, user, collection_id, own, catalog)


@get("/{publication_id:str}", sync_to_thread=True)
def read_publication(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> PublicationBody:
    with hub.read() as db:
        return _body(db, user, publications.find(db, user, publication_id))


@get("/{publication_id:str}/check", sync_to_thread=True)
def check_publication(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> Readiness:
    with hub.read() as db:
        record = publications.find(db, user, publication_id)
        own, catalog = sync.own_fields(db, record), records.parent(db, record)
        return publications.check(db, user, record.collection_id, own, catalog)


@patch("/{publication_id:str}", sync_to_thread=True)
def change_publication(
    hub: TheHub, user: SignedIn, publication_id: FromPath[str], data: JSONBody[dict[str, Any]]
) -> PublicationBody:
    """Replaces the given fields. null unsets one, so that it follows the collection again."""
    placing, changes = _split(data)
    with hub.write(user) as tx:
        record = publications.find(tx, user, publication_id)
        if placing.collection and publications.collection_at(tx, user, placing.collection) != record.collection_id:
            raise DomainError("A publication stays with its collection. Make a new version instead.")
        catalog, state = catalogs.chosen(tx, user, placing.catalog), state_named(placing.state)
        return _body(tx, user, publications.change(tx, user, record, changes, catalog=catalog, state=state))


@delete("/{publication_id:str}", sync_to_thread=True)
def withdraw_publication(
    hub: TheHub,
    user: SignedIn,
    publication_id: FromPath[str],
    reason: FromQuery[str | None] = None,
    keep_citation: Annotated[bool, QueryParameter(name="keepCitation")] = False,
) -> None:
    """The tombstone shows `reason`, and the citation if `keepCitation` is true."""
    with hub.write(user) as tx:
        record = publications.find(tx, user, publication_id)
        publications.withdraw(tx, user, record, reason, keep_citation=keep_citation)


@post("/{publication_id:str}/versions", sync_to_thread=True)
def start_new_version(
    hub: TheHub, user: SignedIn, publication_id: FromPath[str], data: JSONBody[NewVersion | None] = None
) -> Response[PublicationBody]:
    """Copies the collection without copying a byte, and answers with the copy's draft publication."""
    asked = data or NewVersion()
    with hub.write(user) as tx:
        record = publications.find(tx, user, publication_id)
        return _created(tx, user, new_version.start(tx, user, record, name=asked.name, version=asked.version))


router = Router(
    "/api/publications",
    route_handlers=[
        list_publications,
        create_publication,
        check_request,
        read_publication,
        check_publication,
        change_publication,
        withdraw_publication,
        start_new_version,
    ],
    tags=["Publications"],
)
