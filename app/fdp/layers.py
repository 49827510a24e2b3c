"""How each built-in type of record is typed, and how its parent links to it. `model.current` adds a site's own."""

from app.catalog.record import INSTRUMENT, PARENT_LAYER, Layer
from app.catalog.records import table
from connectors.fdp.vocabulary import FDP, OLD, R3D
from connectors.rdf import DCAT, DCT, RDF, RDFS, NamedNode

# The filter on records that are part of the FAIR Data Point.
INCLUDED = table.c.layer != INSTRUMENT
# Below the root, the first class is the one that marks the record in a document that is sent in.
CLASSES: dict[str, tuple[NamedNode, ...]] = {
    Layer.REPOSITORY: (FDP.FAIRDataPoint, FDP.MetadataService, R3D.Repository, DCAT.DataService, DCAT.Resource),
    Layer.CATALOG: (DCAT.Catalog, DCAT.Resource),
    Layer.DATASET: (DCAT.Dataset, DCAT.Resource),
    Layer.DATA_SERVICE: (DCAT.DataService, DCAT.Resource),
    Layer.DATASET_SERIES: (DCAT.DatasetSeries, DCAT.Resource),
    Layer.DISTRIBUTION: (DCAT.Distribution,),
    Layer.DATA_RECORD: (OLD.DataRecord,),
}
# The first is the member relation of the container.
LINKS: dict[str, tuple[NamedNode, ...]] = {
    Layer.CATALOG: (FDP.metadataCatalog, R3D.dataCatalog),
    Layer.DATASET: (DCAT.dataset,),
    Layer.DATA_SERVICE: (DCAT.service,),
    Layer.DATASET_SERIES: (DCAT.dataset,),
    Layer.DISTRIBUTION: (DCAT.distribution,),
    Layer.DATA_RECORD: (DCT.hasPart,),
}
# These take the publisher and the licence of their dataset unless they name their own.
BELOW_DATASET = (Layer.DISTRIBUTION, Layer.DATA_RECORD)
RECORD_KEEPING = [
    namespace[name] for namespace in (FDP, OLD) for name in ("metadataIdentifier", "metadataIssued", "metadataModified")
]
# What a record's document may say without its writer having said it.
ADDED_BY_THE_HUB = {
    *RECORD_KEEPING,
    *(RDF.type, RDFS.label, DCT.isPartOf, DCT.conformsTo, DCT.identifier, DCT.description, DCT.publisher, DCT.license),
    *(
        DCT.rights,
        DCT.accessRights,
        DCT.hasVersion,
        DCT.issued,
        DCT.modified,
        DCAT.version,
        DCAT.theme,
        DCAT.themeTaxonomy,
    ),
}
# A site may make this the link to a child, and a record still says it itself to join a series.
ALSO_STATED = {DCAT.inSeries}


def is_built_in_place(parent_layer: str, layer: str) -> bool:
    return PARENT_LAYER.get(layer) == parent_layer


def container(parent: NamedNode, child_layer: str) -> NamedNode:
    return NamedNode(f"{parent.value}#{child_layer}{'s' * (child_layer != Layer.DATASET_SERIES)}")
