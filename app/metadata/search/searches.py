"""The two text searches: for files by name or description, and for entities by label."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from sqlalchemy import false, or_

from app.accounts.user import User
from app.errors import Unavailable
from app.metadata import annotations, terms
from app.metadata.rows import MANY, select_many
from app.metadata.search import facts, fulltext, text
from app.metadata.search.entities import Entities
from app.metadata.search.resources import CLASSES, Resources
from app.metadata.search.selection import Selection
from app.metadata.search.time_limit import TimedOut, limited
from app.metadata.search.viewer import Clause, Expression, Viewer
from app.metadata.term_dictionary import terms_of
from app.metadata.terms import COMMENT, FS, LABEL, LITERAL, Description
from app.repository import paths, tree
from app.store.transaction import Reader

MAX_FILES = 1000
MAX_SUGGESTIONS = 20

_FILES = tree.ENTRIES.with_only_columns(tree.nodes.c.id, tree.PATH, tree.nodes.c.name, tree.nodes.c.kind).where(
    tree.nodes.c.id.in_(MANY)
)


class Found(NamedTuple):
    iri: str
    label: str
    type: str
    comment: str | None


def files(db: Reader, user: User, query: str, parent_iri: str | None = None) -> list[Found]:
    """Find the files, directories and collections whose name or description holds the text."""
    with _viewer(db, user) as viewer:
        selection = Resources(viewer)
        if parent_iri and parent_iri.rstrip("/") != db.hub.url(paths.WEBDAV_ROOT):
            selection.require_within([parent_iri])
        _require_words(selection, query, text.contains)
        return sorted(_resources(viewer.db, selection.first(MAX_FILES)))


def lookup(db: Reader, user: User, query: str, class_iri: str) -> list[Found]:
    """Find the entities of a class whose label holds the text."""
    with _viewer(db, user) as viewer:
        exact, label = select_of(viewer, [class_iri]), query.strip()
        exact.require(has_text(exact, LABEL, lambda value: value == label))
        if isinstance(exact, Entities):
            exact.narrow_to_label(label)
        elif label:
            exact.supersets.append(fulltext.candidates(db, text.needle(label)))
        ids = exact.first(MAX_FILES) if label else []
        if not ids:
            similar = select_of(viewer, [class_iri])
            _require_words(similar, query, text.starts_word)
            ids = _first_by_label(similar)
        return _resources(viewer.db, ids) if class_iri in CLASSES else _entities(viewer, ids, class_iri)


def select_of(viewer: Viewer, types: Collection[str]) -> Selection:
    return Resources(viewer, types) if CLASSES.keys() & set(types) else Entities(viewer, types)


def has_text(selection: Selection, predicate: str, test: Callable[[Expression], Clause]) -> Clause:
    if selection.of_nodes and predicate == LABEL:
        return test(selection.label)
    sources = facts.along(selection.viewer, [predicate], of_nodes=selection.of_nodes)
    return or_(false(), *(each.of(selection.id, test(each.text)) for each in sources if each.text is not None))


@contextmanager
def _viewer(db: Reader, user: User) -> Iterator[Viewer]:
    seconds = db.hub.settings.search_seconds
    try:
        with limited(db, seconds) as within:
            yield Viewer(within, user)
    except TimedOut:
        raise Unavailable(f"The search was ended after {seconds:g} seconds. Search for something rarer.") from None


def _require_words(selection: Selection, query: str, match: Callable[..., Clause]) -> None:
    if wanted := text.needle(query):
        test = partial(match, selection.db, wanted=wanted)
        either = or_(has_text(selection, LABEL, test), has_text(selection, COMMENT, test))
        selection.require(either, fulltext.candidates(selection.db, wanted))


def _first_by_label(selection: Selection) -> list[int]:
    if isinstance(selection, Entities):
        return selection.first_by_label(MAX_SUGGESTIONS)
    ordered = selection.everything(selection.id).order_by(selection.label, selection.id)
    return list(selection.db.execute(ordered.limit(MAX_SUGGESTIONS)).scalars())


def _resources(db: Reader, ids: list[int]) -> list[Found]:
    comments = annotations.descriptions(db, ids)
    found = {
        node_id: Found(paths.iri(db.hub, path), name, FS + kind, comments.get(node_id))
        for node_id, path, name, kind in select_many(db, _FILES, ids)
    }
    return [found[each] for each in ids]


def _entities(viewer: Viewer, ids: list[int], class_iri: str) -> list[Found]:
    graph, subjects = viewer.graph, terms_of(viewer.db, ids)
    graph.load(subjects.values())
    described = ((graph.names.iri(subjects[each]), graph.describe(subjects[each])) for each in ids)
    return [Found(iri, main_text(said, LABEL) or iri, class_iri, main_text(said, COMMENT)) for iri, said in described]


def main_text(said: Description, predicate: str) -> str | None:
    """The first plain literal, or else the first in a language."""
    literals = [terms.split(value) for value in said.get(predicate, ()) if value[0] == LITERAL]
    return min(literals, key=lambda each: bool(each[0]))[1] if literals else None
