"""Seeing how registration stands, and setting it going again."""

from sqlalchemy import func
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from app.accounts.user import User, require_admin
from app.catalog import permissions, records
from app.catalog.records import RECORDS, table
from app.errors import Conflict, NotFound
from app.publishing.identifiers import minting, registrars
from app.publishing.identifiers.tables import Pid, PidStatus
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction

_BATCH = 100


class RegisterAllIdentifiers(jobs.Task, frozen=True):
    after_number: int = 0


def owned_by(
    db: Reader,
    user: User,
    *,
    record_id: str | None = None,
    status: PidStatus | None = None,
    offset: int = 0,
    limit: int = 100,
) -> list[Pid]:
    """Last changed first."""
    query = _owned(db, user, status)
    if record_id:
        query = query.where(Pid.record_id == record_id)
    return db.all(query.order_by(col(Pid.modified_at).desc(), col(Pid.value)).offset(offset).limit(limit))


def count(db: Reader, user: User, status: PidStatus | None = None) -> int:
    total: int = db.scalar(select(func.count()).select_from(_owned(db, user, status).subquery()))
    return total


def send_again(tx: Transaction, user: User, record_id: str) -> list[Pid]:
    record = records.get(tx, record_id)
    if record is None:
        raise NotFound("There is no such record.")
    permissions.require_editor(tx, user, record)
    _require_configured(tx.hub)
    if not records.fetch(tx, RECORDS.where(table.c.id == record_id, minting.ELIGIBLE)):
        raise Conflict("Only publications and instruments get identifiers, once they are public.")
    for pid in minting.of_record(tx, record_id):
        pid.digest = None
    minting.schedule(tx, record)
    tx.audit("IDENTIFIER_REQUEST", record=record_id)
    return minting.of_record(tx, record_id)


def catch_up(tx: Transaction, user: User) -> None:
    """Register what is older than the settings, repeat what failed, and follow a new public URL."""
    require_admin(user)
    _require_configured(tx.hub)
    jobs.enqueue(tx, RegisterAllIdentifiers(), once=True)
    tx.audit("IDENTIFIER_REQUEST")


def register_all(hub: Hub, task: RegisterAllIdentifiers) -> None:
    following = RECORDS.where(minting.ELIGIBLE, table.c.number > task.after_number).order_by(table.c.number)
    with hub.write(None) as tx:
        batch = records.fetch(tx, following.limit(_BATCH))
        for record in batch:
            minting.schedule(tx, record)
        if len(batch) == _BATCH:
            jobs.enqueue(tx, RegisterAllIdentifiers(batch[-1].number), once=True)


def _owned(db: Reader, user: User, status: PidStatus | None) -> SelectOfScalar[Pid]:
    query = select(Pid).where(col(Pid.record_id).in_(select(table.c.id).where(permissions.owned(db, user))))
    return query.where(Pid.status == status.value) if status else query


def _require_configured(hub: Hub) -> None:
    if not registrars.configured(hub):
        raise Conflict("This hub registers no identifiers. An administrator can set DATACITE_URL or HANDLE_URL.")
