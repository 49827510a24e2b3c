"""Entities by type and label."""

import unicodedata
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


def spellings(text: str) -> tuple[str, ...]:
    """Return the text as written, with composed accents and with decomposed ones. They all look the same."""
    return (text,) if text.isascii() else (text, *(unicodedata.normalize(form, text) for form in ("NFC", "NFD")))


def typed_labels(description: Description) -> Iterator[tuple[Term, Term]]:
    for kind in description.get(TYPE, ()):
        for label in description.get(LABEL, ()):
            if label[0] == LITERAL and kind[0] not in (LITERAL, BLANK):
                yield kind, label


def holders(graph: Graph, kind: Term, labels: Iterable[Term]) -> dict[Term, list[Term]]:
    """By label, the stored and undeleted entities of that type that have one of these texts, in any spelling."""
    type_id = graph.register.id_of(kind)
    texts = (indexed(spelling) for label in labels for spelling in spellings(label))
    rows = select_many(graph.db, _HOLDERS, texts, type_id=type_id) if type_id else ()
    candidates = dict.fromkeys(row.term for row in rows)
    graph.load(candidates)
    found = defaultdict(list)
    for candidate in candidates:
        for label in graph.values(candidate, LABEL) if kind in graph.values(candidate, TYPE) else ():
            found[label].append(candidate)
    return dict(found)
