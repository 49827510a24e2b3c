"""The statements that a publication makes besides its fields, for a site's profile.

They are Turtle about `<>`. What they say of `<#distribution>` holds for each of its distributions.
"""

from collections.abc import Iterable, Iterator

from app.errors import DomainError
from app.fdp import intake, layers
from app.fdp.graph import Graph, Node, renamed
from app.fdp.vocabulary import PREFIXES, prefixes_in, short_name, with_usual_prefixes
from app.store.hub import Hub
from connectors import rdf
from connectors.errors import FormatError
from connectors.formats.dcat.vocabulary import VCARD
from connectors.rdf import DCAT, DCT, FOAF, BlankNode, NamedNode, Term, Triple

_DECLARED = tuple(f"@prefix {prefix}: <{iri}> ." for prefix, iri in PREFIXES.items())
# The publication's fields, its files and the access rule decide these.
_OF_THE_HUB = (DCT.accessRights, DCT.license, DCT.isPartOf, DCAT.distribution, *layers.RECORD_KEEPING)
OF_EACH_FILE = (DCT.title, DCAT.accessURL, DCAT.downloadURL, DCAT.byteSize, DCAT.mediaType, DCT.format, *_OF_THE_HUB)
PARTIES = (DCT.creator, DCT.contributor, DCT.publisher, DCAT.contactPoint)


def each_distribution(subject: NamedNode) -> NamedNode:
    return NamedNode(f"{subject.value}#distribution")


def parse(hub: Hub, text: str, subject: NamedNode) -> Graph:
    """Read statements about a publication, or refuse them with the cause. The usual prefixes are declared."""
    try:
        triples = rdf.parse(with_usual_prefixes(text), rdf.TURTLE, base=subject.value)
        graph = Graph(map(intake.checked, triples))
    except (FormatError, DomainError) as error:
        raise DomainError(f"statements: {error}", field="statements") from error
    shared = each_distribution(subject)
    taken = [
        each
        for node, own in ((subject, _OF_THE_HUB), (shared, OF_EACH_FILE))
        for each in own
        if graph.values(node, each)
    ]
    reached = {each.subject for node in (subject, shared) for each in reachable(graph, node)}
    foreign = [each for each in graph.described() if each not in reached or intake.is_managed(hub, each, subject)]
    if taken:
        raise DomainError(
            f"statements: {short_name(taken[0].value)} comes from the publication's fields and files.",
            field="statements",
        )
    if foreign:
        raise DomainError(
            f"statements: {foreign[0]} is not the dataset, which is <>, or a part of its description.",
            field="statements",
        )
    return graph


def as_text(graph: Graph, subject: NamedNode) -> str:
    """Write statements as `parse` reads them, with our own IRIs relative so that the site can move."""
    triples = list(graph)
    text = rdf.serialize(triples, rdf.TURTLE, prefixes_in(triples), base=subject.value).decode()
    return "".join(
        line for line in text.splitlines(keepends=True) if not line.startswith((f"@base <{subject.value}>", *_DECLARED))
    )


def add_to_dataset(graph: Graph, stated: Graph, subject: NamedNode) -> Graph:
    """Add the statements to those that the fields give, and return them as they were added.

    A party of the same name as one in the fields is that party, which so gets its further details.
    """
    same: dict[Node, Node] = {}
    for predicate in PARTIES:
        free = graph.nodes(subject, predicate)
        for node in stated.nodes(subject, predicate):
            if match := next((each for each in free if name_of(graph, each) == name_of(stated, node)), None):
                free.remove(match)
                same[node] = match
                for naming in (FOAF.name, VCARD.fn):
                    if stated.values(node, naming):
                        graph.take(match, naming)
    added = Graph(renamed(reachable(stated, subject), lambda node: same.get(node, node)))
    graph.update(added)
    return added


def for_distribution(stated: Graph, dataset: NamedNode, subject: NamedNode) -> Graph:
    """Return what a publication's statements say of one of its distributions."""
    shared = each_distribution(dataset)
    return Graph(moved(reachable(stated, shared), dataset, subject, shared))


def moved(triples: Iterable[Triple], document: NamedNode, subject: NamedNode, node: Node) -> Iterator[Triple]:
    """Say of `subject` what another record's document says of `node`, with parts that are its own."""

    def rename(each: Node) -> Node:
        if each == node:
            return subject
        if isinstance(each, BlankNode):
            return BlankNode(f"{each.value}-{subject.value.rpartition('/')[2]}")
        part = each.value.removeprefix(f"{document.value}#")
        return each if part == each.value else NamedNode(f"{subject.value}#given-{part}")

    return renamed(triples, rename)


def reachable(
    graph: Graph, start: Node, predicates: Iterable[NamedNode] | None = None, *, stop: Node | None = None
) -> list[Triple]:
    """List what is said of a node, or only with these predicates, and of all that this leads to."""
    chosen = graph.predicates(start) if predicates is None else predicates
    found = [Triple(start, predicate, value) for predicate in chosen for value in graph.values(start, predicate)]
    seen: set[object] = {start, stop}
    for each in found:
        if isinstance(node := each.object, NamedNode | BlankNode) and node not in seen:
            seen.add(node)
            found += (
                Triple(node, predicate, value)
                for predicate in graph.predicates(node)
                for value in graph.values(node, predicate)
            )
    return found


def name_of(graph: Graph, node: Term) -> str:
    names = (*graph.values(node, FOAF.name), *graph.values(node, VCARD.fn))
    return " ".join(names[0].value.split()) if names else ""
