"""Typed links, written as a `Link` header or as either form of link set (RFC 9264)."""

import re
from collections import defaultdict
from collections.abc import Iterable
from io import BytesIO
from itertools import groupby
from typing import NamedTuple
from urllib.parse import quote

import msgspec

LINKSET_TEXT = "application/linkset"
LINKSET_JSON = "application/linkset+json"

_OUTSIDE_URIS = re.compile(r"[^A-Za-z0-9\-._~:/?#\[\]@!$&'()*+,;=%]+")
_OUTSIDE_PARAMETERS = re.compile(r'[^ -~]|["\\]')


class Link(NamedTuple):
    href: str
    rel: str
    type: str | None = None
    profile: str | None = None
    anchor: str | None = None


def write_header(links: Iterable[Link]) -> str:
    """Write links as the value of a `Link` header."""
    return ", ".join(map(_link_value, links))


def fitting(links: Iterable[Link], max_bytes: int) -> list[Link]:
    """The links that a header of that size has room for. Earlier ones go first."""
    kept = []
    for link in links:
        if (size := len(_link_value(link)) + len(", ")) <= max_bytes:
            kept.append(link)
            max_bytes -= size
    return kept


def write_text(links: Iterable[Link]) -> bytes:
    """Write links as `application/linkset`. Every link needs an anchor."""
    document = BytesIO()
    for at, link in enumerate(links):
        document.write(b",\n" * bool(at) + _link_value(link).encode())
    document.write(b"\n")
    return document.getvalue()


def write_json(links: Iterable[Link]) -> bytes:
    """Write links as `application/linkset+json`.

    Every link needs an anchor, and those of one anchor must come together: each is encoded as it comes.

    `profile` is left out: it would be an array, which a common client cannot read.
    """
    document = BytesIO()
    document.write(b'{"linkset":[')
    for at, (anchor, of_anchor) in enumerate(groupby(links, lambda link: link.anchor or "")):
        document.write(b"," * bool(at) + b'{"anchor":' + msgspec.json.encode(_uri(anchor)))
        for rel, targets in _targets(of_anchor).items():
            document.writelines((b",", msgspec.json.encode(rel), b":[", memoryview(targets)[:-1], b"]"))
        document.write(b"}")
    document.write(b"]}")
    return document.getvalue()


def _targets(links: Iterable[Link]) -> dict[str, bytearray]:
    """By relation, the JSON of each target followed by a comma."""
    encoded: dict[str, bytearray] = defaultdict(bytearray)
    for link in links:
        target = {"href": _uri(link.href), "type": link.type} if link.type else {"href": _uri(link.href)}
        encoded[link.rel] += msgspec.json.encode(target) + b","
    return encoded


def _link_value(link: Link) -> str:
    parameters = {
        "rel": link.rel,
        "type": link.type,
        "profile": link.profile and _uri(link.profile),
        "anchor": link.anchor and _uri(link.anchor),
    }
    quoted = (f'; {name}="{_OUTSIDE_PARAMETERS.sub("", value)}"' for name, value in parameters.items() if value)
    return f"<{_uri(link.href)}>{''.join(quoted)}"


def _uri(iri: str) -> str:
    return _OUTSIDE_URIS.sub(lambda match: quote(match[0], errors="replace"), iri)
