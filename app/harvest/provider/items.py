"""Turning rows of the catalog into headers and records."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import cache, lru_cache
from typing import Any, NamedTuple

from sqlalchemy import Select, and_, bindparam, null, select

from app.catalog import records
from app.catalog.records import RECORDS, table
from app.harvest.provider import payloads, sets
from app.harvest.provider.payloads import stored
from app.harvest.tables import Source
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.oai import provenance, responses
from connectors.oai.protocol import datestamp

# The format that OpenAIRE harvests.
_EXTENDED_PROVENANCE = "oai_datacite"
_sources = table_of(Source)
_HEADER = [table.c[name] for name in ("number", "id", "datestamp", "public", "layer", "origin", "public_catalog_id")]
# A record has a datestamp from the moment it was first public. One that no longer is shows as deleted.
_EVER_PUBLIC = table.c.datestamp.is_not(None)
_PAYLOAD = and_(
    stored.c.number == table.c.number, stored.c.prefix == bindparam("prefix"), stored.c.revision == table.c.revision
)

HEADERS: Select[Any] = select(*_HEADER, null(), null(), null()).where(_EVER_PUBLIC)
WITH_PAYLOADS: Select[Any] = (
    select(*_HEADER, table.c.provenance, stored.c.edition, stored.c.content)
    .select_from(table.outerjoin(stored, _PAYLOAD))
    .where(_EVER_PUBLIC)
)


class Item(NamedTuple):
    """A row of `HEADERS` or `WITH_PAYLOADS`."""

    number: int
    id: str
    datestamp: int
    public: bool
    layer: str
    origin: str
    catalog_id: str | None
    provenance: str | None
    edition: int | None
    content: bytes | None


def fetch(db: Reader, query: Select[Any], prefix: str) -> list[Item]:
    return list(map(Item._make, db.execute(query, {"prefix": prefix}).all()))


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
        self._repository = cache(self._find_repository)
        self.newly_rendered: list[payloads.Row] = []

    def write(self, rows: Sequence[Item]) -> Iterator[bytes]:
        """The XML of each row, which is empty if the record cannot be rendered."""
        fresh = self._render_missing(rows)
        for row, header in zip(rows, headers(self._db.hub, rows), strict=True):
            if not row.public:
                yield b"<record>%b</record>\n" % header
            elif content := fresh.get(row.number, row.content):
                abouts = self._abouts(row.provenance, row.catalog_id) if row.provenance else b""
                yield b"<record>%b<metadata>%b</metadata>%b</record>\n" % (header, content, abouts)
            else:
                yield b""

    def _render_missing(self, rows: Sequence[Item]) -> dict[int, bytes]:
        hub, edition = self._db.hub, payloads.edition(self._db.hub)
        editions = {row.number: row.edition for row in rows if row.edition != edition and row.public}
        if not editions:
            return {}
        shown = records.fetch(self._db, RECORDS.where(table.c.number.in_(editions)))
        fresh = payloads.render(self._db, shown, self._prefix)
        # A payload of another edition stays until it has been compared with its successor.
        unstored = [each for each in shown if editions[each.number] is None]
        self.newly_rendered += payloads.rows(hub, unstored, self._prefix, fresh)
        return fresh

    def _abouts(self, stored_chain: str, source_id: str | None) -> bytes:
        chain = provenance.decode_chain(stored_chain)
        chain[0].repository_id, chain[0].repository_name = self._repository(source_id)
        return provenance.write_abouts(chain, extended=self._prefix == _EXTENDED_PROVENANCE).encode()

    def _find_repository(self, source_id: str | None) -> tuple[str | None, str | None]:
        names = select(_sources.c.repository_id, _sources.c.repository_name, _sources.c.name)
        source = self._db.execute(names.where(_sources.c.id == source_id)).first()
        return (source.repository_id, source.repository_name or source.name) if source else (None, None)


@lru_cache(maxsize=1024)
def _stamp(seconds: int) -> str:
    return datestamp(datetime.fromtimestamp(seconds, UTC))


@lru_cache(maxsize=1024)
def _sets(layer: str, origin: str, catalog_id: str | None) -> str:
    return responses.set_specs(sets.of_record(layer, origin, catalog_id))
