"""System triples read backwards: which of our own things point at a value."""

from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import ColumnElement, String, cast, select

from app.metadata.rows import MANY, select_many
from app.metadata.system_triples import (
    BELONGS_TO,
    GRANTS,
    MEMBERSHIPS,
    OWNED_BY,
    STAMPED_BY,
    account_rows,
    collection_rows,
    grant_rows,
    membership_rows,
    workspace_rows,
)
from app.metadata.tables import entities, revisions
from app.metadata.terms import FS, NODE, TYPE, USER, WORKSPACE, Term
from app.repository.tree import nodes
from app.store.transaction import Reader

_LEVELS = {predicate: level for level, predicate in GRANTS.items()}
_ROLES = {predicate: role for role, predicate in MEMBERSHIPS.items()}


def subjects(db: Reader, predicate: str, values: Collection[Term]) -> list[Term]:
    """Follows types and links between things. System literals are not searched."""
    return [row[0] for query, keys in _queries(predicate, values) for row in select_many(db, query, keys)]


def _queries(predicate: str, values: Collection[Term]) -> Iterator[tuple[Any, list[Any]]]:
    def marked(mark: str) -> list[str]:
        return [value.removeprefix(mark) for value in values if value.startswith(mark)]

    if predicate == TYPE:
        yield (
            _terms(NODE, nodes.c.id, nodes.c.kind),
            [k for k in marked(FS) if k in ("File", "Directory", "Collection")],
        )
        principals = entities.alias("kind")
        typed = select(entities.c.term).join(principals, principals.c.id == entities.c.type_id)
        yield typed.where(principals.c.term.in_(MANY)), [v for v in values if v in (FS + "User", FS + "Workspace")]
    if predicate == BELONGS_TO:
        yield _terms(NODE, nodes.c.id, nodes.c.parent_id), list(map(int, marked(NODE)))
    if predicate in (BELONGS_TO, OWNED_BY):
        yield _terms(NODE, collection_rows.c.id, collection_rows.c.workspace_id), marked(WORKSPACE)
    if predicate in _ROLES:
        members = _terms(USER, membership_rows.c.user_id, membership_rows.c.workspace_id)
        yield members.where(membership_rows.c.role == _ROLES[predicate]), marked(WORKSPACE)
    if predicate in _LEVELS:
        for mark, table in ((USER, account_rows), (WORKSPACE, workspace_rows)):
            granted = (grant_rows.c.principal_id == table.c.id, grant_rows.c.level == _LEVELS[predicate])
            yield _terms(mark, table.c.id, grant_rows.c.collection_id).where(*granted), list(map(int, marked(NODE)))
    if verb := STAMPED_BY.get(predicate):
        for mark, table in ((NODE, nodes), (WORKSPACE, workspace_rows)):
            if f"{verb}_by" in table.c:
                yield _terms(mark, table.c.id, table.c[f"{verb}_by"]), marked(USER)
        stamped = select(entities.c.term).join(revisions, revisions.c.id == entities.c[f"{verb}_in"])
        yield stamped.where(revisions.c.user_id.in_(MANY)), marked(USER)


def _terms(mark: str, key: ColumnElement[Any], matched: ColumnElement[Any]) -> Any:
    return select(mark + cast(key, String)).where(matched.in_(MANY))
