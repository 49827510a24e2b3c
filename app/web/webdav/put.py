"""PUT."""

from app.errors import DomainError, UnsupportedMediaType
from app.repository import files, quotas
from app.store.blobs import BlobWriter
from app.web import digests, intake
from app.web.downloads import file_etag, repr_digest
from app.web.streams import Disconnected, Reply, in_thread
from app.web.webdav.request import Request

# A body up to this size is read first, so that the whole request takes one trip to a thread.
_SMALL_BYTES = 256 * 1024


async def put(request: Request) -> Reply:
    length = request.incoming.length
    if length is not None and length <= _SMALL_BYTES:
        return await in_thread(_put_whole, request, await request.incoming.read(length + 1))
    room, claimed = await in_thread(_admit, request)

    def check_size(size: int) -> None:
        files.require_size(request.hub, size)
        quotas.require_fits(size, room)

    async with intake.staging(request.hub) as writer:
        await intake.pour(request.incoming.batches(), writer, claimed, check_size)
        return await in_thread(_commit, request, writer, claimed)


def _put_whole(request: Request, body: bytes) -> Reply:
    _, claimed = _admit(request)
    with request.hub.blobs.begin() as writer:
        writer.write(body)
        claimed.update(body)
        return _commit(request, writer, claimed)


def _admit(request: Request) -> tuple[int | None, digests.Digests]:
    user = request.user
    if "content-range" in request.headers:
        raise DomainError("A PUT replaces the whole file. To send it in parts, use a resumable upload.")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise UnsupportedMediaType("A file is stored as it is sent. Send it without a Content-Encoding.")
    with request.hub.read() as db:
        request.check_conditions(db)
        room = files.check_write(db, user, request.path, request.incoming.length or 0, tokens=request.tokens)
    return room, digests.claimed_in(request.headers)


def _commit(request: Request, writer: BlobWriter, claimed: digests.Digests) -> Reply:
    claimed.verify(writer.blob)
    # Finder sends chunks, and says in this header how much it means to send.
    if request.headers.get("x-expected-entity-length", str(writer.size)) != str(writer.size):
        raise Disconnected
    blob = writer.finish()
    content_type = request.headers.get("content-type")
    with request.writing() as tx:
        written = files.write(tx, request.user, request.path, blob, content_type, tokens=request.tokens)
    headers = {"etag": file_etag(written.node_id, written.version), "repr-digest": repr_digest(blob.sha256)}
    return Reply(201 if written.created else 204, headers=headers)
