"""Who decides: on a dataset's access requests, and on what a catalog publishes."""

from collections.abc import Iterable

from sqlalchemy import ColumnElement, delete, or_, select

from app.accounts import users
from app.accounts.tables import Account
from app.accounts.user import User
from app.catalog.permissions import MemberRole
from app.catalog.record import Record
from app.catalog.records import table
from app.catalog.tables import RecordMember
from app.errors import DomainError
from app.publishing.tables import Reviewer
from app.repository import access
from app.repository.rule import Access, Role
from app.repository.tables import Collection, Grant, Membership
from app.store.columns import table_of
from app.store.transaction import Reader, Transaction

MAX_REVIEWERS = 50

_accounts, _reviewers, _members = table_of(Account), table_of(Reviewer), table_of(RecordMember)
_grants, _memberships = table_of(Grant), table_of(Membership)


def reviewers(db: Reader, record: Record) -> list[User]:
    return _users(db, _accounts.c.id.in_(select(_reviewers.c.user_id).where(_reviewers.c.record_id == record.id)))


def is_reviewer(db: Reader, user: User, record_id: str) -> bool:
    return db.get(Reviewer, (record_id, user.id)) is not None


def named_for(user: User) -> ColumnElement[bool]:
    """The filter on records that have the user as a reviewer."""
    return table.c.id.in_(select(_reviewers.c.record_id).where(_reviewers.c.user_id == user.id))


def name_reviewers(tx: Transaction, record: Record, names: Iterable[str]) -> list[User]:
    """Replace them. Each is a username, an id or an IRI. The caller has checked permission."""
    wanted = {each.strip() for each in names}
    if len(wanted) > MAX_REVIEWERS:
        raise DomainError(f"Name at most {MAX_REVIEWERS} reviewers.")
    people = {person.id: person for person in (_person(tx, name) for name in sorted(wanted))}
    tx.execute(delete(_reviewers).where(_reviewers.c.record_id == record.id))
    for user_id in people:
        tx.execute(_reviewers.insert().values(record_id=record.id, user_id=user_id))
    return list(people.values())


def manages_files(db: Reader, user: User, dataset: Record) -> bool:
    """Not the owners of its catalog, and not administrators as such: they cannot read the files themselves."""
    collection = db.get(Collection, dataset.collection_id) if dataset.collection_id else None
    return collection is not None and access.rights(db, user, collection.id).can_manage


def of_dataset(db: Reader, dataset: Record) -> list[User]:
    collection = db.get(Collection, dataset.collection_id)
    if collection is None:
        return []
    managing = _grants.c.collection_id == collection.id, _grants.c.level == Access.MANAGE.value
    in_workspace = select(_memberships.c.user_id).where(_memberships.c.workspace_id == collection.workspace_id)
    near = or_(_accounts.c.id.in_(select(_grants.c.principal_id).where(*managing)), _accounts.c.id.in_(in_workspace))
    return [*reviewers(db, dataset), *(each for each in _users(db, near) if manages_files(db, each, dataset))]


def of_catalog(db: Reader, catalog: Record) -> list[User]:
    """Stewards and administrators may decide too, but are told only if there is nobody else."""
    owning = _members.c.record_id == catalog.id, _members.c.role == MemberRole.OWNER.value
    managing = _memberships.c.workspace_id == catalog.workspace_id, _memberships.c.role == Role.MANAGER.value
    owners = select(_members.c.user_id).where(*owning).union(select(_memberships.c.user_id).where(*managing))
    return (
        [*reviewers(db, catalog), *_users(db, _accounts.c.id.in_(owners))]
        or _users(db, _accounts.c.is_steward)
        or _users(db, _accounts.c.is_admin)
    )


def _users(db: Reader, among: ColumnElement[bool]) -> list[User]:
    rows = db.execute(select(_accounts).where(among, ~_accounts.c.disabled).order_by(_accounts.c.username))
    return [*map(User.of, rows)]


def _person(db: Reader, name: str) -> User:
    person = users.find(db, name.removeprefix(db.hub.settings.metadata_base)) or users.by_username(db, name)
    if person is None or person.disabled:
        raise DomainError(f"reviewers: there is no user {name!r}.", {"field": "reviewers"})
    return person
