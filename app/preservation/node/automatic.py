"""A catalog that archives its datasets without being asked for each."""

from datetime import timedelta
from enum import StrEnum

from sqlalchemy import select as select_columns
from sqlmodel import col, select

from app.accounts.user import User
from app.catalog import permissions, records
from app.catalog.record import Layer, Origin, Record, RecordChanged
from app.errors import Conflict, DomainError, NotFound, about
from app.preservation import peers
from app.preservation.node import requests
from app.preservation.tables import OPEN_REQUEST, Choice, Policy, Request, RequestStatus
from app.store import jobs, schedules
from app.store.hub import Hub
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction
from connectors.batching import batches

RETRY_AFTER = timedelta(days=7)
MAX_GRACE_DAYS = 3650
_BATCH = 50
_IS_PUBLISHED_COLLECTION = (
    records.table.c.layer == Layer.DATASET.value,
    records.table.c.origin == Origin.PUBLICATION.value,
    records.table.c.public,
)
_POLICIES = Prepared(select_columns(col(Policy.catalog_id)).where(among(Policy.catalog_id, "ids")))


class Mode(StrEnum):
    ALL = "all"
    OPT_OUT = "opt-out"
    OPT_IN = "opt-in"


class ArchiveCatalog(jobs.Task, frozen=True):
    catalog_id: str


class ArchiveDataset(jobs.Task, frozen=True):
    record_id: str
    insist: bool = False  # even if an earlier request came to nothing


def policy_of(db: Reader, user: User, catalog: str) -> Policy:
    """Return a catalog's rule for automatic archiving, to one of its owners."""
    if policy := db.get(Policy, requests.own_record(db, user, catalog, Layer.CATALOG).id):
        return policy
    raise NotFound("This catalog archives nothing automatically.")


def list_policies(db: Reader, user: User) -> list[Policy]:
    """List the rules for automatic archiving of the catalogs that the user owns."""
    owned = select_columns(records.table.c.id).where(permissions.overseen(db, user))
    return db.all(select(Policy).where(col(Policy.catalog_id).in_(owned)).order_by(col(Policy.created_at)))


def set_policy(
    tx: Transaction, user: User, catalog: str, mode: Mode, bot: str | None = None, grace_days: float = 0
) -> Policy:
    """Have a catalog's datasets archived automatically, starting with those that it has now."""
    record = requests.own_record(tx, user, catalog, Layer.CATALOG)
    if record.origin == Origin.HARVESTED:
        raise Conflict("A harvested catalog holds no files to archive.")
    if not 0 <= grace_days <= MAX_GRACE_DAYS:
        raise DomainError(f"graceDays is between 0 and {MAX_GRACE_DAYS}.", field="grace_days")
    with about("bot"):
        peer_key = requests.bot_named(tx, bot).key
    policy = tx.get(Policy, record.id) or Policy(catalog_id=record.id, mode="", peer_key=peer_key, created_at=tx.now)
    policy.mode, policy.peer_key, policy.grace_days = mode.value, peer_key, grace_days
    tx.add(policy)
    jobs.enqueue(tx, ArchiveCatalog(record.id), once=True)
    schedules.put(tx, f"archive:{record.id}", "daily", ArchiveCatalog(record.id))
    tx.audit("PRESERVATION_POLICY", catalog=record.id, mode=mode.value)
    return policy


def remove_policy(tx: Transaction, user: User, catalog: str) -> None:
    """Stop archiving a catalog's datasets automatically."""
    _remove(tx, policy_of(tx, user, catalog))


def remove_with_peer(tx: Transaction, event: peers.PeerRemoved) -> None:
    for policy in tx.all(select(Policy).where(Policy.peer_key == event.peer_key)):
        _remove(tx, policy)


def standing(db: Reader, user: User, dataset: str) -> tuple[Record, Policy | None, bool]:
    """The dataset, its catalog's policy, and whether that takes it in."""
    record = requests.own_record(db, user, dataset)
    policy = db.get(Policy, record.catalog_id)
    return record, policy, bool(policy and _is_wanted(db, policy, record))


