"""The hub's own dataset that the bot copied an object from."""

from sqlalchemy import update

from app.catalog import files, records, urls
from app.catalog.record import Record
from app.preservation.vault.depositors import BOT
from app.preservation.vault.stored import StoredVersion
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction


def record_id_of(hub: Hub, version: StoredVersion) -> str | None:
    by_bot = version.record.depositor_id == BOT.id
    return urls.id_in(hub, version.record.dataset.landing_page or "") if by_bot else None


def is_closed(db: Reader, record: Record | None) -> bool:
    """Whether the public cannot read its files here, so that they must not read a copy either."""
    return (
        not record or not record.public or (record.collection_id is not None and not files.can_read(db, None, record))
    )


def renew_page(tx: Transaction, record_id: str) -> None:
    """The landing page shows the last audit, and is cached by revision. The record's dates stay as they are."""
    tx.execute(
        update(records.table).where(records.table.c.id == record_id).values(revision=records.table.c.revision + 1)
    )
