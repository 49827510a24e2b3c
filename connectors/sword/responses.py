"""Reading what SWORD 2 servers answer, by namespace and whatever their prefixes."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from urllib.parse import urljoin

import httpx

from connectors import xml
from connectors.errors import FormatError
from connectors.sword.vocabulary import APP, ATOM, SWORD

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_NS = {"atom": ATOM, "app": APP, "sword": SWORD, "rdf": _RDF}
_MAX_MESSAGE = 2000


@dataclass(frozen=True)
class Collection:
    url: str
    title: str = ""
    packagings: tuple[str, ...] = ()

    def accepts(self, packaging: str) -> bool:
        return not self.packagings or packaging in self.packagings or "*" in self.packagings


@dataclass(frozen=True)
class Service:
    collections: list[Collection]
    max_upload: int | None = None  # bytes
    is_vault: bool = False


@dataclass(frozen=True)
class Receipt:
    edit_url: str | None
    media_url: str | None
    add_url: str | None
    statement_url: str | None
    page_url: str | None


@dataclass(frozen=True)
class Statement:
    states: dict[str, str]  # term to text
    files: list[str] = field(default_factory=list)
    entry_ids: list[str] = field(default_factory=list)
    self_links: list[str] = field(default_factory=list)  # of the entries


def read_service(document: bytes, base: str) -> Service:
    root = _root(document, "service document", f"{{{APP}}}service")
    collections = [
        Collection(url, _text(each.find("atom:title", _NS)), _texts(each.iterfind("sword:acceptPackaging", _NS)))
        for each in root.iterfind("app:workspace/app:collection", _NS)
        if (url := absolute(base, each.get("href")))
    ]
    kilobytes = _text(root.find("sword:maxUploadSize", _NS))
    return Service(collections, int(kilobytes) * 1024 if kilobytes.isdecimal() and len(kilobytes) < 20 else None)


def read_receipt(document: bytes, base: str) -> Receipt:
    links = _root(document, "deposit receipt", f"{{{ATOM}}}entry").findall("atom:link", _NS)

    def link(rel: str, *, feed: bool = False) -> str | None:
        found = [each for each in links if each.get("rel", "alternate") == rel]
        found.sort(key=lambda each: each.get("type", "").startswith("application/atom+xml") != feed)
        return absolute(base, found[0].get("href")) if found else None

    statement = link(f"{SWORD}statement", feed=True)
    return Receipt(link("edit"), link("edit-media"), link(f"{SWORD}add"), statement, link("alternate"))


def read_statement(document: bytes, base: str) -> Statement:
    root = _root(document, "statement", f"{{{ATOM}}}feed", f"{{{_RDF}}}RDF")
    if root.tag != f"{{{ATOM}}}feed":
        return _read_resource_map(root)
    categories = (each for each in root.iterfind("atom:category", _NS) if each.get("scheme") == f"{SWORD}state")
    states = {each.get("term", ""): _text(each) for each in categories}
    # Drafts of the standard had an element for the state, and some servers still write it.
    states |= {each.get("href", ""): _text(each) for each in root.iterfind("sword:state", _NS)}

    def urls(path: str, attribute: str) -> list[str]:
        return [url for each in root.iterfind(path, _NS) if (url := absolute(base, each.get(attribute)))]

    ids = list(_texts(root.iterfind("atom:entry/atom:id", _NS)))
    return Statement(
        states, urls("atom:entry/atom:content", "src"), ids, urls("atom:entry/atom:link[@rel='self']", "href")
    )


def error_text(response: httpx.Response) -> str:
    """The explanation in an error document of either version, or in plain text. Nothing of an HTML page."""
    body = response.content.strip()
    try:
        if body.startswith(b"{"):
            fields = json.loads(body)
            text = " ".join(str(fields[key]) for key in ("error", "log", "message") if fields.get(key))
        elif body.startswith(b"<"):
            root = xml.parse(body)
            text = _text(root.find("atom:summary", _NS)) or root.get("href", "").rpartition("/")[2]
        else:
            text = body.decode(errors="replace")
    except (FormatError, ValueError, RecursionError):
        return ""
    return tidy(text)


def tidy(text: str) -> str:
    return " ".join(xml.clean(text).split())[:_MAX_MESSAGE]


def absolute(base: str, reference: object) -> str | None:
    """Only http(s) links are kept, since they end up on pages and in requests."""
    if not isinstance(reference, str) or not reference.strip():
        return None
    try:
        url = urljoin(base, xml.clean(reference).strip())
    except ValueError:
        return None
    return url if url.startswith(("http://", "https://")) else None


def _read_resource_map(root: xml.Element) -> Statement:
    about, resource = f"{{{_RDF}}}about", f"{{{_RDF}}}resource"
    descriptions = {each.get(about): _text(each.find("sword:stateDescription", _NS)) for each in root.iterfind("*")}
    terms = (each.get(resource, "") for each in root.iterfind("*/sword:state", _NS))
    files = root.iterfind("*/{http://www.openarchives.org/ore/terms/}aggregates")
    return Statement({term: descriptions.get(term, "") for term in terms}, [each.get(resource, "") for each in files])


def _root(document: bytes, what: str, *tags: str) -> xml.Element:
    try:
        root = xml.parse(document.lstrip())
    except FormatError as error:
        raise FormatError(f"The archive's answer is not a SWORD {what}. {error}") from error
    if root.tag not in tags:
        raise FormatError(f"The archive's answer is not a SWORD {what}.")
    return root


def _text(element: xml.Element | None) -> str:
    return "" if element is None else tidy("".join(map(str, element.itertext())))


def _texts(elements: Iterable[xml.Element]) -> tuple[str, ...]:
    return tuple(filter(None, map(_text, elements)))
