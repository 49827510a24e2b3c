"""Which files of a collection are outside the formats that the site prefers, for its depositor to see in good time."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import msgspec
from sqlmodel import select

from app.errors import DamagedContent
from app.publishing.inspection.collection_files import File, files_of
from app.publishing.inspection.tables import ContentFormat
from app.repository import tree, verified_reads
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors import pronom
from connectors.pronom import Format

# So much is identified while the depositor waits. The rest is left to a job, in parts of this size.
_PART_FILES, _PART_BYTES = 200, 64 * 2**20

Key = tuple[str, str]


class IdentifyCollection(jobs.Task, frozen=True):
    collection_id: int


class Survey(NamedTuple):
    outside: dict[str, list[str]]  # the paths, by the name of their format; that of the unidentified is empty
    waiting: int  # files that are not identified yet


def survey(db: Reader, collection_id: int) -> Survey:
    """Find the files outside the preferred formats. A site that names none has none."""
    if not (preferred := db.hub.settings.preferred_formats):
        return Survey({}, 0)
    files, known = _files_and_formats(db, collection_id)
    small = [each for each in files if _key(each) not in known and each.size <= _PART_BYTES]
    with suppress(pronom.IdentificationFailed):
        if fresh := _identify(db.hub, next(_parts(small), [])):
            db.hub.write_later(partial(_store, collection_id, fresh))
            known |= fresh
    if waiting := sum(_key(each) not in known for each in files):
        db.hub.write_later(lambda tx: jobs.enqueue(tx, IdentifyCollection(collection_id), once=True))
    outside: dict[str, list[str]] = {}
    for file in files:
        if (found := known.get(_key(file))) and not found.is_among(preferred):
            outside.setdefault(f"{found.label} ({found.puid})" if found.puid else "", []).append(file.path)
    return Survey(outside, waiting)


def identify_collection(hub: Hub, task: IdentifyCollection) -> None:
    with hub.read() as db:
        files, known = _files_and_formats(db, task.collection_id)
    for part in _parts([each for each in files if _key(each) not in known]):
        if hub.stopping.is_set():
            raise jobs.Later
        found = _identify(hub, part)
        with hub.write(None) as tx:
            _store(task.collection_id, found, tx)


def _files_and_formats(db: Reader, collection_id: int) -> tuple[list[File], dict[Key, Format]]:
    rows = db.all(select(ContentFormat).where(ContentFormat.collection_id == collection_id))
    decoded = {text: msgspec.json.decode(text, type=Format) for text in {row.format for row in rows}}
    files = list(map(File.of, db.execute(files_of(collection_id))))
    return files, {(row.sha256, row.extension): decoded[row.format] for row in rows}


def _key(file: File) -> Key:
    return file.sha256, pronom.extension_of(file.path)


def _parts(files: list[File]) -> Iterator[list[File]]:
    part, size = list[File](), 0
    for file in files:
        part.append(file)
        if (size := size + file.size) >= _PART_BYTES or len(part) >= _PART_FILES:
            yield part
            part, size = [], 0
    yield from [part] if part else []


def _identify(hub: Hub, files: list[File]) -> dict[Key, Format]:
    """siegfried reads local files, and the content may be in S3. A damaged file waits until it is repaired."""
    copies = {}
    with TemporaryDirectory(prefix="identify-", dir=hub.settings.data) as folder:
        for number, file in enumerate(files):
            with suppress(DamagedContent), (copy := Path(folder, str(number))).open("wb") as target:
                target.writelines(verified_reads.chunks(hub, file.sha256, file.size))
                copies[_key(file)] = copy, file.path
        return dict(zip(copies, pronom.identify(copies.values()), strict=True))


def _store(collection_id: int, found: dict[Key, Format], tx: Transaction) -> None:
    for (sha256, extension), each in found.items() if tree.get(tx, collection_id) else ():
        text = msgspec.json.encode(each).decode()
        tx.session.merge(ContentFormat(collection_id=collection_id, sha256=sha256, extension=extension, format=text))
