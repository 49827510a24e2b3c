"""How each layer of a FAIR Data Point is typed, and how its parent links to it."""

from app.catalog.record import INSTRUMENT, PARENT_LAYER, Layer
from app.catalog.records import table
from app.errors import NotFound
from connectors.fdp.vocabulary import FDP, OLD, R3D
from connectors.rdf import DCAT, DCT, NamedNode

# The filter on records that are part of the FAIR Data Point.
INCLUDED = table.c.layer != INSTRUMENT
# Below the root, the first class is the one that marks the record in a document that is sent in.
CLASSES: dict[str, tuple[NamedNode, ...]] = {
    Layer.REPOSITORY: (FDP.FAIRDataPoint, FDP.MetadataService, R3D.Repository, DCAT.DataService, DCAT.Resource),
    Layer.CATALOG: (DCAT.Catalog, DCAT.Resource),
    Layer.DATASET: (DCAT.Dataset, DCAT.Resource),
    Layer.DATA_SERVICE: (DCAT.DataService, DCAT.Resource),
    Layer.DISTRIBUTION: (DCAT.Distribution,),
    Layer.DATA_RECORD: (OLD.DataRecord,),
}
# The first is the member relation of the container.
LINKS: dict[str, tuple[NamedNode, ...]] = {
    Layer.CATALOG: (FDP.metadataCatalog, R3D.dataCatalog),
    Layer.DATASET: (DCAT.dataset,),
    Layer.DATA_SERVICE: (DCAT.service,),
    Layer.DISTRIBUTION: (DCAT.distribution,),
    Layer.DATA_RECORD: (DCT.hasPart,),
}
# These take the publisher and the licence of their dataset unless they name their own.
BELOW_DATASET = (Layer.DISTRIBUTION, Layer.DATA_RECORD)


def label(layer: str) -> str:
    return Layer(layer).name.replace("_", " ").capitalize()


def child_layers(layer: str) -> list[Layer]:
    return [Layer(child) for child, parent in PARENT_LAYER.items() if parent == layer]


def named(name: str) -> Layer:
    """One of the layers below the root."""
    if name not in PARENT_LAYER:
        raise NotFound(f"There is no record type {name!r}. The types are {', '.join(PARENT_LAYER)}.")
    return Layer(name)


def container(parent: NamedNode, child_layer: str) -> NamedNode:
    return NamedNode(f"{parent.value}#{child_layer}s")
