"""WebDAV's XML. It is written as text, because scripts match its prefixes as text and a listing must be quick."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from http import HTTPStatus
from urllib.parse import quote

from app.errors import DomainError
from app.store.hub import Hub
from app.web.streams import Reply
from app.web.webdav.request import root_href
from connectors import xml

DAV = "{DAV:}"
FS = "{https://fairspace.nl/ontology#}"
OC = "{http://owncloud.org/ns}"

_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n'
OPENING = f'{_DECLARATION}<d:multistatus xmlns:d="DAV:" xmlns:ns1="{FS[1:-1]}">\n'
CLOSING = "</d:multistatus>\n"
_PREFIXES = {DAV[1:-1]: "d", FS[1:-1]: "ns1", "http://www.w3.org/XML/1998/namespace": "xml"}


def parse(body: bytes, root_name: str) -> xml.Element:
    root = xml.parse(body)
    if dav_name(root) != root_name:
        raise DomainError(f"The body must be a {root_name} element in the DAV: namespace.")
    return root


def dav_name(element: xml.Element) -> str:
    """The local name of a WebDAV element. Fairspace's clients write those without any namespace."""
    return str(element.tag).removeprefix(DAV)


def children(parent: xml.Element, name: str | None = None) -> list[xml.Element]:
    return [each for each in parent.iterchildren("*") if name in (None, dav_name(each))]


def href(hub: Hub, path: str, *, directory: bool) -> str:
    return root_href(hub) + quote(path) + ("/" if directory and path else "")


def element(name: str, content: str = "") -> str:
    """`name` is `{namespace}local`, and `content` is XML."""
    opening, tag = _tags(name)
    return f"<{opening}>{content}</{tag}>" if content else f"<{opening}/>"


def response(target: str, by_status: Mapping[int, Iterable[str]]) -> str:
    """One item's part of a multistatus: its property elements, grouped by status."""
    groups = {status: text for status, elements in by_status.items() if (text := "".join(elements))} or {200: ""}
    propstats = "".join(
        f"<d:propstat><d:prop>{text}</d:prop><d:status>HTTP/1.1 {status} {HTTPStatus(status).phrase}</d:status>"
        "</d:propstat>"
        for status, text in groups.items()
    )
    return f"<d:response><d:href>{target}</d:href>{propstats}</d:response>\n"


def reply(status: int, body: str | Iterator[bytes], **headers: str) -> Reply:
    usual = {"content-type": "application/xml; charset=utf-8", "cache-control": "no-store"}
    return Reply(status, body.encode() if isinstance(body, str) else body, usual | headers)


def document(root_name: str, content: str) -> str:
    return f'{_DECLARATION}<d:{root_name} xmlns:d="DAV:">{content}</d:{root_name}>\n'


def too_deep() -> Reply:
    return reply(403, document("error", "<d:propfind-finite-depth/>"))


@lru_cache(maxsize=256)
def _tags(name: str) -> tuple[str, str]:
    namespace, _, local = name.removeprefix("{").rpartition("}")
    if not namespace:
        return local, local
    if prefix := _PREFIXES.get(namespace):
        return f"{prefix}:{local}", f"{prefix}:{local}"
    return f'x:{local} xmlns:x="{xml.escape(namespace)}"', f"x:{local}"
