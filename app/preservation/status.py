"""What anyone who sees a dataset may know of its preservation."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import bindparam, or_, select

from app.catalog.record import Record
from app.preservation.tables import Request, RequestStatus
from app.store.columns import table_of
from app.store.transaction import Reader
from connectors.rdf import LDP
from connectors.signposting.links import Link

LABELS: dict[str, str] = {
    RequestStatus.ARCHIVED: "Long-Term Archived",
    RequestStatus.IN_PROGRESS: "Long-Term Archiving in progress",
    RequestStatus.PENDING: "LTP Request Pending",
}

_requests = table_of(Request)
_SHOWN = (
    select(_requests.c.status, _requests.c.archive_url, _requests.c.modified_at)
    .where(_requests.c.record_id == bindparam("id"), or_(*(_requests.c.status == str(each) for each in LABELS)))
    .order_by(_requests.c.modified_at.desc())
)


class ArchiveStatus(NamedTuple):
    label: str
    archive_url: str | None
    archived_at: datetime | None


def archive_status(db: Reader, record_id: str) -> ArchiveStatus | None:
    """Tell how far a dataset's archiving has come.

    That is its latest archived copy, else the request that has come furthest. A change gives the record a new revision.
    """
    rows = db.execute(_SHOWN, {"id": record_id}).all()
    if not (best := min(rows, key=lambda row: list(LABELS).index(row.status), default=None)):
        return None
    return ArchiveStatus(LABELS[best.status], best.archive_url, best.modified_at if best.archive_url else None)


def links(db: Reader, record: Record) -> list[Link]:
    status = archive_status(db, record.id)
    memento = [Link(status.archive_url, "memento", "text/html")] if status and status.archive_url else []
    return [*memento, Link(db.hub.url("/inbox/"), LDP.inbox.value)]
