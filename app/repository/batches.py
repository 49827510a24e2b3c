"""Many files written into one directory, all or none."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from app.accounts.user import User
from app.errors import Conflict, DomainError
from app.repository import files, lookup, paths, quotas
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
    directories = {above for each in arrivals for above in paths.ancestors(each.path)}
    for each in arrivals:
        if each.path in directories:
            raise Conflict(f"/{each.path} is sent both as a file and as a directory.")
        files.check_write(db, user, each.path, each.blob.size, revive=False, tokens=tokens)


def write(
    tx: Transaction, user: User, directory: str, arrivals: Sequence[Arrival], *, tokens: Collection[str] = ()
) -> None:
    """Make each arrival the newest version of its file."""
    check_directory(tx, user, directory)
    for each in arrivals:
        files.write(tx, user, *each, revive=False, tokens=tokens)
    tx.audit("FS_ACTION", path=f"/{directory}", action="upload_files", success=True)
