"""Fixity audits: every blob and every archived file is read and compared with its checksum, a batch at a time."""

import logging
from collections.abc import Mapping
from contextlib import suppress

from sqlalchemy import func
from sqlmodel import col, select

from app.accounts.user import User, require_steward
from app.errors import DomainError, NotFound
from app.preservation.vault import checks, objects, origins, replica_status
from app.preservation.vault.storage import shelves
from app.preservation.vault.tables import FixityAudit, FixityCheck, VaultObject
from app.repository import access, reclaim, tree
from app.repository.damage import BLOB, OBJECT
from app.repository.tables import FileVersion, FixityFinding
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.ocfl import Damaged
from connectors.ocfl.audit import Outcome

_BATCH_FILES, _BATCH_BYTES = 500, 1024**3

log = logging.getLogger(__name__)


class StartFixityAudit(jobs.Task, frozen=True): ...


class RunFixityAudit(jobs.Task, frozen=True):
    audit_id: int


def start(tx: Transaction, user: User, *, queued: bool = True) -> FixityAudit:
    """Start a fixity audit, for a steward. Unless it is `queued`, the caller runs it."""
    require_steward(user)
    return begin(tx, queued=queued)


def begin(tx: Transaction, *, queued: bool = True) -> FixityAudit:
    """An audit that is under way, or was interrupted, goes on in place of a new one."""
    unfinished = tx.first(select(FixityAudit).where(col(FixityAudit.finished_at).is_(None)))
    row = unfinished or tx.add(FixityAudit(started_at=tx.now))
    if queued:
        jobs.enqueue(tx, RunFixityAudit(row.id), once=True)
    return row


def audits(db: Reader, user: User, *, limit: int = 50) -> list[FixityAudit]:
    """List the fixity audits, newest first, for a steward."""
    require_steward(user)
    return db.all(select(FixityAudit).order_by(col(FixityAudit.id).desc()).limit(limit))


def audit(db: Reader, user: User, audit_id: int) -> FixityAudit:
    """Look up a fixity audit, for a steward."""
    require_steward(user)
    if not 0 < audit_id < 2**63 or not (found := db.get(FixityAudit, audit_id)):
        raise NotFound(f"There is no fixity audit {audit_id}.")
    return found


def findings(
    db: Reader, user: User, *, repaired: bool = False, after: int = 0, limit: int = 1000
) -> list[FixityFinding]:
    """What is damaged now and could not be repaired; or, with `repaired`, what was."""
    require_steward(user)
    state = col(FixityFinding.repaired_at).is_not(None) if repaired else col(FixityFinding.repaired_at).is_(None)
    rows = db.all(
        select(FixityFinding).where(state, FixityFinding.id > after).order_by(col(FixityFinding.id)).limit(limit)
    )
    closed = {each for each in {row.subject for row in rows if row.path} if not _shows_names(db, user, each)}
    return [FixityFinding(**row.model_dump() | {"path": ""}) if row.subject in closed else row for row in rows]


def _shows_names(db: Reader, user: User, object_id: str) -> bool:
    """A finding may be in any version, and whoever may read the first may read them all."""
    with suppress(DomainError):
        return user.is_admin or bool(objects.find(db.hub, user, object_id, 1))
    return False


def affected_files(db: Reader, user: User, finding: FixityFinding) -> list[str]:
    """The collection files, with version numbers, whose content a damaged blob is. At most 20."""
    require_steward(user)
    versions = db.all(select(FileVersion).where(FileVersion.sha256 == finding.subject).limit(20))
    entries = tree.get_many(db, [each.node_id for each in versions])
    listable = set(db.execute(access.listable(user, show_deleted=True)).scalars())
    return [
        f"{entry.path} (version {each.number})" if entry.collection_id in listable else "A file that you may not list"
        for each in versions
        if (entry := entries.get(each.node_id))
    ]


def run(hub: Hub, task: RunFixityAudit) -> None:
    """Carry out a fixity audit, from where it last stopped.

    Safe to run twice at once: a batch is counted only by the runner that moves the audit's position.
    """
    while (current := _unfinished(hub, task.audit_id)) and (sizes := _next_blobs(hub, current.last_blob)):
        _record(hub, current, BLOB, checks.check_blobs(hub, sizes))
    for object_id in _objects_after(hub, current.last_object) if current else ():
        if (current := _unfinished(hub, task.audit_id)) and object_id > current.last_object:
            _record(hub, current, OBJECT, {object_id: checks.check_object(hub, object_id)})
            renew_source_page(hub, object_id)
    shelves(hub).sweep()
    with hub.write(None) as tx:
        finish(tx, task, None)


def finish(tx: Transaction, task: RunFixityAudit, error: str | None) -> None:
    if not (row := tx.get(FixityAudit, task.audit_id)) or row.finished_at:
        return
    for replica in () if error else shelves(tx.hub).replicas:
        if _missed(replica.name) not in (row.error or ""):
            state = replica_status.state_of(tx, replica)
            # The audit has given it every file that it lacked.
            state.audited_at, state.files_until = tx.now, max(row.started_at, state.files_until or row.started_at)
    row.finished_at, row.error = tx.now, (error := error or row.error)
    of_blobs = (FixityFinding.kind == BLOB, col(FixityFinding.repaired_at).is_(None))
    for finding in tx.all(select(FixityFinding).where(*of_blobs)):
        if not reclaim.is_referenced(tx, finding.subject):
            tx.delete(finding)
    tx.audit("FIXITY_AUDIT", files=row.files, repaired=row.repaired, damaged=row.damaged, error=error)
    if row.damaged or error:
        log.error("Fixity audit %s: %s", row.id, error or f"{row.damaged} files are damaged and have no good copy.")


