"""From a landing page to its links: header, HTML and link set, merged."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from urllib.parse import unquote

import httpx

from connectors.errors import FormatError, RemoteError, RemoteUnavailable
from connectors.headers import bare_type
from connectors.memory_limit import Allowance
from connectors.signposting import parsing
from connectors.signposting.links import LINKSET_JSON, LINKSET_TEXT
from connectors.signposting.parsing import FoundLink
from connectors.signposting.visit import HTML_TYPES, Visit, served_type

MAX_PAGE_BYTES = 4 * 1024 * 1024
MAX_LINK_SET_BYTES = 200 * 1024 * 1024
MAX_LINK_SETS = 20

LINKS_PER_GIB = 250_000
KEPT_BYTES_PER_GIB = 64 * 1024 * 1024

_RELATIONS = frozenset({"item", "describedby", "cite-as", "license", "author", "type", "contents"})


@dataclass(frozen=True)
class Document:
    name: str
    media_type: str
    content: bytes


@dataclass
class Signposts:
    landing_page: str
    links: list[FoundLink]
    link_sets: list[Document] = field(default_factory=list)

    def all(self, rel: str) -> list[FoundLink]:
        return [link for link in self.links if link.rel == rel]


def discover(visit: Visit) -> Signposts:
    """Read the typed links of a landing page and of its link sets."""
    final_url, on_page = _read_page(visit)
    anchors = {_comparable(url) for url in (visit.landing_page, final_url)}
    anchors |= {_comparable(link.href) for link in _anchored(on_page, anchors) if link.rel == "cite-as"}
    on_page = list(_anchored(on_page, anchors))
    named = [link for link in on_page if link.rel == "linkset"]
    in_sets, documents = _read_link_sets(visit, named, anchors)
    return Signposts(visit.landing_page, _merged([*in_sets, *on_page]), documents)


def kept_bytes() -> Allowance:
    """Return the room for a dataset's link sets, or for its metadata documents, which are kept for the bag."""
    return Allowance(KEPT_BYTES_PER_GIB, "bytes, together with the others of its kind")


def header_links(response: httpx.Response) -> list[FoundLink]:
    headers = response.headers.get_list("link")
    return [link for header in headers for link in parsing.in_header(header, str(response.url))]


def _read_page(visit: Visit) -> tuple[str, list[FoundLink]]:
    """GET, since HEAD may be refused. What is offered may be a large file, so only the start of HTML is read."""
    if not visit.hosts.allow_page(visit.landing_page):
        raise RemoteError(f"The landing page {visit.landing_page} is not on an allowed host.")
    with visit.open(visit.landing_page, "text/html, */*;q=0.1", public=True) as response:
        url = str(response.url)
        if not visit.hosts.allow_page(url):
            raise RemoteError(f"The landing page redirects to {response.url.host}, which is not an allowed host.")
        links = header_links(response)
        if served_type(response) in (*HTML_TYPES, ""):
            links += parsing.in_html(_start_of(response), url, response.charset_encoding)
    return url, links


def _start_of(response: httpx.Response) -> bytes:
    page = bytearray()
    if response.headers.get("content-encoding", "").lower() in ("", "identity", "gzip", "deflate"):
        for chunk in response.iter_bytes():
            page += chunk
            if len(page) >= MAX_PAGE_BYTES:
                break
    return bytes(page)


def _read_link_sets(visit: Visit, named: list[FoundLink], anchors: set[str]) -> tuple[list[FoundLink], list[Document]]:
    """JSON, else the text form. If neither can be read that is an error: the page may list only some of the files."""
    failures: list[Exception] = []
    for form in (LINKSET_JSON, LINKSET_TEXT):
        urls = list(
            dict.fromkeys(x.href for x in named if (bare_type(x.media_type) == LINKSET_TEXT) == (form == LINKSET_TEXT))
        )
        if len(urls) > MAX_LINK_SETS:
            raise RemoteError(f"The landing page names more than {MAX_LINK_SETS} link sets.")
        try:
            room = Allowance(LINKS_PER_GIB, "links"), kept_bytes()
            if read := [_read_link_set(visit, url, form, anchors, *room) for url in urls]:
                return [link for links, _ in read for link in links], [document for _, document in read]
        except RemoteError as error:
            failures.append(error)
    if failures:
        raise next((each for each in failures if isinstance(each, RemoteUnavailable)), failures[0])
    return [], []


def _read_link_set(
    visit: Visit, url: str, form: str, anchors: set[str], links_left: Allowance, bytes_left: Allowance
) -> tuple[list[FoundLink], Document]:
    if not visit.hosts.allow_metadata(url):
        raise RemoteError(f"The link set {url} is not on an allowed host.")
    content, response = visit.document(url, f"{form}, */*;q=0.1", MAX_LINK_SET_BYTES)
    try:
        bytes_left.take(len(content))
        wanted = (link for link in parsing.in_link_set(content, str(response.url)) if link.rel in _RELATIONS)
        found = list(islice(wanted, links_left.left + 1))
        links_left.take(len(found))
    except FormatError as error:
        raise RemoteError(f"The link set {url} cannot be read. {error}") from error
    pids = {_comparable(link.href) for link in _anchored(found, anchors) if link.rel == "cite-as"}
    if not (links := list(_anchored(found, anchors | pids))):
        raise RemoteError(f"The link set {url} says nothing about {visit.landing_page}.")
    is_json = content[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return links, Document(*(("linkset.json", LINKSET_JSON) if is_json else ("linkset.txt", LINKSET_TEXT)), content)


def _anchored(links: Iterable[FoundLink], anchors: set[str]) -> Iterator[FoundLink]:
    return (link for link in links if link.anchor is None or _comparable(link.anchor) in anchors)


def _comparable(url: str) -> str:
    """Servers behind a proxy often get their own scheme wrong."""
    return unquote(url).split("://", 1)[-1].rstrip("/")


def _merged(links: list[FoundLink]) -> list[FoundLink]:
    """Each link once. One URL may describe the dataset in several formats, told apart by type alone."""
    distinct: dict[bytes, FoundLink] = {}
    for link in links:
        if link.rel in _RELATIONS:
            same = (link.rel, unquote(link.href), bare_type(link.media_type) if link.rel == "describedby" else "")
            key = hashlib.blake2b(repr(same).encode(), digest_size=15).digest()  # a fifth of the memory
            first = distinct.setdefault(key, link)
            if first is not link:
                distinct[key] = first._replace(
                    media_type=first.media_type or link.media_type, title=first.title or link.title
                )
    return list(distinct.values())
