"""The HTML form of a record, which the FDP endpoint serves at the record's IRI."""

from typing import Any

import msgspec

from app.accounts.user import User
from app.catalog import browsing, exports, permissions, presentation, records, signposts, urls, versions
from app.catalog.record import Layer, Origin, Record
from app.catalog.usage import reports
from app.preservation.status import archive_status
from app.preservation.vault import objects
from app.search import query
from app.store.transaction import Reader
from app.web.pages.public import contents
from app.web.pages.rendering import render
from connectors.dataset import Dataset
from connectors.formats import citation
from connectors.formats.schema_org.writer import script
from connectors.formats.tidy import tidy
from connectors.formats.values import dates, identifiers

LISTED_CHILDREN = 20
LISTED_CATALOGS = 200
LISTED_FILES = 50
_RDF_FORMATS = {"ttl": "Turtle", "jsonld": "JSON-LD", "rdf": "RDF/XML"}
_LAYER_NAMES = {
    Layer.REPOSITORY: "FAIR Data Point",
    Layer.DATA_RECORD: "Data record",
    Layer.DATA_SERVICE: "Data service",
}


def html(db: Reader, visitor: User | None, record: Record) -> bytes:
    """For a visitor who may see the record."""
    dataset = presentation.describe(db, record)
    dataset = tidy(msgspec.structs.replace(dataset, distributions=dataset.distributions[: LISTED_FILES + 1]))
    shared = {
        "user": visitor,
        "record": record,
        "dataset": dataset,
        "title": dataset.title or (db.hub.settings.site_name if record.layer == Layer.REPOSITORY else "Untitled"),
        "kind": _LAYER_NAMES.get(Layer(record.layer), record.layer.capitalize()),
        "iri": urls.iri_of(db.hub, record),
        "iri_of": lambda other: urls.iri_of(db.hub, other),
        "trail": _trail(db, visitor, record),
        "links": signposts.of_landing_page(db, record),
        "rdf_formats": _RDF_FORMATS,
    }
    if record.layer == Layer.DATASET:
        return render(db.hub, "public/dataset.html", **shared, **_of_dataset(db, visitor, record, dataset))
    if record.layer in (Layer.REPOSITORY, Layer.CATALOG):
        return render(db.hub, "public/catalog.html", **shared, **_of_catalog(db, visitor, record))
    return render(db.hub, "public/record.html", **shared)


def tombstone_html(db: Reader, record: Record, visitor: User | None = None) -> bytes:
    newer = versions.public_neighbours(db, record)[1]
    return render(
        db.hub,
        "public/tombstone.html",
        user=visitor,
        tombstone=presentation.tombstone(db.hub, record),
        newer=newer and urls.iri_of(db.hub, newer),
        links=signposts.of_landing_page(db, record),
    )


def _trail(db: Reader, visitor: User | None, record: Record) -> list[Record]:
    above = (records.get(db, each) for each in dict.fromkeys((record.catalog_id, record.parent_id)) if each)
    shown = (each for each in above if each and each.id != record.id and each.layer != Layer.REPOSITORY)
    return [each for each in shown if permissions.can_see(db, visitor, each)]


def _of_dataset(db: Reader, visitor: User | None, record: Record, dataset: Dataset) -> dict[str, Any]:
    catalog = records.parent(db, record)
    catalog = catalog if catalog and permissions.can_see(db, visitor, catalog) else None
    named_catalog = catalog and (urls.iri_of(db.hub, catalog), catalog.dataset.title or "")
    cited = msgspec.structs.replace(dataset, distributions=[])
    line = [each for each in versions.line(db, record) if permissions.can_see(db, visitor, each)]
    return {
        "catalog": catalog,
        "harvested": record.origin == Origin.HARVESTED,
        "published": dates.published(dataset),
        "available": dates.date_of(dataset, "Available"),
        "cite_as": identifiers.cite_as(dataset),
        "citations": {style.label: style.render(cited) for style in citation.STYLES.values()},
        "markup": script(dataset, catalog=named_catalog),
        "exports": {each.label: urls.export(db.hub, record.id, each.name) for each in exports.BY_NAME.values()},
        "files": contents.file_page(db, visitor, record, size=LISTED_FILES),
        "data_records": browsing.children(db, visitor, record, Layer.DATA_RECORD, limit=LISTED_CHILDREN),
        "versions": line[::-1] if len(line) > 1 else [],
        "newest": next((each for each in reversed(line) if each.public and each.number > record.number), None),
        "archived": (archived := archive_status(db, record.id)),
        "vault_copy": archived and objects.at_address(db, archived.archive_url),
        "usage_is_public": record.public and reports.is_public(db, record),
    }


def _of_catalog(db: Reader, visitor: User | None, record: Record) -> dict[str, Any]:
    layer = Layer.CATALOG if record.layer == Layer.REPOSITORY else Layer.DATASET
    total = browsing.count_children(db, visitor, record, layer)
    newest = query.Search(filters={"source": [record.id]}, sort="newest", size=LISTED_CHILDREN, facet_size=0)
    is_long = layer == Layer.DATASET and total > LISTED_CHILDREN and record.public
    if is_long and (found := query.run_if_ready(db, newest)):
        children = [hit.record for hit in found.hits]
    else:
        children = browsing.children(db, visitor, record, layer, limit=LISTED_CATALOGS)
    return {
        "child_noun": layer.value,
        "total": total,
        "children": children,
        "sizes": {
            each.id: browsing.count_children(db, visitor, each, Layer.DATASET)
            for each in children
            if each.layer == Layer.CATALOG
        },
        "services": browsing.children(db, visitor, record, Layer.DATA_SERVICE, limit=LISTED_CHILDREN),
    }
