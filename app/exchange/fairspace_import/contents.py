"""Directories, and every version of every file, each checked against what the source says of it."""

from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial

from sqlalchemy import update

from app.errors import Conflict
from app.exchange.fairspace_import.collections import Copy, require_open
from app.exchange.fairspace_import.context import Move, in_parallel
from app.repository import files, paths, quotas, reclaim, rows, tree, write_target
from app.repository.tables import FileVersion
from app.store.blobs import Blob
from app.store.transaction import Transaction
from connectors import times
from connectors.errors import RemoteError
from connectors.fairspace import Stamp
from connectors.webdav import Item


def copy_tree(move: Move, copy: Copy) -> None:
    waiting = [copy.source]
    copy.subjects.append(copy.iri)
    while waiting:
        directory = waiting.pop()
        children: list[Item] = []
        with move.attempt(_iri(directory)):
            children = move.source.children(directory.names)
        waiting += [each for each in children if each.is_directory and _copy_directory(move, copy, each)]
        if held := [each for each in children if not each.is_directory]:
            in_parallel(partial(_copy_file, move, copy, _stamps(move, directory)), held)


def delete_the_deleted(move: Move, copy: Copy) -> None:
    """Each with the source's time, so that undeleting a directory brings back what went with it and no more."""
    for path, item in sorted(copy.deleted, key=lambda each: -each[0].count("/")):
        with move.attempt(_iri(item)), move.hub.write(move.operator) as tx:
            if (entry := tree.find(tx, path)) and not entry.deleted_at:
                require_open(tx, copy)
                rows.mark_deleted(tx, entry)
                by = move.users.get(item.properties.get("deletedBy", ""))
                rows.change(tx, entry.id, deleted_at=_instant(item.properties["dateDeleted"]) or tx.now, deleted_by=by)
                tx.audit("FS_MARK_AS_DELETED", path=f"/{path}", success=True)


def _copy_directory(move: Move, copy: Copy, item: Item) -> bool:
    with move.attempt(_iri(item)):
        path = _path(copy, item)
        with move.hub.write(move.operator) as tx:
            if (entry := tree.find(tx, path)) is None:
                require_open(tx, copy)
                _date_creation(tx, write_target.put_directory(tx, write_target.survey(tx, copy.id, path)), item)
                tx.audit("FS_MKDIR", path=f"/{path}", success=True)
            elif entry.is_file or (entry.deleted_at and "dateDeleted" not in item.properties):
                raise Conflict(f"/{path} has been changed here, and was left as it is.")
        _arrived(move, copy, path, item, "directories")
        return True
    return False


def _copy_file(move: Move, copy: Copy, stamps: dict[str, list[Stamp]], item: Item) -> None:
    with move.attempt(_iri(item)):
        path, newest = _path(copy, item), item.number("version") or 1
        known = sorted(stamps.get(_iri(item), []), key=lambda each: _instant(each.date) or datetime.now(UTC))
        for number in range(_versions_here(move, path, item, newest) + 1, newest + 1):
            version = move.source.version(item, number)
            files.require_size(move.hub, version.size or 0)
            blob = move.source.download(item, number, partial(_store, move, version, known))
            same = [each for each in [*known[number - 1 : number], *known] if each.md5 == blob.md5]
            _commit(move, copy, path, version, blob, number, move.users.get(same[0].author or "") if same else None)
            move.count("versions copied")
            move.count("bytes copied", blob.size)
            if not known and "sha256" not in version.properties:
                move.count("versions checked by size only")
        _arrived(move, copy, path, item, "files")


def _versions_here(move: Move, path: str, item: Item, newest: int) -> int:
    """Having made sure that they are the source's: a copied version keeps its date, which one made here lacks."""
    with move.hub.read() as db:
        if (entry := tree.find(db, path)) is None:
            return 0
        shared = min(entry.version, newest)
        ours = db.get(FileVersion, (entry.id, shared))
    theirs = move.source.version(item, shared) if ours else item
    same = ours and ours.size == theirs.size and theirs.properties.get("sha256") in (None, ours.sha256)
    gone = entry.deleted_at and "dateDeleted" not in item.properties
    if gone or not (ours and same and theirs.modified in (None, ours.created_at)):
        raise Conflict(f"/{path} differs here from the source's, and was left as it is.")
    return entry.version


def _store(move: Move, version: Item, known: list[Stamp], chunks: Iterator[bytes]) -> Blob:
    with move.hub.blobs.begin() as writer:
        for chunk in chunks:
            writer.write(chunk)
            files.require_size(move.hub, writer.size)
        got, said = writer.blob, version.properties
        wrong_sum = said.get("sha256", got.sha256) != got.sha256 or (known and got.md5 not in {x.md5 for x in known})
        if wrong_sum or version.size not in (None, got.size):
            raise RemoteError(
                f"Version {said.get('version')} does not have the size or checksum that the source states for it. "
                "It and the later ones are left out."
            )
        return writer.finish()


def _commit(move: Move, copy: Copy, path: str, version: Item, blob: Blob, number: int, author: str | None) -> None:
    with move.hub.write(move.operator) as tx:
        require_open(tx, copy)
        quotas.require_room(tx, copy.id, blob.size)
        reclaim.require_present(tx, blob.sha256)
        place = write_target.survey(tx, copy.id, path)
        written = files.put_version(tx, place, blob, version.properties.get("getcontenttype"))
        if written.version != number:
            raise Conflict(f"/{path} was changed here meanwhile, and was left as it is.")
        at = version.modified or tx.now
        this = rows.versions.c.node_id == written.node_id, rows.versions.c.number == number
        tx.execute(update(rows.versions).where(*this).values(created_at=at, created_by=author))
        rows.change(
            tx, written.node_id, modified_at=at, modified_by=author, **({} if number > 1 else {"created_by": author})
        )
        _date_creation(tx, written.node_id, version)
        tx.audit("FS_WRITE", path=f"/{path}", success=True)


def _stamps(move: Move, directory: Item) -> dict[str, list[Stamp]]:
    if move.can_query:
        with move.attempt(f"The checksums in {_iri(directory)}"):
            return move.source.stamps(_iri(directory))
    return {}


def _arrived(move: Move, copy: Copy, path: str, item: Item, kind: str) -> None:
    copy.subjects.append(_iri(item))
    if "dateDeleted" in item.properties:
        copy.deleted.append((path, item))
    move.count(kind)


def _date_creation(tx: Transaction, node_id: int, item: Item) -> None:
    rows.change(tx, node_id, created_at=_instant(item.properties.get("creationdate", "")) or tx.now)


def _path(copy: Copy, item: Item) -> str:
    return paths.from_names([copy.name, *item.names[1:]])


def _iri(item: Item) -> str:
    return item.properties.get("iri", item.path)


def _instant(text: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return times.zoned(moment)
