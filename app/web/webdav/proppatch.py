"""PROPPATCH: the properties that clients keep on an item, and a file's modification time."""

from contextlib import suppress
from datetime import datetime

from lxml import etree

from app.errors import DomainError, Forbidden, TooLarge
from app.repository import client_properties, files, lookup
from app.repository.rule import Access
from app.repository.tree import Entry
from app.web.streams import Reply
from app.web.webdav import client_times, multistatus
from app.web.webdav.multistatus import CLOSING, DAV, FS, OPENING, element
from app.web.webdav.properties import CHECKSUMS
from app.web.webdav.request import Request
from connectors.xml import parse

_MAX_NAME_BYTES = 1000


def proppatch(request: Request) -> Reply:
    if not request.path:
        raise Forbidden("The root cannot be changed.")
    changes = _changes_in(request.body)
    with request.writing() as tx:
        entry, _ = lookup.locate(tx, request.user, request.path, Access.WRITE)
        if refused := [name for name, xml in changes.items() if not _may_change(entry, name, xml)]:
            tx.audit("FS_PROPPATCH", path=f"/{request.path}", success=False)
            outcome = {403: refused, 424: [name for name in changes if name not in refused]}
        else:
            for name in (*client_times.PROPERTIES, client_properties.WIN32_TIME) if entry.is_file else ():
                if moment := _time_in(changes.get(name)):
                    files.set_client_time(tx, request.user, request.path, moment, tokens=request.tokens)
            kept = {name: xml for name, xml in changes.items() if name not in (*client_times.PROPERTIES, CHECKSUMS)}
            client_properties.change(tx, request.user, request.path, kept, tokens=request.tokens)
            outcome = {200: list(changes)}
    href = multistatus.href(request.hub, entry.path, directory=not entry.is_file)
    response = multistatus.response(href, {status: map(element, names) for status, names in outcome.items()})
    return multistatus.reply(207, OPENING + response + CLOSING)


def _may_change(entry: Entry, name: str, xml: str | None) -> bool:
    if name in client_times.PROPERTIES:
        return entry.is_file and _time_in(xml) is not None
    if name == CHECKSUMS:
        # rclone states them again along with a time. The hub's own stay, so it must not be told others.
        own = {f"md5:{entry.md5}", f"sha256:{entry.sha256}"}
        return xml is not None and own.issuperset(_text_of(xml).lower().split())
    return not name.startswith((DAV, FS))


def _time_in(xml: str | None) -> datetime | None:
    with suppress(DomainError):
        return client_times.parse(_text_of(xml)) if xml else None
    return None


def _text_of(xml: str) -> str:
    return str(parse(xml.encode()).xpath("string()"))


def _changes_in(body: bytes) -> dict[str, str | None]:
    """The last instruction for each property: its new element, or None to remove it."""
    changes: dict[str, str | None] = {}
    for instruction in multistatus.children(multistatus.parse(body, "propertyupdate")):
        kind = multistatus.dav_name(instruction)
        for holder in multistatus.children(instruction, "prop") if kind in ("set", "remove") else ():
            for each in multistatus.children(holder):
                name = str(each.tag)
                if len(changes) > client_properties.MAX_PER_NODE or len(name.encode()) > _MAX_NAME_BYTES:
                    raise TooLarge("The propertyupdate names too many properties, or one with too long a name.")
                changes[name] = etree.tostring(each, encoding="unicode", with_tail=False) if kind == "set" else None
    if not changes:
        raise DomainError("The propertyupdate sets and removes nothing.")
    return changes
