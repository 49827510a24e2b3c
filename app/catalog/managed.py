"""The catalogs that a user answers for."""

from app.accounts.user import User
from app.catalog import permissions, records
from app.catalog.record import Layer, Record
from app.catalog.records import LIVE, RECORDS, table
from app.store.transaction import Reader


def catalogs(db: Reader, user: User, offset: int, limit: int) -> list[Record]:
    """List a page of the catalogs that the user owns, by title."""
    present = RECORDS.where(table.c.layer == Layer.CATALOG.value, LIVE)
    own = present.where(permissions.owned(db, user)).order_by(table.c.sort_title, table.c.id)
    return records.fetch(db, own.offset(offset).limit(limit))
