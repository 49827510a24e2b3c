"""Paths in the tree, and their IRIs. A path is decoded names joined by `/`, the collection's first."""

import re
from urllib.parse import quote, unquote

from app.errors import DomainError
from app.store.hub import Hub

WEBDAV_ROOT = "/api/webdav"
MAX_COLLECTION_NAME = 127
MAX_NAME = 255
# PostgreSQL indexes values of up to about 2,700 bytes.
MAX_PATH_BYTES = 2048

_BARE_IN_IRIS = "/*!'();:@&=+$,"
_UNFIT = re.compile(r"[\x00-\x1f\x7f/\\\ud800-\udfff]")


def checked_name(name: str) -> str:
    name = name.strip(" \t\r\n")
    if name in ("", ".", "..") or _UNFIT.search(name):
        raise DomainError(
            f"{name!r} cannot be a name: it must not be empty, . or .., or hold / \\ or control characters."
        )
    if len(name) > MAX_NAME:
        raise DomainError(f"A name has at most {MAX_NAME} characters.")
    return name


def from_names(names: list[str]) -> str:
    path = "/".join(map(checked_name, names))
    if len(path.encode()) > MAX_PATH_BYTES:
        raise DomainError(f"A path has at most {MAX_PATH_BYTES} bytes. Use shorter names or fewer levels.")
    return path


def from_encoded(encoded: str) -> str:
    """Read a percent-encoded path, decoding exactly once. The root is the empty path."""
    try:
        return from_names([unquote(segment, errors="strict") for segment in encoded.split("/") if segment])
    except UnicodeDecodeError as error:
        raise DomainError("The path is not percent-encoded UTF-8.") from error


def split(path: str) -> tuple[str, str]:
    """The parent's path and the last name."""
    parent, _, name = path.rpartition("/")
    return parent, name


def iri(hub: Hub, path: str) -> str:
    return hub.url(f"{WEBDAV_ROOT}/{quote(path, safe=_BARE_IN_IRIS)}")


def from_iri(hub: Hub, text: str) -> str | None:
    """The path of an IRI under the WebDAV root, however it was escaped; None for any other IRI."""
    root = hub.url(f"{WEBDAV_ROOT}/")
    return from_encoded(text.removeprefix(root)) if text.startswith(root) else None
