"""Removing the rows of a take-down, in the transaction that confirms it. From its commit on, nothing is served."""

from collections.abc import Sequence

from sqlalchemy import Table, delete, or_, select, update
from sqlmodel import SQLModel

from app.accounts import users
from app.catalog import harvested, records, saving
from app.catalog.record import Origin, Record, State
from app.catalog.tables import Publication, UsageCount
from app.exchange.fairspace_import.tables import MovedThing
from app.exchange.federation.tables import ExtraItem
from app.exchange.imports.tables import DatasetImport
from app.harvest import intake
from app.harvest.tables import Failure, Run
from app.preservation.node import requests
from app.preservation.tables import OPEN_REQUEST, Request, RequestStatus
from app.preservation.vault import objects
from app.preservation.vault.tables import VaultObject
from app.privacy.takedown_plan import Plan
from app.publishing import notifications, sync
from app.publishing.tables import AccessRequest, Notice, Review
from app.repository import locks, paths, rows, tree
from app.repository.events import NodeCreated
from app.repository.rule import Access, Role
from app.repository.tables import Collection, Grant, Membership, Upload, UploadPart
from app.repository.tree import Entry
from app.store.blobs import Blob
from app.store.columns import table_of
from app.store.lists import among
from app.store.transaction import Reader, Transaction

_TAKEN_DOWN = "Content was taken down."
# A shorter title or name would be found in notices that have nothing to do with it.
_SHORTEST_SEARCHED = 6
_notices, _usage, _uploads, _requests = (table_of(Notice), table_of(UsageCount), table_of(Upload), table_of(Request))


def remove(tx: Transaction, plan: Plan, reason: str, tombstone_name: str, tombstone: Blob) -> None:
    """Remove the files and records. Each folder that loses something gets a file that says so."""
    told = {each for entry in plan.entries for each in _managers(tx, entry.collection_id)}
    _end_archiving(tx, plan)
    _remove_notices(tx, plan)
    for record in plan.target.records:
        _erase_record(tx, record, reason)
    for entry in plan.entries:
        _remove_entry(tx, entry)
    erased, changed = ([each.id for each in found] for found in (plan.target.records, plan.changed_records))
    remove_counts(tx, erased, changed, [each.path for each in plan.entries])
    for copy in plan.removed:
        if copy.extra_item and (item := tx.get(ExtraItem, copy.extra_item)):
            tx.delete(item)
            told.add(item.owner_id)
    _remove_uploads(tx, plan)
    for folder, entry in {paths.split(each.path)[0]: each for each in plan.entries}.items():
        if entry.parent_id:
            node_id = rows.insert_file(tx, entry.parent_id, tombstone_name, "text/plain", tombstone)
            rows.touch_above(tx, f"{folder}/{tombstone_name}", tombstone.size)
            tx.emit(NodeCreated(node_id, entry.collection_id))
    for record in plan.changed_records:
        sync.follow(tx, record.collection_id or 0)
        saving.touch(tx, record.id)
    for object_id in (*plan.target.object_ids, *(each.object_id for each in plan.removed)):
        if object_id and (archived := tx.get(VaultObject, object_id)):
            archived.open_from = None
            told |= {archived.depositor_id} if users.find(tx, archived.depositor_id) else set()
    subject = "An administrator has taken down content that you look after"
    notifications.send(tx, told, subject, reason, "/manage/holdings")


def remove_counts(tx: Transaction, erased: Sequence[str], changed: Sequence[str], removed: Sequence[str]) -> None:
    """Remove the usage counts of the erased records, and those of the removed paths in the changed records."""
    tx.execute(delete(_usage).where(_usage.c.record_id.in_(erased)))
    for record in records.fetch(tx, records.RECORDS.where(records.table.c.id.in_(changed))):
        top = select(tree.nodes.c.path).where(tree.nodes.c.id == record.collection_id)
        for name, _, within in (each.partition("/") for each in removed):
            if name == tx.scalar(top):
                tx.execute(
                    delete(_usage).where(_usage.c.record_id == record.id, tree.at_or_below(_usage.c.file, within))
                )


def _managers(db: Reader, collection_id: int) -> set[str]:
    grants, members, collections = (table_of(Grant), table_of(Membership), table_of(Collection))
    owner = select(collections.c.workspace_id).where(collections.c.id == collection_id)
    by_role = select(members.c.user_id).where(members.c.workspace_id.in_(owner), members.c.role == Role.MANAGER.value)
    granted = select(grants.c.principal_id).where(
        grants.c.collection_id == collection_id, grants.c.level == Access.MANAGE.value
    )
    return {each for each in db.execute(by_role.union(granted)).scalars() if users.find(db, each)}


