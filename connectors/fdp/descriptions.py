"""Cutting one dataset's or catalog's statements out of a document."""

import hashlib
from collections import defaultdict
from collections.abc import Container
from typing import Any, NamedTuple

from connectors.fdp import navigation
from connectors.formats.dcat.documents import NO_BASE
from connectors.formats.dcat.graph import Resource
from connectors.rdf import DCAT, DCT, LDP, RDF, BlankNode, Literal, NamedNode, Term, Triple

_REFINEMENTS = 4
_CATALOG = BlankNode("catalog")
_LISTING = (DCAT.dataset, DCAT.record, LDP.contains)


class Catalog(NamedTuple):
    key: str
    statements: list[Triple]


def statements(start: Resource, without: Container[Term] = ()) -> list[Triple]:
    """List all that can be reached from `start` without entering another dataset, a catalog or one of `without`."""
    triples: list[Triple] = []
    reached, pending = {start.term}, [start]
    for node in pending:
        triples += node.graph.about(node.term)
        for value in node.all(*node.properties):
            if value.term not in reached and value.properties and value.term not in without and not _is_record(value):
                reached.add(value.term)
                pending.append(value)
    return triples


def key(dataset: Resource) -> str:
    """What tells the dataset apart in its source. Plain catalogs may give it no IRI."""
    return dataset.iri or dataset.text(DCT.identifier) or dataset.label or ""


def fingerprint(triples: list[Triple]) -> str:
    """The same for the same statements, whatever their order and the names of their blank nodes."""
    names: dict[object, str] = {}

    def spelled(term: object) -> str:
        return names.get(term, "_") if isinstance(term, BlankNode) else str(term)

    about_blank_nodes = [each for each in triples if isinstance(each.subject, BlankNode)]
    for _ in range(_REFINEMENTS):
        said: dict[object, list[str]] = defaultdict(list)
        for each in about_blank_nodes:
            said[each.subject].append(f"{each.predicate} {spelled(each.object)}")
        names = {node: _digest(lines) for node, lines in said.items()}
    return _digest([f"{spelled(each.subject)} {each.predicate} {spelled(each.object)}" for each in triples])


def _digest(lines: list[str]) -> str:
    return hashlib.sha256("\n".join(sorted(set(lines))).encode()).hexdigest()


def _is_record(node: Resource) -> bool:
    return node.is_a(*navigation.DATASETS, *navigation.CATALOGS)


def renamed(node: Resource, name: NamedNode) -> list[Triple]:
    """List a node's statements under the name by which it was linked, where its document spells that otherwise."""
    return [
        Triple(name, each.predicate, each.object) if each.subject == node.term else each for each in statements(node)
    ]


def catalog(node: Resource) -> Catalog:
    """Cut out what a catalog says of itself, without the list of its datasets."""
    listed = {each.term for each in node.all(*_LISTING)}
    listed |= {each.term for each in node.all(DCT.hasPart) if navigation.is_dataset(each)}
    said = statements(node, without=listed)
    return Catalog(key(node), [each for each in said if each.subject != node.term or each.object not in listed])


def catalog_publisher(catalog: Resource) -> list[Triple]:
    """Cut out what a catalog says of its publisher, with a blank node in its place."""
    for publisher in catalog.known(DCT.publisher)[:1]:
        return [Triple(_CATALOG, DCT.publisher, publisher.term), *statements(publisher)]
    return []


def listed_by(publisher: list[Triple], dataset: NamedNode | BlankNode) -> list[Triple]:
    """Tie what `catalog_publisher` gave to a dataset."""
    return (
        [Triple(_CATALOG, RDF.type, DCAT.Catalog), Triple(_CATALOG, DCAT.dataset, dataset), *publisher]
        if publisher
        else []
    )


def as_document(dataset: Resource) -> list[Triple]:
    """List all that a file says of a dataset. A file has no address, so its relative IRIs become blank nodes."""
    triples = statements(dataset)
    if not dataset.all(DCT.publisher) and not isinstance(dataset.term, Literal):
        for catalog in dataset.graph.subjects(DCAT.dataset, dataset.term)[:1]:
            triples += listed_by(catalog_publisher(catalog), dataset.term)
    blanks: dict[object, BlankNode] = defaultdict(BlankNode)

    def placed(term: Any) -> Any:
        is_local = term == _CATALOG or (isinstance(term, NamedNode) and term.value.startswith(NO_BASE))
        return blanks[term] if is_local else term

    return [Triple(placed(each.subject), each.predicate, placed(each.object)) for each in triples]
