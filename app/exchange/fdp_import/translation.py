"""From a record's document at the source to the statements that it keeps here."""

import re
from collections.abc import Mapping

from app.catalog import urls
from app.catalog.record import ROOT_ID, Layer
from app.errors import DomainError
from app.fdp import intake, layers, services
from app.fdp.graph import Graph, Node, renamed
from app.store.hub import Hub
from connectors.fdp.vocabulary import FDP, OLD, R3D
from connectors.rdf import DCT, LDP, RDF, NamedNode, Term


class Addresses:
    """Maps the source's IRIs to ours. `base` is its persistent URL, which need not be where it is reached."""

    def __init__(self, hub: Hub, base: str, layer_by_prefix: Mapping[str, str]) -> None:
        self._hub, self.base, self._layers = hub, base.rstrip("/"), layer_by_prefix

    def key(self, iri: str) -> tuple[str, str] | None:
        """Return the layer and the id of the record that has this IRI there."""
        if iri.rstrip("/") == self.base:
            return Layer.REPOSITORY, ROOT_ID
        prefix, _, record_id = iri.removeprefix(f"{self.base}/").partition("/")
        is_record = iri.startswith(f"{self.base}/") and prefix and prefix in self._layers
        return (self._layers[prefix], record_id) if is_record and urls.is_record_id(record_id) else None

    def own_statements(self, document: Graph, there: NamedNode) -> Graph:
        """Take out what the source's software adds and ours adds anew, and put the rest under our IRIs."""
        graph, key = Graph(map(intake.checked, document)), self.key(there.value)
        if not key or not graph.predicates(there):
            raise DomainError("Its document does not describe it.")
        self._drop_upkeep(graph, there, is_root=key[1] == ROOT_ID)
        subject, described = NamedNode(urls.iri(self._hub, *key)), set(graph.described())

        def rename(node: Node) -> Node:
            if not isinstance(node, NamedNode) or not node.value.startswith(self.base):
                return node
            address, mark, fragment = node.value.partition("#")
            found = self.key(address)
            here = NamedNode(urls.iri(self._hub, *found) + mark + fragment) if found else node
            is_part = bool(fragment and found) or node.value.startswith(f"{there.value}/metrics/")
            if node in described and is_part and (not found or intake.is_managed(self._hub, here, subject)):
                # Here a document describes only its own nodes, and some names in it are the hub's.
                name = re.sub(r"[^\w-]+", "-", node.value.removeprefix(there.value).removeprefix(self.base))
                return NamedNode(f"{subject.value}#given-{name.strip('-')}")
            return here

        return Graph(renamed(graph, rename))

    def _drop_upkeep(self, graph: Graph, there: NamedNode, *, is_root: bool) -> None:
        gone: list[Term] = [*graph.nodes(there, FDP.metadataIdentifier), *graph.nodes(there, OLD.metadataIdentifier)]
        for container in graph.subjects(LDP.membershipResource, there):
            for relation in graph.nodes(container, LDP.hasMemberRelation):
                for child in graph.nodes(container, LDP.contains):
                    graph.remove(there, NamedNode(relation.value), child)
            gone.append(container)
        for each in graph.nodes(there, DCT.conformsTo):
            if each.value.startswith(f"{self.base}/profile/"):
                graph.remove(there, DCT.conformsTo, each)
                gone.append(each)
        for each in graph.nodes(there, DCT.isPartOf):
            if self.key(each.value):
                graph.remove(there, DCT.isPartOf, each)
        of_root = (*services.FIXED_ON_ROOT, R3D.repositoryIdentifier, FDP.fdpSoftwareVersion) if is_root else ()
        for predicate in (*layers.RECORD_KEEPING, *of_root):
            graph.take(there, predicate)
        graph.forget(each for each in gone if each != there)


def root_of(document: Graph) -> NamedNode:
    """Find the node that the source's first document is about."""
    kinds = layers.CLASSES[Layer.REPOSITORY][:3]
    found = (node for kind in kinds for node in document.subjects(RDF.type, kind) if isinstance(node, NamedNode))
    if root := next(found, None):
        return root
    raise DomainError("This address does not describe a FAIR Data Point. Give the address of its root.")


def children_of(document: Graph, there: NamedNode) -> list[NamedNode]:
    """List what the containers hold. They also name the drafts that the source will not show."""
    listed = (
        each for node in document.subjects(LDP.membershipResource, there) for each in document.nodes(node, LDP.contains)
    )
    return [each for each in dict.fromkeys(listed) if isinstance(each, NamedNode)]
