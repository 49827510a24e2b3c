"""Collections. One stays the operator's alone until it is filled, and only then gets its grants, status and mode."""

from dataclasses import dataclass, field

from sqlmodel import select

from app.errors import Conflict, DomainError, Forbidden
from app.exchange.fairspace_import.context import Move
from app.exchange.fairspace_import.tables import MovedThing
from app.repository import collections, tree, workspaces
from app.repository.events import CollectionChanged
from app.repository.rule import LEVELS, MODES, STATUSES, Access, Mode, Status
from app.repository.tables import Collection, Grant
from app.store.transaction import Reader, Transaction
from connectors import fairspace
from connectors.webdav import Item


@dataclass
class Copy:
    source: Item
    id: int
    name: str
    # The source's IRIs of all that is here now, the collection's included.
    subjects: list[str] = field(default_factory=list)
    # With their paths here. They are deleted last, because nothing can be said of a deleted file.
    deleted: list[tuple[str, Item]] = field(default_factory=list)

    @property
    def iri(self) -> str:
        return self.source.properties["iri"]


def begin(move: Move, source: Item) -> Copy:
    """Make the collection, or find the one that an earlier run made."""
    _require_readable(source)
    iri, owner = source.properties["iri"], source.properties.get("ownedBy", "")
    with move.hub.write(move.operator) as tx:
        known = tx.get(MovedThing, iri)
        if known and (entry := tree.get(tx, int(known.target_id))):
            return Copy(source, entry.id, entry.name)
        if owner not in move.workspaces:
            raise Conflict(f"Its workspace {source.properties.get('ownedByCode', owner)} was not copied.")
        name = collections.checked_name(source.name)
        workspace = workspaces.by_iri(tx, workspaces.iri(move.hub, move.workspaces[owner]))
        collection_id = collections.create(tx, move.operator, name, workspace)
        tx.session.merge(MovedThing(source_iri=iri, target_id=str(collection_id), settled=False))
    return Copy(source, collection_id, name)


def require_open(db: Reader, copy: Copy) -> None:
    collection = db.get(Collection, copy.id)
    if collection is None or collection.status != Status.ACTIVE.value:
        raise Conflict(
            f"The collection {copy.name} cannot be changed here any more. Make it Active, and run this again."
        )


def copy_access(move: Move, copy: Copy) -> None:
    """Give a copied collection the grants, status and access mode that it has at the source."""
    said = copy.source.properties
    status, mode = STATUSES.get(said.get("status", "")), MODES.get(said.get("accessMode", ""))
    if status is None or mode is None:
        raise DomainError("The source gives no status and access mode that are known here, so it stays closed.")
    grants = _grants(move, copy)
    with move.hub.write(move.operator) as tx:
        known, collection = tx.get(MovedThing, copy.iri), tx.get(Collection, copy.id)
        assert known and collection
        if not known.settled:
            _apply(move, tx, copy, grants, status, mode)
            known.settled = True
        held = {x.principal_id: x.level for x in tx.all(select(Grant).where(Grant.collection_id == copy.id))}
        if (collection.status, collection.access_mode, held) != (status.value, mode.value, grants):
            move.miss(
                copy.iri, "Its grants, status or access mode differ from the source's, and were left as they are."
            )
    move.count("collections")


def _require_readable(source: Item) -> None:
    said = source.properties
    if "iri" not in said:
        raise DomainError("The source gives it no IRI.")
    if "dateDeleted" in said or said.get("status") == Status.DELETED.value:
        raise Forbidden("It is deleted, and Fairspace gives nobody the content of a deleted collection.")
    if said.get("canRead") != "TRUE":
        if STATUSES.get(said.get("status", "")) is Status.ARCHIVED:
            raise Forbidden("It is archived, so nobody can read it. Make it ReadOnly at the source for the move.")
        raise Forbidden("The account may not read it. At the source, make the account a manager of its workspace.")


def _grants(move: Move, copy: Copy) -> dict[str, Access]:
    found = {}
    for iri, level in fairspace.grants(copy.source).items():
        principal_id = move.users.get(iri) or move.workspaces.get(iri)
        if principal_id is None or level not in LEVELS:
            move.miss(copy.iri, f"The grant of {level} to {iri} is left out: there is no such user or workspace here.")
        elif LEVELS[level]:
            found[principal_id] = LEVELS[level]
    return found


def _apply(move: Move, tx: Transaction, copy: Copy, grants: dict[str, Access], status: Status, mode: Mode) -> None:
    operator = move.operator
    collections.set_status(tx, operator, copy.name, status)
    collections.set_access_mode(tx, operator, copy.name, mode)
    # Written as they are: the source may hold grants that could not be given anew, such as a former member's.
    for principal_id, level in grants.items():
        if principal_id != operator.id:
            tx.session.merge(Grant(collection_id=copy.id, principal_id=principal_id, level=level.value))
            grantee = workspaces.iri(move.hub, principal_id)
            tx.audit("FS_ACTION", path=f"/{copy.name}", action="set_permission", principal=grantee, access=level.label)
    own = tx.get(Grant, (copy.id, operator.id))
    if own and operator.id in grants:
        own.level = grants[operator.id].value
    elif own:
        tx.delete(own)
    tx.flush()
    tx.emit(CollectionChanged(copy.id))
