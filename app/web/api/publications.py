from datetime import datetime
from typing import Annotated, Any, Literal

import msgspec
from litestar import Response, Router, delete, get, patch, post
from litestar.params import FromPath, FromQuery, HeaderParameter, JSONBody, QueryParameter

from app.accounts.user import User
from app.catalog import catalogs, records, state_checks, urls, versions
from app.catalog.record import Layer, Record, State
from app.errors import DomainError, PreconditionFailed
from app.publishing import fields, lifecycle, permissions, preview, publications, reruns, sync
from app.publishing.fields import Fields, Line
from app.publishing.identifiers import dois
from app.publishing.inspection.clearance import scanning_first
from app.publishing.readiness import Readiness
from app.publishing.reviews import review_check
from app.repository import access, paths, tree
from app.repository.rule import Access as Level
from app.store.transaction import Reader
from app.web import conditional
from app.web.api.bodies import Body
from app.web.api.reviews import ReviewBody, review_body
from app.web.dependencies import SignedIn, TheHub
from app.web.paging import PageNumber, PageSize
from connectors.dataset import Access


class PublicationBody(Fields, omit_defaults=False):
    """`follows` names the fields that come from the collection. `versions` are IRIs, oldest first.

    `doi` resolves once `doiStatus` is registered. `conceptDoi` stands for all versions.
    """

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
    doi: str | None
    doi_status: dois.DoiStatus
    concept_doi: str | None
    kept_edits: list[reruns.Edit] = msgspec.field(default_factory=list)


class Placing(Body):
    """The keys of a request that do not describe the dataset.

    `openCollection` has the hub freeze the collection, and open its files once the record is published. A program that
    may send its fields again gives `edits`, which says what becomes of a field that someone has edited since.
    """

    collection: str | None = None
    catalog: str | None = None
    state: str | None = None
    open_collection: bool = False
    edits: Literal["keep", "replace"] | None = None


class NewVersion(Body):
    name: str | None = None
    version: Line | None = None


# What a GET gives may be sent back.
_NOT_DESCRIPTIVE = set(PublicationBody.__struct_encode_fields__) - set(Fields.__struct_encode_fields__)
_NOT_DESCRIPTIVE |= set(Placing.__struct_encode_fields__)

IfMatch = Annotated[str | None, HeaderParameter(name="If-Match")]


def state_named(name: object) -> State | None:
    if name is not None and str(name).lower() not in list(State):
        raise DomainError("state must be draft or published.", field="state")
    return None if name is None else State(str(name).lower())


def _split(data: dict[str, Any]) -> tuple[Placing, dict[str, Any]]:
    placing = fields.patched(Placing(), {name: data.get(name) for name in Placing.__struct_encode_fields__})
    return placing, {name: value for name, value in data.items() if name not in _NOT_DESCRIPTIVE}


def _body(db: Reader, user: User, record: Record) -> PublicationBody:
    """Someone who only owns the catalog is told nothing of the collection."""
    own = sync.own_fields(db, record)
    entry = tree.get(db, record.collection_id or 0)
    if entry and access.rights(db, user, entry.id, show_deleted=True).level < Level.LIST:
        entry = None
    shown = sync.filled_in(db, entry.id, own) if entry else own
    doi = dois.of(db, record)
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
        doi=doi.value,
        doi_status=doi.status,
        concept_doi=doi.concept,
    )


def _answer(
    db: Reader, user: User, record: Record, *, created: bool = False, kept: list[reruns.Edit] | None = None
) -> Response[PublicationBody]:
    body, headers = _body(db, user, record), {"ETag": _etag(db, record)}
    body.kept_edits = kept or []
    if created:
        headers["Location"] = db.hub.url(f"/api/publications/{record.id}")
    return Response(body, headers=headers)


def _etag(db: Reader, record: Record) -> str:
    return f'"{publications.edition(db, record)}"'


def _find_unchanged(db: Reader, user: User, publication_id: str, if_match: str | None) -> Record:
    record = publications.find(db, user, publication_id)
    if if_match is not None and not conditional.etag_matches(if_match, _etag(db, record)):
        raise PreconditionFailed("The publication has changed since you read it. Read it again, and then repeat this.")
    return record


def _require_submission(placing: Placing, state: State | None) -> None:
    if placing.open_collection and state != State.PUBLISHED:
        raise DomainError("openCollection goes with the state published.", field="open_collection")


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
@scanning_first
def create_publication(hub: TheHub, user: SignedIn, data: JSONBody[dict[str, Any]]) -> Response[PublicationBody]:
    """Takes `collection`, and any of `catalog`, `state`, `openCollection`, `edits` and the descriptive fields."""
    placing, described = _split(data)
    own, state = fields.patched(Fields(), described), state_named(placing.state) or State.PUBLISHED
    _require_submission(placing, state)
    with hub.write(user) as tx:
        collection_id = publications.collection_at(tx, user, placing.collection or "")
        catalog = catalogs.chosen(tx, user, placing.catalog)
        if state_checks.settable(state, "a publication") == State.DRAFT:
            record = lifecycle.draft(tx, user, collection_id, own, catalog=catalog)
        else:
            opens = placing.open_collection
            record = lifecycle.submit_new(tx, user, collection_id, own, catalog=catalog, open_collection=opens)
        if placing.edits:
            reruns.remember(tx, record, described)
        return _answer(tx, user, record, created=True)