def choose(tx: Transaction, user: User, dataset: str, wanted: bool) -> None:
    """Opt in or out. It may be done before the catalog has a policy, and before the dataset is public."""
    record, policy, was_wanted = standing(tx, user, dataset)
    if policy and policy.mode == Mode.ALL and not wanted:
        raise Conflict("This catalog archives all its datasets. There is no opting out.")
    choice = tx.get(Choice, record.id) or Choice(record_id=record.id, wanted=wanted)
    choice.wanted = wanted
    tx.add(choice)
    tx.audit("PRESERVATION_CHOICE", record=record.id, wanted=wanted)
    if wanted and not was_wanted:
        jobs.enqueue(tx, ArchiveDataset(record.id, insist=True))
    for request in () if wanted else requests.open_for(tx, record.id):
        if not request.requested_by:
            requests.undo(tx, request, "An owner opted out.")


def notice_changes(tx: Transaction, event: RecordChanged) -> None:
    if not _POLICIES.all(tx, ids=event.ancestor_ids):
        return
    for batch in batches(event.record_ids):
        changed = records.RECORDS.where(records.table.c.id.in_(batch), *_IS_PUBLISHED_COLLECTION)
        for record in records.fetch(tx, changed):
            if not tx.first(select(Request).where(Request.record_id == record.id)):
                jobs.enqueue(tx, ArchiveDataset(record.id), once=True)


def archive_dataset(hub: Hub, task: ArchiveDataset) -> None:
    with hub.write(None) as tx:
        _archive(tx, [task.record_id], insist=task.insist)


def archive_catalog(hub: Hub, task: ArchiveCatalog) -> None:
    in_catalog = select_columns(records.table.c.id).where(records.table.c.catalog_id == task.catalog_id)
    with hub.read() as db:
        record_ids = db.execute(in_catalog.where(*_IS_PUBLISHED_COLLECTION)).scalars().all()
    for batch in batches(record_ids, _BATCH):
        with hub.write(None) as tx:
            _archive(tx, batch, insist=False)


def _archive(tx: Transaction, record_ids: list[str], *, insist: bool) -> None:
    """Restricted files leave only when someone who may read them asks."""
    for record in records.fetch(
        tx, records.RECORDS.where(records.table.c.id.in_(record_ids), *_IS_PUBLISHED_COLLECTION)
    ):
        policy = tx.get(Policy, record.catalog_id)
        if not policy or not _is_wanted(tx, policy, record) or requests.is_restricted(tx, record):
            continue
        earlier = tx.all(select(Request).where(Request.record_id == record.id, Request.peer_key == policy.peer_key))
        if any(_stands(tx, each, insist=insist) for each in earlier):
            continue
        due = max(record.published_at or tx.now, policy.created_at) + timedelta(days=policy.grace_days)
        if insist or due <= tx.now:
            requests.open_request(tx, record, peers.get(tx, policy.peer_key), None)
        else:
            jobs.enqueue(tx, ArchiveDataset(record.id), at=due, once=True)


def _stands(db: Reader, request: Request, *, insist: bool) -> bool:
    """Whether that request is a reason not to make another."""
    if request.status in (*OPEN_REQUEST, RequestStatus.ARCHIVED):
        return True
    if insist or (request.status, request.summary) == (RequestStatus.CANCELLED, requests.WITHDRAWN):
        return False
    return request.status != RequestStatus.FAILED or db.now - request.modified_at < RETRY_AFTER


def _is_wanted(db: Reader, policy: Policy, record: Record) -> bool:
    choice = db.get(Choice, record.id)
    return policy.mode == Mode.ALL or (choice.wanted if choice else policy.mode == Mode.OPT_OUT)


def _remove(tx: Transaction, policy: Policy) -> None:
    schedules.put(tx, f"archive:{policy.catalog_id}", None, ArchiveCatalog(policy.catalog_id))
    tx.delete(policy)
    tx.audit("PRESERVATION_POLICY", catalog=policy.catalog_id, mode="none")
