"""Many files written into one directory, all or none."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from app.accounts.user import User
from app.errors import Conflict, DomainError
from app.repository import damage, editor_saves, files, locks, lookup, paths, quotas, reclaim, rows, spellings, tree
from app.repository.events import NodeCreated
from app.repository.rule import Access
from app.store.blobs import Blob
from app.store.hub import require_writing_credential
from app.store.transaction import Reader, Transaction


class Arrival(NamedTuple):
    # From the root, like every path.
    path: str
    blob: Blob
    content_type: str | None = None


def check_directory(db: Reader, user: User, directory: str) -> int | None:
    """Refuse unless the user may send files to that directory. Gives the room left by the quota, if any."""
    require_writing_credential(user)
    entry, _ = lookup.locate(db, user, directory, Access.WRITE)
    if entry.is_file:
        raise DomainError(f"/{directory} is a file. Send files to a directory or collection.")
    return quotas.room(db, entry.collection_id)


def check(db: Reader, user: User, directory: str, arrivals: Sequence[Arrival], *, tokens: Collection[str] = ()) -> None:
    """Refuse what `write` would refuse, before the blobs are stored for good."""
    quotas.require_fits(sum(each.blob.size for each in arrivals), check_directory(db, user, directory))
    directories = {above for each in arrivals for above in paths.ancestors(spellings.composed(each.path))}
    spelled: dict[str, str] = {}
    for each in arrivals:
        if spelled.setdefault(composed := spellings.composed(each.path), each.path) != each.path:
            raise Conflict(
                f"/{each.path} is sent twice, with its accents encoded in two ways. Rename one of the files."
            )
        if composed in directories:
            raise Conflict(f"/{each.path} is sent both as a file and as a directory.")
    for singly, _ in _sorted_out(db, directory, arrivals):
        for each in singly:
            files.check_write(db, user, each.path, each.blob.size, revive=False, tokens=tokens)


def write(
    tx: Transaction, user: User, directory: str, arrivals: Sequence[Arrival], *, tokens: Collection[str] = ()
) -> None:
    """Make each arrival the newest version of its file."""
    check_directory(tx, user, directory)
    for singly, together in _sorted_out(tx, directory, arrivals):
        for each in singly:
            files.write(tx, user, *each, revive=False, tokens=tokens)
        if together:
            _add_new(tx, together)
    tx.audit("FS_ACTION", path=f"/{directory}", action="upload_files", success=True)


def _sorted_out(db: Reader, top: str, arrivals: Sequence[Arrival]) -> Iterator[tuple[list[Arrival], list[Arrival]]]:
    """Split each run of files for one directory into those that `files.write` must judge, and plain new ones.

    The first of a run is always judged, which shows that the user may add a file there, and makes the directory.
    """
    is_locked = bool(locks.around(db, spellings.as_stored(db, top)))
    for directory, run in groupby(arrivals, lambda each: paths.split(each.path)[0]):
        first, *rest = run
        if is_locked or not rest:
            yield [first, *rest], []
            continue
        names, sha256s = [paths.split(each.path)[1] for each in rest], [each.blob.sha256 for each in rest]
        times_sent = Counter([paths.split(first.path)[1], *names])
        stored = spellings.as_stored(db, directory)
        in_use = {*rows.ids_by_name(db, stored, names), *editor_saves.names_left(db, stored)}
        in_use |= spellings.not_plain(db, stored, names)
        doubtful = reclaim.announced(db, sha256s) | damage.unrepaired(db, sha256s)
        singly, together = [first], list[Arrival]()
        for name, each in zip(names, rest, strict=True):
            files.require_size(db.hub, each.blob.size)
            is_plain = name not in in_use and times_sent[name] == 1 and each.blob.sha256 not in doubtful
            (together if is_plain else singly).append(each)
        yield singly, together


def _add_new(tx: Transaction, arrivals: list[Arrival]) -> None:
    directory = tree.find(tx, paths.split(arrivals[0].path)[0])
    assert directory, "the first file of the run has made it"
    size = sum(each.blob.size for each in arrivals)
    quotas.require_room(tx, directory.collection_id, size)
    rows.touch_above(tx, f"{directory.path}/", size)
    named = ((paths.split(each.path)[1], each) for each in arrivals)
    new = [(name, files.media_type(name, each.content_type), each.blob) for name, each in named]
    for node_id, each in zip(rows.insert_files(tx, directory, new), arrivals, strict=True):
        tx.emit(NodeCreated(node_id, directory.collection_id))
        tx.audit("FS_WRITE", path=f"/{each.path}", success=True)
