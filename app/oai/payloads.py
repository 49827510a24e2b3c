"""Each public record's XML after its header, rendered once per format and kept until the record changes."""

import logging
import zlib
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from sqlalchemy import bindparam, delete, select

from app.catalog import presentation
from app.catalog.record import Origin, Record, RecordChanged
from app.catalog.records import table
from app.errors import StorageFull, Unavailable
from app.oai.tables import Payload
from app.store import scopes
from app.store.bulk import insert_rows
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.lists import among
from app.store.prepared import Prepared, PreparedChange
from app.store.transaction import Reader, Transaction
from connectors import __version__, formats
from connectors.dataset import Dataset
from connectors.oai import provenance

# Raise it when a writer or the presentation of records gives other XML.
VERSION = 2
# Its provenance has the extended form.
OPENAIRE_PREFIX = "oai_datacite"
_MOST_WANTED = [formats.FORMATS[prefix] for prefix in ("oai_dc", "datacite", OPENAIRE_PREFIX)]
OFFERED = {
    each.name: each
    for each in (*_MOST_WANTED, *formats.FORMATS.values())
    if each.writer and each.namespace and each.schema
}

stored = table_of(Payload)
_REVISIONS = Prepared(select(table.c.number, table.c.revision).where(among(table.c.number, "numbers")))
_MAKE_ROOM = delete(stored).where(stored.c.prefix == bindparam("prefix"), among(stored.c.number, "numbers"))
_DISCARD = PreparedChange(
    delete(stored).where(stored.c.number.in_(select(table.c.number).where(among(table.c.id, "ids"))))
)
log = logging.getLogger(__name__)


class Row(NamedTuple):
    number: int
    prefix: str
    revision: int
    edition: int
    content: bytes


def edition(hub: Hub) -> int:
    """Return a number that changes with all that a payload depends on besides its record."""
    return zlib.crc32(f"{__version__} {hub.url()} {hub.settings.site_name}".encode(), VERSION - 1)


def render(db: Reader, shown: Sequence[Record], prefix: str) -> dict[int, bytes]:
    """Write records in one format, by record number. One that cannot be written is logged and left out."""
    tidying = partial(formats.payload, name=prefix)
    as_it_is = formats.FORMATS[prefix].writer or tidying
    rendered = {}
    for record, dataset in zip(shown, _described(db, shown), strict=True):
        # What a reader has made of a source's document is tidy already, which saves two thirds of the work.
        write = as_it_is if record.origin == Origin.HARVESTED and record.source_format else tidying
        try:
            metadata = write(dataset or presentation.describe(db, record))
            rendered[record.number] = b"<metadata>%b</metadata>%b" % (metadata.encode(), _abouts(record, prefix))
        except Exception:
            log.exception("The record %s cannot be written as %s", record.id, prefix)
    return rendered


def rows(hub: Hub, shown: Sequence[Record], prefix: str, rendered: dict[int, bytes]) -> list[Row]:
    """Turn what `render` gave into rows to store."""
    current = edition(hub)
    written = (each for each in shown if each.number in rendered)
    return [Row(each.number, prefix, each.revision, current, rendered[each.number]) for each in written]


def add(tx: Transaction, new_rows: list[Row]) -> None:
    """Store payloads of records that have none in that format, as after a change."""
    insert_rows(tx, stored, Row._fields, new_rows)


def keep(hub: Hub, new_rows: list[Row]) -> None:
    """Store what a response has rendered in its one format, but for records that changed meanwhile.

    It can be rendered again, so it waits for no writer, and a failure is no error. It stays out of the transaction log,
    which anyone could otherwise make grow.
    """
    if not new_rows:
        return
    try:
        with hub.database.writing(logged=False, hasty=True, scope=scopes.beside_uploads()) as connection:
            tx = Transaction(hub, connection, None)
            unchanged = set(_REVISIONS.all(tx, numbers=[each.number for each in new_rows]))
            kept = {each.number: each for each in new_rows if (each.number, each.revision) in unchanged}
            tx.execute(_MAKE_ROOM, {"prefix": new_rows[0].prefix, "numbers": list(kept)})
            add(tx, sorted(kept.values()))
    except Unavailable:
        log.debug("Rendered records were not stored, since the database was busy")
    except StorageFull as error:
        log.warning("Rendered records could not be stored: %s", error)


def discard(tx: Transaction, event: RecordChanged) -> None:
    """Delete the payloads of changed records.

    An outdated payload is never served, but what was withdrawn should not linger either.
    """
    _DISCARD.run(tx, ids=[*event.record_ids, *event.ancestor_ids])


def _abouts(record: Record, prefix: str) -> bytes:
    if not record.provenance:
        return b""
    return provenance.draft_abouts(provenance.decode_chain(record.provenance), extended=prefix == OPENAIRE_PREFIX)


def _described(db: Reader, shown: Sequence[Record]) -> Sequence[Dataset | None]:
    try:
        return presentation.describe_many(db, shown)
    except Exception:
        # One by one, the culprit is found and the others are spared.
        return [None] * len(shown)
