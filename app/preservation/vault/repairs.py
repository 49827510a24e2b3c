"""Repairing what a read found damaged, without waiting for the next audit."""

from app.preservation.vault import checks, fixity
from app.repository.damage import BLOB
from app.repository.events import DamageFound
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Transaction


class RepairDamage(jobs.Task, frozen=True):
    kind: str
    subject: str


def enqueue(tx: Transaction, found: DamageFound) -> None:
    jobs.enqueue(tx, RepairDamage(found.kind, found.subject), once=True)


def run(hub: Hub, task: RepairDamage) -> None:
    """Check every copy of a blob or an object as an audit would, mend the bad from a good one, and note the outcome."""
    if task.kind == BLOB:
        outcomes = checks.check_blobs(hub, {task.subject: 0})
    else:
        outcomes = {task.subject: checks.check_object(hub, task.subject)}
    with hub.write(None) as tx:
        fixity.note_outcomes(tx, task.kind, outcomes)
    if task.kind != BLOB:
        fixity.renew_source_page(hub, task.subject)
