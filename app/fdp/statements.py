"""What a record says itself, before the hub adds anything.

A record written as RDF keeps every statement as its source, and its `Dataset` is read from them. So does one that was
harvested as DCAT. Any other record has only the `Dataset`, and its statements are written from that. A publication
keeps as its source what it states besides.
"""

import re
from typing import Any

from msgspec.structs import replace

from app.catalog import presentation, urls
from app.catalog.record import Layer, Origin, Record, source_digest
from app.fdp import additions, harvested, normalize
from app.fdp.graph import Graph
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors import rdf
from connectors.dataset import Dataset
from connectors.formats import dcat
from connectors.rdf import DCAT, DCT, FOAF, RDF, BlankNode, NamedNode, Triple


def subject_of(hub: Hub, record: Record) -> NamedNode:
    return NamedNode(urls.iri_of(hub, record))


def own(db: Reader, record: Record) -> Graph:
    """Return what the record says itself, without defaults or record keeping."""
    return with_stated(db, record)[0]


def with_stated(db: Reader, record: Record) -> tuple[Graph, Graph]:
    """Return what the record says itself, and the part of that which a person stated as RDF."""
    subject = subject_of(db.hub, record)
    if record.origin == Origin.HARVESTED or record.source is None or is_publication(record):
        written = _written_from(_described(db, record), record.layer, subject)
        _point_at_pages(db.hub, written, subject)
        if is_publication(record) and record.source:
            return written, additions.add_to_dataset(written, from_source(db.hub, record), subject)
        return harvested.statements(db, record, subject, written), Graph()
    graph = from_source(db.hub, record)
    if record.source_hash != source_digest(record.description):
        _follow_changes(graph, record, subject)
    return graph, graph


def is_publication(record: Record) -> bool:
    return record.origin == Origin.PUBLICATION and record.layer == Layer.DATASET


def from_source(hub: Hub, record: Record) -> Graph:
    return Graph(rdf.parse((record.source or "").encode(), rdf.TURTLE, base=hub.url("/")))


def as_source(hub: Hub, record_id: str, graph: Graph) -> str:
    """Spell statements as a record stores them. Our IRIs are relative, so the site can move."""
    base, labels = hub.url("/"), dict[BlankNode, str]()

    def spelled(term: object) -> str:
        if isinstance(term, BlankNode):
            # Documents of several records are merged, so a label must be unique among all of them.
            return labels.setdefault(term, f"_:r{re.sub('[.~]', '-', record_id)}-{len(labels)}")
        if isinstance(term, NamedNode) and term.value.startswith(base):
            return f"<./{term.value.removeprefix(base)}>"
        return str(term)

    return "".join(f"{spelled(each.subject)} {each.predicate} {spelled(each.object)} .\n" for each in graph)


def stored_fields(hub: Hub, record: Record, graph: Graph) -> dict[str, Any]:
    """Return the fields of a record that is written as these statements."""
    description = _read(graph, record.layer, subject_of(hub, record)).to_json()
    return {
        "source": as_source(hub, record.id, graph),
        "source_format": rdf.TURTLE,
        "description": description,
        "source_hash": source_digest(description),
    }


def _described(db: Reader, record: Record) -> Dataset:
    dataset = presentation.describe(db, record)
    if record.layer == Layer.DATASET and record.origin != Origin.HARVESTED and not record.dataset.publisher:
        dataset.publisher = None  # the root's, with all that it says of them
    return dataset


def _point_at_pages(hub: Hub, graph: Graph, subject: NamedNode) -> None:
    """A record's IRI has a label, which CKAN would take for the address. So an access URL gets a fragment."""
    for each in graph.take(subject, DCAT.accessURL):
        is_record = "#" not in each.value and urls.id_in(hub, each.value)
        graph.add(subject, DCAT.accessURL, NamedNode(f"{each.value}#top") if is_record else each)


def _read(graph: Graph, layer: str, subject: NamedNode) -> Dataset:
    triples = list(graph)
    if layer == Layer.DISTRIBUTION or DCAT.Distribution in graph.values(subject, RDF.type):
        triples.append(Triple(subject, DCAT.distribution, subject))
    dataset = dcat.from_triples(triples, subject)
    if dataset.landing_page == subject.value:
        dataset.landing_page = None
    return dataset


def _written_from(dataset: Dataset, layer: str, subject: NamedNode) -> Graph:
    distributions, dataset = dataset.distributions, replace(dataset, distributions=[])
    if layer == Layer.DISTRIBUTION:
        # Either would add a rights statement, and a distribution may have only one.
        dataset = replace(dataset, licenses=dataset.licenses[:1], access=None)
    graph = Graph(dcat.to_triples(dataset, subject))
    if not dataset.titles and layer == Layer.REPOSITORY:
        graph.take(subject, DCT.title)
    if not dataset.descriptions:
        graph.take(subject, DCT.description)
    if layer != Layer.DATASET:
        graph.take(subject, RDF.type)
    if layer == Layer.DISTRIBUTION and distributions:
        graph.update(
            dcat.distribution_triples(
                replace(distributions[0], title=None, description=None, licenses=[], access=None), subject
            )
        )
    if layer == Layer.CATALOG:
        graph.add(subject, FOAF.homepage, *graph.take(subject, DCAT.landingPage))
        normalize.harmonise(graph, layer, subject)
    return graph


def _follow_changes(graph: Graph, record: Record, subject: NamedNode) -> None:
    """Apply what another route changed in the description since it was written as RDF. The rest stays."""
    before = _written_from(_read(graph, record.layer, subject), record.layer, subject)
    now = _written_from(record.dataset, record.layer, subject)
    for predicate in dict.fromkeys([*before.predicates(subject), *now.predicates(subject)]):
        wanted = now.below(subject, predicate)
        if before.below(subject, predicate) != wanted:
            redescribed = (each.object for each in wanted if isinstance(each.object, NamedNode))
            graph.forget({*graph.take(subject, predicate), *redescribed} - {subject})
            graph.update(wanted)
