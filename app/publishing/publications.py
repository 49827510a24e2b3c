"""Finding and storing publications. Routes change them through `lifecycle`."""

import hashlib
from collections.abc import Mapping
from typing import Any

import msgspec

from app.accounts.user import User
from app.catalog import catalogs, records, saving, state_checks
from app.catalog import permissions as record_permissions
from app.catalog.record import Layer, Origin, Record, State
from app.catalog.records import RECORDS, table
from app.catalog.tables import Publication
from app.errors import Conflict, DomainError, NotFound
from app.fdp import publication_profile
from app.publishing import fields, permissions, readiness, sync
from app.publishing.fields import Fields
from app.publishing.inspection import clearance
from app.publishing.reviews import review_check
from app.repository import lookup, paths
from app.repository.tables import Collection
from app.store.transaction import Reader, Transaction


def find(db: Reader, user: User, publication_id: str) -> Record:
    record = records.get(db, publication_id)
    if record is None or record.collection_id is None:
        raise NotFound("There is no such publication.")
    permissions.require_overseer(db, user, record)
    return record


def owned_by(
    db: Reader, user: User, *, collection_id: int | None = None, offset: int = 0, limit: int | None = None
) -> list[Record]:
    """List the publications that the user looks after, newest first and withdrawn ones included."""
    followed = table.c.collection_id == collection_id if collection_id else table.c.collection_id > 0
    query = RECORDS.where(followed, record_permissions.owned(db, user)).order_by(table.c.number.desc())
    return records.fetch(db, query.offset(offset).limit(limit))


def collection_at(db: Reader, user: User, iri: str) -> int:
    path = paths.from_iri(db.hub, iri.strip())
    if not path or "/" in path:
        example = paths.iri(db.hub, "name")
        raise DomainError(f"collection must be the IRI of a whole collection, like {example}.", field="collection")
    return lookup.locate(db, user, path).entry.id


def edition(db: Reader, record: Record) -> str:
    """Return a tag that, unlike the record's revision, changes only when someone edits the publication."""
    shown = sync.filled_in(db, record.collection_id or 0, sync.own_fields(db, record))
    return hashlib.sha256(msgspec.json.encode([record.parent_id, record.state, shown])).hexdigest()


def check(
    db: Reader, user: User, collection_id: int | None, own: Fields, catalog: Record | None
) -> readiness.Readiness:
    return readiness.assess(db, permissions.require_publisher(db, user, collection_id), own, catalog)


def create(
    tx: Transaction,
    user: User,
    collection_id: int,
    own: Fields,
    *,
    catalog: Record | None = None,
    state: State = State.PUBLISHED,
    first_id: str | None = None,
) -> Record:
    """Store a collection's publication. `first_id` makes it a later version of that publication."""
    collection = permissions.require_publisher(tx, user, collection_id)
    _require_only_one(tx, collection_id)
    if catalog:
        record_permissions.require_contributor(tx, user, catalog)
    catalog = catalog or catalogs.of_workspace(tx, collection.workspace_id)
    dataset = sync.derive(tx, collection, own, None)
    draft = saving.create(tx, Layer.DATASET, catalog, dataset, origin=Origin.PUBLICATION, collection_id=collection_id)
    tx.add(Publication(id=draft.id, own_fields=fields.dump(own), first_id=first_id or draft.id, created_by=user.id))
    tx.audit("PUBLICATION_CREATE", record=draft.id, state=state)
    return _store(
        tx, draft, catalog, review_check.admit(tx, user, draft, catalog, _ready(tx, draft, collection, catalog, state))
    )


def change(
    tx: Transaction,
    user: User,
    record: Record,
    changes: Mapping[str, Any],
    *,
    catalog: Record | None = None,
    state: State | None = None,
) -> Record:
    """Replace fields by their JSON names; None unsets one. Giving a state to a withdrawn publication brings it back."""
    collection = permissions.require_publisher(tx, user, record.collection_id)
    if record.state == State.WITHDRAWN:
        if state in (None, State.WITHDRAWN):
            raise Conflict("The publication is withdrawn. Set its state to published or draft to bring it back.")
        _require_only_one(tx, collection.id)
    if catalog and catalog.id != record.parent_id:
        record_permissions.require_contributor(tx, user, catalog)
    catalog = catalog or records.parent(tx, record)
    if catalog is None or catalog.state == State.WITHDRAWN:
        catalog = catalogs.of_workspace(tx, collection.workspace_id)
    publication = tx.get(Publication, record.id)
    assert publication
    publication.own_fields = fields.dump(fields.patched(fields.load(publication.own_fields), changes))
    tx.audit("PUBLICATION_UPDATE", record=record.id, fields=", ".join(changes), state=state or record.state)
    wanted = _ready(tx, record, collection, catalog, state or State(record.state))
    # Only editing a draft does not take it out of review.
    if state or wanted == State.PUBLISHED:
        wanted = review_check.admit(tx, user, record, catalog, wanted)
    return _store(tx, record, catalog, wanted)


def release(tx: Transaction, record: Record) -> Record:
    """Publish a draft that has passed its review."""
    collection, catalog = tx.get(Collection, record.collection_id), records.parent(tx, record)
    assert collection and catalog
    return _store(tx, record, catalog, _ready(tx, record, collection, catalog, State.PUBLISHED))


def _require_only_one(db: Reader, collection_id: int) -> None:
    if other := sync.current(db, collection_id):
        raise Conflict(f"The collection has the publication {other.id} already. Change that one.", {"id": other.id})


def _ready(db: Reader, record: Record, collection: Collection, catalog: Record, state: State) -> State:
    if state_checks.settable(state, "a publication") == State.PUBLISHED:
        readiness.require_ready(db, collection, sync.own_fields(db, record), catalog)
        if record.state != State.PUBLISHED:
            # A review may take longer than a scan is good for, and the reviewer is not the one to wait for another.
            clearance.require_cleared(
                db, collection.id, None if review_check.pending(db, record) else clearance.GOOD_FOR
            )
    return state


def _store(tx: Transaction, record: Record, catalog: Record, state: State) -> Record:
    if state == State.PUBLISHED:
        catalogs.open_for_first_dataset(tx, catalog)
    record = sync.refresh(tx, record, parent=catalog, state=state.value)
    if record.state == State.PUBLISHED and tx.hub.settings.fdp_shapes_bind_publications:
        publication_profile.complete_catalog(tx, record)
    return record
