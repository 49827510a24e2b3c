"""Working out all that a take-down removes: the target, and every other place that has the same content."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import msgspec
from sqlalchemy import select

from app.accounts.user import User, require_admin
from app.catalog import records, urls
from app.catalog.record import Layer, Record
from app.catalog.records import RECORDS, table
from app.errors import DomainError, NotFound, about
from app.exchange.federation.tables import ExtraItem
from app.preservation import archives
from app.preservation.tables import DepositRow, Offer, Request
from app.preservation.vault import excision, objects
from app.preservation.vault.tables import VaultObject
from app.repository import paths, rows, tree
from app.repository.tables import FileVersion
from app.repository.tree import Entry
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.lists import among
from app.store.transaction import Reader

# Every empty file has this content, and none is a copy of another.
_EMPTY = hashlib.sha256().hexdigest()
_versions, _extra = table_of(FileVersion), table_of(ExtraItem)
_deposits, _offers, _requests = (table_of(DepositRow), table_of(Offer), table_of(Request))


class Copy(NamedTuple):
    """Another file, an item of someone's extra storage or an archived object. `key` is what `spare` names it by."""

    key: str
    digests: frozenset[str]
    entry: Entry | None = None
    extra_item: tuple[str, str, str] | None = None
    object_id: str | None = None


@dataclass
class Target:
    """What was named: an item of a collection, the records that go whole, and their objects in the vault."""

    entry: Entry | None = None
    records: list[Record] = field(default_factory=list)
    object_ids: list[str] = field(default_factory=list)
    files: int = 0
    size: int = 0
    digests: set[str] = field(default_factory=set)


@dataclass
class Plan:
    target: Target
    # The content that must go everywhere.
    digests: set[str]
    removed: list[Copy]
    spared: list[Copy]
    # The datasets that lose files, and stay.
    changed_records: list[Record]

    @property
    def entries(self) -> list[Entry]:
        return [each for each in (self.target.entry, *(copy.entry for copy in self.removed)) if each]

    @property
    def record_ids(self) -> list[str]:
        return [each.id for each in (*self.target.records, *self.changed_records)]

    @property
    def confirmation(self) -> str:
        """A text that changes with anything that would be removed."""
        named = [each.id for each in self.entries], self.record_ids, self.target.object_ids, self.target.files
        content = msgspec.json.encode([named, [each.key for each in self.removed], sorted(self.target.digests)])
        return hashlib.sha256(content).hexdigest()[:32]


def make(hub: Hub, user: User, named: str, spare: Collection[str] = ()) -> Plan:
    """Plan the take-down of a path or address. The content of a spared copy counts as harmless, and stays elsewhere."""
    require_admin(user)
    with hub.read() as db, about("target"):
        target = _target(db, named)
    if not target.entry:
        target.digests = {each for name in target.object_ids for each in excision.payload_digests(hub, name)} - {_EMPTY}
    others = (pair for pair in excision.holding(hub, target.digests) if pair[0] not in target.object_ids)
    in_vault = [Copy(f"vault:{name}", frozenset(found), object_id=name) for name, found in others]
    with hub.read() as db:
        return _planned(db, target, in_vault, spare)


def again(db: Reader, plan: Plan, named: str, spare: Collection[str]) -> Plan:
    """Plan once more from the database as it is now, without reading the vault."""
    target = _target(db, named)
    target.digests = target.digests if target.entry else plan.target.digests
    return _planned(db, target, [each for each in (*plan.removed, *plan.spared) if each.object_id], spare)


def objects_of(db: Reader, record_ids: Collection[str]) -> list[str]:
    """List the objects that the hub's own bot has made of these datasets."""
    asked = select(_requests.c.offer_id).where(among(_requests.c.record_id, "ids"))
    offers = select(_offers.c.id).where(_offers.c.activity_id.in_(asked))
    ours = _deposits.c.offer_id.in_(offers), _deposits.c.archive_id == archives.VAULT
    addresses = db.execute(select(_deposits.c.archive_url).where(*ours), {"ids": list(record_ids)}).scalars()
    return sorted({each.rpartition("/")[2] for each in addresses if each})


