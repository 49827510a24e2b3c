"""SWORD 3, below `/sword3`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import wraps
from typing import Any

from litestar import Response, get
from litestar.response import Redirect

from app.errors import DomainError, PreconditionFailed, UnsupportedMediaType
from app.preservation.vault import depositors
from app.preservation.vault.deposits import Container, archived_text
from app.preservation.vault.objects import page_url
from app.preservation.vault.plans import Change, Packaging
from app.web.dependencies import TheHub
from app.web.errors import Problem
from app.web.sword import operations, uploads
from app.web.sword.calls import Answer, Call, MediationRefused, endpoints
from connectors.bags.terms import SWORD_CONTEXT, Terms, json_terms, read_json_terms
from connectors.errors import FormatError
from connectors.sword.vocabulary import BINARY3, SIMPLE_ZIP3, SWORD3, SWORD_BAGIT, VAULT_HEADER

SERVICE_PATH = "/sword3/service"
METADATA_FORMAT = f"{SWORD3}/types/Metadata"
_ACTIONS = [f"{verb}{what}" for verb in ("get", "append", "replace", "delete") for what in ("Metadata", "Files")]


class ByReferenceRefused(PreconditionFailed): ...


class MetadataFormatRefused(UnsupportedMediaType): ...


_ERRORS_BY_KIND: dict[type[Exception], str] = {
    uploads.ChecksumMismatch: "DigestMismatch",
    uploads.PackagingRefused: "PackagingFormatNotAcceptable",
    MetadataFormatRefused: "MetadataFormatNotAcceptable",
    MediationRefused: "OnBehalfOfNotAllowed",
    ByReferenceRefused: "ByReferenceNotAllowed",
    FormatError: "ContentMalformed",
}
_ERRORS = {
    401: "AuthenticationRequired",
    403: "Forbidden",
    404: "NotFound",
    405: "MethodNotAllowed",
    413: "MaxUploadSizeExceeded",
}


@get("/.well-known/swordv3", sync_to_thread=False)
def discover_sword3(hub: TheHub) -> Redirect:
    return Redirect(hub.url(SERVICE_PATH), status_code=307)


def service_document(call: Call) -> Answer:
    url = call.hub.url(SERVICE_PATH)
    document = {
        "@context": SWORD_CONTEXT,
        "@id": url,
        "@type": "ServiceDocument",
        "dc:title": f"{call.hub.settings.site_name} vault",
        "root": url,
        "version": SWORD3,
        "acceptDeposits": depositors.may_deposit(call.hub, call.user),
        "maxUploadSize": call.hub.settings.vault_max_bytes,
        "accept": ["*/*"],
        "acceptArchiveFormat": ["application/zip", "application/x-tar", "application/gzip"],
        "acceptPackaging": [SWORD_BAGIT, SIMPLE_ZIP3, BINARY3],
        "acceptMetadata": [METADATA_FORMAT],
        "treatment": {"description": operations.TREATMENT},
        "byReferenceDeposit": False,
        "onBehalfOf": False,
        "digest": list(uploads.DIGEST_NAMES),
        "authentication": ["Basic", "APIKey"],
    }
    return Response(document, headers={VAULT_HEADER: "1"})


def create_object(call: Call) -> Answer:
    """A file, a package, or metadata. An empty body that is in progress makes an object to add to."""
    if operations.has_no_body(call) and call.in_progress:
        return _status(call, operations.create(call, Change()), 201)
    with _received(call) as change:
        return _status(call, operations.create(call, change), 201)


def get_status(call: Call) -> Answer:
    return _status(call, operations.found(call), 200)


def append_to_object(call: Call) -> Answer:
    """Adds metadata or a file. With an empty body it completes the deposit."""
    if operations.has_no_body(call):
        operations.change_object(call, Change())
        return operations.no_content()
    operations.found(call)
    with _received(call) as change:
        container = operations.change_object(call, change)
    answer = _status(call, container, 200)
    if change.upload and (name := container.added or change.upload.name) in container.file_names:
        answer.set_header("Location", operations.file_url(_object_url(call, container), name))
    return answer


def replace_object(call: Call) -> Answer:
    operations.found(call)
    with _received(call) as change:
        # A bag brings its own description; with anything else the old one goes.
        is_bag = change.upload is not None and change.upload.packaging is Packaging.BAG
        terms = None if is_bag else change.terms or {}
        replacement = replace(change, terms=terms, replace_files=True, replace_terms=True)
        return _status(call, operations.change_object(call, replacement), 200)


def get_metadata(call: Call) -> Answer:
    container = operations.found(call)
    return Response(json_terms(f"{_object_url(call, container)}/metadata", container.terms))


def replace_metadata(call: Call) -> Answer:
    operations.change_part(call, Change(terms=_terms(call), replace_terms=True))
    return operations.no_content()


def delete_metadata(call: Call) -> Answer:
    operations.change_part(call, Change(terms={}, replace_terms=True))
    return operations.no_content()


@contextmanager
def _received(call: Call) -> Iterator[Change]:
    _require_content(call)
    with uploads.receiving(call) as target:
        if _is_flagged(call, "metadata"):
            yield Change(terms=_terms(call))
        else:
            yield Change(uploads.save(target, operations.body(call), call.headers))


def _terms(call: Call) -> Terms:
    if call.headers.get("metadata-format", METADATA_FORMAT) != METADATA_FORMAT:
        raise MetadataFormatRefused(f"The only metadata format accepted is {METADATA_FORMAT}.")
    return read_json_terms(operations.metadata_body(call))


def _with_content(work: Callable[[Call], Answer]) -> Callable[[Call], Answer]:
    @wraps(work)
    def checked(call: Call) -> Answer:
        _require_content(call)
        return work(call)

    return checked


def _require_content(call: Call) -> None:
    if _is_flagged(call, "by-reference"):
        raise ByReferenceRefused("The vault fetches no files. Send their content.")
    if not uploads.stated_digests(call.headers):
        raise DomainError("Send a Digest header, such as SHA-256=<base64>.")


def _is_flagged(call: Call, flag: str) -> bool:
    value = uploads.disposition(call.headers.get("content-disposition", "")).get_param(flag, "", "content-disposition")
    return str(value).lower() == "true"


def _object_url(call: Call, container: Container) -> str:
    return call.hub.url(f"/sword3/objects/{container.id}")


def _status(call: Call, container: Container, status: int) -> Answer:
    url = _object_url(call, container)
    links: list[dict[str, Any]] = [
        {
            "@id": operations.file_url(url, name),
            "rel": [f"{SWORD3}/terms/fileSetFile"],
            "contentType": operations.media_type_of(name),
            "status": f"{SWORD3}/filestate/{'pending' if container.plan else 'ingested'}",
        }
        for name in container.file_names[: operations.LISTED_FILES]
    ]
    state = {"@id": f"{SWORD3}/state/inProgress", "description": "Complete the deposit to have it archived."}
    if container.newest:
        page = {"@id": page_url(call.hub, container.id), "rel": ["alternate"], "contentType": "text/html"}
        bag = {"@id": f"{url}/fileset", "rel": [f"{SWORD3}/terms/originalDeposit"], "contentType": "application/zip"}
        links[:0] = [page, bag | {"depositedOn": operations.timestamp(container.newest.created_at)}]
        if not container.plan:
            state = {
                "@id": f"{SWORD3}/state/ingested",
                "description": archived_text(container.newest),
            }
    document = {
        "@context": SWORD_CONTEXT,
        "@id": url,
        "@type": "Status",
        "metadata": {"@id": f"{url}/metadata"},
        "fileSet": {"@id": f"{url}/fileset"},
        "service": call.hub.url(SERVICE_PATH),
        "state": [state],
        "actions": dict.fromkeys([*_ACTIONS, "deleteObject"], True),
        "links": links,
    }
    return Response(document, status_code=status, headers={"Location": url})


def _refuse(error: Exception, problem: Problem) -> Answer:
    otherwise = _ERRORS.get(problem.status, "BadRequest" if problem.status < 500 else "ServerError")
    name = next((name for kind, name in _ERRORS_BY_KIND.items() if isinstance(error, kind)), otherwise)
    document = {"@context": SWORD_CONTEXT, "@type": name, "timestamp": operations.timestamp(), "error": problem.message}
    return Response(document, status_code=problem.status, headers=problem.headers)


_OBJECT = "/sword3/objects/{object_id:str}"
_FILE = _OBJECT + "/files/{name:path}"

handlers = [
    discover_sword3,
    *endpoints(
        {
            SERVICE_PATH: {"GET": service_document, "POST": create_object},
            _OBJECT: {
                "GET": get_status,
                "POST": append_to_object,
                "PUT": replace_object,
                "DELETE": operations.delete_deposit,
            },
            f"{_OBJECT}/metadata": {
                "GET": get_metadata,
                "PUT": _with_content(replace_metadata),
                "DELETE": delete_metadata,
            },
            f"{_OBJECT}/fileset": {
                "GET": operations.get_bag,
                "PUT": _with_content(operations.replace_files),
                "DELETE": operations.delete_files,
            },
            _FILE: {
                "GET": operations.get_file,
                "PUT": _with_content(operations.replace_file),
                "DELETE": operations.delete_file,
            },
        },
        _refuse,
    ),
]
