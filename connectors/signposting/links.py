"""Typed links, written as a `Link` header or as either form of link set (RFC 9264)."""

import re
from collections.abc import Iterable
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
    """Every link needs an anchor."""
    return (",\n".join(map(_link_value, links)) + "\n").encode()


def write_json(links: Iterable[Link]) -> bytes:
    """Every link needs an anchor. `profile` is left out: it would be an array, which a common client cannot read."""
    contexts: dict[str, dict[str, list[dict[str, str]]]] = {}
    for link in links:
        target = {"href": _uri(link.href), "type": link.type} if link.type else {"href": _uri(link.href)}
        contexts.setdefault(link.anchor or "", {}).setdefault(link.rel, []).append(target)
    return msgspec.json.encode({"linkset": [{"anchor": _uri(anchor), **rels} for anchor, rels in contexts.items()]})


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
