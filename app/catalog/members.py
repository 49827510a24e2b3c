"""The owners and contributors of a record."""

from sqlmodel import select

from app.accounts import users
from app.accounts.user import User
from app.catalog import permissions, saving
from app.catalog.permissions import MemberRole
from app.catalog.record import Origin, Record
from app.catalog.tables import RecordMember
from app.errors import DomainError
from app.store.transaction import Reader, Transaction


def role_of(db: Reader, user_id: str, record: Record) -> MemberRole | None:
    member = db.get(RecordMember, (record.id, user_id))
    return MemberRole(member.role) if member else None


def of(db: Reader, user: User, record: Record) -> dict[str, MemberRole]:
    """List a record's members for someone who may edit it, as roles by user id."""
    permissions.require_editor(db, user, record)
    rows = db.all(select(RecordMember).where(RecordMember.record_id == record.id))
    return {row.user_id: MemberRole(row.role) for row in rows}


def set_role(tx: Transaction, user: User, record: Record, member_id: str, role: MemberRole | None) -> None:
    """Give a user a role on a record, or with None take it away."""
    permissions.require_editor(tx, user, record)
    if record.origin == Origin.DERIVED:
        raise DomainError("This record has the members of its dataset. Change those instead.")
    if not users.find(tx, member_id):
        raise DomainError(f"There is no user {member_id}.")
    if member := tx.get(RecordMember, (record.id, member_id)):
        tx.delete(member)
    if role:
        tx.add(RecordMember(record_id=record.id, user_id=member_id, role=role.value))
    saving.touch(tx, record.id)
    tx.audit("RECORD_SET_MEMBER", record=record.id, affected_user=users.iri(tx.hub, member_id), role=role or "None")
