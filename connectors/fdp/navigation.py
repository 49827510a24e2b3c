"""What a document is about and where it leads. Links are followed downwards only."""

from collections.abc import Iterator
from typing import cast

from connectors.fdp.vocabulary import FDP, HYDRA, OLD, R3D
from connectors.formats.dcat.graph import Graph, Resource
from connectors.rdf import DCAT, DCT, FOAF, LDP, RDF, RDFS, NamedNode, Term

DATASETS = (DCAT.Dataset, DCAT.DatasetSeries)
CATALOGS = (DCAT.Catalog, R3D.Repository, FDP.FAIRDataPoint, FDP.MetadataService)
TO_CATALOGS = (FDP.metadataCatalog, OLD.metadataCatalog, R3D.dataCatalog, DCAT.catalog)
_TO_DATASETS = (DCAT.dataset, DCAT.seriesMember)
_BETWEEN_DATASETS = (*_TO_DATASETS, DCAT.inSeries)
_CONTAINERS = (LDP.DirectContainer, LDP.BasicContainer, LDP.Container)
_MERE_MENTION = {RDF.type, DCT.title, RDFS.label}


def is_dataset(node: Resource) -> bool:
    # DCAT makes every catalog a dataset, and some publishers say so. A site's own kind of dataset shows by its files.
    return (node.is_a(*DATASETS) or DCAT.distribution in node.properties) and not node.is_a(*CATALOGS)


def is_described(node: Resource) -> bool:
    return bool(node.properties.keys() - _MERE_MENTION)


def catalogs_in(graph: Graph) -> list[Resource]:
    leading = {*TO_CATALOGS, DCAT.dataset}
    subjects = (each.subject for each in graph if each.predicate in leading)
    linking = [Resource(graph, each) for each in dict.fromkeys(subjects) if isinstance(each, NamedNode)]
    return list({each.term: each for each in graph.instances(*CATALOGS) + linking if not is_dataset(each)}.values())


def parents_in(graph: Graph) -> list[Resource]:
    """List the catalogs of a document, and all else that is no dataset and contains something."""
    containers = [Resource(graph, cast(Term, each)) for each, about in graph.index.items() if LDP.contains in about]
    owners = [owner for each in containers for owner in each.all(LDP.membershipResource) or [each]]
    return list({each.term: each for each in catalogs_in(graph) + owners if not is_dataset(each)}.values())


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
        yield from ((each, True) for relation, each in contained(parent) if relation in _BETWEEN_DATASETS)
        return
    for each in parent.all(*TO_CATALOGS, DCT.hasPart):
        yield each, False
    yield from ((each, relation == DCAT.dataset) for relation, each in contained(parent))


def distributions(dataset: Resource) -> list[Resource]:
    listed = dataset.all(DCAT.distribution) + [
        each for relation, each in contained(dataset) if relation == DCAT.distribution
    ]
    return list({each.term: each for each in listed}.values())


def parts(node: Resource) -> Iterator[tuple[NamedNode, Resource]]:
    """What a dataset or one of its parts contains by any other relation. Only its document tells what it is."""
    known = (DCAT.distribution, *_BETWEEN_DATASETS) if is_dataset(node) else ()
    return ((relation, each) for relation, each in contained(node) if relation not in known)


def contained(parent: Resource) -> Iterator[tuple[NamedNode, Resource]]:
    """Each target of the parent's `ldp:contains`, with the relation by which it is a member."""
    yield from ((DCT.hasPart, each) for each in parent.all(LDP.contains))
    for container in _containers(parent):
        relations = (each.term for each in container.all(LDP.hasMemberRelation))
        relation = next((each for each in relations if isinstance(each, NamedNode)), DCT.hasPart)
        yield from ((relation, each) for each in container.all(LDP.contains))


def next_pages(graph: Graph) -> list[str]:
    links = (each.object for each in graph if each.predicate in (HYDRA.next, HYDRA.nextPage))
    return [text for each in links if (text := getattr(each, "value", None))]


def _containers(parent: Resource) -> list[Resource]:
    found = parent.graph.subjects(LDP.membershipResource, parent.term)
    if is_data_point_layer(parent) or parent.is_a(*CATALOGS):
        typed = (each for kind in _CONTAINERS for each in parent.graph.subjects(RDF.type, kind))
        found += [each for each in typed if not each.all(LDP.membershipResource)]
    return found
