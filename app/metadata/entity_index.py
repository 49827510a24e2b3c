"""Keeping each entity's row true to its statements: main type, main label and stamps."""

from collections.abc import Container

from sqlalchemy import delete

from app.metadata import labels, model
from app.metadata.change import Change
from app.metadata.graph import NOTHING
from app.metadata.rows import MANY, change_many, insert_many
from app.metadata.tables import aliases, entities
from app.metadata.term_dictionary import EntityRow
from app.metadata.terms import BLANK, LABEL, LITERAL, NODE, TYPE, USER, WORKSPACE, Description, Term
from app.store.transaction import Transaction

_CHANGING = ("type_id", "label", "created_in", "modified_in")


def save(tx: Transaction, change: Change, new_terms: list[Term], revision: int) -> None:
    register, classes = change.before.register, model.of(tx.hub).classes
    register.find({kind for said in change.touched.values() for kind in said.get(TYPE, ()) if kind[0] != LITERAL})
    ids = register.ids
    other_names: list[tuple[int, str, int]] = []

    def row_of(term: Term, created_in: int | None) -> EntityRow:
        said = change.touched.get(term, NOTHING)
        if not said or term[0] == BLANK:
            return EntityRow(ids[term], term)
        kind, label = _main_type(said, classes), _main_label(said)
        if len(said.get(TYPE, ())) > 1 or len(said.get(LABEL, ())) > 1:
            pairs = {(each, labels.indexed(name)) for each, name in labels.typed_labels(said)} - {(kind, label)}
            other_names.extend((ids[each], name, ids[term]) for each, name in sorted(pairs))
        if term[0] in (USER, WORKSPACE):
            # Their own tables know when they were made.
            return EntityRow(ids[term], term, ids[kind] if kind else None, label, None, revision)
        return EntityRow(ids[term], term, ids[kind] if kind else None, label, created_in or revision, revision)

    insert_many(tx, entities, (row_of(term, None) for term in new_terms))
    known = [register.rows[term] for term in change.touched if term[0] != NODE and term in register.rows]
    if known:
        tx.execute(tx.upsert(entities, update=_CHANGING), [row_of(row.term, row.created_in)._asdict() for row in known])
        change_many(tx, delete(aliases).where(aliases.c.entity_id.in_(MANY)), (row.id for row in known))
    insert_many(tx, aliases, other_names)


def _main_type(said: Description, classes: Container[str]) -> Term | None:
    """The first that the model knows, or else the first."""
    types = said.get(TYPE, ())
    for kind in types:
        if kind in classes:
            return kind
    return next((kind for kind in types if kind[0] not in (LITERAL, BLANK)), None)


def _main_label(said: Description) -> str | None:
    """The first plain one, or else the first."""
    names = said.get(LABEL, ())
    for name in names:
        if name.startswith('" '):
            return labels.indexed(name)
    return next((labels.indexed(name) for name in names if name[0] == LITERAL), None)
