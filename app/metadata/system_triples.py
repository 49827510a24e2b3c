"""The `fs:` triples, made on demand from the tables that hold those facts."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime

from sqlalchemy import select

from app.accounts import tables as accounts
from app.accounts.users import ROLES
from app.metadata import terms
from app.metadata.rows import MANY, select_many
from app.metadata.tables import revisions
from app.metadata.term_dictionary import EntityRow
from app.metadata.terms import COMMENT, FS, LABEL, RDF, TYPE, USER, WORKSPACE, Term, literal
from app.repository import tables as repository
from app.repository.rule import Access, Role
from app.repository.tree import Entry, Kind
from app.store.columns import table_of
from app.store.transaction import Reader

Facts = dict[str, tuple[Term, ...]]

CREATED, MODIFIED = (FS + "dateCreated", FS + "createdBy"), (FS + "dateModified", FS + "modifiedBy")
DELETED = (FS + "dateDeleted", FS + "deletedBy")
BELONGS_TO, OWNED_BY, WORKSPACE_DESCRIPTION = FS + "belongsTo", FS + "ownedBy", FS + "workspaceDescription"
MEMBERSHIPS = {Role.MEMBER.value: FS + "isMemberOf", Role.MANAGER.value: FS + "isManagerOf"}
GRANTS = {level.value: f"{FS}can{level.label}" for level in Access if level}
_FLAGS = {FS + "isSuperadmin": "is_superadmin"} | {FS + role: columns[0] for role, columns in ROLES.items()}
_OTHERS = "contentType status accessMode currentVersion versions blobId fileSize md5 email id username movedTo"
# No metadata write may add or remove these, whatever the subject.
PROTECTED = frozenset(
    (*CREATED, *MODIFIED, *DELETED, BELONGS_TO, OWNED_BY, *MEMBERSHIPS.values(), *GRANTS.values(), *_FLAGS)
) | {FS + name for name in _OTHERS.split()}

account_rows, workspace_rows = table_of(accounts.Account), table_of(repository.Workspace)
collection_rows, grant_rows = table_of(repository.Collection), table_of(repository.Grant)
membership_rows, _versions = table_of(repository.Membership), table_of(repository.FileVersion)

_ACCOUNTS = select(account_rows).where(account_rows.c.id.in_(MANY))
_WORKSPACES = select(workspace_rows).where(workspace_rows.c.id.in_(MANY))
_COLLECTIONS = select(collection_rows).where(collection_rows.c.id.in_(MANY))
_GRANTS = select(grant_rows).where(grant_rows.c.principal_id.in_(MANY))
_MEMBERSHIPS = select(membership_rows).where(membership_rows.c.user_id.in_(MANY))
# The verb in the column that each of these predicates is read from, such as `created_by`.
STAMPED_BY = {CREATED[1]: "created", MODIFIED[1]: "modified", DELETED[1]: "deleted"}
REVISIONS = select(revisions).where(revisions.c.id.in_(MANY))
_VERSIONS = select(_versions).where(_versions.c.node_id.in_(MANY)).order_by(_versions.c.node_id, _versions.c.number)


def stamp(predicates: tuple[str, str], at: datetime | None, user_id: str | None) -> Facts:
    when, who = predicates
    if at is None:
        return {}
    return {when: (terms.instant(at),), who: (USER + user_id,)} if user_id else {when: (terms.instant(at),)}


def of_nodes(db: Reader, entries: Collection[Entry]) -> dict[Term, Facts]:
    found = {terms.of_node(entry.id): _of_node(entry) for entry in entries}
    for row in select_many(db, _COLLECTIONS, (entry.id for entry in entries if entry.kind == Kind.COLLECTION)):
        owner = (WORKSPACE + row.workspace_id,)
        state = {FS + "status": (literal(row.status),), FS + "accessMode": (literal(row.access_mode),)}
        found[terms.of_node(row.id)] |= {OWNED_BY: owner, BELONGS_TO: owner, **state}
    return found


def of_versions(db: Reader, node_ids: Iterable[int]) -> dict[Term, Facts]:
    """Each file's `fs:versions`, newest first, and the blank nodes of that list."""
    found: dict[Term, Facts] = {}
    for row in select_many(db, _VERSIONS, node_ids):
        file, cell, version = terms.of_node(row.node_id), *(f"_:{k}{row.node_id}n{row.number}" for k in "lv")
        older = found[file][FS + "versions"] if file in found else (RDF + "nil",)
        found[file] = {FS + "versions": (cell,)}
        found[cell] = {RDF + "first": (version,), RDF + "rest": older}
        found[version] = {
            TYPE: (FS + "FileVersion",),
            FS + "blobId": (literal(row.sha256),),
            FS + "fileSize": (literal(str(row.size), "long"),),
            FS + "md5": (literal(row.md5),),
            **stamp(MODIFIED, row.created_at, row.created_by),
        }
    return found


