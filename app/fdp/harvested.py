"""What a harvested dataset or distribution says: its source's statements, and nothing that describes this site.

One that came as DCAT keeps its statements, with our IRI as their subject. Any other has those that its `Dataset` gives.
Where the profiles demand a value that the source lacks, the document says that it is unknown.
A source's catalog is ours, and names the catalogs at the source, with their statements, as its `dct:source`.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, cast

from app.catalog import distributions, records
from app.catalog.record import Layer, Origin, Record
from app.fdp.graph import Graph, Node, relabelled
from app.store.transaction import Reader
from connectors import rdf, xml
from connectors.dataset import Dataset, Distribution
from connectors.errors import FormatError
from connectors.fdp import descriptions, navigation
from connectors.fdp.vocabulary import FDP, OLD
from connectors.formats import dcat
from connectors.formats.dcat import distributions as dcat_distributions
from connectors.formats.dcat import parties
from connectors.formats.dcat.graph import Resource
from connectors.formats.dcat.vocabulary import ADMS, SCHEMA, SKOS, UNKNOWN
from connectors.formats.tidy import tidy_distribution
from connectors.rdf import DCAT, DCT, FOAF, LDP, RDF, RDFS, BlankNode, Literal, NamedNode, Term, Triple

# These place and date the record at its source. Ours has its own, so they stay with the source's IRI.
_AT_THE_SOURCE = {
    **{each: each for each in (DCT.isPartOf, LDP.contains)},
    **{space[name]: space[name] for space in (FDP, OLD) for name in ("metadataIssued", "metadataModified")},
    # Clients find a document's record by this one.
    **dict.fromkeys((FDP.metadataIdentifier, OLD.metadataIdentifier), ADMS.identifier),
}
# Clients take any dcat:Catalog in a document for its record, and follow its links down.
_OF_ITS_CATALOGS = {RDF.type: DCT.type, **dict.fromkeys(navigation.TO_CATALOGS, DCT.hasPart)}
# A source may give these under another property, or the steward as a default of the source.
_DERIVABLE = (
    *(DCT.title, DCT.description, DCT.publisher, DCAT.landingPage, DCAT.theme, DCAT.version),
    *(DCAT.accessURL, DCAT.mediaType, DCT.format),
)


class _Source(NamedTuple):
    dataset: Resource
    # The node of each of the record's distributions, if the source has one.
    distributions: list[Resource | None]


def is_harvested(db: Reader, record: Record) -> bool:
    """Tell whether a record is a harvested dataset, or a distribution of one."""
    return _dataset_of(db, record) is not None


def statements(db: Reader, record: Record, subject: NamedNode, written: Graph) -> Graph:
    """Return what the record says. `written` holds the statements that its description gives."""
    if (record.origin, record.layer) == (Origin.HARVESTED, Layer.CATALOG) and record.source:
        written.update(_catalogs_at_the_source(db, record, subject))
    dataset = _dataset_of(db, record)
    if dataset is None:
        return written
    graph = written
    if stated := _stated(dataset, record):
        node, triples = stated
        moved = _moved(_foreign(db, triples), node, subject)
        graph = Graph(relabelled(moved, lambda number: BlankNode(f"r{record.id}-{number}")))
        _name_publishers(graph, subject)
        for predicate in _DERIVABLE:
            # A distribution takes its dataset's publisher, as any does.
            if not graph.values(subject, predicate) and (predicate != DCT.publisher or record is dataset):
                graph.update(written.below(subject, predicate))
    _say_unknown(graph, record.layer, subject)
    return graph


def _foreign(db: Reader, triples: Iterable[Triple]) -> Iterator[Triple]:
    """A source has no say about this hub's records."""
    ours = f"<{db.hub.url('/')}"
    return (each for each in triples if not str(each.subject).startswith(ours))


def _catalogs_at_the_source(db: Reader, record: Record, subject: NamedNode) -> Iterator[Triple]:
    stored = _foreign(db, rdf.parse((record.source or "").encode(), rdf.N_TRIPLES))
    graph = Graph(relabelled(stored, lambda number: BlankNode(f"r{record.id}-{number}")))
    catalogs = graph.subjects(RDF.type, DCAT.Catalog)
    yield from (Triple(subject, DCT.source, each) for each in catalogs)
    for each in graph:
        predicate = _AT_THE_SOURCE.get(each.predicate, each.predicate)
        if value := _printable(each.object):
            is_catalog = each.subject in catalogs
            yield Triple(each.subject, _OF_ITS_CATALOGS.get(predicate, predicate) if is_catalog else predicate, value)


