"""The HTML form of a record, which the FDP endpoint serves at the record's IRI."""

from typing import Any

from app.accounts.user import User
from app.catalog import browsing, presentation, signposts, urls, versions
from app.catalog.record import Layer, Record
from app.fdp import navigation
from app.fdp.model import current
from app.publishing import dataset_view
from app.search import query
from app.store.transaction import Reader
from app.web.pages.public import landing_page
from app.web.pages.records import landing
from app.web.pages.rendering import render
from connectors.formats.tidy import tidy

LISTED_CHILDREN = 20
LISTED_CATALOGS = 200
_RDF_FORMATS = {"ttl": "Turtle", "jsonld": "JSON-LD", "rdf": "RDF/XML"}


def html(db: Reader, visitor: User | None, record: Record) -> bytes:
    """For a visitor who may see the record."""
    shared: dict[str, Any] = {
        "user": visitor,
        "record": record,
        "kind": current.of(db).types[record.layer].name,
        "added": landing.of(db, visitor, record),
        "iri": urls.iri_of(db.hub, record),
        "iri_of": lambda other: urls.iri_of(db.hub, other),
        "trail": _trail(db, visitor, record),
        "links": signposts.of_landing_page(db, record),
        "rdf_formats": _RDF_FORMATS,
    }
    if record.layer == Layer.DATASET:
        view = dataset_view.of(db.hub, visitor, record)
        return render(db.hub, "public/dataset.html", **shared | landing_page.variables(db, view))
    dataset = tidy(presentation.describe(db, record))
    title = dataset.title or (db.hub.settings.site_name if record.layer == Layer.REPOSITORY else "Untitled")
    shared |= {"dataset": dataset, "title": title}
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
    above = reversed(navigation.lineage(db, visitor, record))
    return [each for each in above if each.id != record.id and each.layer != Layer.REPOSITORY]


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
