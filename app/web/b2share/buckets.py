"""A record's files. The bucket has the id of its record."""

from typing import Any

from litestar import Request, Response, delete, get, put, route
from litestar.params import FromPath

from app.accounts.user import User
from app.catalog import files as published_files
from app.catalog.record import Record
from app.errors import NotFound, UnsupportedMediaType
from app.exchange.b2share import deposits
from app.repository import files, paths, quotas, removal
from app.store.blobs import BlobWriter
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web import digests, downloads, intake
from app.web.b2share import answers
from app.web.b2share.answers import Json
from app.web.dependencies import SignedIn, TheHub, Visitor
from app.web.streams import Incoming, headers_of, in_thread
from app.web.usage_counts import count_download

AnyRequest = Request[Any, Any, Any]


def _key(request: AnyRequest) -> str:
    """From the raw path, so that a name is decoded exactly once."""
    below = request.scope["raw_path"].partition(b"?")[0].partition(b"/files/")[2]
    return paths.from_encoded(below.partition(b"/")[2].decode(errors="replace"))


def _readable(db: Reader, visitor: User | None, bucket_id: str) -> Record:
    record = deposits.find(db, visitor, bucket_id)
    published_files.require_readable(db, visitor, record)
    return record


def _file(db: Reader, record: Record, key: str) -> published_files.File:
    if file := published_files.at_path(db, record, key):
        return file
    raise NotFound("The bucket has no such file.")


@get("/files/{bucket_id:str}", sync_to_thread=True)
def list_bucket(hub: TheHub, visitor: Visitor, bucket_id: FromPath[str]) -> Json:
    with hub.read() as db:
        record = _readable(db, visitor, bucket_id)
        contents = [answers.file_json(hub, record, each) for each in published_files.listing(db, record)]
        locked = deposits.is_locked(db, record)
    return {
        "id": record.id,
        "contents": contents,
        "size": sum(each["size"] for each in contents),
        "locked": locked,
        "max_file_size": hub.settings.max_file_size,
        "created": record.created_at,
        "updated": record.modified_at,
        "links": {"self": answers.bucket_url(hub, record)},
    }


@route("/files/{bucket_id:str}/{key:path}", http_method=["GET", "HEAD"], sync_to_thread=True)
def download_from_bucket(request: AnyRequest, hub: TheHub, visitor: Visitor, bucket_id: FromPath[str]) -> Response[Any]:
    with hub.read() as db:
        record = _readable(db, visitor, bucket_id)
        file = _file(db, record, _key(request))
    # As an attachment: a page shown from here would have the token in its own address.
    download = downloads.blob_download(hub, request.scope, downloads.content_of(file.entry), attachment=True)
    if download.status_code in (200, 206):
        published_files.note_download(hub, visitor, record, file.path)
        count_download(hub, request.scope, record.id, visitor, file.path)
    return download


@put("/files/{bucket_id:str}/{key:path}", request_max_body_size=None)
async def upload_to_bucket(request: AnyRequest, hub: TheHub, user: SignedIn, bucket_id: FromPath[str]) -> Json:
    """The body is the file."""
    headers = headers_of(request.scope)
    incoming = Incoming(request.receive, headers)  # type: ignore[arg-type]
    try:
        key, claimed = _key(request), digests.claimed_in(headers)
        room = await in_thread(_admit, hub, user, bucket_id, key, headers, incoming.length or 0)
    except Exception:
        await incoming.skip()
        raise

    def check_size(size: int) -> None:
        files.require_size(hub, size)
        quotas.require_fits(size, room)

    async with intake.staging(hub) as writer:
        await intake.pour(incoming.batches(), writer, claimed, check_size)
        return await in_thread(_commit, hub, user, bucket_id, key, writer, claimed)


def _admit(hub: Hub, user: User, bucket_id: str, key: str, headers: dict[str, str], size: int) -> int | None:
    wrapped = headers.get("content-type", "").lower().startswith("multipart/form-data")
    if wrapped or "content-range" in headers or headers.get("content-encoding", "identity").lower() != "identity":
        raise UnsupportedMediaType("Send the whole file as it is, as the body: curl --data-binary @FILE.")
    with hub.read() as db:
        return files.check_write(db, user, deposits.path_to_change(db, user, bucket_id, key), size)


def _commit(hub: Hub, user: User, bucket_id: str, key: str, writer: BlobWriter, claimed: digests.Digests) -> Json:
    claimed.verify(writer.blob)
    blob = writer.finish()
    with hub.write(user) as tx:
        # Clients send application/octet-stream for everything, so the name tells the type.
        files.write(tx, user, deposits.path_to_change(tx, user, bucket_id, key), blob)
        record = deposits.find(tx, user, bucket_id)
        return answers.file_json(hub, record, _file(tx, record, key))


@delete("/files/{bucket_id:str}/{key:path}", sync_to_thread=True)
def delete_from_bucket(request: AnyRequest, hub: TheHub, user: SignedIn, bucket_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        path = deposits.path_to_change(tx, user, bucket_id, _key(request))
        _file(tx, deposits.find(tx, user, bucket_id), _key(request))
        removal.delete(tx, user, path)


HANDLERS = [list_bucket, download_from_bucket, upload_to_bucket, delete_from_bucket]
