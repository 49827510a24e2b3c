"""Making, replacing, publishing and deleting records that are sent as RDF.

A document is checked against a snapshot, and only then is the one write transaction opened.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import select

from app.accounts.user import User
from app.catalog import browsing, permissions, records, review_hooks, saving, side_by_side, urls
from app.catalog.record import ROOT_ID, Layer, Origin, Record, State
from app.catalog.records import LIVE, table
from app.errors import Conflict, DomainError, Forbidden, PreconditionFailed
from app.fdp import intake, normalize, renditions, statements, validation
from app.fdp.documents import Documents
from app.fdp.graph import Graph
from app.fdp.model import current
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors import rdf
from connectors.dataset import Dataset
from connectors.rdf import DCT, RDF, NamedNode

# The editions that the caller expects to replace, or None for any.
Expected = Collection[str] | None
# The `provenance` of a draft that lacks required values, and so must be checked before it is published.
INCOMPLETE = "incomplete"


class Sent(NamedTuple):
    body: bytes
    media_type: str


def create(hub: Hub, user: User, layer: str, sent: Sent) -> Record:
    """Make a draft that the user owns, below the record that its `dct:isPartOf` names."""
    record_id = new_id()
    subject = NamedNode(urls.iri(hub, layer, record_id))
    with hub.read() as db:
        kind = current.of(db).named(layer)
    graph = intake.adopt(hub, rdf.parse(*sent, base=subject.value), kind, subject, is_new=True)
    return add(hub, user, layer, record_id, intake.take_parent_id(hub, graph, subject), graph)


def add(
    hub: Hub, user: User, layer: str, record_id: str, parent_id: str | None, graph: Graph, *, whole: bool = True
) -> Record:
    """Make a draft of these statements. Without `whole` it may lack required values, until it is published."""
    with hub.read() as db:
        draft = unsaved(db, user, layer, record_id, parent_id)
        fields = _accepted(Documents(db), user, draft, graph, whole=whole)
    dataset = Dataset.from_json(fields.pop("description"))

    def store(tx: Transaction) -> Record:
        parent = _parent(tx, user, layer, parent_id)
        record = saving.create(
            tx, layer, parent, dataset, origin=Origin.WRITTEN, owner_id=user.id, id=record_id, **fields
        )
        tx.audit("RECORD_CREATE", record=record.id, layer=str(layer))
        return record

    return hub.write_in(side_by_side.scope_of(hub, parent_id), user, store)


def unsaved(db: Reader, user: User, layer: str, record_id: str, parent_id: str | None) -> Record:
    """Return the empty draft that the user would make below this parent, or refuse them."""
    parent = _parent(db, user, layer, parent_id)
    place = record_id, str(layer), Origin.WRITTEN, parent.id, parent.catalog_id
    return Record(0, *place, State.DRAFT, False, 0, None, db.now, db.now)


def replace(hub: Hub, user: User, layer: str, record_id: str, sent: Sent, expected: Expected = None) -> Record:
    """Replace what the record says itself. Its children stay; another `dct:isPartOf` moves it."""
    with hub.read() as db:
        record, documents = editable(db, user, layer, record_id, expected), Documents(db)
        subject = statements.subject_of(hub, record)
        graph = intake.adopt(
            hub, rdf.parse(*sent, base=subject.value), documents.type_of(record), subject, is_new=False
        )
        parent_id = intake.take_parent_id(hub, graph, subject) or record.parent_id
        _new_parent(db, user, record, parent_id)
        own = statements.own(db, record)
        intake.drop_echoes(graph, subject, (each for each in documents.description(record) if each not in own))
        fields = _accepted(documents, user, record._replace(parent_id=parent_id), graph)
    return _store(hub, user, record, expected, parent_id, fields)


def rewrite(hub: Hub, user: User, record: Record, graph: Graph, *, whole: bool = True) -> Record:
    """Replace the statements of a record that is still as it was read. Only a draft may be less than `whole`."""
    with hub.read() as db:
        fields = _accepted(Documents(db), user, record, graph, whole=whole or record.state == State.PUBLISHED)
    return _store(hub, user, record, [renditions.edition(record)], record.parent_id, fields)


def set_state(tx: Transaction, user: User, layer: str, record_id: str, state: State) -> Record:
    """Publish, or go back to a draft, which leaves the public a tombstone. The present state is no error."""
    record = editable(tx, user, layer, record_id, None)
    if state == State.PUBLISHED != record.state:
        documents = Documents(tx)
        # The built-in shapes held when it was written, but a site's may have come since.
        if record.provenance == INCOMPLETE or documents.type_of(record).profile.is_custom:
            validation.require_valid(validation.judge(documents, None, record, documents.description(record)))
    if parent := records.parent(tx, record):
        state = review_hooks.admit(tx, user, record, parent, state)
    if record.state == state:
        return record
    if record.id == ROOT_ID:
        raise Forbidden("The root record is always public.")
    tx.audit("RECORD_SET_STATE", record=record.id, state=state.value)
    return saving.change(tx, record, state=state.value)


def delete(tx: Transaction, user: User, layer: str, record_id: str, expected: Expected = None) -> None:
    record = editable(tx, user, layer, record_id, expected)
    _require_removable(tx, record)
    saving.remove(tx, record)
    tx.audit("RECORD_DELETE", record=record.id, layer=record.layer)


def editable(db: Reader, user: User, layer: str, record_id: str, expected: Expected = None) -> Record:
    """Return a record whose statements the user may change here, or say where it is changed instead."""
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


def normalized(documents: Documents, record: Record, graph: Graph) -> Graph:
    """Turn statements that were sent into those that the record keeps."""
    kind, subject = documents.type_of(record), statements.subject_of(documents.hub, record)
    intake.drop_managed(documents.db, graph, kind, subject)
    check = kind.profile.quick_check
    as_sent = [
        each.predicate
        for each in (kind.properties if kind.is_profiled else ())
        if not each.is_shipped and (values := graph.values(subject, each.predicate))
        if len(values) <= (each.max_count or len(values))
        and not any(check.refuses(graph, each, value) for value in values)
    ]
    normalize.harmonise(graph, kind.base, subject, as_sent)
    if not kind.is_built_in:
        graph.add(subject, RDF.type, *kind.classes)
    return graph


def _accepted(documents: Documents, user: User, record: Record, graph: Graph, *, whole: bool = True) -> dict[str, Any]:
    """The fields to store, once the document with all its defaults fits the shapes."""
    verdict = validation.judge(
        documents, user, record, documents.description(record, normalized(documents, record, graph))
    )
    excused = [each for each in verdict.violations if each.kind == "MinCount" and each.path != DCT.title and not whole]
    validation.require_valid(verdict._replace(violations=[each for each in verdict.violations if each not in excused]))
    note = {"provenance": INCOMPLETE if excused else None} if record.origin == Origin.WRITTEN else {}
    return statements.stored_fields(documents.hub, record, graph) | note


def _store(
    hub: Hub, user: User, read: Record, expected: Expected, parent_id: str | None, fields: dict[str, Any]
) -> Record:
    def store(tx: Transaction) -> Record:
        record = editable(tx, user, read.layer, read.id, expected)
        if fields.get("provenance") == INCOMPLETE and (
            record.state == State.PUBLISHED or review_hooks.is_waiting(tx, record)
        ):
            raise Conflict(
                "The record is published, or waits for review, so it cannot be saved with required values missing."
            )
        if parent := _new_parent(tx, user, record, parent_id):
            review_hooks.admit(tx, user, record, parent, State(record.state))
        record = saving.change(tx, record, parent=parent, **fields)
        tx.audit("RECORD_UPDATE", record=record.id, layer=record.layer)
        return record

    return hub.write_in(side_by_side.scope_of(hub, read.id), user, store)


def _parent(db: Reader, user: User, layer: str, parent_id: str | None) -> Record:
    if layer == Layer.REPOSITORY:
        raise DomainError("The root has no parent. Leave dct:isPartOf out.")
    kind, parent = current.of(db).named(layer), records.get(db, parent_id) if parent_id else None
    if not kind.parents:
        raise DomainError(f"The type {kind.name} has no place in the tree yet. An administrator can give it one.")
    if parent is None or all(each.layer != parent.layer for each in kind.parents) or parent.state == State.WITHDRAWN:
        root = f"<{db.hub.url('/fdp')}>"
        where = (
            root if each.layer == Layer.REPOSITORY else f"a {each.layer} of this FAIR Data Point"
            for each in kind.parents
        )
        raise DomainError(f"The dct:isPartOf of a {kind.name.lower()} must name {' or '.join(where)}.")
    permissions.require_contributor(db, user, parent)
    return parent


def _new_parent(db: Reader, user: User, record: Record, parent_id: str | None) -> Record | None:
    return None if parent_id == record.parent_id else _parent(db, user, record.layer, parent_id)


def _require_removable(db: Reader, record: Record) -> None:
    """Publications answer to their collections' managers, so a catalog's owner cannot erase them."""
    if record.layer == Layer.CATALOG:
        live = table.c.origin == Origin.PUBLICATION.value, LIVE
        if db.scalar(select(table.c.id).where(table.c.parent_id == record.id, *live).limit(1)):
            raise Conflict("This catalog holds publications. Move or withdraw them first.")
