"""Damage that a read has met: recording it, so that it shows in attention and is repaired, and looking it up."""

import logging
import time
from concurrent.futures import wait
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import bindparam, select, update

from app.repository import reclaim
from app.repository.events import DamageFound
from app.repository.tables import FixityFinding
from app.store import threads
from app.store.columns import table_of
from app.store.hub import Hub, per_hub
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

# The kinds of subject, and the location of the hub's own copy of each.
BLOB, OBJECT = "blob", "object"
_OWN_COPY = {BLOB: "blobs", OBJECT: "vault"}
# A reader waits this long for its finding to be committed, and then fails without it.
_RECORDING_SECONDS = 2
# Anyone may ask for a public file, so asking must not keep the hub reading it through.
_BETWEEN_REPAIRS_SECONDS = 60

_findings = table_of(FixityFinding)
_OPEN = _findings.c.repaired_at.is_(None)
_OF_BLOB = (_findings.c.subject == bindparam("sha256"), _findings.c.location == _OWN_COPY[BLOB])
_LATEST = Prepared(
    select(_findings.c.problem, _findings.c.found_at, _findings.c.repaired_at)
    .where(*_OF_BLOB)
    .order_by(_findings.c.id.desc())
    .limit(1)
)
_OPEN_AMONG = Prepared(select(_findings.c.subject).where(among(_findings.c.subject, "sha256s"), _OPEN))

log = logging.getLogger(__name__)


class Finding(NamedTuple):
    # One of missing, corrupt and unreadable.
    problem: str
    found_at: datetime
    repaired_at: datetime | None


def latest(db: Reader, sha256: str) -> Finding | None:
    """Give the newest finding on a blob, whether a read or an audit made it."""
    row = _LATEST.first(db, sha256=sha256)
    return Finding(*row) if row else None


def unrepaired(db: Reader, sha256s: list[str]) -> set[str]:
    """Give those of the blobs that have an open finding."""
    return {sha256 for (sha256,) in _OPEN_AMONG.all(db, sha256s=sha256s)}


def report(hub: Hub, kind: str, subject: str, problem: str, path: str = "") -> None:
    """Record damage in a blob, or at a path in a vault object, and have it repaired. Never raises.

    A thread of its own does the writing, so a reader may call this from anywhere, and is not held up by other writers.
    """
    wait([threads.pool("damage", 1).submit(_record, hub, kind, subject, problem, path)], _RECORDING_SECONDS)


def note_stored(tx: Transaction, sha256: str) -> None:
    """End the finding on a blob that has just been stored anew, since that replaced the damaged copy."""
    if (known := latest(tx, sha256)) and not known.repaired_at:
        tx.execute(update(_findings).where(*_OF_BLOB, _OPEN).values(repaired_at=tx.now), {"sha256": sha256})


@per_hub
def _repairs_asked(_: Hub) -> dict[str, float]:
    return {}


def _record(hub: Hub, kind: str, subject: str, problem: str, path: str) -> None:
    place: dict[str, Any] = {"subject": subject, "location": _OWN_COPY[kind], "path": path}
    known = select(_findings.c.id).filter_by(**place).where(_OPEN)
    asked, now = _repairs_asked(hub), time.monotonic()
    try:
        with hub.read() as db:
            if db.scalar(known) and (kind == OBJECT or now < asked.get(subject, 0)):
                return
        with hub.write(None) as tx:
            # It may have been purged while it was being read.
            if kind == BLOB and not reclaim.is_referenced(tx, subject):
                return
            if not tx.scalar(known):
                log.error("The %s %s is damaged: %s is %s", kind, subject, path or "its content", problem)
                tx.add(FixityFinding(**place, kind=kind, problem=problem, found_at=tx.now))
                tx.audit("DAMAGE_FOUND", kind=kind, subject=subject, path=path or None, problem=problem)
            tx.emit(DamageFound(kind, subject))
        asked[subject] = now + _BETWEEN_REPAIRS_SECONDS
    except Exception:
        log.exception("The %s %s is damaged (%s), and that could not be recorded", kind, subject, problem)
