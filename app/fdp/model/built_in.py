"""The schemas and record types that every hub has, under the names of the reference implementation."""

import uuid
from functools import cache
from typing import NamedTuple

from app import shipped
from app.catalog.record import PARENT_LAYER, Layer
from app.fdp import layers
from app.fdp.model.entries import Child, Definition, Link, ListView, SchemaVersion
from connectors.fdp.vocabulary import FDP
from connectors.rdf import DCAT, NamedNode

# Below any version that a site releases or imports.
VERSION = "0.1.0"


class _Schema(NamedTuple):
    name: str
    # The reference's, where it has the schema: what other sites publish extends these.
    id: str
    extends: str | None
    target: NamedNode


# By the name of their file.
_SCHEMAS = {
    "common": _Schema("Resource", "6a668323-3936-4b53-8380-a4fd2ed082ee", None, DCAT.Resource),
    "dataservice": _Schema("Data Service", "89d94c1b-f6ff-4545-ba9b-120b2d1921d0", "common", DCAT.DataService),
    "metadataservice": _Schema(
        "Metadata Service", "6f7a5a76-6185-4bd0-9fe9-62ecc90c9bad", "dataservice", FDP.MetadataService
    ),
    "repository": _Schema(
        "FAIR Data Point", "a92958ab-a414-47e6-8e17-68ba96ba3a2b", "metadataservice", FDP.FAIRDataPoint
    ),
    "catalog": _Schema("Catalog", "2aa7ba63-d27a-4c0e-bfa6-3a4e250f4660", "common", DCAT.Catalog),
    "dataset": _Schema("Dataset", "866d7fb8-5982-4215-9c7c-18d0ed1bd5f3", "common", DCAT.Dataset),
    "dataset-series": _Schema("Dataset Series", "5b0e7c52-6d1f-4c3a-9a41-3f2d8e6b7a10", "common", DCAT.DatasetSeries),
    "distribution": _Schema("Distribution", "ebacbf83-cd4f-4113-8738-d73c0735b0ab", "common", DCAT.Distribution),
    "datarecord": _Schema(
        "Data Record", "c4a1f3d8-27b6-4e59-8d0c-91e5a6b2f473", "common", layers.CLASSES["datarecord"][0]
    ),
}
SCHEMA_IDS = {each.id for each in _SCHEMAS.values()}
RESOURCE_SCHEMA = _SCHEMAS["common"].id
TYPE_IDS = {layer: str(uuid.uuid5(uuid.NAMESPACE_URL, layers.CLASSES[layer][0].value)) for layer in Layer}
# Scripts written for the reference implementation have these built in.
TYPE_ALIASES = {
    "77aaad6a-0136-4c6e-88b9-07ffccd0ee4c": TYPE_IDS[Layer.REPOSITORY],
    "a0949e72-4466-4d53-8900-9436d1049a4b": TYPE_IDS[Layer.CATALOG],
    "2f08228e-1789-40f8-84cd-28e3288c3604": TYPE_IDS[Layer.DATASET],
    "02c649de-c579-43bb-b470-306abdc808c7": TYPE_IDS[Layer.DISTRIBUTION],
}


@cache
def schemas() -> dict[str, SchemaVersion]:
    """Return the built-in version of each schema, by the schema's id."""
    return {
        each.id: SchemaVersion(
            uuid=each.id,
            version=VERSION,
            version_uuid=str(uuid.uuid5(uuid.UUID(each.id), VERSION)),
            type="INTERNAL",
            name=each.name,
            description="Built in.",
            abstract_schema=file in ("common", "metadataservice"),
            definition=(shipped.PROFILES / "fdp" / f"{file}.ttl").read_text(),
            extends_schema_uuids=[_SCHEMAS[each.extends].id] if each.extends else [],
            target_classes=[each.target.value],
        )
        for file, each in _SCHEMAS.items()
    }


@cache
def definitions() -> dict[str, Definition]:
    """Return the built-in record types, by id."""
    downloads = [Link(title="Access online", property_uri=DCAT.accessURL.value)]
    downloads.append(Link(title="Download", property_uri=DCAT.downloadURL.value))
    return {
        TYPE_IDS[layer]: Definition(
            name=_SCHEMAS[layer].name,
            url_prefix="" if layer == Layer.REPOSITORY else layer.value,
            metadata_schema_uuids=[_SCHEMAS[layer].id],
            children=[_child(Layer(child)) for child, parent in PARENT_LAYER.items() if parent == layer],
            external_links=downloads if layer == Layer.DISTRIBUTION else [],
        )
        for layer in Layer
    }


def _child(layer: Layer) -> Child:
    title = _SCHEMAS[layer].name.capitalize().removesuffix("s") + "s"
    view = ListView(title=title, metadata=[])
    return Child(resource_definition_uuid=TYPE_IDS[layer], relation_uri=layers.LINKS[layer][0].value, list_view=view)
