"""The full triples of many subjects at once, for indexes and exports. Nothing here checks access."""

from collections.abc import Iterable

from app.metadata import system_triples, terms
from app.metadata.graph import Draft, Graph
from app.metadata.terms import BLANK, Term
from app.store.transaction import Reader
from connectors import rdf


def triples_of(db: Reader, subjects: Iterable[Term]) -> dict[Term, list[rdf.Triple]]:
    """Each subject's statements and system triples, a file's versions included, and the blank nodes below them.

    The list is empty for what does not exist. A blank node has the same id each time, and comes only with a subject
    that leads to it. `Graph(db).everything()` names all subjects; pass some thousands at a time.
    """
    named = [subject for subject in subjects if subject[0] != BLANK]
    graph = Graph(db)
    graph.load(named)
    blanks = graph.blank_nodes_below([graph.describe(subject) for subject in named])
    versions = system_triples.of_versions(db, [entry.id for entry in graph.entries.values() if entry.is_file])
    described = {subject: {**graph.describe(subject), **versions.get(subject, {})} for subject in named}
    full, names = Draft(graph, versions | described), graph.names
    names.load_all(described | blanks)
    found: dict[Term, list[rdf.Triple]] = {}
    for subject, description in described.items():
        gone = terms.node_id(subject) and subject not in graph.entries
        parts = {} if gone or not description else {subject: description} | full.blank_nodes_below([description])
        found[subject] = [triple for each, said in parts.items() for triple in names.triples(each, said)]
    return found
