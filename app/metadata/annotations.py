"""What other features ask about collections, directories and files. The caller checks access."""

from collections.abc import Iterable

from sqlalchemy import select

from app.metadata import model, stored, terms
from app.metadata.names import Names
from app.metadata.tables import entities, statements
from app.metadata.terms import BLANK, COMMENT, KEYWORD, LITERAL
from app.store.transaction import Reader


def description(db: Reader, node_id: int) -> str | None:
    """Return the description of a collection, directory or file."""
    return descriptions(db, [node_id]).get(node_id)


def descriptions(db: Reader, node_ids: Iterable[int]) -> dict[int, str]:
    """Return the descriptions of those nodes that have one, by node id."""
    return {node_id: texts[0] for node_id, texts in _texts(db, node_ids, COMMENT).items() if texts}


def keywords(db: Reader, node_id: int) -> list[str]:
    """Return the keywords of a collection, directory or file."""
    return _texts(db, [node_id], KEYWORD).get(node_id, [])


def links(db: Reader, node_ids: Iterable[int]) -> dict[int, list[str]]:
    """Return, by node id, the IRIs that nodes point at through properties of the site's model."""
    said = stored.descriptions(db, node_ids, model.of(db.hub).site_predicates)
    linked = {
        node_id: dict.fromkeys(value for _, value in terms.pairs(each) if value[0] not in (LITERAL, BLANK))
        for node_id, each in said.items()
    }
    names = Names(db)
    names.load(value for values in linked.values() for value in values)
    return {node_id: [names.iri(value) for value in values] for node_id, values in linked.items() if values}


def is_mentioned(db: Reader, node_id: int) -> bool:
    """Tell whether any statement is about the node or points at it, other than the hub's own note of a move."""
    stated = statements.c.predicate.not_in(select(entities.c.id).where(entities.c.term == terms.MOVED_TO))
    ends = (statements.c.subject, statements.c.object)
    return any(db.scalar(select(end).where(end == node_id, stated).limit(1)) for end in ends)


def _texts(db: Reader, node_ids: Iterable[int], predicate: str) -> dict[int, list[str]]:
    return {
        node_id: [terms.text_of(value) for value in said[predicate] if value[0] == LITERAL]
        for node_id, said in stored.descriptions(db, node_ids, [predicate]).items()
    }
