"""The formats of what the vault holds: a list of each object's newest files, and the report over all of them."""

import logging
from collections.abc import Iterator
from enum import StrEnum
from itertools import islice
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Select, delete, func, insert, select
from sqlmodel import col

from app.accounts.user import User, require_steward
from app.preservation.vault import objects
from app.preservation.vault.records import Formats
from app.preservation.vault.storage import shelves
from app.preservation.vault.stored import StoredVersion
from app.preservation.vault.tables import ArchivedFile, IdentifiedObject, VaultObject
from app.store import jobs
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors import pronom
from connectors.batching import batches
from connectors.ocfl import Damaged
from connectors.pronom import Format

_ROWS_AT_ONCE = 2000
_COPIES_AT_ONCE, _BYTES_AT_ONCE = 200, 256 * 2**20
_files = table_of(ArchivedFile)

log = logging.getLogger(__name__)


class ListFormats(jobs.Task, frozen=True):
    object_id: str | None = None  # None is every object whose list is out of date


class Concern(StrEnum):
    UNIDENTIFIED = "unidentified"
    MISMATCHED = "mismatched"
    NOT_PREFERRED = "notPreferred"


class Row(msgspec.Struct, rename="camel"):
    puid: str
    name: str
    media_type: str
    preferred: bool | None  # None where the site names no preferred formats
    files: int = 0
    bytes: int = 0
    by_extension: int = 0
    mismatched: int = 0


class Report(msgspec.Struct, rename="camel"):
    formats: list[Row]
    unidentified: int
    mismatched: int
    not_preferred: int
    objects_waiting: int  # whose files are not counted yet


class Listed(NamedTuple):
    object_id: str
    title: str | None
    path: str | None  # None, as the title is, in a copy that is closed to the reader
    size: int
    format: Format


def report(db: Reader, user: User) -> Report:
    """Count files and bytes by format over the newest version of every object, for a steward."""
    require_steward(user)
    preferred, rows = db.hub.settings.preferred_formats, dict[str, Row]()
    totals = select(_files.c.format, func.count().label("files"), func.sum(_files.c.size).label("size"))
    for each in db.execute(totals.group_by(_files.c.format)):
        found = _decoded(each.format)
        is_preferred = found.is_among(preferred) if preferred else None
        row = rows.setdefault(found.puid, Row(found.puid, found.label, found.media_type, is_preferred))
        row.files, row.bytes = row.files + each.files, row.bytes + int(each.size)
        row.by_extension += each.files * found.by_extension
        row.mismatched += each.files * found.mismatched
    listed = sorted(rows.values(), key=lambda row: (-row.files, row.name))
    return Report(
        listed,
        sum(row.files for row in listed if not row.puid),
        sum(row.mismatched for row in listed),
        sum(row.files for row in listed if row.preferred is False),
        count_waiting(db),
    )


def files_with(db: Reader, user: User, concern: Concern, *, offset: int = 0, limit: int = 100) -> list[Listed]:
    """List the archived files that a steward should look at for that reason. Closed copies give no names."""
    rows = report(db, user).formats
    condition = {
        Concern.UNIDENTIFIED: _files.c.puid == "",
        Concern.MISMATCHED: _files.c.mismatched,
        Concern.NOT_PREFERRED: _files.c.puid.in_([row.puid for row in rows if row.preferred is False]),
    }[concern]
    query = select(_files, col(VaultObject.title)).where(condition, _files.c.object_id == VaultObject.id)
    found = db.execute(query.order_by(*_files.primary_key).offset(offset).limit(limit)).all()
    readable = {each for each in {x.object_id for x in found} if objects.may_read(db.hub, user, each)}
    listed = (Listed(each.object_id, each.title, each.path, each.size, _decoded(each.format)) for each in found)
    return [each if each.object_id in readable else each._replace(title=None, path=None) for each in listed]


def count_waiting(db: Reader) -> int:
    return int(db.scalar(select(func.count()).select_from(_waiting().subquery())))


def of_version(hub: Hub, object_id: str, version: StoredVersion) -> Formats:
    """Return the formats of a version's payload, as it records them or else as they were identified later."""
    if recorded := version.formats():
        return recorded
    with hub.read() as db:
        listed = db.get(IdentifiedObject, object_id)
        query = select(_files.c.path, _files.c.format).where(_files.c.object_id == object_id)
        rows = db.execute(query) if listed and listed.number == version.number else ()
        return Formats.of((each.path, _decoded(each.format)) for each in rows)


def enqueue_if_behind(tx: Transaction) -> None:
    if count_waiting(tx):
        jobs.enqueue(tx, ListFormats(), once=True)


def list_formats(hub: Hub, task: ListFormats) -> None:
    """Bring the list of files up to the newest versions. One that records no formats is identified now."""
    query = _waiting().where(col(VaultObject.id) == task.object_id) if task.object_id else _waiting()
    with hub.read() as db:
        object_ids = list(db.execute(query).scalars())
    for object_id in object_ids:
        try:
            if newest := shelves(hub).newest(object_id):
                _store(hub, object_id, newest, newest.formats() or Formats.of(_identified(hub, newest)))
        except Damaged as error:
            log.warning("The formats of %s cannot be listed until it is repaired: %s", object_id, error)


def _waiting() -> Select[Any]:
    is_listed = col(IdentifiedObject.object_id) == VaultObject.id, col(IdentifiedObject.number) >= VaultObject.head
    return select(col(VaultObject.id)).where(~select(1).where(*is_listed).exists())


def _identified(hub: Hub, version: StoredVersion) -> Iterator[tuple[str, Format]]:
    """siegfried needs files on a local disk, so a few at a time are copied there."""
    waiting = iter(version.record.payload.items())
    while True:
        if hub.stopping.is_set():
            raise jobs.Later
        with shelves(hub).scratch() as scratch:
            copies, room = [], _BYTES_AT_ONCE
            for number, (path, size) in enumerate(islice(waiting, _COPIES_AT_ONCE)):
                with (copy := scratch / str(number)).open("wb") as file:
                    file.writelines(version.chunks(path))
                copies.append((copy, path))
                if (room := room - size) < 0:
                    break
            if not copies:
                return
            yield from zip((path for _, path in copies), pronom.identify(copies), strict=True)


def _store(hub: Hub, object_id: str, version: StoredVersion, found: Formats) -> None:
    kinds = [
        {"puid": x.puid, "format": msgspec.json.encode(x).decode(), "mismatched": x.mismatched} for x in found.formats
    ]
    rows = (
        {"object_id": object_id, "position": position, "path": path, "size": version.sizes[path], **kinds[kind]}
        for position, (path, kind) in enumerate(found.files.items())
    )
    own = _files.c.object_id == object_id
    # In several transactions, since one would hold up every other writer. Each replaces its own range of rows.
    for batch in batches(rows, _ROWS_AT_ONCE):
        with hub.write(None) as tx:
            if not tx.get(VaultObject, object_id):
                return
            tx.execute(
                delete(_files).where(own, _files.c.position.between(batch[0]["position"], batch[-1]["position"]))
            )
            tx.execute(insert(_files), batch)
    with hub.write(None) as tx:
        if tx.get(VaultObject, object_id):
            tx.execute(delete(_files).where(own, _files.c.position >= len(found.files)))
            tx.session.merge(IdentifiedObject(object_id=object_id, number=version.number))


def _decoded(text: str) -> Format:
    return msgspec.json.decode(text, type=Format)
