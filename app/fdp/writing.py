"""Making, replacing, publishing and deleting records that are sent as RDF.

A document is checked against a snapshot, and only then is the one write transaction opened.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import select

from app.accounts.user import User
from app.catalog import browsing, permissions, records, review_hooks, saving, urls
from app.catalog.record import PARENT_LAYER, ROOT_ID, Layer, Origin, Record, State
from app.catalog.records import LIVE, table
from app.errors import Conflict, DomainError, Forbidden, PreconditionFailed
from app.fdp import intake, layers, normalize, renditions, statements, validation
from app.fdp.documents import Documents
from app.fdp.graph import Graph
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors import rdf
from connectors.dataset import Dataset
from connectors.rdf import NamedNode

# The editions that the caller expects to replace, or None for any.
Expected = Collection[str] | None


class Sent(NamedTuple):
    body: bytes
    media_type: str


def create(hub: Hub, user: User, layer: Layer, sent: Sent) -> Record:
    """A draft that the user owns, below the record that its `dct:isPartOf` names."""
    record_id = new_id()
    subject = NamedNode(urls.iri(hub, layer, record_id))
    graph = intake.adopt(hub, rdf.parse(*sent, base=subject.value), layer, subject, is_new=True)
    parent_id = intake.take_parent_id(hub, graph, subject)
    with hub.read() as db:
        _parent(db, user, layer, parent_id)
        draft = Record(
            0, record_id, layer, Origin.WRITTEN, parent_id, None, State.DRAFT, False, 0, None, db.now, db.now
        )
        fields = _accepted(db, draft, graph, subject)
    with hub.write(user) as tx:
        dataset = Dataset.from_json(fields.pop("description"))
        parent = _parent(tx, user, layer, parent_id)
        record = saving.create(
            tx, layer, parent, dataset, origin=Origin.WRITTEN, owner_id=user.id, id=record_id, **fields
        )
        tx.audit("RECORD_CREATE", record=record.id, layer=layer.value)
    return record


def replace(hub: Hub, user: User, layer: str, record_id: str, sent: Sent, expected: Expected = None) -> Record:
    """Replace what the record says itself. Its children stay; another `dct:isPartOf` moves it."""
    with hub.read() as db:
        record = _editable(db, user, layer, record_id, expected)
        subject = statements.subject_of(hub, record)
        graph = intake.adopt(hub, rdf.parse(*sent, base=subject.value), layer, subject, is_new=False)
        parent_id = intake.take_parent_id(hub, graph, subject) or record.parent_id
        _new_parent(db, user, record, parent_id)
        own = statements.own(db, record)
        intake.drop_echoes(graph, subject, (each for each in Documents(db).description(record) if each not in own))
        fields = _accepted(db, record._replace(parent_id=parent_id), graph, subject)
    with hub.write(user) as tx:
        record = _editable(tx, user, layer, record_id, expected)
        if parent := _new_parent(tx, user, record, parent_id):
            review_hooks.admit(tx, user, record, parent, State(record.state))
        record = saving.change(tx, record, parent=parent, **fields)
        tx.audit("RECORD_UPDATE", record=record.id, layer=record.layer)
    return record


def set_state(tx: Transaction, user: User, layer: str, record_id: str, state: State) -> Record:
    """Publish, or go back to a draft, which leaves the public a tombstone. The present state is no error."""
    record = _editable(tx, user, layer, record_id, None)
    if parent := records.parent(tx, record):
        state = review_hooks.admit(tx, user, record, parent, state)
    if record.state == state:
        return record
    if record.id == ROOT_ID:
        raise Forbidden("The root record is always public.")
    tx.audit("RECORD_SET_STATE", record=record.id, state=state.value)
    return saving.change(tx, record, state=state.value)


def delete(tx: Transaction, user: User, layer: str, record_id: str, expected: Expected = None) -> None:
    record = _editable(tx, user, layer, record_id, expected)
    _require_removable(tx, record)
    saving.remove(tx, record)
    tx.audit("RECORD_DELETE", record=record.id, layer=record.layer)


def _accepted(db: Reader, record: Record, graph: Graph, subject: NamedNode) -> dict[str, Any]:
    """The fields to store, once the document with all its defaults fits the shapes."""
    intake.drop_managed(db.hub, graph, record.layer, subject)
    normalize.harmonise(graph, record.layer, subject)
    validation.require_valid(db.hub, Documents(db).description(record, graph))
    return statements.stored_fields(db.hub, record, graph)


def _parent(db: Reader, user: User, layer: str, parent_id: str | None) -> Record:
    wanted = PARENT_LAYER.get(layer)
    parent = records.get(db, parent_id) if parent_id else None
    if parent is None or parent.layer != wanted or parent.state == State.WITHDRAWN:
        if wanted is None:
            raise DomainError("The root has no parent. Leave dct:isPartOf out.")
        where = f"<{db.hub.url('/fdp')}>" if wanted == Layer.REPOSITORY else f"a {wanted} of this FAIR Data Point"
        raise DomainError(f"The dct:isPartOf of a {layers.label(layer).lower()} must name {where}.")
    permissions.require_contributor(db, user, parent)
    return parent


def _new_parent(db: Reader, user: User, record: Record, parent_id: str | None) -> Record | None:
    return None if parent_id == record.parent_id else _parent(db, user, record.layer, parent_id)


def _editable(db: Reader, user: User, layer: str, record_id: str, expected: Expected) -> Record:
    record = browsing.find(db, user, layer, record_id)
    permissions.require_editor(db, user, record)
    if record.origin == Origin.HARVESTED:
        raise Conflict("This record is harvested. Change it at its source.")
    if record.origin == Origin.DERIVED:
        raise Conflict("This distribution follows its dataset. Change the dataset or its files.")
    if record.origin == Origin.PUBLICATION and record.layer == Layer.DATASET:
        raise Conflict(f"This dataset is a publication. Change it at {db.hub.url(f'/api/publications/{record.id}')}.")
    if expected is not None and renditions.edition(record) not in expected:
        raise PreconditionFailed("The record has changed since you read it. Read it again and repeat your change.")
    return record


def _require_removable(db: Reader, record: Record) -> None:
    """Publications answer to their collections' managers, so a catalog's owner cannot erase them."""
    if record.layer == Layer.CATALOG:
        live = table.c.origin == Origin.PUBLICATION.value, LIVE
        if db.scalar(select(table.c.id).where(table.c.parent_id == record.id, *live).limit(1)):
            raise Conflict("This catalog holds publications. Move or withdraw them first.")
