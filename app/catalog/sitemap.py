"""The landing pages that search engines should know."""

from datetime import datetime

from sqlalchemy import func, select

from app.catalog import permissions, urls
from app.catalog.record import INSTRUMENT, Layer
from app.catalog.records import table
from app.store.transaction import Reader

# The sitemap protocol's limit per file.
PAGE_SIZE = 50_000


def page_count(db: Reader) -> int:
    total: int = db.scalar(select(func.count()).select_from(table).where(_LISTED, permissions.visible(db, None)))
    return max(1, -(-total // PAGE_SIZE))


def page(db: Reader, number: int) -> list[tuple[str, datetime]]:
    """List one sitemap page's addresses, each with its last change. Pages count from 1."""
    query = select(table.c.layer, table.c.id, table.c.modified_at).where(_LISTED, permissions.visible(db, None))
    rows = db.execute(query.order_by(table.c.number).offset((number - 1) * PAGE_SIZE).limit(PAGE_SIZE))
    return [(urls.iri(db.hub, row.layer, row.id), row.modified_at) for row in rows]


_LISTED = table.c.layer.in_([Layer.REPOSITORY.value, Layer.CATALOG.value, Layer.DATASET.value, INSTRUMENT])
