"""When the files of some holdings were last verified, and whether anything of them is damaged now."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import select as select_columns
from sqlmodel import col, select

from app.preservation.vault.tables import FixityAudit
from app.repository import tree
from app.repository.tables import FixityFinding
from app.store.transaction import Reader


def of(db: Reader, rows: Sequence[Any]) -> list[tuple[datetime | None, bool | None]]:
    """Return the time and the verdict for each row. An audit counts if it began after the newest file was written."""
    ended = select(FixityAudit).where(col(FixityAudit.finished_at).is_not(None), col(FixityAudit.error).is_(None))
    audit = db.first(ended.order_by(col(FixityAudit.id).desc()))
    unrepaired = select_columns(col(FixityFinding.subject)).where(col(FixityFinding.repaired_at).is_(None))
    subjects, collections = set(db.execute(unrepaired).scalars()), set()
    if subjects:
        entries = tree.ENTRIES.selected_columns
        damaged = tree.ENTRIES.with_only_columns(tree.COLLECTION_ID).where(entries.sha256.in_(unrepaired), tree.LIVE)
        collections = set(db.execute(damaged).scalars())

    def status(row: Any) -> tuple[datetime | None, bool | None]:
        checked_at = audit.finished_at if audit and row.written_at and row.written_at < audit.started_at else None
        is_damaged = row.collection_id in collections or row.archive_url.rpartition("/")[2] in subjects
        return checked_at, False if is_damaged else True if checked_at else None

    return list(map(status, rows))
