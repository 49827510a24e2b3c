"""Making the links in the hub's own records follow a change of its public URL."""

from app.catalog import records, saving
from app.catalog.record import Origin, source_digest
from app.store.public_urls import PublicUrlChanged, Relinker
from app.store.transaction import Transaction


def relink_records(tx: Transaction, moved: PublicUrlChanged) -> None:
    """Rewrite each description. A harvested one stays as its source gave it, and a withdrawn one as it was left."""
    relink, table = Relinker(tx.hub, moved.former), records.table
    ours = (table.c.origin != Origin.HARVESTED.value, records.LIVE, relink.mentioned_in(table.c.description))
    for batch in records.scan(tx, *ours):
        for record in batch:
            description = relink(record.description)
            # RDF is stored with relative IRIs, so a description that was read from it still says the same.
            agrees = record.source_hash == source_digest(record.description)
            source_hash = source_digest(description) if agrees else record.source_hash
            saving.change(tx, record, description=description, source_hash=source_hash)
