"""An Offer's job. It reads where things stand and does the next thing, so it can start again at any point."""

import shutil
from contextlib import suppress
from datetime import UTC, datetime

from app.errors import NotFound, StorageFull, Unavailable
from app.preservation import archives
from app.preservation.bot import depositing, evaluation, offers, own_datasets, packaging
from app.preservation.bot.offers import WorkOnOffer
from app.preservation.bot.run import Interrupted, Run, scratch_root
from app.preservation.bot.source import Source
from app.preservation.tables import ENDED_OFFER, DepositRow, DepositStatus, Offer, OfferState
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.jobs import Later
from app.store.transaction import Transaction
from connectors.errors import RemoteUnavailable
from connectors.sword import Deposit

_UNDECIDED = (OfferState.RECEIVED, OfferState.EVALUATING)
_ANSWER_LOST = "The bot stopped before it had stored the archive's answer. The archive may or may not have the deposit."
_POLL_SECONDS = (2, 3600)


def work(hub: Hub, task: WorkOnOffer) -> None:
    with hub.write(None) as tx:
        offer = offers.get(tx, task.offer_id)
        offer.runner, offer.has_job = new_id(), True
        for deposit in offers.deposits_of(tx, offer.id):
            if deposit.in_flight:
                offers.mark(tx, deposit, DepositStatus.UNKNOWN, _ANSWER_LOST)
        offers.conclude(tx, offer)
        run = Run(tx, offer)
    source = Source(run)
    while True:
        with hub.read() as db:
            offer, deposits = offers.get(db, run.offer_id), offers.deposits_of(db, run.offer_id)
        if not run.owns(offer):
            return
        if offer.state in (*ENDED_OFFER, OfferState.HELD):
            if _rest(run, offer, deposits):
                return
            continue
        with suppress(Interrupted):
            if offer.state in _UNDECIDED:
                evaluation.evaluate(run, source, offer.restricted)
            else:
                _carry_on(run, source, deposits)


def give_up(tx: Transaction, task: WorkOnOffer, reason: str) -> None:
    offer = offers.get(tx, task.offer_id)
    offer.has_job, summary = False, f"The bot tried for days and gave up. {reason}"
    if offer.state in (*ENDED_OFFER, OfferState.HELD):
        return
    if offer.state in _UNDECIDED:
        offers.refuse(tx, offer, "Reject", summary)
    for deposit in offers.deposits_of(tx, offer.id):
        if deposit.status in offers.UNDER_WAY:
            offers.give_up_on(tx, deposit, summary)
    offers.conclude(tx, offer)
    offers.wake(tx, offer)  # to remove drafts and scratch files


def clear_scratch(hub: Hub) -> None:
    """Remove what this machine holds for Offers that have ended, here or elsewhere."""
    with hub.read() as db:
        folders = [(each, db.get(Offer, each.name)) for each in scratch_root(hub).glob("*-*")]
    for folder, offer in folders:
        if offer and offer.state in ENDED_OFFER:
            shutil.rmtree(folder, ignore_errors=True)


def _carry_on(run: Run, source: Source, deposits: list[DepositRow]) -> None:
    """An outage of the source or of one archive does not hold up the other deposits."""
    outage: Exception | None = None
    bagless = [each for each in deposits if packaging.lacks_package(run, each)]
    for deposit in [each for each in bagless if own_datasets.takes_short_way(run, each)]:
        bagless.remove(deposit)
        try:
            own_datasets.archive(run, source, deposit)
        except (RemoteUnavailable, Unavailable, StorageFull) as error:
            outage = error
    try:
        if bagless:
            packaging.prepare(run, source, bagless)
    except (RemoteUnavailable, Unavailable, StorageFull) as error:
        outage = error
    with run.hub.read() as db:
        ready = [each for each in offers.deposits_of(db, run.offer_id) if not packaging.lacks_package(run, each)]
    for deposit in ready:
        try:
            depositing.advance(run, deposit.id)
        except RemoteUnavailable as error:
            outage = outage or error
    with run.write() as (tx, offer):
        phase = OfferState(offer.state)
        offers.conclude(tx, offer)
        deposits = offers.deposits_of(tx, offer.id)
        if offer.state == OfferState.DEPOSITING and not ready:
            offers.enter(tx, offer, phase)
    for deposit in deposits:
        if deposit.status in (DepositStatus.PENDING, DepositStatus.ARCHIVED):
            run.remove_scratch(deposit.id)
    if offer.state not in (*ENDED_OFFER, OfferState.HELD):
        raise outage or Later(_poll_wait(deposits) * run.hub.settings.job_retry_scale)


def _poll_wait(deposits: list[DepositRow]) -> float:
    """A tenth of the time waited so far: some archives take seconds, and some a review of weeks."""
    waited = (datetime.now(UTC) - max(each.modified_at for each in deposits)).total_seconds()
    return min(max(waited / 10, _POLL_SECONDS[0]), _POLL_SECONDS[1])


def _rest(run: Run, offer: Offer, deposits: list[DepositRow]) -> bool:
    """Tidy up and let the job end, unless a steward has set the Offer going again meanwhile."""
    if offer.state in ENDED_OFFER:
        for deposit in deposits:
            _abandon_draft(run.hub, deposit)
        clear_scratch(run.hub)
    with run.hub.write(None) as tx:
        now = offers.get(tx, offer.id)
        if resting := run.owns(now) and now.state == offer.state:
            now.has_job = False
    return resting


def _abandon_draft(hub: Hub, deposit: DepositRow) -> None:
    if deposit.status in (DepositStatus.CANCELLED, DepositStatus.FAILED):
        with suppress(NotFound):
            with hub.read() as db:
                destination = archives.get(db, deposit.archive_id)
            destination.client(hub.outbound).abandon(Deposit.from_json(deposit.state))
