"""A record as one document that satisfies the specification of 2016, version 1.2 and DCAT-AP 3."""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property

from app.accounts.user import User
from app.catalog import browsing, records, urls
from app.catalog.record import PARENT_LAYER, Layer, Record
from app.fdp import defaults, layers, profiles, rights, services, statements
from app.fdp.defaults import Heritage
from app.fdp.graph import Graph
from app.fdp.vocabulary import DATACITE
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader
from connectors import times
from connectors.fdp.vocabulary import FDP, OLD, R3D
from connectors.rdf import DCT, FOAF, LDP, RDF, XSD, Literal, NamedNode, Triple


@per_hub
def _root_heritage(hub: Hub) -> dict[tuple[str, str | None], Heritage]:
    """By what the root says. Every document needs it, and it hardly ever changes."""
    return {}


class Documents:
    """Describes records from one snapshot, and remembers what their ancestors hand down."""

    def __init__(self, db: Reader) -> None:
        self.db, self.hub = db, db.hub
        self._of_datasets: dict[str | None, Heritage] = {}

    def whole(self, visitor: User | None, record: Record) -> Iterator[Triple]:
        """The document at the record's IRI, as this visitor may see it."""
        graph, subject = self.description(record), statements.subject_of(self.hub, record)
        if visitor:
            rights.name_readers(self.db, visitor, record, graph, subject)
        return self.with_children(visitor, record, graph)

    def with_children(self, visitor: User | None, record: Record, description: Graph) -> Iterator[Triple]:
        subject = statements.subject_of(self.hub, record)
        children = {layer: self._children(visitor, record, layer) for layer in layers.child_layers(record.layer)}
        triples = list(description)
        # The links follow the subject's other statements, so that Turtle shows it once.
        yield from (each for each in triples if each.subject == subject)
        for layer, nodes in children.items():
            yield from (Triple(subject, link, node) for link in layers.LINKS[layer] for node in nodes)
        yield from (each for each in triples if each.subject != subject)
        for layer, nodes in children.items():
            container, contains = layers.container(subject, layer), LDP.contains
            yield from (Triple(container, contains, node) for node in nodes)

    def description(self, record: Record, own: Graph | None = None) -> Graph:
        """All but the links to children. `own` stands in for the stored statements, and is filled in."""
        graph = Graph()
        subject = statements.subject_of(self.hub, record)
        graph.add(subject, RDF.type, *layers.CLASSES[record.layer])
        graph.update(statements.own(self.db, record) if own is None else own)
        defaults.fill(graph, record.layer, subject, self._heritage(record), self.hub.settings)
        self._add_record_keeping(graph, record, subject)
        rights.state(self.db, record, graph, subject)
        services.advertise(self.hub, record, graph, subject)
        defaults.type_values(graph, subject)
        _add_containers(graph, record.layer, subject)
        return graph

    def links_from_parent(self, record: Record) -> list[Triple]:
        if not record.parent_id:
            return []
        parent, child = self._parent(record), statements.subject_of(self.hub, record)
        direct = [Triple(parent, link, child) for link in layers.LINKS[record.layer]]
        return [*direct, Triple(layers.container(parent, record.layer), LDP.contains, child)]

    def _parent(self, record: Record) -> NamedNode:
        return NamedNode(urls.iri(self.hub, PARENT_LAYER[record.layer], record.parent_id or ""))

    def _children(self, visitor: User | None, record: Record, layer: str) -> list[NamedNode]:
        start = urls.iri(self.hub, layer, "")
        return [NamedNode(start + each) for each in browsing.child_ids(self.db, visitor, record, layer)]

    def _add_record_keeping(self, graph: Graph, record: Record, subject: NamedNode) -> None:
        identifier = NamedNode(f"{subject.value}#identifier")
        issued, modified = _moment(record.created_at), _moment(record.modified_at)
        graph.add(subject, DCT.conformsTo, profiles.iri(self.hub, record.layer))
        for namespace in (FDP, OLD):
            graph.add(subject, namespace.metadataIdentifier, identifier)
            graph.add(subject, namespace.metadataIssued, issued)
            graph.add(subject, namespace.metadataModified, modified)
        graph.add(identifier, RDF.type, DATACITE.Identifier)
        graph.add(identifier, DCT.identifier, Literal(subject.value))
        if record.layer in (Layer.REPOSITORY, Layer.CATALOG):
            graph.default(subject, DCT.issued, issued)
            graph.default(subject, DCT.modified, modified)
        if record.parent_id:
            graph.add(subject, DCT.isPartOf, self._parent(record))
        else:
            graph.default(subject, R3D.repositoryIdentifier, identifier)

    def _heritage(self, record: Record) -> Heritage:
        settings = self.hub.settings
        if record.layer in layers.BELOW_DATASET:
            if record.parent_id not in self._of_datasets and (dataset := records.parent(self.db, record)):
                self._of_datasets[record.parent_id] = self._handed_down(dataset)
            return self._of_datasets[record.parent_id]
        if record.layer == Layer.REPOSITORY:
            site = NamedNode(self.hub.url("/fdp#publisher"))
            about = [Triple(site, RDF.type, FOAF.Organization), Triple(site, FOAF.name, Literal(settings.site_name))]
            return Heritage(site, about, NamedNode(settings.fdp_license))
        root = self._of_root
        if record.layer == Layer.CATALOG:
            return root
        return Heritage(root.publisher, root.about_publisher, NamedNode(settings.fdp_data_license))

    @cached_property
    def _of_root(self) -> Heritage:
        root, known = records.root(self.db), _root_heritage(self.hub)
        said = (root.description, root.source)
        if (found := known.get(said)) is None:
            known.clear()
            found = known[said] = self._handed_down(root)
        return found

    def _handed_down(self, record: Record) -> Heritage:
        graph, subject = statements.own(self.db, record), statements.subject_of(self.hub, record)
        defaults.fill(graph, record.layer, subject, self._heritage(record), self.hub.settings)
        node = graph.nodes(subject, DCT.publisher)[0]
        # A blank node is one document's own, so the heirs get a name for it.
        name = node if isinstance(node, NamedNode) else NamedNode(f"{subject.value}#publisher")
        about = [
            Triple(name, each.predicate, each.object) if each.subject == node else each for each in graph.about(node)
        ]
        return Heritage(name, about, graph.values(subject, DCT.license)[0])


def _add_containers(graph: Graph, layer: str, subject: NamedNode) -> None:
    for child in layers.child_layers(layer):
        container = layers.container(subject, child)
        graph.add(container, RDF.type, LDP.DirectContainer)
        graph.add(container, DCT.title, Literal(f"{layers.label(child)}s", language="en"))
        graph.add(container, LDP.membershipResource, subject)
        graph.add(container, LDP.hasMemberRelation, layers.LINKS[child][0])


def _moment(at: datetime) -> Literal:
    return Literal(times.to_the_millisecond(at), datatype=XSD.dateTime)
