import asyncio
from functools import partial
from urllib.parse import quote, urlsplit

from app.errors import DomainError, UnsupportedMediaType
from app.exchange.federation import extra_storage
from app.exchange.federation.tables import ExtraItem
from app.repository import paths
from app.store.blobs import BlobWriter
from app.store.hub import require_writing_credential
from app.web import conditional, digests, downloads, intake
from app.web.streams import Reply, in_thread
from app.web.webdav import form_uploads, multistatus, namespace
from app.web.webdav.dispatch import Handler, in_one_hop
from app.web.webdav.forms import Form
from app.web.webdav.multistatus import CLOSING, DAV, FS, OPENING
from app.web.webdav.properties import iso_date
from app.web.webdav.request import Request
from app.web.webdav.selection import selection_in
from connectors.xml import escape


def _propfind(request: Request) -> Reply:
    depth = request.depth("1", "0", "infinity")
    if depth == "infinity":
        return multistatus.too_deep()
    with request.hub.read() as db:
        items = [extra_storage.locate(db, request.user, request.path)]
        items += extra_storage.children(db, request.user, request.path) if depth == "1" else []
    root, selection = request.hub.url(f"{extra_storage.ROOT}/"), selection_in(request.body)
    parts = []
    for item in items:
        href = urlsplit(root).path + quote(item.path) + ("/" if item.path and not item.sha256 else "")
        parts.append(selection.render(href, _properties(item, root), {}))
    return multistatus.reply(207, "".join((OPENING, *parts, CLOSING)))


def _properties(item: ExtraItem, root: str) -> dict[str, str]:
    found = {
        "displayname": escape(item.name),
        "name": escape(item.name),
        "resourcetype": "" if item.sha256 else "<d:collection/>",
        "iscollection": "FALSE" if item.sha256 else "TRUE",
        "creationdate": iso_date(int(item.written_at.timestamp())),
        "getlastmodified": conditional.http_date(item.written_at),
        "getcontenttype": escape(item.content_type or "text/html"),
        **({"getcontentlength": str(item.size), "getetag": f'"{item.sha256}"'} if item.sha256 else {}),
    }
    iri = escape((root + paths.encoded(item.path)).rstrip("/"))
    return {DAV + name: text for name, text in found.items()} | {f"{FS}iri": iri}


def _get(request: Request) -> Reply:
    with request.hub.read() as db:
        item = extra_storage.locate(db, request.user, request.path)
    if not item.sha256:
        return Reply(200, headers={"content-type": "text/html", "cache-control": "private, no-cache"})
    content = downloads.Content(item.sha256, item.size, item.name, item.content_type or "", item.written_at)
    return downloads.blob_download(request.hub, request.scope, content).reply


async def _put(request: Request) -> Reply:
    check_size = partial(extra_storage.require_fits, request.hub, room=await in_thread(_room, request))
    check_size(request.incoming.length or 0)
    claimed = digests.claimed_in(request.headers)
    async with intake.staging(request.hub) as writer:
        await intake.pour(request.incoming.batches(), writer, claimed, check_size)
        claimed.verify(writer.blob)
        return await in_thread(_commit, request, writer)


def _room(request: Request) -> int:
    if "content-range" in request.headers:
        raise DomainError("A PUT replaces the whole file.")
    with request.hub.read() as db:
        return extra_storage.room_for(db, request.user, request.path)


def _commit(request: Request, writer: BlobWriter) -> Reply:
    blob = writer.finish()
    with request.hub.write(request.user) as tx:
        created = extra_storage.write(tx, request.user, request.path, blob, request.headers.get("content-type"))
    return Reply(201 if created else 204, headers={"etag": f'"{blob.sha256}"'})


async def _post(request: Request) -> Reply:
    require_writing_credential(request.user)
    form = Form(request.hub, request.headers.get("content-type", ""), lambda: request.hub.settings.extra_storage_quota)
    try:
        async for batch in request.incoming.batches():
            await in_thread(form.feed, batch)
        await in_thread(_act, request, form)
    finally:
        await asyncio.shield(in_thread(form.close))
    return Reply(200)


def _act(request: Request, form: Form) -> None:
    form.end()
    action = form.fields.get("action", "").strip()
    if action not in ("upload_files", "delete_all_in_directory"):
        raise DomainError("The form needs a field `action` that is upload_files or delete_all_in_directory.")
    uploads = form.files if action == "upload_files" else []
    arrivals = [form_uploads.arrival(request, part) for part in uploads]
    if uploads:
        form.store_files()
    with request.hub.write(request.user) as tx:
        if action == "delete_all_in_directory":
            extra_storage.empty(tx, request.user, request.path)
        for each in arrivals:
            extra_storage.write(tx, request.user, *each)


def _mkcol(request: Request) -> Reply:
    if request.body:
        raise UnsupportedMediaType("MKCOL takes no body.")
    with request.hub.write(request.user) as tx:
        extra_storage.make_directory(tx, request.user, request.path)
    return Reply(201)


def _delete(request: Request) -> Reply:
    with request.hub.write(request.user) as tx:
        extra_storage.remove(tx, request.user, request.path)
    return Reply(204)


def _transfer(request: Request) -> Reply:
    ends = request.path, namespace.destination(request)
    with request.hub.write(request.user) as tx:
        replaced = extra_storage.transfer(
            tx, request.user, *ends, move=request.method == "MOVE", overwrite=namespace.may_overwrite(request)
        )
    return Reply(204 if replaced else 201)


METHODS: dict[str, Handler] = {
    "GET": in_one_hop(_get),
    "HEAD": in_one_hop(_get),
    "PROPFIND": in_one_hop(_propfind),
    "PUT": _put,
    "POST": _post,
    "MKCOL": in_one_hop(_mkcol),
    "DELETE": in_one_hop(_delete),
    "COPY": in_one_hop(_transfer),
    "MOVE": in_one_hop(_transfer),
}
