"""The methods that change which names exist: MKCOL, DELETE, COPY and MOVE."""

from app.errors import AlreadyExists, DomainError, Forbidden, UnsupportedMediaType
from app.repository import collections, files, lookup, removal, transfer, workspaces
from app.store.transaction import Transaction
from app.web.streams import Reply
from app.web.webdav import client_times
from app.web.webdav.request import Request


def mkcol(request: Request) -> Reply:
    if request.body:
        raise UnsupportedMediaType("MKCOL takes no body.")
    if not request.path:
        raise AlreadyExists("The root exists already.")
    if "/" in request.path:
        request.write_in_collection(
            lambda tx: files.make_directory(tx, request.user, request.path, tokens=request.tokens)
        )
        return Reply(201)
    with request.writing() as tx:
        if owner := request.headers.get("owner"):
            collections.create(tx, request.user, request.path, workspaces.by_iri(tx, owner))
        else:
            # Sync clients make sure of every directory on the way, and must hear that this one is there.
            collections.require_free_name(tx, request.path)
            raise DomainError("A new collection needs an Owner header with the IRI of its workspace.")
    return Reply(201)


def delete(request: Request) -> Reply:
    user, path = request.user, _below_root(request)
    if "/" in path and not request.show_deleted:
        request.write_in_collection(lambda tx: removal.delete(tx, user, path, tokens=request.tokens))
        return Reply(204)
    with request.writing() as tx:
        if request.show_deleted and lookup.locate(tx, user, path, show_deleted=True).entry.deleted_at:
            removal.purge(tx, user, path)
        else:
            removal.delete(tx, user, path, tokens=request.tokens)
    return Reply(204)


def copy(request: Request) -> Reply:
    ends = _below_root(request), destination(request)
    deep = request.depth("infinity", "0") == "infinity"
    with request.writing() as tx:
        replaced = transfer.copy(
            tx, request.user, *ends, overwrite=may_overwrite(request), deep=deep, tokens=request.tokens
        )
        return _arrived(tx, request, ends[1], replaced)


def move(request: Request) -> Reply:
    ends = _below_root(request), destination(request)
    with request.writing() as tx:
        replaced = transfer.move(tx, request.user, *ends, overwrite=may_overwrite(request), tokens=request.tokens)
        return _arrived(tx, request, ends[1], replaced)


def _arrived(tx: Transaction, request: Request, path: str, replaced: bool) -> Reply:
    moment = client_times.in_headers(request.headers)
    if moment is None or not lookup.locate(tx, request.user, path).entry.is_file:
        return Reply(204 if replaced else 201)
    files.set_client_time(tx, request.user, path, moment, tokens=request.tokens)
    return Reply(204 if replaced else 201, headers=client_times.accepted(request.headers))


def _below_root(request: Request) -> str:
    if not request.path:
        raise Forbidden("The root cannot be changed.")
    return request.path


def destination(request: Request) -> str:
    path = request.path_in(request.headers.get("destination", ""))
    if path is None:
        raise DomainError(f"A {request.method} needs a Destination header with a path or URL below {request.root}/.")
    request.audited["destination"] = f"/{path}"
    return path


def may_overwrite(request: Request) -> bool:
    """Read the Overwrite header.

    Fairspace's clients rely on no header meaning no; Finder relies on the standard, where it means yes.
    """
    agent = request.headers.get("user-agent", "")
    default = "T" if "WebDAVFS" in agent and "Darwin" in agent else "F"
    return request.headers.get("overwrite", default).upper() == "T"
