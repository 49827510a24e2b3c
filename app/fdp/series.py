"""Dataset series. A dataset joins one by saying `dcat:inSeries`, and the series lists those of its own catalog."""

import re

from sqlalchemy import ColumnElement, delete, select

from app.accounts.user import User
from app.catalog import permissions, records
from app.catalog.record import Layer, Origin, Record, RecordChanged
from app.catalog.records import RECORDS, table
from app.fdp.tables import SeriesMember
from app.store.columns import table_of
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction
from connectors.rdf import DCAT

_members = table_of(SeriesMember)
_CONCERNED = Prepared(
    select(table.c.id, table.c.source).where(
        among(table.c.id, "ids"),
        table.c.origin != Origin.HARVESTED.value,
        table.c.source.like("%#inSeries>%") | select(_members).where(_members.c.record_id == table.c.id).exists(),
    )
)
_JOINS = re.compile(
    rf"^<\./fdp/[^>#]*> {re.escape(str(DCAT.inSeries))} <\./fdp/{Layer.DATASET_SERIES}/([^>/#]+)> \.$", re.M
)


def members(db: Reader, visitor: User | None, series: Record, limit: int | None = None) -> list[Record]:
    """List the members that the visitor may see, by title."""
    return records.fetch(
        db, RECORDS.where(*_in(db, visitor, series)).order_by(table.c.sort_title, table.c.id).limit(limit)
    )


def member_keys(db: Reader, visitor: User | None, series: Record) -> list[tuple[str, str]]:
    """List the layer and the id of each member that the visitor may see."""
    query = select(table.c.layer, table.c.id).where(*_in(db, visitor, series)).order_by(table.c.sort_title, table.c.id)
    return [(row.layer, row.id) for row in db.execute(query)]


def follow(tx: Transaction, changed: RecordChanged) -> None:
    """Note which series the records have joined or left."""
    for record_id, source in _CONCERNED.all(tx, ids=changed.record_ids):
        tx.execute(delete(_members).where(_members.c.record_id == record_id))
        for series_id in sorted(set(_JOINS.findall(source or ""))):
            tx.execute(_members.insert().values(record_id=record_id, series_id=series_id))


def _in(db: Reader, visitor: User | None, series: Record) -> tuple[ColumnElement[bool], ...]:
    joined = select(_members.c.record_id).where(_members.c.series_id == series.id)
    return table.c.id.in_(joined), table.c.catalog_id == series.catalog_id, permissions.visible(db, visitor)