def _target(db: Reader, named: str) -> Target:
    hub, named = db.hub, named.replace("\0", "").strip()
    route = named.removeprefix(hub.url())
    if route.startswith("/vault/") and named != route:
        if not db.get(VaultObject, object_id := objects.id_from(route)):
            raise NotFound(f"There is no archived object {object_id}.")
        return Target(object_ids=[object_id])
    if record := records.get(db, urls.id_in(hub, named) or named):
        return _of_record(db, record)
    is_page = route.startswith("/collections/") and named != route
    path = paths.from_encoded(route.removeprefix("/collections/")) if is_page else paths.from_reference(hub, named)
    if not (path and (entry := tree.find(db, path))):
        raise NotFound("Name a file, folder or collection by its path, or a dataset or archived object by its address.")
    return _of_entry(db, entry)


def _of_record(db: Reader, record: Record) -> Target:
    if record.layer != Layer.DATASET:
        raise DomainError(f"This is a {record.layer}. Name a dataset.")
    entry = tree.get(db, record.collection_id) if record.collection_id else None
    return _of_entry(db, entry) if entry else Target(None, [record], objects_of(db, [record.id]))


def _of_entry(db: Reader, entry: Entry) -> Target:
    whole = _records_on(db, [entry.id]) if entry.id == entry.collection_id else []
    target = Target(entry, whole, objects_of(db, [each.id for each in whole]))
    below = select(tree.nodes.c.id).where(rows.subtree(entry))
    for version in db.execute(select(_versions).where(_versions.c.node_id.in_(below))):
        target.files, target.size = target.files + (version.number == 1), target.size + version.size
        target.digests.add(version.sha256)
    target.digests.discard(_EMPTY)
    return target


def _planned(db: Reader, target: Target, in_vault: Iterable[Copy], spare: Collection[str]) -> Plan:
    copies = sorted([*_other_files(db, target), *_extra_items(db, target), *in_vault], key=lambda each: each.key)
    if unknown := sorted(set(spare) - {each.key for each in copies}):
        raise DomainError(f"{unknown[0]} is not one of the copies.", field="spare")
    digests = target.digests.difference(*(each.digests for each in copies if each.key in spare))
    plan = Plan(target, digests, [], [], [])
    for each in copies:
        (plan.removed if each.digests & digests else plan.spared).append(each)
    touched = _records_on(db, {each.collection_id for each in plan.entries})
    plan.changed_records = [each for each in touched if each not in target.records]
    return plan


def _other_files(db: Reader, target: Target) -> Iterator[Copy]:
    held = defaultdict(set)
    for version in db.execute(select(_versions).where(among(_versions.c.sha256, "all")), {"all": list(target.digests)}):
        held[version.node_id].add(version.sha256)
    for row in db.execute(tree.ENTRIES.where(among(tree.nodes.c.id, "ids")), {"ids": list(held)}):
        entry = Entry._make(row)
        if not (target.entry and paths.is_within(entry.path, target.entry.path)):
            yield Copy(f"/{entry.path}", frozenset(held[entry.id]), entry)


def _extra_items(db: Reader, target: Target) -> Iterator[Copy]:
    for row in db.execute(select(_extra).where(among(_extra.c.sha256, "all")), {"all": list(target.digests)}):
        key = row.owner_id, row.parent, row.name
        yield Copy(f"extra-storage:{'/'.join(filter(None, key))}", frozenset([row.sha256]), extra_item=key)


def _records_on(db: Reader, collection_ids: Collection[int]) -> list[Record]:
    query = RECORDS.where(among(table.c.collection_id, "ids")).order_by(table.c.number)
    return list(map(Record._make, db.execute(query, {"ids": list(collection_ids)})))
