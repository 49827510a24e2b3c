"""A dataset's link sets and exports."""

import hashlib

import msgspec
from litestar import Response, route
from litestar.params import FromPath

from app.catalog import exports, files, presentation, signposts
from app.store.hub import Hub
from app.web.conditional import etag_matches
from app.web.dependencies import TheHub
from app.web.files.answers import AnyRequest, caller_of, dataset_for, signposted
from app.web.negotiation import best_match
from connectors.signposting import links

_LINK_SET_WRITERS = {links.LINKSET_TEXT: links.write_text, links.LINKSET_JSON: links.write_json}


@route("/linkset", http_method=["GET", "HEAD"], sync_to_thread=True)
def read_link_set(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[bytes]:
    """Every Signposting link of the dataset, as text unless `Accept` prefers JSON."""
    media_type = best_match(request.headers.get("accept"), list(_LINK_SET_WRITERS)) or links.LINKSET_TEXT
    return _link_set(request, hub, dataset_id, media_type)


@route("/linkset.json", http_method=["GET", "HEAD"], sync_to_thread=True)
def read_json_link_set(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[bytes]:
    return _link_set(request, hub, dataset_id, links.LINKSET_JSON)


@route("/export/{name:str}", http_method=["GET", "HEAD"], sync_to_thread=True)
def export_dataset(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str], name: FromPath[str]) -> Response[bytes]:
    """`name` is a metadata format that the landing page offers, such as datacite or bibtex."""
    caller, export = caller_of(hub, request), exports.named(name)
    with hub.read() as db:
        record = dataset_for(db, caller, dataset_id)
        body = exports.render(db, record, export)
    headers = signposted(request, signposts.of_metadata(hub, record))
    headers["Content-Disposition"] = f'inline; filename="{record.id}.{export.extension}"'
    charset = "" if export.media_type.endswith("json") else "; charset=utf-8"
    return _document(request, body, export.media_type + charset, headers)


@route("/files.json", http_method=["GET", "HEAD"], sync_to_thread=True)
def list_files(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[bytes]:
    """Every file with its address, size and checksum. `held` is false where they lie at another repository."""
    caller = caller_of(hub, request)
    with hub.read() as db:
        record = dataset_for(db, caller, dataset_id)
        if held := record.collection_id is not None:
            files.require_readable(db, caller, record)
            found = [files.as_distribution(hub, record, each) for each in files.listing(db, record)]
        else:
            found = [each for each in presentation.describe(db, record).distributions if each.download_url]
    listed = [
        {
            "path": each.title or (each.download_url or "").rstrip("/").rpartition("/")[2],
            "url": each.download_url,
            "size": each.size,
            "sha256": each.sha256,
            "mediaType": each.media_type,
        }
        for each in found
    ]
    body = msgspec.json.encode({"title": record.dataset.title or "", "held": held, "files": listed})
    return _document(request, body, "application/json", {"Access-Control-Allow-Origin": "*"})


def _link_set(request: AnyRequest, hub: Hub, dataset_id: str, media_type: str) -> Response[bytes]:
    caller = caller_of(hub, request)
    with hub.read() as db:
        record = dataset_for(db, caller, dataset_id)
        body = _LINK_SET_WRITERS[media_type](signposts.link_set(db, caller, record))
    return _document(request, body, media_type, {"Access-Control-Allow-Origin": "*", "Vary": "Accept"})


def _document(request: AnyRequest, body: bytes, content_type: str, headers: dict[str, str]) -> Response[bytes]:
    etag = f'"{hashlib.sha256(body).hexdigest()[:32]}"'
    headers = headers | {"ETag": etag, "Cache-Control": "private, no-cache", "X-Content-Type-Options": "nosniff"}
    if etag_matches(request.headers.get("if-none-match"), etag):
        return Response(b"", status_code=304, headers=headers)
    return Response(body, headers=headers | {"Content-Type": content_type})


HANDLERS = [read_link_set, read_json_link_set, export_dataset, list_files]
