"""What a collection's own files mean for publishing it: what they say of it, and which are better left out.

It applies the rules that the command applies to a folder. The caller has checked that the user manages the collection.
"""

from typing import NamedTuple

from app.accounts.user import User
from app.catalog.file_tree import FileTree
from app.catalog.files import File
from app.repository import removal, tree, verified_reads
from app.store.hub import Hub
from app.store.transaction import Transaction
from connectors.folders import description, left_out, readme

# So many files are looked into for a private key.
MAX_OPENED = 500


class Unwanted(NamedTuple):
    # The reason for each file or folder, by its path.
    left_out: dict[str, str]
    # Other files that a file manager would not show.
    hidden: list[str]
    # How many files are in all that is left out.
    files: int = 0

    @property
    def secrets(self) -> list[str]:
        return [path for path, why in self.left_out.items() if why == left_out.SECRET]


def describe(hub: Hub, collection_id: int) -> description.Description:
    """Read the citation files and the README at the top of the collection."""
    with hub.read() as db:
        found = {
            each.entry.name: each for each in FileTree(db, collection_id).named([*description.READERS, *readme.NAMES])
        }

    def start_of(name: str, limit: int) -> bytes:
        entry = found[name].entry
        with verified_reads.opened(hub, entry.sha256 or "", entry.size or 0, hash_up_to=limit) as content:
            return content.read(limit)

    return description.describe(found, start_of)


def unwanted(hub: Hub, collection_id: int) -> Unwanted:
    """Find version control, litter, lock files and likely secrets, which WebDAV clients bring along."""
    found, count = Unwanted({}, []), 0
    possible_keys: list[tuple[str, int]] = []
    with hub.read() as db:
        files = FileTree(db, collection_id)
        for path, key in files.paths(bool):
            if first := left_out.first_in(path):
                found.left_out[first[0]] = first[1]
                count += 1
                continue
            if left_out.is_hidden(path):
                found.hidden.append(path)
            if len(possible_keys) < MAX_OPENED and left_out.may_be_key(path.rpartition("/")[2], 1):
                possible_keys.append((path, key))
        candidates = files.files_at(possible_keys)
    keys = {each.path: left_out.SECRET for each in candidates if _is_key(hub, each)}
    return Unwanted(found.left_out | keys, [each for each in found.hidden if each not in keys], count + len(keys))


def leave_out(tx: Transaction, user: User, collection_id: int, paths: list[str]) -> None:
    """Mark these as deleted in the collection, from where they can be restored."""
    top = tree.get(tx, collection_id)
    assert top
    for path in paths:
        removal.delete(tx, user, f"{top.path}/{path}")


def _is_key(hub: Hub, file: File) -> bool:
    size = file.entry.size or 0
    if not left_out.may_be_key(file.entry.name, size):
        return False
    return left_out.is_key(verified_reads.whole(hub, file.entry.sha256 or "", size))
