"""Turning rows of the catalog into headers and records."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import cache, lru_cache
from itertools import starmap
from typing import Any

import msgspec
from sqlalchemy import Select, and_, bindparam, select, type_coerce
from sqlalchemy.types import NullType

from app.catalog.record import Record
from app.catalog.records import RECORDS, table
from app.oai import payloads, repositories, sets
from app.oai.payloads import stored
from app.store.hub import Hub
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader
from connectors.oai import provenance, responses
from connectors.oai.protocol import datestamp

_HEADER = [table.c[name] for name in ("number", "id", "datestamp", "layer", "origin", "public_catalog_id")]
# As the driver gives it: converting SQLite's 0 and 1 would copy each row.
_PUBLIC = type_coerce(table.c.public, NullType)
# A record has a datestamp from the moment it was first public. One that no longer is shows as deleted.
_EVER_PUBLIC = table.c.datestamp.is_not(None)
_PAYLOAD = and_(
    stored.c.number == table.c.number, stored.c.prefix == bindparam("prefix"), stored.c.revision == table.c.revision
)

HEADERS: Select[Any] = select(*_HEADER, _PUBLIC).where(_EVER_PUBLIC)
WITH_PAYLOADS: Select[Any] = (
    select(*_HEADER, _PUBLIC, stored.c.edition, stored.c.content)
    .select_from(table.outerjoin(stored, _PAYLOAD))
    .where(_EVER_PUBLIC)
)
HEADER_BY_ID = Prepared(HEADERS.where(table.c.id == bindparam("id")))
WITH_PAYLOAD_BY_ID = Prepared(WITH_PAYLOADS.where(table.c.id == bindparam("id")))
_WHOLE = Prepared(RECORDS.where(among(table.c.number, "numbers")))


class Item(msgspec.Struct, gc=False):
    """A row of `HEADERS` or `WITH_PAYLOADS`."""

    number: int
    id: str
    datestamp: int
    layer: str
    origin: str
    catalog_id: str | None
    public: int
    edition: int | None = None
    content: bytes | None = None


def fetch(db: Reader, query: Prepared, **values: object) -> list[Item]:
    return list(starmap(Item, query.all(db, **values)))


def identifier_prefix(hub: Hub) -> str:
    return f"oai:{hub.settings.oai_repository_identifier}:"


def headers(hub: Hub, rows: Sequence[Item]) -> Iterator[bytes]:
    start = identifier_prefix(hub)
    for row in rows:
        specs = _sets(row.layer, row.origin, row.catalog_id)
        yield responses.header(start + row.id, _stamp(row.datestamp), specs, deleted=not row.public)


class Records:
    """The records of one response. Afterwards hand `newly_rendered` to `payloads.keep`."""

    def __init__(self, db: Reader, prefix: str) -> None:
        self._db, self._prefix = db, prefix
        self._repository = cache(self._write_repository)
        self.newly_rendered: list[payloads.Row] = []

    def write(self, rows: Sequence[Item]) -> Iterator[bytes]:
        """The XML of each row, which is empty if the record cannot be rendered."""
        fresh = self._render_missing(rows)
        for row, header in zip(rows, headers(self._db.hub, rows), strict=True):
            if not row.public:
                yield b"<record>%b</record>\n" % header
            elif content := fresh.get(row.number, row.content):
                finished = provenance.finish(content, self._repository(row.catalog_id))
                yield b"<record>%b%b</record>\n" % (header, finished)
            else:
                yield b""

    def _render_missing(self, rows: Sequence[Item]) -> dict[int, bytes]:
        hub, edition = self._db.hub, payloads.edition(self._db.hub)
        editions = {row.number: row.edition for row in rows if row.edition != edition and row.public}
        if not editions:
            return {}
        shown = list(map(Record._make, _WHOLE.all(self._db, numbers=list(editions))))
        fresh = payloads.render(self._db, shown, self._prefix)
        # A payload of another edition stays until it has been compared with its successor.
        unstored = [each for each in shown if editions[each.number] is None]
        self.newly_rendered += payloads.rows(hub, unstored, self._prefix, fresh)
        return fresh

    def _write_repository(self, source_id: str | None) -> bytes:
        names = repositories.of_catalog(self._db, source_id)
        return provenance.write_repository(*names, extended=self._prefix == payloads.OPENAIRE_PREFIX)


@lru_cache(maxsize=1024)
def _stamp(seconds: int) -> str:
    return datestamp(datetime.fromtimestamp(seconds, UTC))


@lru_cache(maxsize=1024)
def _sets(layer: str, origin: str, catalog_id: str | None) -> str:
    return responses.set_specs(sets.of_record(layer, origin, catalog_id))
