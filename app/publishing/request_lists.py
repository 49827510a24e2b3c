"""A page of access requests or of reviews."""

from typing import TypeVar

from sqlalchemy import ColumnElement, func
from sqlmodel import col, select

from app.publishing.tables import AccessRequest, Review, Status
from app.store.transaction import Reader

Case = TypeVar("Case", AccessRequest, Review)


def waiting_first(
    db: Reader, kind: type[Case], wanted: list[ColumnElement[bool]], status: Status | None, offset: int, limit: int
) -> tuple[int, list[Case]]:
    """The total and a page, waiting ones first and then the newest."""
    if status:
        wanted = [*wanted, col(kind.status) == status.value]
    order = col(kind.status) != Status.PENDING.value, col(kind.created_at).desc()
    page = select(kind).where(*wanted).order_by(*order).offset(offset).limit(limit)
    return db.scalar(select(func.count()).select_from(kind).where(*wanted)), db.all(page)
