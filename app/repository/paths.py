"""Paths in the tree, and their IRIs. A path is decoded names joined by `/`, the collection's first."""

import re
from itertools import accumulate
from urllib.parse import quote, unquote

from app.errors import DomainError
from app.store.hub import Hub

WEBDAV_ROOT = "/api/webdav"
MAX_COLLECTION_NAME = 127
MAX_NAME = 255
# PostgreSQL indexes values of up to about 2,700 bytes.
MAX_PATH_BYTES = 2048

_BARE_IN_IRIS = "/*!'();:@&=+$,"
_UNFIT = re.compile(r"[\x00-\x1f\x7f-\x9f/\\\ud800-\udfff\ufffe\uffff]")


def checked_name(name: str) -> str:
    """Give a name without the white space around it, or refuse one that cannot be stored."""
    name = name.strip(" \t\r\n")
    if name in ("", ".", "..") or _UNFIT.search(name):
        raise DomainError(
            f"{name!r} cannot be a name: it must not be empty, . or .., or hold / \\ or control characters."
        )
    if len(name) > MAX_NAME:
        raise DomainError(f"A name has at most {MAX_NAME} characters.")
    return name


def from_names(names: list[str]) -> str:
    """Join names to a path, checking each name and the length of the whole."""
    path = "/".join(map(checked_name, names))
    if len(path.encode()) > MAX_PATH_BYTES:
        raise DomainError(f"A path has at most {MAX_PATH_BYTES} bytes. Use shorter names or fewer levels.")
    return path


def from_text(text: str) -> str:
    """Read a path that is not percent-encoded. Slashes at its ends do not count."""
    return from_names([name for name in text.split("/") if name])


def from_encoded(text: str) -> str:
    """Read a percent-encoded path, decoding exactly once. The root is the empty path."""
    try:
        return from_names([unquote(segment, errors="strict") for segment in text.split("/") if segment])
    except UnicodeDecodeError as error:
        raise DomainError("The path is not percent-encoded UTF-8.") from error


def split(path: str) -> tuple[str, str]:
    """The parent's path and the last name."""
    parent, _, name = path.rpartition("/")
    return parent, name


def ancestors(path: str) -> list[str]:
    """The paths above this one, the collection's first."""
    return list(accumulate(path.split("/")[:-1], "{}/{}".format))


def is_within(path: str, top: str) -> bool:
    return path == top or path.startswith(f"{top}/")


def encoded(path: str) -> str:
    """Percent-encode a path as it stands in an IRI."""
    return quote(path, safe=_BARE_IN_IRIS)


def iri(hub: Hub, path: str) -> str:
    """Give the IRI of the item at a path, which is also its WebDAV URL."""
    return hub.url(f"{WEBDAV_ROOT}/{encoded(path)}")


def from_iri(hub: Hub, text: str) -> str | None:
    """The path of an IRI under the WebDAV root, however it was escaped; None for any other IRI."""
    root = hub.url(f"{WEBDAV_ROOT}/")
    return from_encoded(text.removeprefix(root)) if text.startswith(root) else None


def from_reference(hub: Hub, text: str) -> str:
    """The path that an API caller means, by its IRI or as plain text."""
    path = from_iri(hub, text)
    return from_text(text) if path is None else path
