"""A record's metadata document: as it is shown, kept and patched."""

from typing import Any

import msgspec
from sqlalchemy import delete, select
from sqlmodel import col

from app.catalog.record import Record, State
from app.catalog.records import table
from app.errors import DomainError, TooLarge
from app.exchange.b2share import deserializer, schema, serializer
from app.exchange.b2share.schema import Metadata
from app.exchange.b2share.tables import Deposit
from app.publishing import fields, sync
from app.publishing.reviews import review_check
from app.repository.events import NodePurged
from app.store.transaction import Reader, Transaction
from connectors.dataset import Access

MAX_OPERATIONS = 200
MAX_DEPTH = 30
_FIXED = ("community", *schema.READ_ONLY)
# The publication has no field for these, so they stay when it is changed by another route.
_ONLY_HERE = ("community_specific", "alternate_identifiers")


def metadata_of(db: Reader, record: Record) -> Metadata:
    """The depositor's spelling, for as long as it still says what the publication says."""
    deposit = db.get(Deposit, record.id) if record.collection_id else None
    metadata = serializer.as_metadata(record)
    if deposit:
        kept = msgspec.json.decode(deposit.document, type=Metadata)
        own = sync.own_fields(db, record)
        if fields.dump(deserializer.as_fields(kept)) == fields.dump(own):
            metadata = kept
        else:
            metadata = msgspec.structs.replace(metadata, **{name: getattr(kept, name) for name in _ONLY_HERE})
            metadata.open_access, metadata.embargo_date = not (own.restricted or own.embargo_until), own.embargo_until
    metadata.community, metadata.community_specific = record.catalog_id or "", metadata.community_specific or {}
    metadata.open_access = bool(metadata.open_access)
    if record.state == State.PUBLISHED and record.dataset.access == Access.RESTRICTED:
        metadata.open_access, metadata.embargo_date = False, None
    waiting = record.state == State.DRAFT and review_check.pending(db, record)
    metadata.publication_state = "published" if record.state == State.PUBLISHED else "submitted" if waiting else "draft"
    return metadata


def keep(tx: Transaction, record: Record, metadata: Metadata) -> None:
    deposit = tx.get(Deposit, record.id) or Deposit(id=record.id, document="")
    deposit.document = _encoded(metadata).decode()
    tx.add(deposit)


def patched(metadata: Metadata, operations: object) -> Metadata:
    """Apply a JSON Patch, whole or not at all."""
    import jsonpatch

    if not isinstance(operations, list) or len(operations) > MAX_OPERATIONS:
        raise DomainError(f"A JSON Patch is a list of at most {MAX_OPERATIONS} operations.")
    document = msgspec.json.decode(_encoded(metadata))
    for number, operation in enumerate(operations, 1):
        _require_permitted(operation)
        try:
            document = jsonpatch.apply_patch(document, [operation], in_place=True)
        except (jsonpatch.JsonPatchException, jsonpatch.JsonPointerException) as error:
            raise DomainError(f"Operation {number} cannot be applied: {str(error)[:200]}") from error
        except (TypeError, LookupError, ValueError, RecursionError) as error:
            raise DomainError(f"Operation {number} does not fit the metadata.") from error
        # Each copy can double the document.
        if operation["op"] == "copy":
            _encoded(document)
    return schema.checked(document)


def forget(tx: Transaction, purged: NodePurged) -> None:
    if purged.node_id == purged.collection_id:
        followers = select(table.c.id).where(table.c.collection_id == purged.collection_id)
        tx.execute(delete(Deposit).where(col(Deposit.id).in_(followers)))


def _require_permitted(operation: Any) -> None:
    if not isinstance(operation, dict) or not all(isinstance(operation.get(key), str) for key in ("op", "path")):
        raise DomainError('Each operation is an object such as {"op": "add", "path": "/version", "value": "1"}.')
    for pointer in (operation["path"], *([operation.get("from")] if operation["op"] == "move" else [])):
        name = str(pointer).removeprefix("/").partition("/")[0]
        if operation["op"] != "test" and name in ("", *_FIXED):
            raise DomainError(f"The path {pointer!r} cannot be changed.")


def _encoded(document: object) -> bytes:
    try:
        encoded = msgspec.json.encode(document)
        too_deep = _depth(msgspec.json.decode(encoded)) > MAX_DEPTH
    except RecursionError:
        too_deep = True
    if too_deep:
        raise DomainError(f"A record's metadata is nested at most {MAX_DEPTH} levels deep.")
    if len(encoded) > fields.MAX_JSON_BYTES:
        raise TooLarge(f"A record's metadata has at most {fields.MAX_JSON_BYTES:,} bytes.")
    return encoded


def _depth(value: object) -> int:
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + max(map(_depth, parts), default=0)
