"""Usage figures for a record's owners, and for everyone where an owner chose so."""

from datetime import date
from typing import Any

import msgspec
from sqlalchemy import ColumnElement, Row, case, func, select

from app.accounts import users
from app.accounts.user import User
from app.catalog import permissions, saving
from app.catalog.record import Record
from app.catalog.tables import PublicUsage
from app.catalog.usage.counter import Kind, counts
from app.errors import Forbidden
from app.store.transaction import Reader, Transaction

MAX_LISTED = 1000


class Figures(msgspec.Struct, rename="camel", kw_only=True):
    views: int
    downloads: int
    robot_views: int
    robot_downloads: int


class Day(Figures):
    day: date


class Named(Figures):
    name: str


class Usage(Figures):
    public: bool
    days: list[Day]
    # For owners only. The file named "" is the ZIP of all files.
    files: list[Named] | None = None
    readers: list[Named] | None = None
    sites: list[Named] | None = None


def is_public(db: Reader, record: Record) -> bool:
    return db.get(PublicUsage, record.id) is not None


def set_public(tx: Transaction, user: User, record: Record, public: bool) -> None:
    permissions.require_editor(tx, user, record)
    chosen = tx.get(PublicUsage, record.id)
    if public == (chosen is not None):
        return
    if chosen:
        tx.delete(chosen)
    else:
        tx.add(PublicUsage(record_id=record.id))
    saving.touch(tx, record.id)
    tx.audit("RECORD_SET_USAGE_PUBLIC", record=record.id, public=public)


def report(
    db: Reader, visitor: User | None, record: Record, since: date | None = None, until: date | None = None
) -> Usage:
    owns, public = permissions.can_oversee(db, visitor, record), is_public(db, record)
    if not owns:
        permissions.require_visible(db, visitor, record)
    if not owns and not public:
        raise Forbidden("The usage of this record is shown to its owners only.")
    chosen = (counts.c.record_id == record.id) & counts.c.day.between(since or date.min, until or date.max)
    days = db.execute(select(counts.c.day, *_SUMS).where(chosen).group_by(counts.c.day).order_by(counts.c.day))
    total = db.execute(select(*_SUMS).where(chosen)).one()
    usage = Usage(public=public, days=[Day(day=row.day, **_figures(row)) for row in days], **_figures(total))
    if owns:
        usage.files = _by(db, counts.c.file, chosen & (counts.c.kind == Kind.DOWNLOAD.value))
        usage.sites = _by(db, counts.c.site, chosen & (counts.c.site != ""))
        usage.readers = _by(db, counts.c.user_id, chosen & (counts.c.user_id != ""))
        for reader in usage.readers:
            account = users.find(db, reader.name)
            reader.name = account.username if account else reader.name
    return usage


def _sum(kind: Kind, *, robot: bool) -> ColumnElement[int]:
    counted = case(((counts.c.kind == kind.value) & (counts.c.robot == robot), counts.c.count), else_=0)
    return func.coalesce(func.sum(counted), 0).label(f"{'robot_' * robot}{kind}s")


_SUMS = [_sum(kind, robot=robot) for robot in (False, True) for kind in Kind]


def _figures(row: Row[Any]) -> dict[str, Any]:
    return {name: int(getattr(row, name)) for name in Figures.__struct_fields__}


def _by(db: Reader, column: ColumnElement[str], chosen: ColumnElement[bool]) -> list[Named]:
    query = select(column.label("name"), *_SUMS).where(chosen).group_by(column)
    rows = db.execute(query.order_by(func.sum(counts.c.count).desc(), column).limit(MAX_LISTED))
    return [Named(name=row.name, **_figures(row)) for row in rows]
