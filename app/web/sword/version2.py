"""SWORD 2, below `/sword2`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from litestar import Response

from app.errors import NotAcceptable, UnsupportedMediaType
from app.preservation.vault import depositors, objects
from app.preservation.vault.deposits import Container
from app.preservation.vault.plans import Change
from app.web.errors import Problem
from app.web.sword import atom, multipart, operations, uploads
from app.web.sword.calls import Answer, Call, MediationRefused, endpoints
from connectors.sword.entries import read_entry
from connectors.sword.vocabulary import BAGIT, ENTRY_TYPE, FEED_TYPE, SIMPLE_ZIP, VAULT_HEADER

_PAGE = 200
_ERRORS = {
    400: "ErrorBadRequest",
    405: "MethodNotAllowed",
    406: "ErrorContent",
    413: "MaxUploadSizeExceeded",
    415: "ErrorContent",
}


def service_document(call: Call) -> Answer:
    document = atom.service_document(call.hub, may_deposit=depositors.may_deposit(call.hub, call.user))
    return _xml(document, "application/atomsvc+xml", headers={VAULT_HEADER: "1"})


def list_deposits(call: Call) -> Answer:
    with call.hub.read() as db:
        rows = objects.listed(db, call.user, after=call.after, limit=_PAGE)
    titles = {row.id: row.title or "Untitled deposit" for row in rows}
    feed = atom.collection_feed(call.hub, titles, rows[-1].id if len(rows) == _PAGE else None)
    return _xml(feed, FEED_TYPE, headers={VAULT_HEADER: "1"})


def create_deposit(call: Call) -> Answer:
    """A file or package, an Atom entry, or both as multipart/related."""
    with _received(call) as change:
        return _receipt(call, operations.create(call, change), 201)


def get_receipt(call: Call) -> Answer:
    return _receipt(call, operations.found(call), 200)


def add_to_deposit(call: Call) -> Answer:
    """Adds metadata or a file. With an empty body it completes the deposit."""
    if operations.has_no_body(call):
        return _receipt(call, operations.change_object(call, Change()), 200)
    operations.found(call)
    with _received(call) as change:
        return _receipt(call, operations.change_object(call, change), 201 if change.upload else 200)


def replace_metadata(call: Call) -> Answer:
    """An Atom entry replaces the metadata. As multipart/related it replaces the files too."""
    operations.found(call)
    with _received(call) as change:
        if change.terms is None:
            raise UnsupportedMediaType("Send an Atom entry here. Files are replaced at the edit-media address.")
        replacement = replace(change, replace_terms=True, replace_files=bool(change.upload))
        return _receipt(call, operations.change_object(call, replacement), 200)


def add_file(call: Call) -> Answer:
    operations.found(call)
    with uploads.receiving(call) as target:
        upload = uploads.save(target, operations.body(call), call.headers)
        container = operations.change_part(call, Change(upload))
    media = atom.media_url(call.hub, container.id)
    name = container.added or upload.name
    location = operations.file_url(media, name) if name in container.file_names else media
    return _xml(atom.receipt(call.hub, container), ENTRY_TYPE, 201, {"Location": location})


def get_media(call: Call) -> Answer:
    """The newest version as a zipped bag."""
    if (packaging := call.headers.get("accept-packaging", BAGIT)) not in (BAGIT, SIMPLE_ZIP):
        raise NotAcceptable(f"The content is on offer as {BAGIT}.")
    return operations.get_bag(call, {"Packaging": packaging})


def get_statement(call: Call) -> Answer:
    return _xml(atom.statement(call.hub, operations.found(call)), FEED_TYPE)


@contextmanager
def _received(call: Call) -> Iterator[Change]:
    content_type = call.headers.get("content-type", "")
    with uploads.receiving(call) as target:
        if content_type.lower().startswith("multipart/related"):
            yield multipart.read_deposit(content_type, operations.body(call), target)
        elif content_type.lower().startswith("application/atom+xml") and "content-disposition" not in call.headers:
            yield Change(terms=read_entry(operations.metadata_body(call)))
        else:
            yield Change(uploads.save(target, operations.body(call), call.headers))


def _receipt(call: Call, container: Container, status: int) -> Answer:
    location = {"Location": atom.edit_url(call.hub, container.id)}
    return _xml(atom.receipt(call.hub, container), ENTRY_TYPE, status, location)


def _xml(document: str, media_type: str, status: int = 200, headers: dict[str, str] | None = None) -> Answer:
    return Response(document.encode(), status_code=status, media_type=media_type, headers=headers)


def _refuse(error: Exception, problem: Problem) -> Answer:
    named = {uploads.ChecksumMismatch: "ErrorChecksumMismatch", MediationRefused: "MediationNotAllowed"}
    name = next((name for kind, name in named.items() if isinstance(error, kind)), _ERRORS.get(problem.status))
    return _xml(atom.error(name, problem.message), "application/xml", problem.status, problem.headers)


_CONTAINER, _MEDIA = "/sword2/container/{object_id:str}", "/sword2/media/{object_id:str}"
_FILE = _MEDIA + "/files/{name:path}"

handlers = [
    *endpoints(
        {
            depositors.SERVICE_PATH: {"GET": service_document},
            "/sword2/collection/vault": {"GET": list_deposits, "POST": create_deposit},
            _CONTAINER: {
                "GET": get_receipt,
                "POST": add_to_deposit,
                "PUT": replace_metadata,
                "DELETE": operations.delete_deposit,
            },
            _MEDIA: {
                "GET": get_media,
                "POST": add_file,
                "PUT": operations.replace_files,
                "DELETE": operations.delete_files,
            },
            _FILE: {"GET": operations.get_file, "PUT": operations.replace_file, "DELETE": operations.delete_file},
            "/sword2/statement/{object_id:str}": {"GET": get_statement},
        },
        _refuse,
    )
]
