"""A record as one document that satisfies the specification of 2016, version 1.2 and DCAT-AP 3."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cached_property

from app.accounts.user import User
from app.catalog import browsing, distributions, files, records, urls
from app.catalog.record import Layer, Origin, Record
from app.fdp import additions, defaults, harvested, layers, profiles, rights, series, services, statements
from app.fdp.defaults import Heritage
from app.fdp.graph import Graph, renamed
from app.fdp.model import current, vocabularies
from app.fdp.model.current import Model, RecordType
from app.fdp.shapes.fitting import Fitting
from app.fdp.shapes.shape import Shape
from app.fdp.vocabulary import DATACITE
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader
from connectors import times
from connectors.fdp.vocabulary import FDP, OLD, R3D
from connectors.rdf import DCAT, DCT, FOAF, LDP, RDF, XSD, Literal, NamedNode, Triple

# The hub states these of a publication whether or not a person gave any.
_WRITTEN_UNASKED = (DCT.type, DCT.identifier, DCAT.landingPage)


@per_hub
def _root_heritage(hub: Hub) -> dict[tuple[str, str | None], Heritage]:
    """By what the root says. Every document needs it, and it hardly ever changes."""
    return {}


class Documents:
    """Describes records from one snapshot, and remembers what their ancestors hand down.

    `model` stands in for the one in force, and `unsaved` are records that are only being tried.
    """

    def __init__(self, db: Reader, model: Model | None = None, *, unsaved: Iterable[Record] = ()) -> None:
        self.db, self.hub, self.model = db, db.hub, model or current.of(db)
        self._records: dict[str | None, Record | None] = {each.id: each for each in unsaved}
        self._of_datasets: dict[str | None, Heritage] = {}
        self._descriptions: dict[str, Graph] = {}

    def type_of(self, record: Record) -> RecordType:
        return self.model.types[record.layer]

    def whole(self, visitor: User | None, record: Record) -> Iterator[Triple]:
        """Yield the document at the record's IRI, as this visitor may see it."""
        graph, subject = self.description(record), statements.subject_of(self.hub, record)
        if visitor:
            rights.name_readers(self.db, visitor, record, graph, subject)
        return self.with_children(visitor, record, graph)

    def with_children(self, visitor: User | None, record: Record, description: Graph) -> Iterator[Triple]:
        subject, places = statements.subject_of(self.hub, record), self.type_of(record).children
        children = {layer: self._children(visitor, record, layer) for layer in places}
        triples = list(description)
        # The links follow the subject's other statements, so that Turtle shows it once.
        yield from (each for each in triples if each.subject == subject)
        for layer, nodes in children.items():
            yield from (Triple(subject, link, node) for link in places[layer].relations for node in nodes)
        for key in series.member_keys(self.db, visitor, record) if record.layer == Layer.DATASET_SERIES else ():
            yield Triple(subject, DCAT.seriesMember, NamedNode(urls.iri(self.hub, *key)))
        yield from (each for each in triples if each.subject != subject)
        for layer, nodes in children.items():
            container, contains = layers.container(subject, layer), LDP.contains
            yield from (Triple(container, contains, node) for node in nodes)

    def description(self, record: Record, own: Graph | None = None) -> Graph:
        """Return all but the links to children. `own` stands in for the stored statements."""
        kind, subject = self.type_of(record), statements.subject_of(self.hub, record)
        own, stated = statements.with_stated(self.db, record) if own is None else (own, own)
        is_fitted = kind.profile.is_custom and not self._is_harvested(record)
        if record.origin == Origin.DERIVED and record.collection_id is not None:
            stated = self._from_publication(record, own, subject)
        graph = Graph()
        graph.add(subject, RDF.type, *kind.classes)
        graph.update(own)
        if is_fitted:
            _add_profile_defaults(graph, kind, subject)
        defaults.fill(graph, kind.base, subject, self._heritage(record), self.hub.settings)
        self._add_record_keeping(graph, record, subject)
        rights.state(self.db, record, graph, subject, kind.base)
        services.advertise(self.hub, record, graph, subject)
        if is_fitted and record.origin == Origin.DERIVED:
            self._add_required(graph, record, subject)
        if is_fitted or (self.model.vocabularies and not self._is_harvested(record)):
            vocabularies.describe_values(self.db, self.model, graph, subject)
        defaults.type_values(graph, subject)
        if is_fitted:

            def is_addition(each: Triple) -> bool:
                return each not in stated and (each not in own or each.predicate in _WRITTEN_UNASKED)

            Fitting(kind.profile.shapes, graph, stated, is_addition).apply(subject)
        _add_containers(graph, kind, subject)
        return graph

    def links_from_parent(self, record: Record) -> list[Triple]:
        if not record.parent_id:
            return []
        above, child = self.parent_type(record), statements.subject_of(self.hub, record)
        parent = NamedNode(urls.iri(self.hub, above.layer, record.parent_id))
        direct = [Triple(parent, link, child) for link in above.children[record.layer].relations]
        return [*direct, Triple(layers.container(parent, record.layer), LDP.contains, child)]

    def parent_type(self, record: Record) -> RecordType:
        possible = self.type_of(record).parents
        return self.type_of(parent) if len(possible) != 1 and (parent := self._parent(record)) else possible[0]

    def derived(self, dataset: Record) -> list[Record]:
        """List the dataset's distributions that have no row, without those that the profile has no place for."""
        found = distributions.derived_records(self.db, dataset)
        is_choosy = dataset.collection_id is not None and self.refuses_empty_files
        return [each for each in found if not is_choosy or each.dataset.distributions[0].size != 0]

    @cached_property
    def size_shape(self) -> Shape | None:
        """What the site's profile says of a distribution's size."""
        kind = self.model.types[Layer.DISTRIBUTION]
        return (
            next((each for each in kind.properties if each.path == DCAT.byteSize), None)
            if kind.profile.is_custom
            else None
        )

    @cached_property
    def refuses_empty_files(self) -> bool:
        check, nothing = self.model.types[Layer.DISTRIBUTION].profile, Literal("0", datatype=XSD.nonNegativeInteger)
        return bool(
            self.size_shape and self.size_shape.bounds and check.quick_check.refuses(Graph(), self.size_shape, nothing)
        )

    def _parent(self, record: Record) -> Record | None:
        if record.parent_id not in self._records:
            self._records[record.parent_id] = records.parent(self.db, record)
        return self._records[record.parent_id]

    def _is_harvested(self, record: Record) -> bool:
        return record.origin == Origin.HARVESTED or harvested.is_harvested(self.db, record)

    def _children(self, visitor: User | None, record: Record, layer: str) -> list[NamedNode]:
        start = urls.iri(self.hub, layer, "")
        return [NamedNode(start + each) for each in self.child_ids(visitor, record, layer)]

    def child_ids(self, visitor: User | None, record: Record, layer: str) -> list[str]:
        """List the children of one layer that the record's document links."""
        found = browsing.child_ids(self.db, visitor, record, layer)
        if layer == Layer.DISTRIBUTION and record.collection_id is not None and self.refuses_empty_files:
            empty = {key for key, each in distributions.derived(self.db, record).items() if each.size == 0}
            found = [each for each in found if each not in empty]
        return found

    def _from_publication(self, record: Record, own: Graph, subject: NamedNode) -> Graph:
        """Add what the publication states of each of its distributions, and return that."""
        dataset = self._parent(record)
        if dataset and str(DCT.publisher) in (dataset.source or ""):
            own.forget(own.take(subject, DCT.publisher))  # it is handed down, with all its details
        if not dataset or "#distribution>" not in (dataset.source or ""):
            return Graph()
        of_dataset = statements.from_source(self.hub, dataset), statements.subject_of(self.hub, dataset)
        stated = additions.for_distribution(*of_dataset, subject)
        for predicate in stated.predicates(subject):
            own.take(subject, predicate)
        own.update(stated)
        return stated

    def _add_required(self, graph: Graph, record: Record, subject: NamedNode) -> None:
        """Give a derived distribution what the profile requires: its dataset's value, or else the default."""
        dataset = self._parent(record)
        for shape in self.type_of(record).properties:
            if dataset is None or not shape.min_count or graph.values(subject, path := shape.predicate):
                continue
            if path == DCAT.byteSize and record.collection_id:
                # The ZIP is made as it is sent, and DCAT allows an estimate.
                total = max(1, files.totals(self.db, record.collection_id).size)
                graph.add(subject, path, Literal(str(total), datatype=XSD.nonNegativeInteger))
                continue
            if dataset.id not in self._descriptions:
                self._descriptions[dataset.id] = self.description(dataset)
            above = statements.subject_of(self.hub, dataset)
            inherited = additions.reachable(self._descriptions[dataset.id], above, [path])
            graph.update(additions.moved(inherited, above, subject, above))
            if not inherited:
                graph.add(subject, path, *(shape.has_values or shape.defaults))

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
            graph.add(
                subject, DCT.isPartOf, NamedNode(urls.iri(self.hub, self.parent_type(record).layer, record.parent_id))
            )
        else:
            graph.default(subject, R3D.repositoryIdentifier, identifier)

    def _heritage(self, record: Record) -> Heritage:
        settings = self.hub.settings
        if self.type_of(record).base in layers.BELOW_DATASET and (parent := self._parent(record)) and parent.parent_id:
            if parent.id not in self._of_datasets:
                self._of_datasets[parent.id] = self._handed_down(parent)
            return self._of_datasets[parent.id]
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
        heritage = self._heritage(record)
        defaults.fill(graph, self.type_of(record).base, subject, heritage, self.hub.settings)
        licence = graph.values(subject, DCT.license)[0]
        if not (publishers := graph.nodes(subject, DCT.publisher)):
            return Heritage(heritage.publisher, heritage.about_publisher, licence)
        # A blank node is one document's own, so the heirs get a name for it.
        node = publishers[0]
        name = node if isinstance(node, NamedNode) else NamedNode(f"{subject.value}#publisher")
        about = renamed(additions.reachable(graph, node, stop=subject), lambda each: name if each == node else each)
        return Heritage(name, [*about], licence)


def _add_profile_defaults(graph: Graph, kind: RecordType, subject: NamedNode) -> None:
    """The profile's default theme goes before the hub's. Its default licence never does: that could open data."""
    for shape in kind.properties:
        if shape.path in (DCAT.theme, DCAT.themeTaxonomy) and not graph.values(subject, shape.predicate):
            graph.add(subject, shape.predicate, *shape.defaults)


def _add_containers(graph: Graph, kind: RecordType, subject: NamedNode) -> None:
    for child, place in kind.children.items():
        container = layers.container(subject, child)
        graph.add(container, RDF.type, LDP.DirectContainer)
        graph.add(container, DCT.title, Literal(place.view.title, language="en"))
        graph.add(container, LDP.membershipResource, subject)
        graph.add(container, LDP.hasMemberRelation, place.relations[0])


def _moment(at: datetime) -> Literal:
    return Literal(times.to_the_millisecond(at), datatype=XSD.dateTime)
