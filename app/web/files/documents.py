"""A dataset's link sets, exports, citations and list of files."""

import hashlib

import msgspec
from litestar import Response, route
from litestar.params import FromPath, FromQuery

from app.catalog import exports, signposts, table_columns
from app.publishing import dataset_view
from app.publishing.dataset_view import DatasetView
from app.store.hub import Hub
from app.web.conditional import etag_matches
from app.web.dependencies import TheHub
from app.web.files.answers import AnyRequest, caller_of, dataset_for, signposted
from app.web.negotiation import best_match
from connectors.dataset import Dataset
from connectors.formats import citation, croissant, journal_styles
from connectors.formats.format import Format
from connectors.formats.tidy import tidy
from connectors.formats.writing import write
from connectors.signposting import links

_LINK_SET_WRITERS = {links.LINKSET_TEXT: links.write_text, links.LINKSET_JSON: links.write_json}
# These are for loading the data, so they list closed files to those who may have them.
_WITH_FILES = ("ro-crate", "croissant")
_FILE_NAMES = {"ro-crate": "ro-crate-metadata.json", "croissant": "croissant.json", "cff": "CITATION.cff"}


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
        view = dataset_view.find(db, caller, dataset_id)
        dataset = view.describe(db, with_closed_files=export.name in _WITH_FILES)
    body = _written(view, dataset, export)
    headers = signposted(request, signposts.of_metadata(hub, view.record), view)
    file_name = _FILE_NAMES.get(export.name, f"{'dataset' if view.link_id else view.key}.{export.extension}")
    headers["Content-Disposition"] = f'inline; filename="{file_name}"'
    charset = "" if export.media_type.endswith("json") else "; charset=utf-8"
    return _document(request, body, export.media_type + charset, headers)


@route("/original", http_method=["GET", "HEAD"], sync_to_thread=True)
def read_original(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[bytes]:
    """A harvested record's metadata as its source sent it: XML, or the statements as N-Triples."""
    caller = caller_of(hub, request)
    with hub.read() as db:
        record = dataset_for(db, caller, dataset_id)
    body, media_type, extension = exports.original(record)
    headers = signposted(request, signposts.of_metadata(hub, record))
    # A stranger's XML can hold a script, which must not run on our origin.
    headers["Content-Disposition"] = f'attachment; filename="{record.id}.{extension}"'
    headers["Content-Security-Policy"] = "sandbox; default-src 'none'"
    return _document(request, body, f"{media_type}; charset=utf-8", headers)


@route("/files.json", http_method=["GET", "HEAD"], sync_to_thread=True)
def list_files(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[bytes]:
    """Every file with its address, size and checksum. `held` is false where they lie at another repository."""
    caller = caller_of(hub, request)
    with hub.read() as db:
        view = dataset_view.find(db, caller, dataset_id)
        if held := view.record.collection_id is not None:
            found = [*map(view.distribution, view.tree(db).all_files())]
        else:
            found = [each for each in view.describe(db).distributions if each.download_url]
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
    body = msgspec.json.encode({"title": view.title, "held": held, "files": listed})
    return _document(request, body, "application/json", signposted(request, signposts.of_file(hub, view.record), view))


@route("/citation", http_method=["GET", "HEAD"], sync_to_thread=True)
def cite_dataset(
    request: AnyRequest, hub: TheHub, dataset_id: FromPath[str], style: FromQuery[str] = "apa"
) -> Response[bytes]:
    """As plain text. `style` is apa, datacite, harvard or chicago, the id of a CSL style, or a journal's name."""
    caller = caller_of(hub, request)
    with hub.read() as db:
        view = dataset_view.find(db, caller, dataset_id)
        dataset = msgspec.structs.replace(view.describe(db), distributions=[])
    named = {label.casefold(): key for key, label in journal_styles.COMMON.items()}
    text = citation.cite(dataset, named.get(style.strip().casefold(), style.strip().lower()))
    headers = signposted(request, signposts.of_metadata(hub, view.record), view)
    return _document(request, text.encode(), "text/plain; charset=utf-8", headers)


def _written(view: DatasetView, dataset: Dataset, export: Format) -> bytes:
    if export is not croissant.CROISSANT or view.record.collection_id is None:
        return write(dataset, export.name)
    held = [
        each
        for each in dataset.distributions
        if (each.download_url or "").startswith(view.hub.url(view.route("files/")))
    ]
    tables = table_columns.among(view.hub, held, lambda path: view.hub.url(view.route("plain-csv", path)))
    if blinding := view.blinding:
        # A column under another name could not be loaded.
        tables = [x._replace(columns=[each for each in x.columns if not blinding.is_in_text(each[0])]) for x in tables]
    return croissant.write(tidy(dataset), [each for each in tables if each.columns]).encode()


def _link_set(request: AnyRequest, hub: Hub, dataset_id: str, media_type: str) -> Response[bytes]:
    caller = caller_of(hub, request)
    with hub.read() as db:
        record = dataset_for(db, caller, dataset_id)
        body = _LINK_SET_WRITERS[media_type](signposts.link_set(db, caller, record))
    return _document(request, body, media_type, {"Access-Control-Allow-Origin": "*", "Vary": "Accept"})


def _document(request: AnyRequest, body: bytes, content_type: str, headers: dict[str, str]) -> Response[bytes]:
    etag = f'"{hashlib.sha256(body).hexdigest()[:32]}"'
    headers = {"ETag": etag, "Cache-Control": "private, no-cache", "X-Content-Type-Options": "nosniff"} | headers
    if etag_matches(request.headers.get("if-none-match"), etag):
        return Response(b"", status_code=304, headers=headers)
    return Response(body, headers=headers | {"Content-Type": content_type})


HANDLERS = [read_link_set, read_json_link_set, export_dataset, read_original, list_files, cite_dataset]