def _dataset_of(db: Reader, record: Record) -> Record | None:
    is_file = record.origin == Origin.DERIVED and record.collection_id is None
    found = records.parent(db, record) if is_file else record
    return found if found and (found.origin, found.layer) == (Origin.HARVESTED, Layer.DATASET) else None


def _stated(dataset: Record, record: Record) -> tuple[Resource, list[Triple]] | None:
    """The source's node for the dataset or one of its distributions, and the statements that belong to it."""
    source = (
        _parsed(dataset.source, dataset.description) if dataset.source and dcat.NAMESPACE in dataset.source else None
    )
    if source is None:
        return None
    if parts := distributions.split_id(record.id) if record.origin == Origin.DERIVED else None:
        file = source.distributions[int(parts[1])]
        return (file, descriptions.statements(file)) if file else None
    node, files = source.dataset, {each.term for each in source.distributions if each}
    triples = [
        each
        for each in descriptions.statements(node, without=files)
        if each.predicate != DCAT.distribution or each.object not in files
    ]
    for publisher in [] if node.all(DCT.publisher) else parties.publishers(node)[:1]:
        triples += [Triple(cast(Node, node.term), DCT.publisher, publisher.term), *descriptions.statements(publisher)]
    return node, triples


@lru_cache(maxsize=4)
def _parsed(document: str, description: str) -> _Source | None:
    """Kept, since a dataset's distributions are described one after another."""
    try:
        node = dcat.dataset_in(document.encode())
    except FormatError:
        return None
    if node is None:
        return None
    by_address: dict[object, list[Resource]] = {}
    for each in node.all(DCAT.distribution):
        if read := tidy_distribution(dcat_distributions.read(each, node)):
            by_address.setdefault(_address(read), []).append(each)
    waiting = (by_address.get(_address(each)) for each in Dataset.from_json(description).distributions)
    return _Source(node, [each.pop(0) if each else None for each in waiting])


def _address(each: Distribution) -> object:
    return each.title, each.download_url, each.access_url


def _moved(triples: Iterable[Triple], node: Resource, subject: NamedNode) -> Iterator[Triple]:
    original = node.term if isinstance(node.term, NamedNode) else NamedNode(f"{subject.value}#original")
    is_in_data_point = bool(node.all(FDP.metadataIdentifier, OLD.metadataIdentifier))
    for each in triples:
        value = subject if each.object == node.term and not node.iri else _printable(each.object)
        if value is None:
            continue
        if each.subject != node.term:
            yield Triple(each.subject, each.predicate, value)
        elif each.predicate not in _AT_THE_SOURCE:
            yield Triple(subject, each.predicate, value)
        else:
            yield Triple(original, _AT_THE_SOURCE[each.predicate], value)
            yield Triple(subject, RDFS.seeAlso, original)
            if each.predicate == DCT.isPartOf and not is_in_data_point:
                yield Triple(subject, SCHEMA.isPartOf, value)


def _printable(value: Term | Triple) -> Term | None:
    """Without what one of the syntaxes on offer cannot hold: control characters and triple terms."""
    if not isinstance(value, Literal):
        return None if isinstance(value, Triple) else value
    if (text := xml.clean(value.value)) == value.value:
        return value
    return Literal(text, language=value.language) if value.language else Literal(text, datatype=value.datatype)


def _name_publishers(graph: Graph, subject: NamedNode) -> None:
    """Clients of a FAIR Data Point expect an agent where some catalogs give only its name."""
    for number, each in enumerate(graph.values(subject, DCT.publisher), 1):
        if isinstance(each, Literal):
            graph.remove(subject, DCT.publisher, each)
            graph.add(subject, DCT.publisher, agent := NamedNode(f"{subject.value}#publisher-{number}"))
            graph.add(agent, FOAF.name, each)


def _say_unknown(graph: Graph, layer: str, subject: NamedNode) -> None:
    demanded = {"license": (DCT.license, DCT.LicenseDocument, RDFS.label)}
    if layer == Layer.DATASET:
        demanded |= {
            "publisher": (DCT.publisher, FOAF.Agent, FOAF.name),
            "theme": (DCAT.theme, SKOS.Concept, SKOS.prefLabel),
        }
    for name, (predicate, kind, naming) in demanded.items():
        if not graph.values(subject, predicate):
            graph.add(subject, predicate, node := NamedNode(f"{subject.value}#{UNKNOWN}-{name}"))
            graph.add(node, RDF.type, kind)
            graph.add(node, naming, Literal(UNKNOWN, language="en"))
    graph.default(subject, DCAT.version, Literal(UNKNOWN))
