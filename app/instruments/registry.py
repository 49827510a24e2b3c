"""Registering, changing, finding and withdrawing instruments."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import func, select

from app.accounts.user import User
from app.catalog import browsing, permissions, records, saving, state_checks
from app.catalog.record import INSTRUMENT, ROOT_ID, Origin, Record, State
from app.catalog.records import RECORDS, table
from app.errors import Conflict, DomainError, Forbidden, NotFound
from app.instruments import description, extensions
from app.instruments.description import Description
from app.publishing.identifiers import minting
from app.search import any_record
from app.search.query import MAX_TEXT
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.pids import instrument_xml


class Found(NamedTuple):
    total: int
    instruments: list[Record]


def find(db: Reader, visitor: User | None, instrument_id: str) -> Record:
    """Return an instrument that the visitor may see."""
    return browsing.find(db, visitor, INSTRUMENT, instrument_id)


def editable(db: Reader, user: User, instrument_id: str) -> Record:
    """Return an instrument that the user may edit, even a withdrawn one."""
    record = records.get(db, instrument_id)
    if record is None or record.layer != INSTRUMENT:
        raise NotFound("There is no such instrument.")
    permissions.require_editor(db, user, record)
    return record


def search(db: Reader, visitor: User | None, text: str = "", *, offset: int = 0, limit: int = 20) -> Found:
    """Find the instruments that match the text, ordered by name."""
    if len(text) > MAX_TEXT:
        raise DomainError(f"A search has at most {MAX_TEXT} characters.")
    wanted = [table.c.parent_id == ROOT_ID, table.c.layer == INSTRUMENT, permissions.visible(db, visitor)]
    if text.strip():
        wanted.append(any_record.having_words(db, text, INSTRUMENT))
    page = RECORDS.where(*wanted).order_by(table.c.sort_title, table.c.id).offset(offset).limit(limit)
    return Found(db.scalar(select(func.count()).select_from(table).where(*wanted)), records.fetch(db, page))


def can_register(hub: Hub, visitor: User | None) -> bool:
    """Say whether the visitor may register an instrument."""
    return visitor is not None and (visitor.is_admin or hub.settings.users_register_instruments)


def create(hub: Hub, user: User, given: Mapping[str, Any], state: State = State.PUBLISHED) -> Record:
    """Register an instrument. It opens its own transaction, once the shapes have been checked."""
    if not can_register(hub, user):
        raise Forbidden("Only an administrator may register an instrument here.")
    described = description.patched(hub, None, given)
    extensions.require_valid(hub, described, None)
    with hub.write(user) as tx:
        dataset, source = instrument_xml.as_dataset(described.pidinst), msgspec.json.encode(described).decode()
        record = saving.create(
            tx,
            INSTRUMENT,
            records.root(tx),
            dataset,
            origin=Origin.WRITTEN,
            state=state_checks.settable(state, "an instrument"),
            owner_id=user.id,
            source=source,
        )
        tx.audit("INSTRUMENT_CREATE", record=record.id, state=state)
    return record


def change(hub: Hub, user: User, instrument_id: str, changes: Mapping[str, Any], state: State | None = None) -> Record:
    """Change an instrument's fields or state. Giving a state to a withdrawn one brings it back."""
    with hub.read() as db:
        before = editable(db, user, instrument_id)
    described = description.patched(hub, before, changes)
    extensions.require_valid(hub, described, description.stored(before))
    with hub.write(user) as tx:
        record = editable(tx, user, instrument_id)
        if record.source != before.source:
            raise Conflict("Someone else changed the instrument just now. Repeat your change.")
        if record.state == State.WITHDRAWN and state is None:
            raise Conflict("The instrument is withdrawn. Set its state to published or draft to bring it back.")
        state = state_checks.settable(state or State(record.state), "an instrument")
        tx.audit("INSTRUMENT_UPDATE", record=record.id, fields=", ".join(changes), state=state)
        return _save(tx, record, described, state)


def withdraw(tx: Transaction, user: User, instrument_id: str, reason: str | None = None) -> None:
    """Withdraw an instrument registered by mistake. One that is out of service stays, with a DeCommissioned date."""
    record = editable(tx, user, instrument_id)
    stated = state_checks.stated_reason(reason)
    tx.audit("INSTRUMENT_WITHDRAW", record=record.id, because=reason)
    if record.published_at is None:
        saving.remove(tx, record)
    else:
        saving.change(tx, record, state=State.WITHDRAWN.value, withdrawal_reason=stated)


def _save(tx: Transaction, record: Record, described: Description, state: State) -> Record:
    dataset = instrument_xml.as_dataset(described.pidinst)
    minting.add_registered(tx, record, dataset)
    return saving.change(tx, record, dataset=dataset, source=msgspec.json.encode(described).decode(), state=state.value)
