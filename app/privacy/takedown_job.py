"""The slow part of a take-down: the bytes in blobs, replicas, the vault and caches, and the names in the logs."""

import shutil
from collections.abc import Collection
from datetime import UTC, datetime
from typing import Any
from urllib.parse import unquote

import msgspec
from sqlalchemy import delete, or_, select, update
from sqlmodel import SQLModel

from app.catalog.usage.counter import counter
from app.errors import DomainError, Unavailable
from app.metadata.tables import entities, past_statements, statements
from app.metadata.terms import VACANT
from app.operations.tables import RemovedContent
from app.preservation.bot.run import scratch_root
from app.preservation.tables import DepositRow, Offer, OfferState, Request, Step
from app.preservation.vault import excision, objects
from app.preservation.vault.replica import blob_key
from app.preservation.vault.storage import shelves, storage_errors
from app.privacy import takedown_plan, takedown_rows, traces
from app.privacy.tables import TakeDown
from app.repository import paths, reclaim, tree
from app.repository.damage import BLOB, OBJECT
from app.repository.events import NodeMoved
from app.repository.tables import FixityFinding, ReclaimedBlob
from app.store import jobs, journal
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.lists import among
from app.store.transaction import Reader

_AT_WORK = (OfferState.HARVESTING.value, OfferState.PACKAGING.value, OfferState.DEPOSITING.value)
# The fields of events and audit records that hold a path without a slash before it.
_BARE_PATHS = ("path", "old_path", "new_path")
# Those that may hold what someone wrote about a dataset.
_FREE_TEXTS = ("because", "path", "problem", "reason", "error")
_removed, _offers, _deposits, _steps, _requests = (
    table_of(RemovedContent),
    table_of(Offer),
    table_of(DepositRow),
    table_of(Step),
    table_of(Request),
)


class FinishTakeDown(jobs.Task, frozen=True):
    takedown_id: str


class Remaining(msgspec.Struct):
    """What the job needs. It is emptied before the remnants are wiped, since it names what was removed."""

    paths: list[str] = []
    extra_paths: list[str] = []
    erased_ids: list[str] = []
    changed_ids: list[str] = []
    whole_objects: list[str] = []
    shorten_log: bool = False
    has_only_remnants: bool = False


def notice_of(row: TakeDown) -> str:
    """Return the sentence that a tombstone shows."""
    return f"Content was taken down on {row.created_at:%Y-%m-%d}. Reason: {row.reason}"


def finish(hub: Hub, task: FinishTakeDown) -> None:
    """Carry out what is left of a take-down. Each step can be repeated."""
    with hub.read() as db:
        row = db.get(TakeDown, task.takedown_id)
    if row is None or row.remaining is None:
        return
    remaining = msgspec.json.decode(row.remaining, type=Remaining)
    try:
        if not remaining.has_only_remnants:
            _remove_content(hub, row, remaining)
            _remove_names(hub, row, remaining)
            rest = Remaining(shorten_log=remaining.shorten_log, has_only_remnants=True)
            _note(hub, row, remaining=msgspec.json.encode(rest).decode())
        traces.wipe_remnants(hub, shorten_log=remaining.shorten_log)
    except (DomainError, OSError) as error:
        _note(hub, row, error=str(error))
        # Whatever the cause, giving up would leave content that must not be kept.
        raise Unavailable(str(error)) from error
    now = datetime.now(UTC)
    forgotten = traces.log_forgets_at(hub, now, shorten_log=remaining.shorten_log)
    _note(hub, row, remaining=None, error=None, finished_at=now, logs_forget_at=forgotten)


def _note(hub: Hub, row: TakeDown, **values: object) -> None:
    with hub.write(None) as tx:
        tx.execute(update(table := table_of(TakeDown)).where(table.c.id == row.id).values(values))


def _remove_content(hub: Hub, row: TakeDown, remaining: Remaining) -> None:
    with hub.read() as db:
        listed = db.execute(select(_removed).where(_removed.c.takedown_id == row.id)).all()
    digests = {each.subject for each in listed if each.kind == BLOB}
    reclaim.destroy(hub, sorted(digests))
    _remove_derived(hub, digests)
    with hub.read() as db:
        offers = _offers_of(db, [*remaining.erased_ids, *remaining.changed_ids], [])
        if any(each.state in _AT_WORK for each in offers):
            raise jobs.Later(2)  # the bot has yet to hear that it must stop
        whole = {*remaining.whole_objects, *takedown_plan.objects_of(db, remaining.erased_ids)}
    # Noted first: an object that has been rewritten can no longer be found by its content.
    touched = whole | {each.subject for each in listed if each.kind == OBJECT}
    touched |= {object_id for object_id, _ in excision.holding(hub, digests)}
    with hub.write(None) as tx:
        for object_id in sorted(touched):
            tx.execute(tx.upsert(_removed), {"takedown_id": row.id, "subject": object_id, "kind": OBJECT})
    for object_id in sorted(touched):
        excision.excise(hub, object_id, None if object_id in whole else digests, notice_of(row))
    _remove_from_replicas(hub, digests)
    _empty_offers(hub, [*remaining.erased_ids, *remaining.changed_ids], touched)


