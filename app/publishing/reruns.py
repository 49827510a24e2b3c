"""Lets a program send its fields again without undoing what people have edited since.

The publication remembers what the program sent last. A field that no longer means that was edited elsewhere.
"""

from collections.abc import Mapping
from typing import Any

import msgspec

from app.catalog.record import Record
from app.catalog.tables import Publication
from app.publishing import fields, sync, to_dataset
from app.publishing.fields import Fields
from app.store.transaction import Reader, Transaction


class Edit(msgspec.Struct):
    """A field that was edited elsewhere, and differs from what the program sends."""

    field: str
    stored: Any
    sent: Any


def edits(db: Reader, record: Record, sent: Mapping[str, Any]) -> list[Edit]:
    """Return the fields in which `sent` would undo an edit."""
    collection_id, own = record.collection_id or 0, sync.own_fields(db, record)
    stored, shown, before = _json(own), _json(sync.filled_in(db, collection_id, own)), _last_sent(db, record)

    def meaning(name: str, value: Any) -> object:
        # The form spells a name or a licence in its own way, which is no edit.
        alone = sync.filled_in(db, collection_id, fields.patched(Fields(), {name: value}))
        return (
            to_dataset.as_dataset(alone),
            to_dataset.embargo_end(alone),
            alone.restricted,
            alone.series,
            alone.statements,
        )

    return [
        Edit(name, shown.get(name), value)
        for name, value in sent.items()
        if meaning(name, stored.get(name)) not in (meaning(name, value), meaning(name, before.get(name)))
    ]


def remember(tx: Transaction, record: Record, applied: Mapping[str, Any]) -> None:
    """Note what a program has just set."""
    publication = tx.get(Publication, record.id)
    assert publication
    publication.last_sent = msgspec.json.encode({**_last_sent(tx, record), **applied}).decode()


def inherit(tx: Transaction, earlier: Record, draft: Record, reset: Mapping[str, Any]) -> None:
    """Let a new version remember what was sent for the one before. What the hub `reset` on the way is no edit."""
    remember(tx, draft, {**_last_sent(tx, earlier), **reset})


def _last_sent(db: Reader, record: Record) -> dict[str, Any]:
    publication = db.get(Publication, record.id)
    return msgspec.json.decode(publication.last_sent) if publication and publication.last_sent else {}


def _json(own: Fields) -> dict[str, Any]:
    return dict(msgspec.json.decode(msgspec.json.encode(own)))
