"""Sorting the links of a geographic catalog's record into its landing page, files, services and relatives."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from connectors.dataset import Dataset, Distribution, Identifier, Related
from connectors.formats.values import file_types, identifiers
from connectors.formats.values.text import line

_NAMES_DOI = re.compile(r"\bDOI\b|digital object identifier", re.I)
_SERVICE = re.compile(r"\b(?:OGC|ESRI|OPeNDAP|THREDDS|ERDDAP|W[MFC]S|WMTS)\b", re.I)
_PICTURE = re.compile("thumbnail|preview|browseGraphic|^image/", re.I)
_MEDIA_TYPE = re.compile(r"(?:^|:)([a-z]+/[a-z0-9.+-]+)$", re.I)


class Link(NamedTuple):
    address: str | None
    name: str | None = None
    description: str | None = None
    protocol: str | None = None
    function: str | None = None


def add_links(dataset: Dataset, links: Iterable[Link], own_page: str | None = None) -> None:
    """File a record's links, once its identifiers and titles are read. `own_page` is what it gives as its address."""
    pages = []
    for link in links:
        if not (address := identifiers.url(link.address)):
            continue
        kind = f"{link.protocol or ''} {link.function or ''}".strip()
        if (doi := identifiers.doi(address)) and _NAMES_DOI.search(f"{link.name} {link.protocol}"):
            dataset.identifiers.append(Identifier(doi, "DOI"))
        elif "download" in kind.lower() or not address.lower().startswith("http"):
            file = Distribution(link.name, address, None, _media_type(link.protocol), description=link.description)
            dataset.distributions.append(file)
        elif _SERVICE.search(kind):
            service = Distribution(link.name, access_url=address, description=link.description, format=link.protocol)
            dataset.distributions.append(service)
        elif "doi.org/" in address:
            dataset.related.append(_related(link))
        elif _PICTURE.search(kind) or "thumbnail" in (link.name or "").lower():
            dataset.related.append(_related(link, "Image"))
        else:
            pages.append(link._replace(address=address))
    dataset.landing_page = dataset.landing_page or _landing_page(dataset, pages, own_page)
    dataset.related += [_related(each) for each in pages if each.address != dataset.landing_page]


def _landing_page(dataset: Dataset, pages: list[Link], own_page: str | None) -> str | None:
    """The first link is often the agency's home page, so it comes last."""
    names = {_bare(each.value) for each in dataset.identifiers}
    titles = {line(each.text) for each in dataset.titles}
    is_plain_address = (known := identifiers.identifier(own_page)) and known.scheme == "URL"
    candidates = [
        *(each.address for each in pages if own_page and _bare(each.address) == _bare(own_page)),
        *(each.address for each in pages if _bare(each.address) in names),
        identifiers.url(own_page) if is_plain_address else None,
        *(each.address for each in pages if each.name and line(each.name) in titles),
        *(each.address for each in pages if "/" in _bare(each.address)),
        *(each.address for each in pages),
    ]
    return next(filter(None, candidates), None)


def _bare(address: str | None) -> str:
    return (address or "").strip().partition("://")[2].rstrip("/")


def _related(link: Link, kind: str | None = None) -> Related:
    about = ": ".join(dict.fromkeys(filter(None, (link.name, link.description))))
    return Related(Identifier(link.address or "", "URL"), None, kind, about or None)


def _media_type(protocol: str | None) -> str | None:
    """GeoNetwork appends it to the protocol, as in `WWW:DOWNLOAD:text/csv` or `WWW:DOWNLOAD:CSV`."""
    match = _MEDIA_TYPE.search(protocol or "")
    return match[1] if match else file_types.media_type_of((protocol or "").rpartition(":")[2])
