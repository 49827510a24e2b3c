"""PUT."""

from collections.abc import Sequence

from app.errors import DomainError, Unauthenticated, Unavailable, UnsupportedMediaType
from app.repository import files, quotas
from app.repository.tree import file_etag
from app.store.blobs import Blob, BlobWriter
from app.store.transaction import Reader, Transaction
from app.web import auth, digests, intake
from app.web.downloads import repr_digest
from app.web.streams import Disconnected, Reply, in_thread
from app.web.webdav import client_times
from app.web.webdav.bursts import Bursts
from app.web.webdav.request import Request, write_scope

# A body up to this size is read first, so that the whole request takes one trip to a thread.
_SMALL_BYTES = 256 * 1024


async def put(request: Request) -> Reply:
    length = request.incoming.length
    if length is None or length > _SMALL_BYTES:
        return await _put_streamed(request)
    request.body = await request.incoming.read(length + 1)
    # Where each step waits for a network, threads side by side do better than one commit for all.
    if request.hub.on_one_disk and (reply := await _bursts.add((request.hub, auth.shown(request.scope)), request)):
        return reply
    return (await in_thread(_put_together, [request]))[0]


async def _put_streamed(request: Request) -> Reply:
    def admit() -> tuple[int | None, digests.Digests]:
        _ = request.user
        with request.hub.read() as db:
            return _admit(db, request)

    def check_size(size: int) -> None:
        files.require_size(request.hub, size)
        quotas.require_fits(size, room)

    def commit(writer: BlobWriter) -> Reply:
        _verify(request, claimed, writer.blob)
        blob = writer.finish()
        return request.hub.write_in(write_scope([request]), request.user, lambda tx: _write(tx, request, blob))

    room, claimed = await in_thread(admit)
    async with intake.staging(request.hub) as writer:
        await intake.pour(request.incoming.batches(), writer, claimed, check_size)
        return await in_thread(commit, writer)


def _answer(burst: list[Request]) -> Sequence[Reply | Exception | None]:
    """Give each request's outcome. If one of several is refused, none is stored, and None sends each again alone."""
    try:
        return _put_together(burst)
    except Exception as error:
        concerns_all = len(burst) == 1 or isinstance(error, Unauthenticated | Unavailable)
        return [error if concerns_all else None] * len(burst)


_bursts: Bursts[Request, Reply | None] = Bursts(_answer, at_most=16)


def _put_together(requests: list[Request]) -> list[Reply]:
    """Small files of one caller, in one commit."""
    hub, user = requests[0].hub, requests[0].user
    for request in requests:
        request.known_user = user
    with hub.read() as db:
        claims = [_admit(db, request)[1] for request in requests]
    with hub.blobs.begin_batch() as batch:
        for request, claimed in zip(requests, claims, strict=True):
            writer = batch.begin()
            writer.write(request.body)
            claimed.update(request.body)
            _verify(request, claimed, writer.blob)
        stored = list(zip(requests, batch.finish(), strict=True))
    return hub.write_in(write_scope(requests), user, lambda tx: [_write(tx, *each) for each in stored])


def _admit(db: Reader, request: Request) -> tuple[int | None, digests.Digests]:
    if "content-range" in request.headers:
        raise DomainError("A PUT replaces the whole file. To send it in parts, use a resumable upload.")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise UnsupportedMediaType("A file is stored as it is sent. Send it without a Content-Encoding.")
    client_times.in_headers(request.headers)
    request.check_conditions(db)
    room = files.check_write(db, request.user, request.path, request.incoming.length or 0, tokens=request.tokens)
    return room, digests.claimed_in(request.headers)


def _verify(request: Request, claimed: digests.Digests, blob: Blob) -> None:
    claimed.verify(blob)
    # Finder sends chunks, and says in this header how much it means to send.
    if request.headers.get("x-expected-entity-length", str(blob.size)) != str(blob.size):
        raise Disconnected


def _write(tx: Transaction, request: Request, blob: Blob) -> Reply:
    request.check_conditions(tx)
    content_type, moment = request.headers.get("content-type"), client_times.in_headers(request.headers)
    written = files.write(tx, request.user, request.path, blob, content_type, tokens=request.tokens, client_time=moment)
    headers = {"etag": file_etag(written.node_id, written.version), "repr-digest": repr_digest(blob.sha256)}
    return Reply(201 if written.created else 204, headers=headers | client_times.accepted(request.headers))