def _end_archiving(tx: Transaction, plan: Plan) -> None:
    """Stop what is under way, and no longer call a dataset archived whose copy in the vault becomes a tombstone."""
    gone = {objects.page_url(tx.hub, each) for each in plan.target.object_ids}
    query = select(_requests.c.id).where(or_(among(_requests.c.record_id, "ids"), _requests.c.archive_url.in_(gone)))
    ids = tx.execute(query, {"ids": plan.record_ids}).scalars().all()
    for request in filter(None, (tx.get(Request, each) for each in ids)):
        if request.status in OPEN_REQUEST:
            requests.undo(tx, request, _TAKEN_DOWN)
        elif request.archive_url in gone:
            requests.move(tx, request, RequestStatus.CANCELLED, _TAKEN_DOWN)
        elif request.summary:
            # A bot's refusal may name a file.
            request.summary = _TAKEN_DOWN


def _remove_notices(tx: Transaction, plan: Plan) -> None:
    ids = [each.id for each in plan.target.records]
    cases = (select(each.c.id).where(each.c.record_id.in_(ids)) for each in (table_of(Review), table_of(AccessRequest)))
    for key in (*ids, *(each for query in cases for each in tx.execute(query).scalars().all())):
        tx.execute(delete(_notices).where(_notices.c.route.contains(key, autoescape=True)))
    texts = {*(each.dataset.title or "" for each in plan.target.records), *(each.name for each in plan.entries)}
    for text in (each[:100] for each in sorted(texts) if len(each) >= _SHORTEST_SEARCHED):
        names_it = (column.contains(text, autoescape=True) for column in (_notices.c.subject, _notices.c.text))
        tx.execute(delete(_notices).where(or_(*names_it)))


def _erase_record(tx: Transaction, record: Record, reason: str) -> None:
    for table, column in _parts_of_records():
        tx.execute(delete(table).where(table.c[column] == record.id))
    tx.execute(delete(asked := table_of(AccessRequest)).where(asked.c.record_id == record.id))
    if record.origin == Origin.HARVESTED:
        _remove_from_harvest_reports(tx, record)
        harvested.take_down(tx, record, reason)
        return
    if record.published_at:
        saving.change(tx, record, state=State.WITHDRAWN.value, withdrawal_reason=reason, kept_citation=None)
    saving.remove(tx, record)


def _remove_from_harvest_reports(tx: Transaction, record: Record) -> None:
    """A run's examples of unused values do not say whose they are, so all of that source's go."""
    runs, failures, source_id = table_of(Run), table_of(Failure), str(record.catalog_id)
    intake.release(tx, source_id, [str(record.source_key)])
    of_source = failures.c.run_id.in_(select(runs.c.id).where(runs.c.source_id == source_id))
    tx.execute(update(failures).where(of_source, failures.c.identifier == record.source_key).values(reason=_TAKEN_DOWN))
    tx.execute(update(runs).where(runs.c.source_id == source_id).values(unused=None, sampled=0))


def _parts_of_records() -> list[tuple[Table, str]]:
    """The tables whose rows would go with a record's, were that no tombstone. Versions hang on publications."""
    keys = (key for table in SQLModel.metadata.sorted_tables for key in table.foreign_keys)
    owned = (key.parent for key in keys if key.column is records.table.c.id and key.ondelete == "CASCADE")
    return [(each.table, each.name) for each in owned if each.table is not table_of(Publication)]


def _remove_entry(tx: Transaction, entry: Entry) -> None:
    tx.execute(delete(_uploads).where(tree.at_or_below(_uploads.c.path, entry.path)))
    moved, imports = table_of(MovedThing), table_of(DatasetImport)
    address = f"/api/webdav/{paths.encoded(entry.path)}"
    from_there = (
        moved.c.source_iri.endswith(address, autoescape=True),
        moved.c.source_iri.contains(f"{address}/", autoescape=True),
    )
    tx.execute(delete(moved).where(or_(*from_there)))
    tx.execute(
        delete(imports).where(imports.c.collection_id == entry.collection_id, imports.c.finished_at.is_not(None))
    )
    locks.drop_within(tx, entry.path)
    rows.remove(tx, entry)


def _remove_uploads(tx: Transaction, plan: Plan) -> None:
    parts = table_of(UploadPart)
    holding = select(parts.c.upload_id).where(among(parts.c.sha256, "all"))
    tx.execute(delete(_uploads).where(_uploads.c.id.in_(holding)), {"all": sorted(plan.digests)})
