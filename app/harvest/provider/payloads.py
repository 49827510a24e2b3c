"""Each public record's XML, rendered once per format and kept until the record changes."""

import logging
import zlib
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from sqlalchemy import delete, select

from app.catalog import outward
from app.catalog.record import Origin, Record, RecordChanged
from app.catalog.records import table
from app.errors import StorageFull, Unavailable
from app.harvest.tables import Payload
from app.store.bulk import insert_rows
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors import __version__, formats
from connectors.batching import batches
from connectors.dataset import Dataset

PREFIXES = ("oai_dc", "datacite", "oai_datacite", "eudatcore", "eudatextended")

stored = table_of(Payload)
log = logging.getLogger(__name__)


class Row(NamedTuple):
    number: int
    prefix: str
    revision: int
    edition: int
    content: bytes


def offered() -> dict[str, formats.Format]:
    return {prefix: formats.FORMATS[prefix] for prefix in PREFIXES}


def edition(hub: Hub) -> int:
    """Stands for all that a payload depends on besides its record."""
    return zlib.crc32(f"{__version__} {hub.url()} {hub.settings.site_name}".encode())


def render(db: Reader, shown: Sequence[Record], prefix: str) -> dict[int, bytes]:
    """Payloads by record number. A record that cannot be rendered is logged and left out."""
    tidying = partial(formats.payload, name=prefix)
    as_it_is = formats.FORMATS[prefix].writer or tidying
    rendered = {}
    for record, dataset in zip(shown, _described(db, shown), strict=True):
        # What a reader has made of a source's document is tidy already, which saves two thirds of the work.
        write = as_it_is if record.origin == Origin.HARVESTED and record.source_format else tidying
        try:
            rendered[record.number] = write(dataset or outward.describe(db, record)).encode()
        except Exception:
            log.exception("The record %s cannot be written as %s", record.id, prefix)
    return rendered


def rows(hub: Hub, shown: Sequence[Record], prefix: str, rendered: dict[int, bytes]) -> list[Row]:
    current = edition(hub)
    written = (each for each in shown if each.number in rendered)
    return [Row(each.number, prefix, each.revision, current, rendered[each.number]) for each in written]


def add(tx: Transaction, new_rows: list[Row]) -> None:
    """For records that have no payload in that format, as after a change."""
    insert_rows(tx, stored, Row._fields, new_rows)


def keep(hub: Hub, new_rows: list[Row]) -> None:
    """Store what a response has rendered, but for records that changed meanwhile. The response does not need it.

    It can be rendered again, so it stays out of the transaction log, which anyone could otherwise make grow.
    """
    if not new_rows:
        return
    current = select(table.c.number, table.c.revision).where(table.c.number.in_([each.number for each in new_rows]))
    try:
        with hub.database.writing(logged=False) as connection:
            tx = Transaction(hub, connection, None)
            unchanged = {(row.number, row.revision) for row in tx.execute(current)}
            if kept := [each._asdict() for each in new_rows if (each.number, each.revision) in unchanged]:
                tx.execute(tx.upsert(stored, update=("revision", "edition", "content")), kept)
    except (Unavailable, StorageFull) as error:
        log.warning("Rendered records could not be stored: %s", error)


def discard(tx: Transaction, event: RecordChanged) -> None:
    """An outdated payload is never served, but what was withdrawn should not linger either."""
    for batch in batches([*event.record_ids, *event.ancestor_ids]):
        tx.execute(delete(stored).where(stored.c.number.in_(select(table.c.number).where(table.c.id.in_(batch)))))


def _described(db: Reader, shown: Sequence[Record]) -> Sequence[Dataset | None]:
    try:
        return outward.describe_many(db, shown)
    except Exception:
        # One by one, the culprit is found and the others are spared.
        return [None] * len(shown)