def renew_source_page(hub: Hub, object_id: str) -> None:
    """Have the landing page of the dataset that an object copies show its last check."""
    with suppress(Damaged, OSError):
        if (newest := shelves(hub).newest(object_id)) and (record_id := origins.record_id_of(hub, newest)):
            with hub.write(None) as tx:
                origins.renew_page(tx, record_id)


def _unfinished(hub: Hub, audit_id: int) -> FixityAudit | None:
    if hub.stopping.is_set():
        raise jobs.Later
    with hub.read() as db:
        row = db.get(FixityAudit, audit_id)
    return row if row and not row.finished_at else None


def _next_blobs(hub: Hub, after: str) -> dict[str, int]:
    sha256 = col(FileVersion.sha256)
    query = select(sha256, func.max(FileVersion.size)).where(sha256 > after).group_by(sha256).order_by(sha256)
    with hub.read() as db:
        rows = db.execute(query.limit(_BATCH_FILES)).all()
    batch, total = {}, 0
    for digest, size in map(tuple, rows):
        batch[digest], total = size, total + size
        if total >= _BATCH_BYTES:
            break
    return batch


def _objects_after(hub: Hub, after: str) -> list[str]:
    """Those that the index, the vault or a replica knows of, since any of them may be the one that lost it."""
    with hub.read() as db:
        indexed = db.all(select(VaultObject.id))
    return sorted(each for each in {*indexed, *shelves(hub).object_ids(with_replica=True)} if each > after)


def _record(hub: Hub, seen: FixityAudit, kind: str, outcomes: Mapping[str, Outcome]) -> None:
    with hub.write(None) as tx:
        row = tx.get(FixityAudit, seen.id)
        assert row
        note_outcomes(tx, kind, outcomes)
        _note_missed_replicas(tx, row, outcomes)
        found = [finding for outcome in outcomes.values() for finding in outcome.findings]
        row.repaired += sum(each.repaired for each in found)
        if (row.last_blob, row.last_object) == (seen.last_blob, seen.last_object):
            setattr(row, f"last_{kind}", max(outcomes))
            row.files += sum(each.files for each in outcomes.values())
            row.size += sum(each.bytes for each in outcomes.values())
            row.damaged += sum(not each.repaired for each in found)


def note_outcomes(tx: Transaction, kind: str, outcomes: Mapping[str, Outcome]) -> None:
    """Bring the findings on these blobs or objects in line with what checking them gave."""
    known = select(FixityFinding).where(
        col(FixityFinding.subject).in_(outcomes), col(FixityFinding.repaired_at).is_(None)
    )
    _update_findings(tx, kind, outcomes, tx.all(known))
    for object_id in outcomes if kind == OBJECT else ():
        _record_object(tx, object_id, outcomes[object_id])


def _record_object(tx: Transaction, object_id: str, outcome: Outcome) -> None:
    if not (archived := tx.get(VaultObject, object_id)):
        return
    archived.audited_at = tx.now
    archived.intact = all(each.repaired for each in outcome.findings if each.location == "vault")
    repaired, head = sum(each.repaired for each in outcome.findings), outcome.head or archived.head
    tx.add(
        FixityCheck(
            object_id=object_id,
            checked_at=tx.now,
            head=head,
            copies=len(outcome.locations) or 1,
            repaired=repaired,
            damaged=len(outcome.findings) - repaired,
        )
    )
    for replica in (each for each in shelves(tx.hub).replicas if each.name in outcome.locations):
        replica_status.note_copy(tx, replica, object_id, head if outcome.is_whole_in(replica.name) else 0)


def _note_missed_replicas(tx: Transaction, row: FixityAudit, outcomes: Mapping[str, Outcome]) -> None:
    """The audit goes on without a replica that is out of reach, and ends as failed."""
    looked_at = {name for each in outcomes.values() for name in each.locations}
    for replica in shelves(tx.hub).replicas if looked_at else ():
        if replica.name not in looked_at and _missed(replica.name) not in (row.error or ""):
            row.error = f"{row.error or ''} {_missed(replica.name)}".strip()


def _missed(name: str) -> str:
    return f"The {name} could not be reached, and was left out."


def _update_findings(tx: Transaction, kind: str, outcomes: Mapping[str, Outcome], known: list[FixityFinding]) -> None:
    earlier = {(each.subject, each.location, each.path): each for each in known}
    for subject, outcome in outcomes.items():
        for found in outcome.findings:
            path = found.path.encode(errors="replace").decode()
            row = earlier.pop((subject, found.location, path), None) or FixityFinding(
                subject=subject, kind=kind, location=found.location, path=path, problem="", found_at=tx.now
            )
            row.problem, row.repaired_at = found.problem, tx.now if found.repaired else None
            tx.add(row)
    # Someone has put these right since the last audit, or the copy is no longer one of the hub's.
    replicas = {each.name for each in shelves(tx.hub).replicas}
    for row in earlier.values():
        if row.location in outcomes[row.subject].locations or row.location not in replicas:
            row.repaired_at = tx.now
