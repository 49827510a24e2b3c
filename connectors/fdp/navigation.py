"""What a document is about and where it leads. Links are followed downwards only."""

from collections.abc import Iterator

from connectors.fdp.vocabulary import FDP, HYDRA, OLD, R3D
from connectors.formats.dcat.graph import Graph, Resource
from connectors.rdf import DCAT, DCT, FOAF, LDP, RDF, RDFS, NamedNode

DATASETS = (DCAT.Dataset, DCAT.DatasetSeries)
CATALOGS = (DCAT.Catalog, R3D.Repository, FDP.FAIRDataPoint, FDP.MetadataService)
_TO_CATALOGS = (FDP.metadataCatalog, OLD.metadataCatalog, R3D.dataCatalog, DCAT.catalog)
_TO_DATASETS = (DCAT.dataset, DCAT.seriesMember)
_NOT_FOLLOWED = (DCAT.distribution, DCAT.service)
_MERE_MENTION = {RDF.type, DCT.title, RDFS.label}


def is_dataset(node: Resource) -> bool:
    # DCAT makes every catalog a dataset, and some publishers say so.
    return node.is_a(*DATASETS) and not node.is_a(*CATALOGS)


def is_described(node: Resource) -> bool:
    return bool(node.properties.keys() - _MERE_MENTION)


def catalogs_in(graph: Graph) -> list[Resource]:
    leading = {*_TO_CATALOGS, DCAT.dataset}
    subjects = (each.subject for each in graph if each.predicate in leading)
    linking = [Resource(graph, each) for each in dict.fromkeys(subjects) if isinstance(each, NamedNode)]
    return list({each.term: each for each in graph.instances(*CATALOGS) + linking if not is_dataset(each)}.values())


def is_data_point_layer(node: Resource) -> bool:
    """In a FAIR Data Point each record has a document of its own, whatever its parent says about it."""
    return bool(node.all(FDP.metadataIdentifier, OLD.metadataIdentifier))


def children(parent: Resource) -> Iterator[tuple[Resource, bool]]:
    """Each member of a catalog or series, and whether the link says that it is a dataset."""
    for each in parent.all(*_TO_DATASETS):
        yield each, True
    for entry in parent.all(DCAT.record):
        for each in entry.all(FOAF.primaryTopic):
            yield each, True
    if is_dataset(parent):
        return
    for each in parent.all(*_TO_CATALOGS, DCT.hasPart, LDP.contains):
        yield each, False
    for container in _containers(parent):
        relations = [each.term for each in container.all(LDP.hasMemberRelation)]
        if not any(each in _NOT_FOLLOWED for each in relations):
            for each in container.all(LDP.contains):
                yield each, DCAT.dataset in relations


def distributions(dataset: Resource) -> list[Resource]:
    found = dataset.all(DCAT.distribution)
    if not found and is_data_point_layer(dataset):
        for container in _containers(dataset):
            if DCAT.distribution.value in container.texts(LDP.hasMemberRelation):
                found += container.all(LDP.contains)
    return found


def next_pages(graph: Graph) -> list[str]:
    links = (each.object for each in graph if each.predicate in (HYDRA.next, HYDRA.nextPage))
    return [text for each in links if (text := getattr(each, "value", None))]


def _containers(parent: Resource) -> list[Resource]:
    containers = parent.graph.instances(LDP.DirectContainer, LDP.BasicContainer, LDP.Container)
    return [each for each in containers if each.text(LDP.membershipResource) in (parent.iri, None)]
