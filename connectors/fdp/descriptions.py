"""Cutting one dataset's statements out of a document."""

import hashlib
from collections import defaultdict
from collections.abc import Container

from connectors.fdp import navigation
from connectors.formats.dcat.graph import Resource
from connectors.rdf import DCT, BlankNode, Term, Triple

_REFINEMENTS = 4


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
