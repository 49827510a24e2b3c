"""Writing a change that has passed its checks."""

from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import bindparam, delete, insert, update

from app.accounts.user import User
from app.metadata import entity_index, principals, stored, terms
from app.metadata.change import Change
from app.metadata.rows import MANY, change_many, insert_many, select_many
from app.metadata.sort_keys import magnitude
from app.metadata.tables import past_statements, revisions, statements
from app.metadata.terms import LITERAL, NODE, Description, Term
from app.repository.tree import nodes
from app.store.transaction import Transaction
from connectors.batching import batches

_KEY = tuple(statements.primary_key)
_WITH_KEYS = stored.spelled_out(statements, *_KEY)
_DELETE = delete(statements).where(*(column == bindparam(f"the_{column.name}") for column in _KEY))


def new_revision(tx: Transaction) -> int:
    revision: int = tx.scalar(insert(revisions).returning(revisions.c.id), {"at": tx.now, "user_id": tx.actor_id})
    return revision


def save(tx: Transaction, user: User, change: Change) -> None:
    revision, register = new_revision(tx), change.before.register
    new_terms = register.number([*change.touched, *change.mentioned])
    entity_index.save(tx, change, new_terms, revision)
    added, removed = (principals.without_their_fields(part) for part in (change.added, change.removed))
    _remove(tx, {register.ids[subject]: said for subject, said in removed.items()}, revision)
    insert_many(tx, statements, _rows(added, register.ids, revision))
    principals.save(tx, user, change, revision)
    stamp = update(nodes).where(nodes.c.id.in_(MANY)).values(modified_at=tx.now, modified_by=user.id)
    change_many(tx, stamp, (register.ids[subject] for subject in change.touched if subject[0] == NODE))


def _rows(added: Mapping[Term, Description], ids: Mapping[Term, int], revision: int) -> Iterator[tuple[Any, ...]]:
    for subject, description in added.items():
        subject_id = ids[subject]
        for predicate, values in description.items():
            for position, value in enumerate(values):
                if value[0] == LITERAL:
                    tag, text = terms.split(value)
                    size = magnitude(tag, text) if tag else None
                    yield subject_id, ids[predicate], revision, position, None, tag, text, size
                else:
                    yield subject_id, ids[predicate], revision, position, ids[value], None, None, None


def _remove(tx: Transaction, removed: Mapping[int, Description], revision: int) -> None:
    for subjects in batches(removed):
        doomed = {(subject, *pair) for subject in subjects for pair in terms.pairs(removed[subject])}
        for rows in batches(select_many(tx, _WITH_KEYS, subjects), 20_000):
            _move_to_history(tx, [row for row in rows if (*row[:2], stored.value_of(*row[2:6])) in doomed], revision)


def _move_to_history(tx: Transaction, rows: list[Any], revision: int) -> None:
    keys, past = [], []
    for subject, _, object_id, _, tag, text, *key in rows:
        keys.append({f"the_{column.name}": part for column, part in zip(_KEY, key, strict=True)})
        value = {"object": object_id, "tag": tag, "text": text}
        past.append({"subject": subject, "predicate": key[1], **value, "added_in": key[2], "removed_in": revision})
    if keys:
        tx.execute(_DELETE, keys)
        tx.execute(insert(past_statements), past)
