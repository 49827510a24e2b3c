"""Reading what people said, without the system triples."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from sqlalchemy import Select, Table, bindparam, select

from app.metadata import terms
from app.metadata.rows import MANY, select_many
from app.metadata.tables import entities, statements
from app.metadata.term_dictionary import Register, terms_of
from app.metadata.terms import LITERAL, Term
from app.store.transaction import Reader

_predicates, _objects = entities.alias("p"), entities.alias("o")


def spelled_out(table: Table, *more: Any) -> Select[Any]:
    """Rows of subject id, predicate, the four parts that `value_of` takes, and `more`, for `MANY` subjects."""
    joined = table.join(_predicates, _predicates.c.id == table.c.predicate)
    columns = (table.c.subject, _predicates.c.term, table.c.object, _objects.c.term, table.c.tag, table.c.text)
    query = select(*columns, *more).select_from(joined.outerjoin(_objects, _objects.c.id == table.c.object))
    return query.where(table.c.subject.in_(MANY))


def value_of(object_id: int | None, object_term: Term | None, tag: str, text: str) -> Term:
    return terms.literal(text, tag) if object_id is None else object_term or terms.of_node(object_id)


_IN_ORDER = spelled_out(statements).order_by(*statements.primary_key)
_OF_PREDICATES = _IN_ORDER.where(_predicates.c.term.in_(bindparam("predicates", expanding=True)))
_USING = select(statements.c.subject).where(statements.c.predicate == bindparam("predicate"))


def descriptions(
    db: Reader, subject_ids: Iterable[int], predicates: Iterable[str] | None = None
) -> dict[int, dict[str, tuple[Term, ...]]]:
    if predicates is None:
        rows = select_many(db, _IN_ORDER, subject_ids)
    else:
        rows = select_many(db, _OF_PREDICATES, subject_ids, predicates=list(predicates))
    found: dict[int, dict[str, Any]] = defaultdict(dict)
    shared: dict[str, str] = {}
    for subject, predicate, object_id, object_term, tag, text in rows:
        values = found[subject].setdefault(shared.setdefault(predicate, predicate), [])
        values.append(value_of(object_id, object_term, tag, text))
    for description in found.values():
        for predicate, values in description.items():
            description[predicate] = tuple(values)
    return dict(found)


def subjects(register: Register, predicate: str, values: Iterable[Term] | None) -> list[Term]:
    """Who has one of these values for the predicate; with None, any value. Only entities and nodes are indexed."""
    db, predicate_id = register.db, register.id_of(predicate)
    if predicate_id is None:
        return []
    if values is None:
        return list(terms_of(db, db.execute(_USING, {"predicate": predicate_id}).scalars()).values())
    values = list(values)
    objects = register.find(value for value in values if value[0] != LITERAL).values()
    rows = list(select_many(db, _USING.where(statements.c.object.in_(MANY)), objects, predicate=predicate_id))
    for tag, text in (terms.split(value) for value in values if value[0] == LITERAL):
        rows += db.execute(
            _USING.where(statements.c.tag == tag, statements.c.text == text), {"predicate": predicate_id}
        )
    return list(terms_of(db, (row.subject for row in rows)).values())


def referrers(register: Register, values: Iterable[Term]) -> list[Term]:
    """Who points at one of these entities or nodes, through any predicate."""
    query = select(statements.c.subject).where(statements.c.object.in_(MANY))
    rows = select_many(register.db, query, register.find(values).values())
    return list(terms_of(register.db, (row.subject for row in rows)).values())
