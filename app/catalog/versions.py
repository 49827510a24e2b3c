"""The line of versions that a publication belongs to."""

from sqlalchemy import select

from app.catalog import records
from app.catalog.record import Record
from app.catalog.tables import Publication
from app.store.columns import table_of
from app.store.transaction import Reader

_publications = table_of(Publication)


def line(db: Reader, record: Record) -> list[Record]:
    """Every version, oldest first, whoever may see it."""
    first_id = db.scalar(select(_publications.c.first_id).where(_publications.c.id == record.id))
    if first_id is None:
        return [record]
    ids = select(_publications.c.id).where(_publications.c.first_id == first_id)
    return records.fetch(db, records.RECORDS.where(records.table.c.id.in_(ids)).order_by(records.table.c.number))


def public_neighbours(db: Reader, record: Record) -> tuple[Record | None, Record | None]:
    """The nearest public version before it and after it."""
    public = [each for each in line(db, record) if each.public]
    earlier = (each for each in reversed(public) if each.number < record.number)
    return next(earlier, None), next((each for each in public if each.number > record.number), None)


def newest(db: Reader, record: Record) -> Record:
    """Return the last public version, or if none is public the last that was."""
    once_public = [each for each in line(db, record) if each.published_at] or [record]
    return next((each for each in reversed(once_public) if each.public), once_public[-1])
