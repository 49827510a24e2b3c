"""One run of an Offer's job: its right to write, the steps that it records, and its scratch folder."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from sqlmodel import col, select

from app.errors import DomainError, StorageFull, Unavailable
from app.preservation import peers
from app.preservation.bot import offers
from app.preservation.tables import ENDED_OFFER, Offer, OfferState, Step, StepStatus
from app.preservation.texts import as_note
from app.store.hub import Hub
from app.store.jobs import Later
from app.store.transaction import Reader, Transaction
from connectors.errors import ConnectorError, RemoteError, RemoteUnavailable
from connectors.signposting.items import CutShort

CUT_SHORT_ATTEMPTS = 4
_LOOK_SECONDS = 0.5
_REPORT_SECONDS = 5


class Interrupted(DomainError):
    """The Offer was cancelled, or another run has taken over."""


def is_refusal(error: BaseException) -> bool:
    """Whether trying again cannot help."""
    passing = RemoteUnavailable | Unavailable | StorageFull | Interrupted
    return isinstance(error, DomainError | ConnectorError) and not isinstance(error, passing)


def scratch_root(hub: Hub) -> Path:
    return (hub.settings.preservation_scratch or hub.settings.data / "preservation").absolute()


@dataclass
class Outcome:
    note: str | None = None
    status: StepStatus = StepStatus.DONE


class Run:
    def __init__(self, tx: Transaction, offer: Offer) -> None:
        assert offer.runner
        self.hub, self.offer_id, self._runner = tx.hub, offer.id, offer.runner
        self.landing_page, self.offer_key = offer.landing_page, offer.offer_key
        self.notification = offers.received(tx, offer).content
        self.rules = peers.rules_of(tx.hub, peers.get(tx, offer.peer_key))
        self.scratch = scratch_root(tx.hub) / offer.id
        self._looked = self._reported = time.monotonic()

    def owns(self, offer: Offer) -> bool:
        return offer.runner == self._runner

    @contextmanager
    def write(self) -> Iterator[tuple[Transaction, Offer]]:
        with self.hub.write(None) as tx:
            yield tx, self._live_offer(tx)

    def look_up(self, progress: str | None = None) -> None:
        """Call often during long work, which it stops when there is a reason to."""
        if (now := time.monotonic()) - self._looked < _LOOK_SECONDS:
            return
        self._looked = now
        if self.hub.stopping.is_set():
            raise Later()
        if progress and now - self._reported > _REPORT_SECONDS:
            self._reported = now
            with self.write() as (_, offer):
                offer.progress = progress
        with self.hub.read() as db:
            self._live_offer(db)

    @contextmanager
    def step(self, name: str, state: OfferState, archive_name: str | None = None) -> Iterator[Outcome]:
        """Record the step and how it ends. Further attempts at a step share its row."""
        if self.hub.stopping.is_set():
            raise Later()
        with self.write() as (tx, offer):
            offers.enter(tx, offer, state)
            number = _begin(tx, offer, name, archive_name)
        outcome = Outcome()
        try:
            yield outcome
        except (Interrupted, Later):
            raise
        except Exception as error:
            repeats = self._end(number, _outcome_of(error))
            if isinstance(error, CutShort) and repeats >= CUT_SHORT_ATTEMPTS:
                self._end(number, Outcome(str(error), StepStatus.FAILED))
                raise RemoteError(f"{error} That happened {repeats} times.") from error
            raise
        self._end(number, outcome)

    def remove_scratch(self, part: str = "") -> None:
        shutil.rmtree(self.scratch / part, ignore_errors=True)

    def _end(self, number: int, outcome: Outcome) -> int:
        with self.hub.write(None) as tx:
            step, note = tx.get(Step, number), outcome.note and as_note(outcome.note)
            assert step
            step.repeats = step.repeats + 1 if note == step.note else 1
            step.note, step.ended_at = note, tx.now
            if step.status != StepStatus.STOPPED or outcome.status != StepStatus.WAITING:
                step.status = outcome.status.value
            return step.repeats

    def _live_offer(self, db: Reader) -> Offer:
        offer = offers.get(db, self.offer_id)
        if not self.owns(offer) or offer.state in ENDED_OFFER:
            raise Interrupted("The work on this Offer has been stopped.")
        return offer


def _begin(tx: Transaction, offer: Offer, name: str, archive_name: str | None) -> int:
    unfinished = col(Step.status).in_([StepStatus.RUNNING.value, StepStatus.WAITING.value])
    same = select(Step).where(
        Step.offer_id == offer.id, Step.name == name, Step.archive_name == archive_name, unfinished
    )
    if step := tx.first(same):
        step.status, step.attempts, step.ended_at = StepStatus.RUNNING.value, step.attempts + 1, None
        return step.number
    return tx.add(Step(offer_id=offer.id, name=name, archive_name=archive_name, started_at=tx.now)).number


def _outcome_of(error: Exception) -> Outcome:
    expected = isinstance(error, DomainError | ConnectorError)
    note = str(error) if expected else f"An unexpected {type(error).__name__} has been logged."
    return Outcome(note, StepStatus.FAILED if is_refusal(error) else StepStatus.WAITING)
