"""An item of the file tree, with what every page about it shows."""

from typing import Any, NamedTuple
from urllib.parse import quote

from litestar.response import Redirect

from app.accounts.user import User
from app.errors import Forbidden
from app.publishing import sync
from app.repository import access, listing, lookup, paths, tree
from app.repository.listing import Ownership
from app.repository.rule import Mode, Rights
from app.repository.tree import Entry
from app.store.transaction import Reader
from app.web.pages import flash
from connectors.dataset import Access
from connectors.formats.values import dates


class Item(NamedTuple):
    user: User
    entry: Entry
    rights: Rights
    collection: Entry
    ownership: Ownership

    def variables(self, db: Reader) -> dict[str, Any]:
        """What `collections/frame.html` and the slots need."""
        return {
            **self._asdict(),
            "item_path": self.entry.path,
            "item_iri": paths.iri(db.hub, self.entry.path),
            "collection_name": self.collection.name,
            "collection_iri": paths.iri(db.hub, self.collection.path),
            "closed_to_public": self._closed_to_public(db),
        }

    def _closed_to_public(self, db: Reader) -> dict[str, str | None] | None:
        """Data that is published to the organisation may still be closed to everyone else."""
        record = sync.current(db, self.collection.id) if self.rights.standing.mode is Mode.DATA_PUBLISHED else None
        dataset = record.dataset if record and record.public else None
        if dataset is None or dataset.access == Access.OPEN:
            return None
        return {"until": dates.date_of(dataset, "Available")}


def locate(db: Reader, user: User, path: str) -> Item:
    """Deleted items too: their pages say so, and offer the way back."""
    try:
        entry, rights = lookup.locate(db, user, path, show_deleted=True)
    except Forbidden as error:
        raise Forbidden("This collection has not been shared with you. Ask one of its managers for access.") from error
    collection = tree.get(db, entry.collection_id)
    assert collection
    return Item(user, entry, rights, collection, listing.ownerships(db, [collection.id])[collection.id])


def route_of(path: str) -> str:
    return f"/collections/{quote(path)}"


def back_to(db: Reader, item: Item, tab: str, message: str) -> Redirect:
    """After a change to a collection, which may have taken the user's own access away."""
    listed = access.rights(db, item.user, item.collection.id, show_deleted=True).level
    return flash.redirect(db.hub, f"{route_of(item.collection.path)}?tab={tab}" if listed else "/collections", message)