def _remove_derived(hub: Hub, digests: set[str]) -> None:
    """Remove the rows and cached files that are kept by the SHA-256 of a content."""
    in_use = {column.table for column in reclaim.references(hub)} | {table_of(ReclaimedBlob)}
    keyed = [table.c.sha256 for table in SQLModel.metadata.sorted_tables if "sha256" in table.primary_key.columns]
    with hub.write(None) as tx:
        for column in (*(each for each in keyed if each.table not in in_use), table_of(FixityFinding).c.subject):
            tx.execute(delete(column.table).where(among(column, "all")), {"all": sorted(digests)})
    for path in list((hub.settings.data / "cache").rglob("*")):
        if not digests.isdisjoint(path.name.replace(".", "-").split("-")):
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def _remove_from_replicas(hub: Hub, digests: set[str]) -> None:
    for replica in shelves(hub).replicas:
        if outage := replica.outage():
            raise Unavailable(f"The {replica.name} cannot be reached: {outage}")
        with storage_errors():
            for sha256 in digests:
                replica.blobs.delete(blob_key(sha256))


def _offers_of(db: Reader, record_ids: Collection[str], object_ids: Collection[str]) -> list[Any]:
    asked = select(_requests.c.offer_id).where(_requests.c.record_id.in_(record_ids))
    addresses = [objects.page_url(db.hub, each) for each in object_ids]
    deposited = select(_deposits.c.offer_id).where(_deposits.c.archive_url.in_(addresses))
    return list(db.execute(select(_offers).where(or_(_offers.c.activity_id.in_(asked), _offers.c.id.in_(deposited)))))


def _empty_offers(hub: Hub, record_ids: Collection[str], object_ids: Collection[str]) -> None:
    """The bot's notes describe the dataset and name its files."""
    with hub.write(None) as tx:
        ids = [each.id for each in _offers_of(tx, record_ids, object_ids) if each.state not in _AT_WORK]
        tx.execute(update(_offers).where(_offers.c.id.in_(ids)).values(dataset=None, summary=None, progress=None))
        tx.execute(update(_steps).where(_steps.c.offer_id.in_(ids)).values(note=None))
        tx.execute(update(_deposits).where(_deposits.c.offer_id.in_(ids)).values(package=None, message=None))
    for offer_id in ids:
        shutil.rmtree(scratch_root(hub) / offer_id, ignore_errors=True)


def _remove_names(hub: Hub, row: TakeDown, remaining: Remaining) -> None:
    tops, mark = _with_earlier_paths(hub, remaining.paths), f"(taken down: {row.id[:8]})"
    counter(hub).flush()
    with hub.write(None) as tx:
        takedown_rows.remove_counts(tx, remaining.erased_ids, remaining.changed_ids, remaining.paths)
        for top in sorted(tops):
            mentioned = select(entities.c.id).where(tree.at_or_below(entities.c.term, VACANT + top))
            for table in (statements, past_statements):
                tx.execute(delete(table).where(or_(table.c.subject.in_(mentioned), table.c.object.in_(mentioned))))
            tx.execute(delete(entities).where(entities.c.id.in_(mentioned)))

    def redacted(name: str, value: Any) -> Any:
        if isinstance(value, list):
            return [each for each in value if redacted(name, each) == each]
        path = _path_in(name, value) if isinstance(value, str) else None
        return mark if path and not tops.isdisjoint((path, *paths.ancestors(path))) else value

    def redaction(fields: dict[str, Any]) -> dict[str, Any]:
        texts: tuple[str, ...] = _FREE_TEXTS if fields.get("record") in remaining.erased_ids else ()
        if fields.get("record") in remaining.changed_ids or "object" in fields:
            # A download names its file below the collection or the bag.
            texts = ("path",) if str(fields.get("path")).rpartition("/")[2] in names else texts
        if fields.get("event", "").startswith("EXTRA_STORAGE_"):
            return fields | {"path": mark} if fields.get("path", "").strip("/") in remaining.extra_paths else fields
        return {name: mark if name in texts else redacted(name, value) for name, value in fields.items()}

    names = {paths.split(each)[1] for each in tops}
    traces.redact_journal(hub, redaction)
    traces.redact_audit_log(hub, redaction)


def _path_in(name: str, value: str) -> str | None:
    if "/api/webdav/" in value:
        return unquote(value.partition("/api/webdav/")[2]).rstrip("/")
    if name == "subjects":
        return value.removeprefix(VACANT) if value.startswith(VACANT) else None
    return value.strip("/") if name in _BARE_PATHS or value.startswith("/") else None


def _with_earlier_paths(hub: Hub, removed: Collection[str]) -> set[str]:
    """Add the paths that these items, or what was in them, had before they were moved."""
    moves: list[Any] = []
    after = 0
    while True:
        with hub.read() as db:
            if not (commits := journal.since(db, after, [NodeMoved], limit=5000)):
                break
        moves += (event for commit in commits for event in commit.events)
        after = commits[-1].sequence
    found = set(removed)
    for move in reversed(moves):
        for path in list(found):
            if paths.is_within(path, move.new_path):
                found.add(move.old_path + path.removeprefix(move.new_path))
            elif paths.is_within(move.new_path, path):
                found.add(move.old_path)
    return found
