"""Making the links that stewards gave a publication follow a change of the hub's public URL."""

from sqlmodel import select

from app.catalog import records
from app.catalog.tables import Publication
from app.publishing import sync
from app.store.columns import table_of
from app.store.public_urls import PublicUrlChanged, Relinker
from app.store.transaction import Transaction


def relink_publications(tx: Transaction, moved: PublicUrlChanged) -> None:
    relink = Relinker(tx.hub, moved.former)
    mentioning = relink.mentioned_in(table_of(Publication).c.own_fields)
    for publication in tx.all(select(Publication).where(mentioning)):
        publication.own_fields = relink(publication.own_fields)
        publication.last_sent = publication.last_sent and relink(publication.last_sent)
        for record in records.fetch(tx, records.RECORDS.where(records.table.c.id == publication.id, records.LIVE)):
            sync.refresh(tx, record)
