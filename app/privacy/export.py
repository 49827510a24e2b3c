"""All that the hub holds about one person, as a JSON document."""

from collections.abc import Iterable, Iterator
from typing import Any

import msgspec
from sqlalchemy import Column, Table, func, select, tuple_

from app.accounts import users
from app.accounts.tables import Account
from app.accounts.user import User, require_admin
from app.operations import audit_log
from app.privacy import user_columns
from app.repository import access, tree
from app.repository.tables import FileVersion
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.secret_columns import SecretText
from app.store.transaction import Reader
from connectors.batching import batches

# What would let a reader of the export pass for the person.
_SECRET = ("password_hash", "digest", "token_hash", "token")
# These have the person as `user_id`, but tell of what they did, as the audit log does better.
_ONLY_COUNTED = ("journal", "metadata_revision")
_BATCH = 2000


def as_json(hub: Hub, user: User, user_id: str) -> Iterator[bytes]:
    """Export a person's data, to that person or to an administrator. The permission is checked at once."""
    if user_id != user.id:
        require_admin(user)
    with hub.read() as db:
        person = User.of(users.account_of(db, user_id))
        head = {"hub": hub.url(), "exportedAt": db.now, **_rows_about(db, person)}
    hub.audit.record("USER_EXPORT", user, affected_user=person.username)
    return _document(head, {"filesWritten": _files(hub, person), "auditLog": _audited(hub, person)})


def _document(head: dict[str, Any], lists: dict[str, Iterable[Any]]) -> Iterator[bytes]:
    yield msgspec.json.format(msgspec.json.encode(head), indent=1).removesuffix(b"\n}")
    for name, items in lists.items():
        yield f',\n "{name}": ['.encode()
        for number, batch in enumerate(batches(items, _BATCH)):
            yield (b",\n  " if number else b"\n  ") + b",\n  ".join(map(msgspec.json.encode, batch))
        yield b"\n ]"
    yield b"\n}\n"


def _rows_about(db: Reader, person: User) -> dict[str, Any]:
    accounts = table_of(Account)
    about: dict[str, Any] = {}
    counted: dict[str, int] = {}
    for column in user_columns.every():
        if column.name in user_columns.ABOUT and column.table.name not in _ONLY_COUNTED:
            about[column.table.name] = _rows(db, column.table, column == person.id)
        else:
            counted[f"{column.table.name}.{column.name}"] = db.scalar(select(func.count()).where(column == person.id))
    return {
        "account": _rows(db, accounts, accounts.c.id == person.id)[0],
        "about": {name: rows for name, rows in about.items() if rows},
        "timesNamedAsAuthor": {name: count for name, count in counted.items() if count},
    }


def _rows(db: Reader, table: Table, condition: Any) -> list[dict[str, Any]]:
    shown: list[Column[Any]] = [
        each for each in table.c if each.name not in _SECRET and not isinstance(each.type, SecretText)
    ]
    return [
        {str(name): value for name, value in row.items()}
        for row in db.execute(select(*shown).where(condition)).mappings()
    ]


def _files(hub: Hub, person: User) -> Iterator[dict[str, Any]]:
    """The versions that they wrote, in the collections that they may still list."""
    versions = table_of(FileVersion)
    columns = versions.c.node_id, versions.c.number, tree.PATH.label("path"), versions.c.size, versions.c.created_at
    joined = select(*columns).select_from(tree.LOCATED.join(versions, versions.c.node_id == tree.nodes.c.id))
    query = joined.where(versions.c.created_by == person.id, tree.COLLECTION_ID.in_(access.listable(person)))
    after = 0, 0
    while True:
        with hub.read() as db:
            later = query.where(tuple_(*columns[:2]) > after).order_by(*columns[:2])
            if not (rows := db.execute(later.limit(_BATCH)).all()):
                return
        yield from (
            {"path": f"/{row.path}", "version": row.number, "size": row.size, "at": row.created_at} for row in rows
        )
        after = rows[-1].node_id, rows[-1].number


def _audited(hub: Hub, person: User) -> Iterator[dict[str, Any]]:
    """What they did, and what was done to their account. Who did the latter is another person's data."""
    names = {person.id, person.username, users.iri(hub, person.id)}
    for entry in audit_log.everything(hub):
        if entry.user_id == person.id or entry.fields.get("affected_user") in names:
            yield {"at": entry.at, "event": entry.event, "byThisPerson": entry.user_id == person.id, **entry.fields}
