"""Each public record's XML, rendered once per format and kept until the record changes."""

import logging
import zlib
from collections.abc import Sequence
from functools import partial
from typing import Any

from sqlalchemy import delete, select

from app.catalog import outward, records
from app.catalog.record import Record, RecordChanged
from app.catalog.records import table
from app.errors import StorageFull, Unavailable
from app.harvest.tables import Payload
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors import __version__, formats
from connectors.dataset import Dataset

PREFIXES = ("oai_dc", "datacite", "oai_datacite", "eudatcore", "eudatextended")

stored = table_of(Payload)
log = logging.getLogger(__name__)


def offered() -> dict[str, formats.Format]:
    return {prefix: formats.FORMATS[prefix] for prefix in PREFIXES}


def edition(hub: Hub) -> int:
    """Stands for all that a payload depends on besides its record."""
    return zlib.crc32(f"{__version__} {hub.url()} {hub.settings.site_name}".encode())


def render(db: Reader, shown: Sequence[Record], prefix: str, *, are_tidy: bool = False) -> dict[int, bytes]:
    """Payloads by record number. A record that cannot be rendered is logged and left out.

    Descriptions that have just come from a reader `are_tidy`, which saves two thirds of the work.
    """
    write = (are_tidy and formats.FORMATS[prefix].writer) or partial(formats.payload, name=prefix)
    rendered = {}
    for record, dataset in zip(shown, _described(db, shown), strict=True):
        try:
            rendered[record.number] = write(dataset or outward.describe(db, record)).encode()
        except Exception:
            log.exception("The record %s cannot be written as %s", record.id, prefix)
    return rendered


def rows(hub: Hub, shown: Sequence[Record], prefix: str, rendered: dict[int, bytes]) -> list[dict[str, Any]]:
    common = {"prefix": prefix, "edition": edition(hub)}
    return [
        {"number": each.number, "revision": each.revision, "content": rendered[each.number], **common}
        for each in shown
        if each.number in rendered
    ]


def store(tx: Transaction, new_rows: list[dict[str, Any]]) -> None:
    if new_rows:
        tx.execute(tx.upsert(stored, update=("revision", "edition", "content")), new_rows)


def keep(hub: Hub, new_rows: list[dict[str, Any]]) -> None:
    """Store what a response has rendered, but for records that changed meanwhile. The response does not need it."""
    if not new_rows:
        return
    try:
        with hub.write(None) as tx:
            numbers = [each["number"] for each in new_rows]
            current = tx.execute(select(table.c.number, table.c.revision).where(table.c.number.in_(numbers)))
            unchanged = set(map(tuple, current))
            store(tx, [each for each in new_rows if (each["number"], each["revision"]) in unchanged])
    except (Unavailable, StorageFull) as error:
        log.warning("Rendered records could not be stored: %s", error)


def discard(tx: Transaction, event: RecordChanged) -> None:
    """An outdated payload is never served, but what was withdrawn should not linger either."""
    for batch in records.batches([*event.record_ids, *event.ancestor_ids]):
        tx.execute(delete(stored).where(stored.c.number.in_(select(table.c.number).where(table.c.id.in_(batch)))))


def _described(db: Reader, shown: Sequence[Record]) -> Sequence[Dataset | None]:
    try:
        return outward.describe_many(db, shown)
    except Exception:
        # One by one, the culprit is found and the others are spared.
        return [None] * len(shown)
