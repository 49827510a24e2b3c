"""Resumable uploads. Each part is a blob and all else is rows, so any process can go on where another stopped."""

import re
from datetime import datetime, timedelta
from itertools import chain
from typing import NoReturn

from sqlalchemy import delete, func
from sqlmodel import col, select

from app.accounts.user import User
from app.errors import Conflict, DomainError, Gone, NotFound, TooLarge
from app.repository import files, lookup, quotas, reclaim
from app.repository.rule import Access
from app.repository.tables import Collection, Upload, UploadPart
from app.store import scopes
from app.store.blobs import Blob
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.ocfl import Damaged
from connectors.ocfl.root import verified

MAX_UNFINISHED = 1000
MAX_PARTS = 100_000

_UNFINISHED = col(Upload.received) < col(Upload.length)


def begin(
    hub: Hub,
    user: User,
    path: str,
    length: int,
    *,
    content_type: str | None = None,
    sha256: str | None = None,
    note: str = "",
    client_time: datetime | None = None,
) -> Upload:
    """Start a resumable upload to a path. An empty file is complete at once."""
    if sha256 and not re.fullmatch("[0-9a-f]{64}", sha256):
        raise DomainError("A sha256 is 64 lower-case hexadecimal digits.")
    with hub.write(user) as tx:
        room = files.check_write(tx, user, path, length)
        collection_id, _ = lookup.enter(tx, user, path, Access.WRITE)
        forget_expired(tx)
        if tx.scalar(select(func.count()).where(Upload.user_id == user.id, _UNFINISHED)) >= MAX_UNFINISHED:
            raise Conflict(f"You have {MAX_UNFINISHED} unfinished uploads. Finish or cancel some first.")
        quotas.require_fits(length, None if room is None else room - _promised(tx, collection_id))
        upload = Upload(user_id=user.id, collection_id=collection_id, path=path, length=length, expires_at=_expiry(tx))
        upload.content_type, upload.sha256, upload.note = content_type, sha256, note
        tx.add(upload)
    return upload if length else _complete(hub, user, upload, hub.blobs.put([]), client_time)


def find(db: Reader, user: User, upload_id: str) -> Upload:
    """Give one of the user's own uploads, unless it has expired."""
    upload = db.get(Upload, upload_id)
    if upload is None or upload.user_id != user.id:
        raise NotFound("You have no such upload. Start a new one.")
    if upload.expires_at <= db.now:
        raise Gone("The upload has expired. Start a new one.")
    return upload


def check_part(db: Reader, user: User, upload_id: str, start: int) -> Upload:
    """Give the upload, or refuse if it cannot go on from that byte."""
    upload = find(db, user, upload_id)
    if start != upload.received:
        raise Conflict(f"The upload has {upload.received} bytes, so it cannot go on from {start}.")
    if upload.received < upload.length:
        files.check_write(db, user, upload.path, upload.length)
    return upload


def require_within(upload: Upload, part_size: int) -> None:
    """Refuse a part that would go past the upload's announced length."""
    if upload.received + part_size > upload.length:
        raise TooLarge(f"The upload was announced with {upload.length} bytes, and this part would go past that.")


def add_part(hub: Hub, user: User, upload: Upload, part: Blob, *, client_time: datetime | None = None) -> Upload:
    """Append to the upload as `check_part` gave it. The last part makes the file version, with `client_time`."""
    require_within(upload, part.size)
    if upload.received + part.size == upload.length:
        return _complete(hub, user, upload, part, client_time)

    def append(tx: Transaction) -> Upload:
        stored = check_part(tx, user, upload.id, upload.received)
        if stored.parts >= MAX_PARTS:
            raise TooLarge(f"An upload has at most {MAX_PARTS} parts. Send the rest as one.")
        reclaim.require_present(tx, part.sha256)
        tx.add(UploadPart(upload_id=stored.id, start=stored.received, sha256=part.sha256))
        stored.received, stored.parts, stored.expires_at = stored.received + part.size, stored.parts + 1, _expiry(tx)
        return stored

    return hub.write_in(_scope(upload), user, append)


def cancel(tx: Transaction, user: User, upload_id: str) -> None:
    """End an upload and let go of its parts."""
    tx.delete(find(tx, user, upload_id))


def forget_expired(tx: Transaction) -> None:
    """Remove the uploads whose time has run out."""
    tx.execute(delete(Upload).where(col(Upload.expires_at) <= tx.now))


def _complete(hub: Hub, user: User, upload: Upload, last: Blob, client_time: datetime | None) -> Upload:
    """The last part counts only together with the version, so a client never sees an upload complete without it."""
    its_parts = col(UploadPart.upload_id) == upload.id
    with hub.read() as db:
        # A part that another request added meanwhile must not be joined in: the mismatch would end the upload.
        check_part(db, user, upload.id, upload.received)
        earlier = db.all(select(UploadPart.sha256).where(its_parts).order_by(col(UploadPart.start)))
    parts = (verified(hub.blobs.chunks(each), each, "A part", "sha256") for each in (*earlier, last.sha256))
    try:
        whole = hub.blobs.put(chain.from_iterable(parts)) if earlier else last
    except (Damaged, FileNotFoundError):
        _give_up(hub, user, upload, Gone("An earlier part of the upload was damaged in the storage. Start again."))
    if whole.size != upload.length or upload.sha256 not in (None, whole.sha256):
        message = f"The parts together are not the file announced: their sha256 is {whole.sha256}. Start again."
        _give_up(hub, user, upload, DomainError(message))

    def add_version(tx: Transaction) -> Upload:
        stored = check_part(tx, user, upload.id, upload.received)
        files.write(tx, user, stored.path, whole, stored.content_type, client_time=client_time)
        tx.execute(delete(UploadPart).where(its_parts))
        stored.received, stored.expires_at = stored.length, _expiry(tx)
        return stored

    return hub.write_in(_scope(upload), user, add_version)


def _scope(upload: Upload) -> scopes.Scope:
    return scopes.collection(upload.path.partition("/")[0])


def _give_up(hub: Hub, user: User, upload: Upload, refusal: DomainError) -> NoReturn:
    with hub.write(user) as tx:
        cancel(tx, user, upload.id)
    raise refusal


def _promised(db: Reader, collection_id: int) -> int:
    """What unfinished uploads will add to the workspace of that collection."""
    owner = select(Collection.workspace_id).where(Collection.id == collection_id).correlate(None).scalar_subquery()
    owned = select(Collection.id).where(Collection.workspace_id == owner)
    return int(db.scalar(select(func.sum(Upload.length)).where(col(Upload.collection_id).in_(owned), _UNFINISHED)) or 0)


def _expiry(db: Reader) -> datetime:
    return db.now + timedelta(hours=db.hub.settings.upload_expiry_hours)
