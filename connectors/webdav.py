"""Reading another WebDAV server's listings."""

from dataclasses import dataclass
from datetime import datetime
from email.utils import parsedate_to_datetime
from urllib.parse import quote, unquote, urlsplit

from connectors import times, xml
from connectors.errors import FormatError, RemoteError

ALLPROP = b'<?xml version="1.0" encoding="utf-8"?><propfind xmlns="DAV:"><allprop/></propfind>'

Names = tuple[str, ...]


@dataclass(frozen=True)
class Item:
    # From the server's root down.
    names: Names
    is_directory: bool
    # The texts of those that have one, by local name.
    properties: dict[str, str]

    @property
    def name(self) -> str:
        return self.names[-1] if self.names else ""

    @property
    def path(self) -> str:
        return "/".join(self.names)

    @property
    def size(self) -> int | None:
        return self.number("getcontentlength")

    @property
    def modified(self) -> datetime | None:
        try:
            moment = parsedate_to_datetime(self.properties.get("getlastmodified", ""))
        except (ValueError, OverflowError):
            return None
        return times.zoned(moment)

    def number(self, name: str) -> int | None:
        text = self.properties.get(name, "")
        return int(text) if text.isdecimal() and len(text) < 20 else None


def multistatus(document: bytes) -> xml.Element:
    try:
        root = xml.parse(document)
    except FormatError as error:
        raise RemoteError(f"The server's listing cannot be read. {error}") from error
    if root.tag != "{DAV:}multistatus":
        raise RemoteError("The server answered with something other than a WebDAV listing.")
    return root


def items(document: bytes, root_url: str) -> list[Item]:
    """What the listing says of things at or below the root."""
    found = []
    for response in multistatus(document).iterfind("{DAV:}response"):
        if (names := names_below(root_url, response.findtext("{DAV:}href") or "")) is not None:
            found.append(_item(names, response))
    return found


def names_below(root_url: str, reference: str) -> Names | None:
    """The decoded names that lead from the root to a URL or path, whatever its host. None if it lies outside."""
    try:
        root, names = _names_in(root_url), _names_in(reference)
    except ValueError:
        return None
    inside = names[: len(root)] == root and not {".", ".."}.intersection(names)
    return names[len(root) :] if inside else None


def url_below(root_url: str, names: Names, *, directory: bool = False) -> str:
    return "/".join([root_url.rstrip("/"), *(quote(name, safe="") for name in names)]) + ("/" if directory else "")


def _names_in(reference: str) -> Names:
    return tuple(unquote(each) for each in urlsplit(reference.strip(), allow_fragments=False).path.split("/") if each)


def _item(names: Names, response: xml.Element) -> Item:
    properties = {}
    for group in response.iterfind("{DAV:}propstat"):
        if "200" in (group.findtext("{DAV:}status") or "200").split():
            for each in group.iterfind("{DAV:}prop/*"):
                if text := (each.text or "").strip():
                    properties[str(each.tag).rpartition("}")[2]] = text
    marked = response.find(".//{DAV:}resourcetype/{DAV:}collection") is not None
    return Item(names, marked or properties.get("iscollection", "").upper() in ("TRUE", "1"), properties)
