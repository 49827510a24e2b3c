"""Who changed which of a subject's statements, and when."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import null

from app.accounts.user import User
from app.metadata import stored
from app.metadata.graph import Graph
from app.metadata.permissions import Permissions
from app.metadata.reading import subject_term
from app.metadata.rows import select_many
from app.metadata.system_triples import REVISIONS
from app.metadata.tables import past_statements, statements
from app.metadata.terms import BLANK, VACANT, Term
from app.store.transaction import Reader
from connectors import rdf

_QUERIES = (
    stored.spelled_out(past_statements, past_statements.c.added_in, past_statements.c.removed_in),
    stored.spelled_out(statements, statements.c.added_in, null()).order_by(*statements.primary_key),
)


@dataclass(frozen=True)
class Edit:
    revision: int
    at: datetime
    user_id: str | None
    added: list[rdf.Triple]
    removed: list[rdf.Triple]


def of(db: Reader, user: User, iri: str) -> list[Edit]:
    """List the edits of a subject and of the blank nodes below it, newest first.

    Deleting shows as `fs:dateDeleted`, added or removed.
    """
    graph = Graph(db)
    subject = subject_term(graph, iri)
    permissions = Permissions(graph, user)
    permissions.require_read(subject)
    added: dict[int, list[rdf.Triple]] = defaultdict(list)
    removed: dict[int, list[rdf.Triple]] = defaultdict(list)
    for each, predicate, value, added_in, removed_in in ever_said(graph, [subject] if subject[0] != VACANT else []):
        for part, revision in ((added, added_in), (removed, removed_in)):
            if revision:
                part[revision] += graph.names.triples(each, {predicate: (value,)})
    rows = select_many(db, REVISIONS, added.keys() | removed.keys())
    edits = [Edit(row.id, row.at, row.user_id, added[row.id], removed[row.id]) for row in rows]
    return sorted(edits, key=lambda edit: -edit.revision)


def ever_said(graph: Graph, subjects: list[Term]) -> Iterator[tuple[Term, str, Term, int | None, int | None]]:
    """Present and past statements, with the revisions that added and removed them, down through blank nodes."""
    seen = set(subjects)
    while subjects:
        level = {number: term for term, number in graph.register.find(subjects).items()}
        subjects = []
        for query in _QUERIES:
            for subject, predicate, *parts, added_in, removed_in in select_many(graph.db, query, level):
                value = stored.value_of(*parts)
                yield level[subject], predicate, value, added_in, removed_in
                if value[0] == BLANK and value not in seen:
                    seen.add(value)
                    subjects.append(value)
