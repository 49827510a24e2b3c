"""The hub's own dataset that the bot copied an object from."""

from sqlalchemy import update

from app.catalog import files, records, urls
from app.catalog.record import Record
from app.preservation.vault.depositors import BOT
from app.preservation.vault.stored import StoredVersion
from app.store import public_urls
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.dataset import Dataset


def record_id_of(hub: Hub, version: StoredVersion) -> str | None:
    """Give the id of that dataset, also if the copy was made while the hub had another address."""
    if version.record.depositor_id != BOT.id:
        return None
    with hub.read() as db:
        return urls.id_in(hub, public_urls.relinker(db)(version.record.dataset.landing_page or ""))


def described(hub: Hub, version: StoredVersion) -> Dataset:
    """Give a version's description, with its links to the hub at the hub's present address."""
    if not record_id_of(hub, version):
        return version.record.dataset
    with hub.read() as db:
        relink = public_urls.relinker(db)
    return Dataset.from_json(relink(version.record.dataset.to_json())) if relink.former else version.record.dataset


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
