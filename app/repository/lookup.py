"""From a path to what is there, for a user who may know."""

from typing import NamedTuple

from app.accounts.user import User
from app.errors import NotFound
from app.repository import access, spellings, tree
from app.repository.rule import Access, Rights, Status
from app.repository.tree import Entry
from app.store.transaction import Reader


class Located(NamedTuple):
    entry: Entry
    rights: Rights


def enter(db: Reader, user: User, path: str, needed: Access, *, show_deleted: bool = False) -> tuple[int, Rights]:
    """Give the id of the path's collection and the user's rights there, or refuse if they do not reach `needed`."""
    name = spellings.as_stored(db, path.partition("/")[0], show_deleted=show_deleted)
    found = access.rights_by_name(db, user, name, show_deleted=show_deleted)
    if found is None or (found[1].standing.status is Status.DELETED and not show_deleted):
        raise NotFound(f"There is no collection named {name!r}.")
    access.require_level(found[1], needed)
    return found


def locate(db: Reader, user: User, path: str, needed: Access = Access.LIST, *, show_deleted: bool = False) -> Located:
    """Find what is at a path, with the user's rights on it.

    Someone without List gets the same refusal whether or not the path exists.
    """
    _, rights = enter(db, user, path, Access.LIST, show_deleted=show_deleted)
    entry = tree.find(db, path, show_deleted=show_deleted)
    if entry is None or (entry.deleted_at and not show_deleted):
        raise NotFound(f"There is nothing at /{path}.")
    return Located(entry, access.require_level(rights, needed))
