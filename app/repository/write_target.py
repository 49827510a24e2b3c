"""The place that a write aims at: whether the user may write there, and what is in the way."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import and_, bindparam, select

from app.accounts.user import User
from app.errors import Conflict, Forbidden, NotFound
from app.repository import locks, lookup, paths, rows, spellings, tree
from app.repository.events import NodeCreated
from app.repository.rule import Access
from app.repository.tree import Kind, nodes, parents
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

_PLACE = Prepared(
    select(parents.c.id, parents.c.deleted_at)
    .add_columns(nodes.c.id, nodes.c.kind, nodes.c.version, nodes.c.deleted_at)
    .select_from(parents.outerjoin(nodes, and_(nodes.c.parent_id == parents.c.id, nodes.c.name == bindparam("name"))))
    .where(parents.c.path == bindparam("parent"))
)


class Occupant(NamedTuple):
    id: int
    kind: str
    version: int
    deleted_at: datetime | None


class Place(NamedTuple):
    path: str
    collection_id: int
    # None while the parent directory is missing or deleted.
    parent_id: int | None
    occupant: Occupant | None

    @property
    def name(self) -> str:
        return paths.split(self.path)[1]

    @property
    def taken(self) -> bool:
        return self.occupant is not None and self.occupant.deleted_at is None


def claim(db: Reader, user: User, path: str, tokens: Collection[str] = ()) -> Place:
    """Give the place at a path below a collection, if the user may write there and no lock covers it."""
    if "/" not in path:
        raise Forbidden("Only collections stand at the top. Put files and directories inside one.")
    try:
        collection_id, _ = lookup.enter(db, user, path, Access.WRITE)
    except NotFound as error:
        raise Conflict(f"{error} Create it first.") from error
    place = survey(db, collection_id, spellings.as_stored(db, path))
    # Where directories are missing too, the highest of them is the name that gets added.
    locks.require_unlocked(db, user, _missing(db, place)[-1].path, tokens, changes_parent=not place.taken, deep=False)
    return place


def survey(db: Reader, collection_id: int, path: str) -> Place:
    """Look up what is at a path and above it, without checking access."""
    parent, name = paths.split(path)
    row = _PLACE.first(db, parent=parent, name=name)
    if row is None:
        return Place(path, collection_id, None, None)
    parent_id, parent_deleted_at, *found = row
    occupant = Occupant(*found) if found[0] else None
    return Place(path, collection_id, None if parent_deleted_at else parent_id, occupant)


def require_fit(place: Place, kind: Kind) -> None:
    """Refuse to put an item where a live one of the other kind is. A deleted one gives way."""
    occupant = place.occupant
    if occupant and occupant.kind != kind and place.taken:
        raise Conflict(f"/{place.path} is a {occupant.kind.lower()}. Give the {kind.lower()} another name.")


def require_parents_fit(db: Reader, place: Place) -> None:
    """Refuse now what `prepare` would refuse when it makes the missing directories."""
    for above in _missing(db, place)[1:]:
        require_fit(above, Kind.DIRECTORY)


def prepare(tx: Transaction, place: Place, kind: Kind) -> tuple[int, Occupant | None]:
    """Make missing parents and clear the way. Gives the parent's id, and the occupant if it is of that kind."""
    require_fit(place, kind)
    parent_id = place.parent_id or _make_parents(tx, place)
    if place.occupant and place.occupant.kind != kind:
        other = tree.get(tx, place.occupant.id)
        assert other
        rows.set_aside(tx, other)
        return parent_id, None
    return parent_id, place.occupant


def put_directory(tx: Transaction, place: Place) -> int:
    """Make sure of a live directory at the place, and give its id.

    It is the one that is there, a deleted one made anew, or a new one.
    """
    parent_id, occupant = prepare(tx, place, Kind.DIRECTORY)
    if occupant is None:
        node_id = rows.insert_directory(tx, parent_id, place.collection_id, place.path)
        tx.emit(NodeCreated(node_id, place.collection_id))
        return node_id
    if occupant.deleted_at:
        rows.change(tx, occupant.id, remade_at=tx.now, modified_at=tx.now, modified_by=tx.actor_id)
        rows.revive(tx, occupant.id, place.collection_id)
    return occupant.id


def _missing(db: Reader, place: Place) -> list[Place]:
    """The place, and upwards each one where a directory would have to be made for it."""
    chain = [place]
    while chain[-1].parent_id is None:
        chain.append(survey(db, place.collection_id, paths.split(chain[-1].path)[0]))
    return chain


def _make_parents(tx: Transaction, place: Place) -> int:
    parent_id = place.collection_id
    for path in paths.ancestors(place.path)[1:]:
        parent_id = put_directory(tx, survey(tx, place.collection_id, path))
    return parent_id
