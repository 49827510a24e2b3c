"""LOCK and UNLOCK."""

import re
from collections.abc import Sequence

from lxml import etree

from app.errors import DomainError, Forbidden, NotFound
from app.repository import files, locks, lookup
from app.repository.tables import WriteLock
from app.repository.tree import Entry
from app.store.blobs import Blob
from app.store.transaction import Reader, Transaction
from app.web.streams import Reply
from app.web.webdav import multistatus
from app.web.webdav.request import Request

_MAX_OWNER_CHARACTERS = 2048


def lock(request: Request) -> Reply:
    if not request.path:
        raise Forbidden("The root cannot be locked.")
    if not request.body.strip():
        return _refresh(request)
    exclusive, owner = _lock_info(request.body)
    deep = request.depth("infinity", "0") == "infinity"
    empty = _empty_blob_if_missing(request)
    with request.writing() as tx:
        created = empty is not None and _create_if_missing(tx, request, empty)
        held = locks.acquire(
            tx, request.user, request.path, exclusive=exclusive, deep=deep, owner=owner, seconds=_timeout(request)
        )
        return _granted(tx, request, 201 if created else 200, held)


def unlock(request: Request) -> Reply:
    token = request.headers.get("lock-token", "").strip("<> ")
    if not token:
        raise DomainError("UNLOCK needs a Lock-Token header.")
    with request.writing() as tx:
        locks.release(tx, request.user, request.path, token)
    return Reply(204)


def discovery(db: Reader, entry: Entry, held: Sequence[WriteLock]) -> str:
    """Those of the locks that cover the entry, as XML."""
    return "".join(_active_lock(db, each, entry) for each in held if locks.covers(each, entry.path))


def _refresh(request: Request) -> Reply:
    if not request.tokens:
        raise DomainError("LOCK needs a lockinfo body, or an If header with the token of the lock to refresh.")
    with request.writing() as tx:
        return _granted(
            tx, request, 200, locks.refresh(tx, request.user, request.path, request.tokens, _timeout(request))
        )


def _granted(db: Reader, request: Request, status: int, held: WriteLock) -> Reply:
    active = _active_lock(db, held, lookup.locate(db, request.user, request.path).entry)
    body = multistatus.document("prop", f"<d:lockdiscovery>{active}</d:lockdiscovery>")
    return multistatus.reply(status, body, **{"lock-token": f"<{held.token}>"})


def _active_lock(db: Reader, held: WriteLock, entry: Entry) -> str:
    root = multistatus.href(db.hub, held.path, directory=held.path != entry.path or not entry.is_file)
    return (
        f"<d:activelock><d:locktype><d:write/></d:locktype>"
        f"<d:lockscope><d:{'exclusive' if held.exclusive else 'shared'}/></d:lockscope>"
        f"<d:depth>{'infinity' if held.deep else '0'}</d:depth>{held.owner or ''}"
        f"<d:timeout>Second-{max(round((held.expires_at - db.now).total_seconds()), 0)}</d:timeout>"
        f"<d:locktoken><d:href>{held.token}</d:href></d:locktoken>"
        f"<d:lockroot><d:href>{root}</d:href></d:lockroot></d:activelock>"
    )


def _lock_info(body: bytes) -> tuple[bool, str | None]:
    """Whether the lock is exclusive, and its owner element."""
    root = multistatus.parse(body, "lockinfo")
    scopes = [multistatus.dav_name(each) for scope in multistatus.children(root, "lockscope") for each in scope]
    if not {"exclusive", "shared"}.intersection(scopes):
        raise DomainError("A lockinfo needs a lockscope that is exclusive or shared.")
    owners = multistatus.children(root, "owner")
    owner = etree.tostring(owners[0], encoding="unicode", with_tail=False) if owners else None
    if owner and len(owner) > _MAX_OWNER_CHARACTERS:
        raise DomainError(f"A lock's owner has at most {_MAX_OWNER_CHARACTERS} characters.")
    return "exclusive" in scopes, owner


def _timeout(request: Request) -> int | None:
    wish = re.match(r"infinite|second-([0-9]{1,12})", request.headers.get("timeout", "").lower())
    return int(wish[1] or locks.MAX_SECONDS) if wish else None


def _empty_blob_if_missing(request: Request) -> Blob | None:
    """Locking a path where nothing is makes an empty file there."""
    with request.hub.read() as db:
        if _exists(db, request):
            return None
        files.check_write(db, request.user, request.path, tokens=request.tokens)
    return request.hub.blobs.put([])


def _create_if_missing(tx: Transaction, request: Request, empty: Blob) -> bool:
    if _exists(tx, request):
        return False
    return files.write(tx, request.user, request.path, empty, tokens=request.tokens).created


def _exists(db: Reader, request: Request) -> bool:
    try:
        lookup.locate(db, request.user, request.path)
    except NotFound:
        return False
    return True
