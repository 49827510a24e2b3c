"""Entities by type and label."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from sqlalchemy import bindparam, select, union_all

from app.metadata import terms
from app.metadata.graph import Graph
from app.metadata.rows import MANY, select_many
from app.metadata.tables import INDEXED_LABEL_LENGTH, aliases, entities
from app.metadata.terms import BLANK, LABEL, LITERAL, TYPE, Description, Term

_LIVE = select(entities.c.term).where(entities.c.deleted_in.is_(None))
_HOLDERS = union_all(
    *(
        query.where(table.c.type_id == bindparam("type_id"), table.c.label.in_(MANY))
        for table, query in ((entities, _LIVE), (aliases, _LIVE.join(aliases, aliases.c.entity_id == entities.c.id)))
    )
)


def indexed(label: Term) -> str:
    return terms.text_of(label)[:INDEXED_LABEL_LENGTH]


def typed_labels(description: Description) -> Iterator[tuple[Term, Term]]:
    for kind in description.get(TYPE, ()):
        for label in description.get(LABEL, ()):
            if label[0] == LITERAL and kind[0] not in (LITERAL, BLANK):
                yield kind, label


def holders(graph: Graph, kind: Term, labels: Iterable[Term]) -> dict[Term, list[Term]]:
    """By label, the stored and undeleted entities of that type that have the text of one of these as a label."""
    type_id = graph.register.id_of(kind)
    rows = select_many(graph.db, _HOLDERS, set(map(indexed, labels)), type_id=type_id) if type_id else ()
    candidates = dict.fromkeys(row.term for row in rows)
    graph.load(candidates)
    found = defaultdict(list)
    for candidate in candidates:
        for label in graph.values(candidate, LABEL) if kind in graph.values(candidate, TYPE) else ():
            found[label].append(candidate)
    return dict(found)
