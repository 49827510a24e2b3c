"""An Offer's row, its job, and the one place where it gets its outcome."""

from sqlalchemy import update
from sqlmodel import col, select

from app.preservation import outbox, peers
from app.preservation.tables import (
    ENDED_OFFER,
    DepositRow,
    DepositStatus,
    Offer,
    OfferState,
    Received,
    Step,
    StepStatus,
)
from app.preservation.texts import as_note
from app.store import jobs
from app.store.tables import Job
from app.store.transaction import Reader, Transaction
from connectors.ldn import writing
from connectors.ldn.reading import Notification
from connectors.sword import Deposit

UNDER_WAY = (DepositStatus.SENDING, DepositStatus.PENDING)
# A step of this name tells of something that the copy lacks. The Announce passes it on.
REMARK = "remark"


class WorkOnOffer(jobs.Task, frozen=True):
    offer_id: str


def wake(tx: Transaction, offer: Offer) -> None:
    """An Offer has one job at most. If that is waiting, it runs now."""
    kind, task = jobs.stored(WorkOnOffer(offer.id))
    if offer.has_job:
        waiting = col(Job.kind) == kind, col(Job.task) == task, col(Job.claimed_by).is_(None)
        tx.execute(update(Job).where(*waiting).values(run_at=tx.now))
        tx.after_commit(tx.hub.jobs.wake.set)
    else:
        offer.has_job = True
        jobs.enqueue(tx, WorkOnOffer(offer.id))


def get(db: Reader, offer_id: str) -> Offer:
    offer = db.get(Offer, offer_id)
    assert offer, "Offers are never removed"
    return offer


def received(db: Reader, offer: Offer) -> Received:
    found = db.first(select(Received).where(Received.id == offer.id))
    assert found, "held by a foreign key"
    return found


def deposits_of(db: Reader, offer_id: str) -> list[DepositRow]:
    """List an Offer's deposits, one for each archive that it goes to."""
    return db.all(select(DepositRow).where(DepositRow.offer_id == offer_id).order_by(col(DepositRow.position)))


def steps_of(db: Reader, offer_id: str) -> list[Step]:
    """List the recorded steps of an Offer, oldest first."""
    return db.all(select(Step).where(Step.offer_id == offer_id).order_by(col(Step.number)))


def note(tx: Transaction, offer: Offer, name: str, text: str | None = None, archive_name: str | None = None) -> None:
    """Record something that took no time."""
    step = Step(offer_id=offer.id, name=name, archive_name=archive_name, started_at=tx.now, ended_at=tx.now)
    step.status, step.note = StepStatus.DONE.value, text and as_note(text)
    tx.add(step)


def enter(tx: Transaction, offer: Offer, state: OfferState) -> None:
    if offer.state != state:
        offer.state, offer.progress, offer.modified_at = state.value, None, tx.now


def end(tx: Transaction, offer: Offer, state: OfferState, summary: str | None = None) -> None:
    assert state in ENDED_OFFER
    enter(tx, offer, state)
    offer.summary, offer.offer_key = summary and as_note(summary), None
    for step in steps_of(tx, offer.id):
        if step.status in (StepStatus.RUNNING, StepStatus.WAITING):
            step.status, step.ended_at = StepStatus.STOPPED.value, tx.now
    tx.audit("OFFER_END", offer=offer.activity_id, landing_page=offer.landing_page, state=state.value)


def reply(tx: Transaction, offer: Offer, kind: str) -> None:
    """Tell the sender, with the Offer's `summary` and `archive_url` as they now are."""
    peer, original = peers.get(tx, offer.peer_key), Notification(received(tx, offer).content)
    thread = peers.own_party(tx.hub), peers.party_of(tx.hub, peer), original.activity()
    if kind == "Announce":
        document = writing.announce(*thread, str(offer.archive_url), offer.summary)
    elif kind == "Flag":
        document = writing.flag(*thread, str(offer.summary))
    else:
        document = writing.answer(kind, *thread, original.document, offer.summary)
    outbox.post(tx, peer, offer.id, document)
    note(tx, offer, kind, offer.archive_url or offer.summary)


def refuse(tx: Transaction, offer: Offer, kind: str, summary: str) -> None:
    end(tx, offer, OfferState.FLAGGED if kind == "Flag" else OfferState.REJECTED, summary)
    reply(tx, offer, kind)


def cancel_if_possible(tx: Transaction, offer: Offer) -> bool:
    """Honour an Undo, unless an archive has the deposit or may have it."""
    deposits = deposits_of(tx, offer.id)
    if offer.state in ENDED_OFFER or any(each.committed for each in deposits):
        return False
    for deposit in deposits:
        if deposit.status != DepositStatus.FAILED:
            mark(tx, deposit, DepositStatus.CANCELLED)
    end(tx, offer, OfferState.CANCELLED)
    return True


def mark(tx: Transaction, deposit: DepositRow, status: DepositStatus, message: str | None = None) -> None:
    """Set a deposit's status and message."""
    if deposit.status != status:
        deposit.modified_at = tx.now
    deposit.status, deposit.message, deposit.in_flight = status.value, message and as_note(message), False
    if status != DepositStatus.SENDING and status != DepositStatus.UNKNOWN:
        deposit.committed = status in (DepositStatus.PENDING, DepositStatus.ARCHIVED)


def give_up_on(tx: Transaction, deposit: DepositRow, reason: str) -> None:
    """It has failed only if the archive cannot have it."""
    may_exist = deposit.committed or deposit.in_flight
    mark(tx, deposit, DepositStatus.UNKNOWN if may_exist else DepositStatus.FAILED, reason)


def conclude(tx: Transaction, offer: Offer) -> None:
    """Let the state follow from the deposits. When the last has ended, the sender is told, once."""
    deposits = deposits_of(tx, offer.id)
    if offer.state in ENDED_OFFER or not deposits or (offer.undone_at and cancel_if_possible(tx, offer)):
        return
    statuses = {each.status for each in deposits}
    if DepositStatus.SENDING in statuses:
        enter(tx, offer, OfferState.DEPOSITING)
    elif DepositStatus.PENDING in statuses:
        enter(tx, offer, OfferState.AWAITING)
    elif DepositStatus.UNKNOWN in statuses:
        enter(tx, offer, OfferState.HELD)
    else:
        _report(tx, offer, deposits)


def _report(tx: Transaction, offer: Offer, deposits: list[DepositRow]) -> None:
    urls = [each.archive_url for each in deposits if each.archive_url]
    failures = [each for each in deposits if not each.archive_url]
    if not urls:
        end(tx, offer, OfferState.FAILED, " ".join(dict.fromkeys(str(each.message) for each in failures)))
        reply(tx, offer, "Reject")
        return
    announced = offer.archive_url or urls[0]
    remarks = [f"Also archived at {url}" for url in urls if url != announced]
    remarks += [f"Not archived in {each.archive_name}: {each.message}" for each in failures]
    remarks += dict.fromkeys(str(each.note) for each in steps_of(tx, offer.id) if each.name == REMARK)
    remarks += (text for each in deposits if each.archive_url for text in Deposit.from_json(each.state).remarks)
    end(tx, offer, OfferState.DONE, "\n".join(remarks) or None)
    if not offer.archive_url:
        offer.archive_url = announced
        reply(tx, offer, "Announce")