def of_users(db: Reader, user_ids: Collection[str]) -> dict[Term, Facts]:
    found = {
        USER + row.id: {
            TYPE: (FS + "User",),
            **_texts({LABEL: row.name, FS + "id": row.id, FS + "username": row.username, FS + "email": row.email}),
            **{flag: (literal(str(getattr(row, name)).lower(), "boolean"),) for flag, name in _FLAGS.items()},
            **stamp(CREATED, row.created_at, None),
        }
        for row in select_many(db, _ACCOUNTS, user_ids)
    }
    rows = select_many(db, _MEMBERSHIPS, user_ids)
    _add_links(found, ((USER + row.user_id, MEMBERSHIPS[row.role], WORKSPACE + row.workspace_id) for row in rows))
    return _with_grants(db, found, USER)


def of_workspaces(db: Reader, workspace_ids: Iterable[str]) -> dict[Term, Facts]:
    found = {
        WORKSPACE + row.id: {
            TYPE: (FS + "Workspace",),
            **_texts({LABEL: row.code, COMMENT: row.title}),
            **_texts({WORKSPACE_DESCRIPTION: row.description}, FS + "markdown"),
            **stamp(CREATED, row.created_at, row.created_by),
            **stamp(MODIFIED, row.modified_at, row.modified_by),
        }
        for row in select_many(db, _WORKSPACES, workspace_ids)
    }
    return _with_grants(db, found, WORKSPACE)


def of_entities(db: Reader, rows: Collection[EntityRow]) -> dict[Term, Facts]:
    """Who made, changed and deleted them, and when."""
    states = {(row.created_in, row.modified_in, row.deleted_in) for row in rows}
    known = {row.id: row for row in select_many(db, REVISIONS, {each for state in states for each in state if each})}
    facts: dict[object, Facts] = {state: {} for state in states}
    for state in states:
        for predicates, revision in zip((CREATED, MODIFIED, DELETED), state, strict=True):
            if revision:
                facts[state] |= stamp(predicates, known[revision].at, known[revision].user_id)
    return {row.term: facts[row.created_in, row.modified_in, row.deleted_in] for row in rows}


def _of_node(entry: Entry) -> Facts:
    facts = {
        TYPE: (FS + entry.kind,),
        LABEL: (literal(entry.name),),
        **stamp(CREATED, entry.created_at, entry.created_by),
        **stamp(MODIFIED, entry.modified_at, entry.modified_by),
        **stamp(DELETED, entry.deleted_at, entry.deleted_by),
    }
    if entry.parent_id:
        facts[BELONGS_TO] = (terms.of_node(entry.parent_id),)
    if entry.is_file:
        facts[FS + "currentVersion"] = (literal(str(entry.version), "integer"),)
        facts |= _texts({FS + "contentType": entry.content_type})
    return facts


def _texts(values: Mapping[str, str | None], tag: str = "") -> Facts:
    return {predicate: (literal(text, tag),) for predicate, text in values.items() if text}


def _with_grants(db: Reader, found: dict[Term, Facts], mark: str) -> dict[Term, Facts]:
    rows = (row for row in select_many(db, _GRANTS, [term[1:] for term in found]) if row.level in GRANTS)
    _add_links(found, ((mark + row.principal_id, GRANTS[row.level], terms.of_node(row.collection_id)) for row in rows))
    return found


def _add_links(found: dict[Term, Facts], links: Iterable[tuple[Term, str, Term]]) -> None:
    grouped: dict[tuple[Term, str], list[Term]] = defaultdict(list)
    for subject, predicate, value in links:
        grouped[subject, predicate].append(value)
    for (subject, predicate), values in grouped.items():
        found[subject][predicate] = tuple(values)
