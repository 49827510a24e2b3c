"""Moving one deposit forward, so that no crash or lost answer can make it happen twice."""

from datetime import timedelta

from app.preservation import archives
from app.preservation.bot import offers
from app.preservation.bot.last_byte import LastByteWatch
from app.preservation.bot.packaging import package_of
from app.preservation.bot.run import Run, is_refusal
from app.preservation.tables import DepositRow, DepositStatus, OfferState, StepStatus
from app.preservation.texts import as_note
from app.store.transaction import Reader, Transaction
from connectors.dataset import Dataset
from connectors.errors import RemoteUnavailable
from connectors.formats.values import identifiers
from connectors.sword import Deposit, DepositUnknown, Status, Submission


def advance(run: Run, deposit_id: str) -> None:
    """Take steps until the deposit has ended, or the archive has been asked about it once."""
    while True:
        with run.hub.read() as db:
            deposit = _row(db, deposit_id)
        if deposit.status not in offers.UNDER_WAY:
            return
        try:
            _Attempt(run, deposit).make()
        except Exception as error:
            if not is_refusal(error):
                raise
            return
        if deposit.status == DepositStatus.PENDING:
            return


class _Attempt:
    """One step of the SWORD client. `deposit` is the row as it was before."""

    def __init__(self, run: Run, deposit: DepositRow) -> None:
        self._run, self._deposit, self._state = run, deposit, Deposit.from_json(deposit.state)
        self._watch = LastByteWatch(run.hub.outbound, run.look_up, self._before_last_byte)

    def make(self) -> None:
        phase = OfferState.AWAITING if self._state.status == Status.PENDING else OfferState.DEPOSITING
        with self._run.step(f"deposit: {self._state.step}", phase, self._deposit.archive_name) as outcome:
            try:
                reached = self._take_step()
            except Exception as error:
                cause = self._cause(error)
                self._store_error(cause)
                raise cause from error.__cause__
            self._store(reached)
            outcome.note = reached.archive_uri or reached.message or reached.edit_url
            if reached.status == Status.FAILED:
                outcome.status = StepStatus.FAILED
            elif reached.status == self._state.status == Status.PENDING:
                outcome.status = StepStatus.WAITING

    def _take_step(self) -> Deposit:
        deposit, days = self._deposit, self._run.hub.settings.preservation_deadline_days
        with self._run.hub.read() as db:
            offer, client = offers.get(db, deposit.offer_id), archives.get(db, deposit.archive_id).client(self._watch)
        package = package_of(self._run, deposit)
        assert package and offer.dataset, "stored by packaging"
        previous = Deposit.from_json(deposit.previous) if deposit.previous else None
        dataset = Dataset.from_json(offer.dataset)
        reached = client.step(
            self._state, Submission(package, dataset, offer.landing_page, deposit.id, offer.restricted, previous)
        )
        if reached.status == self._state.status == Status.PENDING and db.now - deposit.modified_at > timedelta(
            days=days
        ):
            raise DepositUnknown(f"The archive has not finished within {days:g} days. {reached.message}".strip())
        return reached

    def _before_last_byte(self) -> None:
        """The transaction that decides a race with an Undo: the Offer is cancelled by now, or it is too late."""
        with self._run.write() as (tx, _):
            stored = _row(tx, self._deposit.id)
            stored.in_flight = not self._state.repeatable
            stored.committed = stored.committed or self._state.commits

    def _cause(self, error: Exception) -> Exception:
        if self._watch.stopped_by:
            return self._watch.stopped_by
        broke_off = error.__cause__ if isinstance(error, DepositUnknown) else None
        return broke_off if isinstance(broke_off, RemoteUnavailable) and not self._watch.maybe_taken else error

    def _store_error(self, error: Exception) -> None:
        with self._run.hub.write(None) as tx:
            stored = _row(tx, self._deposit.id)
            if not self._run.owns(offers.get(tx, stored.offer_id)) or stored.status not in offers.UNDER_WAY:
                return
            if not self._watch.maybe_taken:
                stored.in_flight, stored.committed = False, self._deposit.committed
            if isinstance(error, DepositUnknown):
                offers.mark(tx, stored, DepositStatus.UNKNOWN, str(error))
            elif is_refusal(error):
                offers.give_up_on(tx, stored, str(error))

    def _store(self, reached: Deposit) -> None:
        """A receipt is kept even if the Offer was cancelled or taken over meanwhile: nothing else knows of it."""
        with self._run.hub.write(None) as tx:
            stored = _row(tx, self._deposit.id)
            offer = offers.get(tx, stored.offer_id)
            if (stored.state, stored.package) != (self._deposit.state, self._deposit.package):
                return
            stored.state = reached.to_json()
            if stored.status in (*offers.UNDER_WAY, DepositStatus.UNKNOWN):
                _follow(tx, stored, reached)
            if offer.state == OfferState.HELD:
                offers.conclude(tx, offer)
            if not self._run.owns(offer):
                offers.wake(tx, offer)


def _follow(tx: Transaction, deposit: DepositRow, reached: Deposit) -> None:
    offers.mark(tx, deposit, DepositStatus(reached.status.value), reached.message or None)
    if reached.status == Status.ARCHIVED:
        deposit.archive_url = identifiers.uri(reached.archive_uri) or as_note(reached.archive_uri)


def _row(db: Reader, deposit_id: str) -> DepositRow:
    deposit = db.get(DepositRow, deposit_id)
    assert deposit, "deposits are never removed"
    return deposit
