"""One subject's metadata, as a user may see it."""

from collections.abc import Iterator

from sqlalchemy import select

from app.accounts.user import User
from app.errors import DomainError
from app.metadata import model, system_links, terms
from app.metadata.graph import Graph
from app.metadata.names import node_ids
from app.metadata.permissions import Permissions
from app.metadata.system_triples import DELETED, GRANTS
from app.metadata.tables import entities, statements
from app.metadata.term_dictionary import terms_of
from app.metadata.terms import BLANK, LITERAL, MOVED_TO, TYPE, VACANT, Description, Term
from app.repository import access, tree
from app.store.transaction import Reader
from connectors import rdf
from connectors.batching import batches

# One more than a page shows, so that it can say that there are more.
MAX_INCOMING = 101

# These would tell the names of collections that the reader may not list.
_NAMING_COLLECTIONS = {*GRANTS.values(), MOVED_TO}

Link = tuple[Term, str, Term]


def subject_term(graph: Graph, iri: str) -> Term:
    try:
        return graph.names.term(rdf.NamedNode(iri.strip()).value)
    except ValueError as error:
        raise DomainError(
            f"{iri!r} is not an IRI: {error}. Percent-encode the IRI once more as a parameter."
        ) from error


def describe(
    db: Reader,
    user: User,
    subject_iri: str,
    *,
    predicate: str | None = None,
    value: str | None = None,
    with_value_properties: bool = False,
) -> list[rdf.Triple]:
    """Return a subject's triples, and those that point at it along the inverse paths of its shape.

    `value` is an IRI or a text.
    """
    graph = Graph(db)
    permissions, names = Permissions(graph, user), graph.names
    subject = subject_term(graph, subject_iri)
    permissions.require_read(subject)
    links = [*_outgoing(permissions, subject), *_incoming(permissions, subject)]
    if predicate is not None:
        links = [link for link in links if link[1] == predicate]
    if value is not None:
        term = names.term(value) if value[:1].isalpha() else None
        links = [link for link in links if link[2] == term or (link[2][0] == LITERAL and names.text(link[2]) == value)]
    described = [(s, {p: (o,)}) for s, p, o in dict.fromkeys(links)]
    said: list[tuple[Term, Description]] = [*described, *graph.blank_nodes_below([d for _, d in described]).items()]
    if with_value_properties:
        linked = {end: None for s, _, o in links for end in (s, o) if end != subject and end[0] not in (LITERAL, BLANK)}
        said += _important(permissions, list(linked))
    names.load(term for each, description in said for _, end in terms.pairs(description) for term in (each, end))
    return list(dict.fromkeys(triple for each, description in said for triple in names.triples(each, description)))


def _outgoing(permissions: Permissions, subject: Term) -> Iterator[Link]:
    graph = permissions.graph
    description = graph.describe(subject) or _moved_with_folder(graph, subject)
    graph.load(value for predicate in _NAMING_COLLECTIONS for value in description.get(predicate, ()))
    for predicate, value in terms.pairs(description):
        if predicate not in _NAMING_COLLECTIONS or permissions.may_read(value):
            yield subject, predicate, value


def _moved_with_folder(graph: Graph, subject: Term) -> Description:
    """A move is recorded for its top only; what was below follows from that."""
    folder = subject if subject[0] == VACANT else ""
    while folder := folder.rpartition("/")[0]:
        for target in graph.values(folder, MOVED_TO):
            graph.load([target])
            found = node_ids(graph.db, [graph.entries[target].path + subject.removeprefix(folder)])
            return {MOVED_TO: tuple(map(terms.of_node, found.values()))}
    return {}


def _incoming(permissions: Permissions, subject: Term) -> Iterator[Link]:
    graph = permissions.graph
    shape = model.of(graph.db.hub).properties(graph.values(subject, TYPE))
    for predicate in dict.fromkeys(each.predicate for each in shape if each.inverse):
        found: list[Term] = []
        for batch in _candidates(permissions, predicate, subject):
            graph.load(batch)
            found += (each for each in batch if DELETED[0] not in graph.describe(each) and permissions.may_read(each))
            if len(found) >= MAX_INCOMING:
                break
        yield from ((each, predicate, subject) for each in found[:MAX_INCOMING])


def _candidates(permissions: Permissions, predicate: str, subject: Term) -> Iterator[list[Term]]:
    """The database weeds out most of what is unreadable, since a million files may point at one term."""
    graph, user = permissions.graph, permissions.user
    ids = graph.register.find([predicate, subject])
    if predicate in ids and subject in ids:
        source = statements.c.subject
        linking = select(source).where(statements.c.object == ids[subject], statements.c.predicate == ids[predicate])
        named = linking.join(entities, entities.c.id == source).where(source < 0, entities.c.modified_in.is_not(None))
        listable = tree.COLLECTION_ID.in_(access.listable(user, show_deleted=True))
        files = linking.select_from(tree.LOCATED).where(source > 0, tree.nodes.c.id == source, tree.LIVE, listable)
        for query in (named, files):
            page = query.order_by(source).limit(MAX_INCOMING)
            found = list(graph.db.execute(page).scalars())
            while found:
                yield list(terms_of(graph.db, found).values())
                found = list(graph.db.execute(page.where(source > found[-1])).scalars())
    yield from batches(system_links.subjects(graph.db, predicate, [subject]), MAX_INCOMING)


def _important(permissions: Permissions, linked: list[Term]) -> Iterator[tuple[Term, Description]]:
    graph = permissions.graph
    site = model.of(graph.db.hub)
    graph.load(linked)
    for each in filter(permissions.may_read, linked):
        said = graph.describe(each)
        wanted = (p.predicate for p in site.properties(said.get(TYPE, ())) if p.important and not p.inverse)
        yield each, {predicate: said[predicate] for predicate in wanted if predicate in said}
