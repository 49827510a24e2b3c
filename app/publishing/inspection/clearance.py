"""No collection is published, and no files are opened to the public, before the scanner has cleared every file."""

import math
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial, wraps
from typing import NamedTuple, ParamSpec, TypeVar
from urllib.parse import quote

from sqlalchemy import and_, or_, select
from sqlmodel import col

from app.catalog.record import Record, State
from app.errors import DomainError, Unavailable
from app.publishing.inspection import viruses
from app.publishing.inspection.collection_files import File, files_of
from app.publishing.inspection.tables import ScanResult
from app.repository import tree, verified_reads
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.batching import batches
from connectors.dataset import Access, Dataset

# Signatures grow, so a file is scanned again if it is to be published later than this.
GOOD_FOR = timedelta(days=7)
# What is scanned while the depositor waits. The rest is left to a job.
_WAIT_SECONDS, _WAIT_BYTES = 20, 256 * 2**20
_BATCH = 50

P = ParamSpec("P")
T = TypeVar("T")


class ScanCollection(jobs.Task, frozen=True):
    collection_id: int


class Standing(NamedTuple):
    waiting: list[File]
    findings: dict[File, str]

    @property
    def named_findings(self) -> dict[str, str]:
        return {file.path: found for file, found in self.findings.items()}


class _Uncleared(DomainError):
    def __init__(self, message: str, hub: Hub, collection_id: int) -> None:
        super().__init__(message)
        self.scan_briefly = partial(_scan, hub, collection_id, _WAIT_SECONDS, _WAIT_BYTES)


class NotScanned(_Uncleared, Unavailable): ...


class NotClean(_Uncleared, viruses.Infected): ...


def standing(db: Reader, collection_id: int, good_for: timedelta | None = GOOD_FOR) -> Standing:
    """Tell which files of a collection have not been cleared. Without a scanner, all have."""
    if not db.hub.settings.clamd_url:
        return Standing([], {})
    files = files_of(collection_id).subquery()
    is_its = and_(col(ScanResult.collection_id) == collection_id, col(ScanResult.sha256) == files.c.sha256)
    doubts = [col(ScanResult.scanned_at).is_(None), col(ScanResult.finding).is_not(None)]
    doubts += [col(ScanResult.scanned_at) < db.now - good_for] if good_for else []  # type: ignore[list-item]
    query = select(files, col(ScanResult.finding)).outerjoin(ScanResult, is_its).where(or_(*doubts))
    found = {File.of(row): row.finding for row in db.execute(query) if not viruses.is_exempt(db.hub, row.size)}
    return Standing([file for file in found if not found[file]], {file: x for file, x in found.items() if x})


def require_cleared(db: Reader, collection_id: int, good_for: timedelta | None = GOOD_FOR) -> None:
    """Refuse a collection with files that are not cleared, and have those scanned."""
    now = standing(db, collection_id, good_for)
    if now.waiting:
        _scan_later(db.hub, collection_id)
    if now.findings:
        raise NotClean(_advice(now), db.hub, collection_id)
    if now.waiting:
        message = f"The files are being checked for viruses, with {len(now.waiting)} to go. Try again in a few minutes."
        raise NotScanned(message, db.hub, collection_id)


def objection(db: Reader, collection_id: int) -> str | None:
    """Tell what the scanner is known to hold against a collection, and have it look at that again."""
    if not (now := standing(db, collection_id)).findings:
        return None
    _scan_later(db.hub, collection_id)
    return _advice(now)


def require_before_opening(tx: Transaction, record: Record, dataset: Dataset) -> None:
    """Files may have been added since the description was published, and open by other ways than publishing does."""
    opens = dataset.access == Access.OPEN and record.dataset.access != Access.OPEN
    if opens and record.state == State.PUBLISHED and record.collection_id:
        require_cleared(tx, record.collection_id, None)


def scanning_first(write: Callable[P, T]) -> Callable[P, T]:
    """Wrap a write that may publish. If it is refused for want of a scan, scan outside it and run it again."""

    @wraps(write)
    def run(*arguments: P.args, **options: P.kwargs) -> T:
        try:
            return write(*arguments, **options)
        except _Uncleared as refusal:
            refusal.scan_briefly()
        return write(*arguments, **options)

    return run


def scan_collection(hub: Hub, task: ScanCollection) -> None:
    _scan(hub, task.collection_id, math.inf, math.inf)


def _advice(now: Standing) -> str:
    return f"{viruses.refusal(now.named_findings)} Remove or replace what is named, and try again."


def _scan_later(hub: Hub, collection_id: int) -> None:
    hub.write_later(lambda tx: jobs.enqueue(tx, ScanCollection(collection_id), once=True))


def _scan(hub: Hub, collection_id: int, seconds: float, max_size: float) -> None:
    """What had a finding is scanned again, since a false alarm ends with the next signatures."""
    with hub.read() as db:
        before, collection = standing(db, collection_id), tree.get(db, collection_id)
    clamd, deadline = viruses.scanner(hub), time.monotonic() + seconds
    if not (clamd and collection):
        return
    contents = {each.sha256: each.size for each in (*before.findings, *before.waiting) if each.size <= max_size}
    for batch in batches(contents, _BATCH):
        verdicts: dict[str, str | None] = {}
        for sha256 in (each for each in batch if time.monotonic() < deadline and not hub.stopping.is_set()):
            with viruses.outage_worded():
                verdicts[sha256] = clamd.scan(verified_reads.chunks(hub, sha256, contents[sha256]))
        if not verdicts:
            break
        if any(verdicts.values()) and (new := {x.path: y for x in before.waiting if (y := verdicts.get(x.sha256))}):
            viruses.tell_stewards(hub, f"publishing {collection.name}", new, f"/collections/{quote(collection.name)}")
        _store(hub, collection_id, verdicts)
    if hub.stopping.is_set() and seconds == math.inf:
        raise jobs.Later


def _store(hub: Hub, collection_id: int, verdicts: dict[str, str | None]) -> None:
    with hub.write(None) as tx:
        for sha256, found in verdicts.items() if tree.get(tx, collection_id) else ():
            tx.session.merge(ScanResult(collection_id=collection_id, sha256=sha256, scanned_at=tx.now, finding=found))
