"""Who may see and change a record. Every route's answer comes from here."""

from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, CompoundSelect, Select, and_, bindparam, or_, select, true

from app.accounts.user import User
from app.catalog import placement, review_hooks
from app.catalog.record import Layer, Origin, Record, State
from app.catalog.records import LIVE, table
from app.catalog.tables import RecordMember
from app.errors import Forbidden, Gone, NotFound
from app.repository import access
from app.repository.rule import Role
from app.repository.tables import Membership
from app.store.columns import table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader

_members, _workspace_members = table_of(RecordMember), table_of(Membership)


class MemberRole(StrEnum):
    OWNER = "owner"  # sees and changes the record and all below it
    CONTRIBUTOR = "contributor"  # sees the record and adds children to it


# The commonest case of `owned`, which takes milliseconds to put together.
_OWNS_AS_MEMBER = Prepared(
    select(table.c.number).where(
        table.c.id == bindparam("record_id"),
        or_(*(_members.c.record_id == each for each in (table.c.id, table.c.parent_id, table.c.catalog_id))),
        _members.c.user_id == bindparam("user_id"),
        _members.c.role == MemberRole.OWNER.value,
    )
)


class Withdrawn(Gone):
    """The record was public and no longer is. Show nothing of it but `presentation.tombstone`."""

    def __init__(self, record: Record) -> None:
        super().__init__("This record has been withdrawn.")
        self.record = record


def visible(db: Reader, visitor: User | None) -> ColumnElement[bool]:
    """The filter on `records.table` for every list. Tombstones are in no list."""
    if visitor is None:
        return table.c.public == true()
    to_review = (check.waiting_for(visitor) for check in review_hooks.checks(db.hub))
    tied = or_(overseen(db, visitor), _contributed_to(visitor), *to_review)
    return or_(table.c.public, and_(LIVE, tied))


def owned(db: Reader, user: User) -> ColumnElement[bool]:
    """The records that the user may change, withdrawn ones included."""
    if user.is_admin:
        return true()
    own = select(_members.c.record_id).where(_members.c.user_id == user.id, _members.c.role == MemberRole.OWNER.value)
    managed = _workspaces_of(user).where(_workspace_members.c.role == Role.MANAGER.value)
    collection_ids = access.managed(db, user)
    above = table.alias("above")
    followers = select(above.c.id).where(
        or_(above.c.workspace_id.in_(managed), above.c.collection_id.in_(collection_ids))
    )
    tops = own.union(followers)
    near = or_(table.c.id.in_(tops), table.c.parent_id.in_(tops), table.c.catalog_id.in_(tops))
    return or_(near, table.c.parent_id.in_(_with_descendants(tops))) if placement.is_extended(db) else near


def overseen(db: Reader, user: User) -> ColumnElement[bool]:
    """The records that the user looks after: their own, or all for a steward. That gives no right to change one."""
    return true() if user.can_steward else owned(db, user)


def can_oversee(db: Reader, visitor: User | None, record: Record) -> bool:
    return visitor is not None and (visitor.can_steward or can_edit(db, visitor, record))


def require_overseer(db: Reader, visitor: User | None, record: Record) -> None:
    if not can_oversee(db, visitor, record):
        raise Forbidden("Only an owner of this record, or a steward, may do this.")


def can_see(db: Reader, visitor: User | None, record: Record) -> bool:
    if record.public or visitor is None:
        return record.public
    is_own = record.state != State.WITHDRAWN and _owns_as_member(db, visitor, record)
    return is_own or _holds(db, record, visible(db, visitor))


def can_edit(db: Reader, visitor: User | None, record: Record) -> bool:
    return visitor is not None and (_owns_as_member(db, visitor, record) or _holds(db, record, owned(db, visitor)))


def can_add_to(db: Reader, visitor: User | None, parent: Record) -> bool:
    if visitor is None or parent.origin == Origin.HARVESTED or parent.state == State.WITHDRAWN:
        return False
    if parent.layer == Layer.REPOSITORY and db.hub.settings.users_create_catalogs:
        return True
    return _owns_as_member(db, visitor, parent) or _holds(db, parent, or_(owned(db, visitor), _contributed_to(visitor)))


def require_visible(db: Reader, visitor: User | None, record: Record | None) -> Record:
    if record and can_see(db, visitor, record):
        return record
    if record and record.is_tombstone:
        raise Withdrawn(record)
    if record is None or record.state == State.WITHDRAWN:
        raise NotFound("There is no such record.")
    raise Forbidden("This record is not published. Only its members can see it.")


def require_editor(db: Reader, visitor: User | None, record: Record) -> None:
    if not can_edit(db, visitor, record):
        raise Forbidden("Only an owner of this record may do this.")


def require_contributor(db: Reader, visitor: User | None, parent: Record) -> None:
    if not can_add_to(db, visitor, parent):
        raise Forbidden(f"You may not add to this {parent.layer}. Ask one of its owners to make you a contributor.")


def _owns_as_member(db: Reader, user: User, record: Record) -> bool:
    return bool(_OWNS_AS_MEMBER.all(db, record_id=record.id, user_id=user.id))


def _holds(db: Reader, record: Record, condition: ColumnElement[bool]) -> bool:
    stored_id = record.parent_id if record.origin == Origin.DERIVED else record.id
    return db.scalar(select(table.c.number).where(table.c.id == stored_id, condition)) is not None


def _with_descendants(tops: CompoundSelect[Any]) -> Select[Any]:
    """Below a site's own types the tree can be deeper. What a catalog holds is known by `catalog_id` at any depth."""
    top, child = table.alias(), table.alias()
    within = top.c.layer.not_in([Layer.REPOSITORY.value, Layer.CATALOG.value])
    start = select(top.c.id).where(top.c.id.in_(tops), within).cte(recursive=True, nesting=True)
    return select(start.union(select(child.c.id).join(start, child.c.parent_id == start.c.id)).c.id)


def _workspaces_of(user: User) -> Select[Any]:
    return select(_workspace_members.c.workspace_id).where(_workspace_members.c.user_id == user.id)


def _contributed_to(user: User) -> ColumnElement[bool]:
    joined = select(_members.c.record_id).where(_members.c.user_id == user.id)
    return or_(table.c.id.in_(joined), table.c.workspace_id.in_(_workspaces_of(user)))
