"""One run of the import: the model first, and then the records from the root down."""

from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import select

from app.accounts.user import User
from app.catalog import records, saving
from app.catalog.record import ROOT_ID, Origin, Record, State
from app.errors import Conflict, DomainError
from app.exchange.fdp_import import model, translation
from app.exchange.fdp_import.move import Move, digest, remember
from app.exchange.fdp_import.source import Refused, Source
from app.exchange.fdp_import.tables import ImportedRecord
from app.exchange.fdp_import.translation import Addresses
from app.fdp import statements, validation, writing
from app.fdp.documents import Documents
from app.fdp.graph import Graph
from app.fdp.vocabulary import short_name
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.dataset import Dataset
from connectors.fdp.descriptions import fingerprint
from connectors.fdp.vocabulary import FDP, OLD
from connectors.rdf import NamedNode


class _Found(NamedTuple):
    """A record that its parent at the source lists."""

    iri: NamedNode
    parent_id: str | None
    state: State


def move_in(hub: Hub, admin: User, source: Source, show: Callable[[str], object], *, overwrite: bool = False) -> Move:
    """Copy what is new or changed at the source. What cannot be copied is listed, and stops nothing else."""
    move = Move(hub, admin, source, show, overwrite)
    root = translation.root_of(source.document(""))
    if source.has_token and "state" not in source.json("/meta"):
        raise DomainError("The source does not accept this token.")
    addresses = Addresses(hub, root.value, model.copy_types(move, model.copy_schemas(move)))
    _Walk(move, addresses).run(root)
    move.notes.append(f"Users, members and settings are not copied. {admin.username} owns the records.")
    return move


class _Walk:
    def __init__(self, move: Move, addresses: Addresses) -> None:
        self._move, self._addresses = move, addresses
        # In how many records a property is now said in another way.
        self._respelled: Counter[str] = Counter()

    def run(self, root: NamedNode) -> None:
        move, waiting, seen = self._move, deque([_Found(root, None, State.PUBLISHED)]), {root.value}
        known = len(move.problems)
        while waiting:
            found = waiting.popleft()
            with move.trying(found.iri.value):
                fresh = [each for each in self._visit(found) if each.iri.value not in seen]
                seen.update(each.iri.value for each in fresh)
                waiting += fresh
        for name, number in self._respelled.items():
            move.notes.append(
                f"{name} is not stated as it was in {number:,} of the records. The hub has its own form for it."
            )
        if len(move.problems) == known:
            self._note_the_gone(seen)

    def _visit(self, found: _Found) -> list[_Found]:
        move, source = self._move, self._move.source
        if not (key := self._addresses.key(found.iri.value)):
            raise DomainError("Its type was not copied, or its id cannot be one here. Nothing below it was read.")
        path = found.iri.value.removeprefix(self._addresses.base).rstrip("/")
        try:
            document = source.document(path)
        except Refused as error:
            raise DomainError("It is a draft. Give --token to copy it, and what lies below it.") from error
        children = translation.children_of(document, found.iri)
        states = (
            source.json(f"{path}/meta").get("state", {}).get("children", {}) if children and source.has_token else {}
        )
        with move.trying(found.iri.value):
            self._copy(found, key, document)

        def state(child: NamedNode) -> State:
            # Without a token, whatever can be read is published.
            return State.PUBLISHED if not source.has_token or states.get(child.value) == "PUBLISHED" else State.DRAFT

        return [_Found(each, key[1], state(each)) for each in children]

    def _copy(self, found: _Found, key: tuple[str, str], document: Graph) -> None:
        move, (layer, record_id) = self._move, key
        graph = self._addresses.own_statements(document, found.iri)
        there = digest(fingerprint(list(graph)), found.parent_id, found.state.value)
        with move.hub.read() as db:
            stored = self._stored(db, found, key)
            if not move.is_due(db, record_id, there, _edition(stored)):
                move.count("records unchanged")
                return
            is_deleted = stored.state == State.WITHDRAWN if stored else db.get(ImportedRecord, record_id)
            if is_deleted and not move.overwrite:
                raise Conflict("It was deleted here, and stays so. Use --overwrite to copy it again.")
            parent = self._parent(db, found)
            record = (
                stored._replace(parent_id=found.parent_id)
                if stored
                else writing.unsaved(db, move.admin, layer, record_id, found.parent_id)
            )
            documents, given = Documents(db), list(graph)
            served = documents.description(record, writing.normalized(documents, record, graph))
            faults = validation.judge(documents, None, record, served).faults
        fields = statements.stored_fields(move.hub, record, graph)
        fields["provenance"] = writing.INCOMPLETE if faults else None
        with move.hub.write(move.admin) as tx:
            if _edition(records.get(tx, record_id)) != _edition(stored):
                raise Conflict("It was changed here just now, and stays as it is.")
            if stored:
                record = saving.change(tx, stored, parent=parent, state=found.state.value, **fields)
            else:
                assert parent
                described, created = (
                    Dataset.from_json(fields.pop("description")),
                    _issued(document, found.iri) or tx.now,
                )
                fields |= {"origin": Origin.WRITTEN, "owner_id": move.admin.id, "state": found.state}
                record = saving.create(tx, layer, parent, described, id=record_id, created_at=created, **fields)
            remember(tx, record_id, found.iri.value, there, _edition(record) or "")
            tx.audit("RECORD_IMPORT", record=record_id, layer=str(layer), source=found.iri.value)
        move.count("records updated" if stored else "records")
        self._respelled.update({short_name(each.predicate.value) for each in given if each not in served})
        if faults:
            move.notes.append(
                f"{found.iri.value} is copied, and must be mended when it is next changed. {' '.join(faults)}"
            )

    def _stored(self, db: Reader, found: _Found, key: tuple[str, str]) -> Record | None:
        stored, last = records.get(db, key[1]), db.get(ImportedRecord, key[1])
        is_ours = stored and stored.layer == key[0] and last and last.source_iri == found.iri.value
        if stored and not is_ours and key[1] != ROOT_ID:
            raise Conflict("Another record here has its id.")
        return stored

    def _parent(self, db: Reader, found: _Found) -> Record | None:
        if found.parent_id is None:
            return None
        parent, last = records.get(db, found.parent_id), db.get(ImportedRecord, found.parent_id)
        is_copy = last is not None and last.source_iri.startswith(self._addresses.base)
        if parent is None or parent.state == State.WITHDRAWN or not (is_copy or parent.id == ROOT_ID):
            raise DomainError("The record above it is not here.")
        return parent

    def _note_the_gone(self, seen: set[str]) -> None:
        copies = table_of(ImportedRecord)
        from_there = copies.c.source_iri.startswith(f"{self._addresses.base}/", autoescape=True)
        query = select(copies.c.source_iri).join(records.table, records.table.c.id == copies.c.record_id)
        with self._move.hub.read() as db:
            gone = [row[0] for row in db.execute(query.where(from_there, records.LIVE)) if row[0] not in seen]
        self._move.notes += (f"{each} is no longer at the source. Its copy stays here." for each in sorted(gone))


def _edition(record: Record | None) -> str | None:
    """Digest what people can change of a record. None is no record, or a root that nobody has described."""
    if record is None or (record.id == ROOT_ID and record.source is None and record.dataset == Dataset()):
        return None
    return digest(record.source, record.description, record.parent_id, str(record.state))


def _issued(document: Graph, node: NamedNode) -> datetime | None:
    for each in (*document.values(node, FDP.metadataIssued), *document.values(node, OLD.metadataIssued)):
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(each.value)
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None
