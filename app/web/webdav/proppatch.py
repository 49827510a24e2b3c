"""PROPPATCH."""

from lxml import etree

from app.errors import DomainError, Forbidden, TooLarge
from app.repository import client_properties, lookup
from app.repository.rule import Access
from app.web.streams import Reply
from app.web.webdav import multistatus
from app.web.webdav.multistatus import CLOSING, DAV, FS, OPENING, element
from app.web.webdav.request import Request

_MAX_NAME_BYTES = 1000


def proppatch(request: Request) -> Reply:
    if not request.path:
        raise Forbidden("The root cannot be changed.")
    changes = _changes_in(request.body)
    protected = [name for name in changes if name.startswith((DAV, FS))]
    with request.writing() as tx:
        entry, _ = lookup.locate(tx, request.user, request.path, Access.WRITE)
        if protected:
            tx.audit("FS_PROPPATCH", path=f"/{request.path}", success=False)
            outcome = {403: protected, 424: [name for name in changes if name not in protected]}
        else:
            client_properties.change(tx, request.user, request.path, changes, tokens=request.tokens)
            outcome = {200: list(changes)}
    href = multistatus.href(request.hub, entry.path, directory=not entry.is_file)
    response = multistatus.response(href, {status: map(element, names) for status, names in outcome.items()})
    return multistatus.reply(207, OPENING + response + CLOSING)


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
