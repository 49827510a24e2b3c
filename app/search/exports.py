"""The results of a search as a CSV file and as an Atom feed."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from lxml import etree

from app.catalog import records, urls
from app.metadata.views import export
from app.search import documents, facets, query
from app.search.query import Hit, Search
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.formats.values import licenses
from connectors.formats.values.text import line

ATOM = "application/atom+xml"
_NAMESPACE = "http://www.w3.org/2005/Atom"
_MAX_SUMMARY = 2000
_HEADINGS = (
    *("IRI", "DOI", "Title", "Creators", "Publisher", "Year", "Type", "Version", "Superseded", "Keywords"),
    *("Licences", "Access", "Source", "Landing page", "Description"),
)


def as_csv(hub: Hub, search: Search) -> Iterator[bytes]:
    """Stream every result as a row. It refuses at once, if at all."""
    found = query.everything(hub, search)

    def lines() -> Iterator[bytes]:
        yield "\ufeff".encode() + export.text_lines([_HEADINGS])
        for hits in found:
            yield export.text_lines(_row(hub, hit) for hit in hits)

    return lines()


def as_feed(db: Reader, search: Search, hits: list[Hit], links: Mapping[str, str]) -> bytes:
    """One page of results as a feed. `links` has its address as `self`, and any others by relation."""
    hub = db.hub
    feed = etree.Element(f"{{{_NAMESPACE}}}feed", nsmap={None: _NAMESPACE})  # type: ignore[dict-item]
    _add(feed, "id", links.get("first", links["self"]))
    _add(feed, "title", f"{hub.settings.site_name}: {line(search.text) or 'datasets'}")
    _add(feed, "updated", _time(max((hit.record.modified_at for hit in hits), default=records.root(db).created_at)))
    _add(_add(feed, "author"), "name", hub.settings.site_name)
    for relation, address in links.items():
        _add(feed, "link", rel=relation, href=address, type="text/html" if relation == "alternate" else ATOM)
    for hit in hits:
        record, dataset, entry = hit.record, hit.record.dataset, _add(feed, "entry")
        _add(entry, "id", urls.iri_of(hub, record))
        _add(entry, "title", dataset.title or "Untitled")
        _add(entry, "link", rel="alternate", href=urls.iri_of(hub, record), type="text/html")
        _add(entry, "published", _time(record.published_at or record.created_at))
        _add(entry, "updated", _time(record.modified_at))
        for creator in dataset.creators:
            _add(_add(entry, "author"), "name", creator.name)
        for keyword in dataset.keywords:
            _add(entry, "category", term=line(keyword.text) or "")
        if text := dataset.description:
            _add(entry, "summary", text if len(text) <= _MAX_SUMMARY else f"{text[:_MAX_SUMMARY]}…")
    return etree.tostring(feed, xml_declaration=True, encoding="UTF-8")


def _row(hub: Hub, hit: Hit) -> list[str]:
    record, dataset = documents.member(hub, hit.record)
    cells = (
        urls.iri_of(hub, record),
        dataset.doi,
        dataset.title,
        "|".join(each.name for each in dataset.creators),
        dataset.publisher.name if dataset.publisher else None,
        facets.issued(record, dataset)[:4],
        dataset.resource_type_general or "Dataset",
        dataset.version,
        "yes" if hit.superseded else "no",
        "|".join(each.text for each in dataset.keywords),
        "|".join(map(licenses.label, dataset.licenses)),
        dataset.access,
        hit.catalog.dataset.title,
        dataset.landing_page or urls.iri_of(hub, record),
        dataset.description,
    )
    return [each or "" for each in cells]


def _add(parent: etree._Element, name: str, text: str | None = None, **attributes: str) -> etree._Element:
    element = etree.SubElement(parent, f"{{{_NAMESPACE}}}{name}", attributes)
    element.text = line(text)
    return element


def _time(moment: datetime) -> str:
    return moment.isoformat(timespec="seconds")