@post("/check", status_code=200, sync_to_thread=True)
def check_request(hub: TheHub, user: SignedIn, data: JSONBody[dict[str, Any]]) -> Readiness:
    """What a publication made from this body would lack. Nothing is stored."""
    placing, described = _split(data)
    with hub.read() as db:
        collection_id = publications.collection_at(db, user, placing.collection or "")
        own, catalog = fields.patched(Fields(), described), catalogs.chosen(db, user, placing.catalog)
        if placing.open_collection:
            return preview.of(db, user, collection_id, own, catalog).readiness
        return publications.check(db, user, collection_id, own, catalog)


@get("/{publication_id:str}", sync_to_thread=True)
def read_publication(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> Response[PublicationBody]:
    """Its `ETag` can be given as `If-Match` when changing or withdrawing it."""
    with hub.read() as db:
        return _answer(db, user, publications.find(db, user, publication_id))


@get("/{publication_id:str}/check", sync_to_thread=True)
def check_publication(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> Readiness:
    with hub.read() as db:
        record = publications.find(db, user, publication_id)
        own, catalog = sync.own_fields(db, record), records.parent(db, record)
        return publications.check(db, user, record.collection_id, own, catalog)


@patch("/{publication_id:str}", sync_to_thread=True)
@scanning_first
def change_publication(
    hub: TheHub, user: SignedIn, publication_id: FromPath[str], data: JSONBody[dict[str, Any]], if_match: IfMatch = None
) -> Response[PublicationBody]:
    """Replaces the given fields. null unsets one, so that it follows the collection again."""
    placing, changes = _split(data)
    with hub.write(user) as tx:
        record = _find_unchanged(tx, user, publication_id, if_match)
        if placing.collection and publications.collection_at(tx, user, placing.collection) != record.collection_id:
            raise DomainError(
                "A publication stays with its collection. Make a new version instead.", field="collection"
            )
        catalog, state = catalogs.chosen(tx, user, placing.catalog), state_named(placing.state)
        _require_submission(placing, state)
        kept = reruns.edits(tx, record, changes) if placing.edits == "keep" else []
        changes = {name: value for name, value in changes.items() if all(each.field != name for each in kept)}
        if state == State.PUBLISHED:
            opens = placing.open_collection
            record = lifecycle.submit(tx, user, record, changes, catalog=catalog, open_collection=opens)
        else:
            record = lifecycle.edit(tx, user, record, changes, catalog=catalog, state=state)
        if placing.edits:
            reruns.remember(tx, record, changes)
        return _answer(tx, user, record, kept=kept)


@delete("/{publication_id:str}", sync_to_thread=True)
def withdraw_publication(
    hub: TheHub,
    user: SignedIn,
    publication_id: FromPath[str],
    reason: FromQuery[str | None] = None,
    keep_citation: Annotated[bool, QueryParameter(name="keepCitation")] = False,
    if_match: IfMatch = None,
) -> None:
    """The tombstone shows `reason`, and the citation if `keepCitation` is true."""
    with hub.write(user) as tx:
        record = _find_unchanged(tx, user, publication_id, if_match)
        lifecycle.withdraw(tx, user, record, reason, keep_citation=keep_citation)


@post("/{publication_id:str}/versions", sync_to_thread=True)
def start_new_version(
    hub: TheHub, user: SignedIn, publication_id: FromPath[str], data: JSONBody[NewVersion | None] = None
) -> Response[PublicationBody]:
    """Copies the collection without copying a byte, and answers with the copy's draft publication."""
    asked = data or NewVersion()
    with hub.write(user) as tx:
        record = publications.find(tx, user, publication_id)
        draft = lifecycle.new_version(tx, user, record, name=asked.name, version=asked.version)
        return _answer(tx, user, draft, created=True)


@post("/{publication_id:str}/edits", status_code=200, sync_to_thread=True)
def find_edits(
    hub: TheHub, user: SignedIn, publication_id: FromPath[str], data: JSONBody[dict[str, Any]]
) -> list[reruns.Edit]:
    """The `keptEdits` that a PATCH with these fields would answer. Nothing is stored."""
    with hub.read() as db:
        record = publications.find(db, user, publication_id)
        permissions.require_publisher(db, user, record.collection_id)
        return reruns.edits(db, record, _split(data)[1])


@post("/{publication_id:str}/doi", sync_to_thread=True)
def reserve_doi(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> Response[PublicationBody]:
    """Fixes the `doi` that it will have. Nothing becomes public, here or at DataCite. Asking again gives the same."""
    with hub.write(user) as tx:
        record = publications.find(tx, user, publication_id)
        dois.reserve(tx, user, record)
        return _answer(tx, user, record)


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
        find_edits,
        reserve_doi,
    ],
    tags=["Publications"],
)
