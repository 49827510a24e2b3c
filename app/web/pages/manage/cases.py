"""A request, an Offer to the bot, or the two sides of one case, as the pages show them."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from app.accounts import users
from app.accounts.user import User
from app.catalog import permissions, records, urls
from app.catalog.record import Layer
from app.preservation import outbox, peers
from app.preservation.bot import offers, stewardship
from app.preservation.node import history, requests
from app.preservation.tables import ENDED_OFFER, OPEN_REQUEST, Delivery, Offer, Outgoing, Request, Step, StepStatus
from app.store.transaction import Reader
from connectors.ldn.reading import Notification

_HEADINGS = {
    "receive": "The bot received the Offer",
    "evaluate": "Checking the rules",
    "harvest": "Fetching the files",
    "package": "Making the bag",
    "retry": "Tried again",
    "settle": "Settled by a steward",
    "Accept": "Accepted",
    "Announce": "Archived and announced",
    "Reject": "Rejected",
    "TentativeReject": "Rejected for now",
    "Flag": "Flagged as unusable",
    "Undo": "Taken back",
}
_REFUSALS = ("Reject", "TentativeReject", "Flag")
_OF_DELIVERY: dict[str, StepStatus] = {
    Delivery.WAITING: StepStatus.WAITING,
    Delivery.DELIVERED: StepStatus.DONE,
    Delivery.FAILED: StepStatus.FAILED,
    Delivery.WITHDRAWN: StepStatus.STOPPED,
}


class Moment(NamedTuple):
    at: datetime
    heading: str
    status: str = StepStatus.DONE
    note: str | None = None
    archive: str | None = None
    attempts: int = 1
    # The page of the notification, which only stewards can open.
    route: str | None = None


@dataclass(frozen=True)
class Case:
    title: str
    landing_page: str
    # The bot of a request, or the sender of an Offer.
    party: str
    request: Request | None
    offer: Offer | None
    summary: str | None

    @property
    def is_open(self) -> bool:
        waits = self.request is not None and self.request.status in OPEN_REQUEST
        return waits or (self.offer is not None and self.offer.state not in ENDED_OFFER)


def peer_name(db: Reader, key: str) -> str:
    party = peers.party_of(db.hub, peers.get(db, key))
    return "This hub" if key == peers.SELF else party.name or party.id


def of_request(db: Reader, user: User, request: Request) -> Case:
    offer_id = stewardship.own_offer_id(db, request)
    record = records.get(db, request.record_id)
    title = record.dataset.title if record and permissions.can_oversee(db, user, record) else None
    return Case(
        title or "A withdrawn dataset",
        urls.iri(db.hub, Layer.DATASET, request.record_id),
        peer_name(db, request.peer_key),
        request,
        db.get(Offer, offer_id) if offer_id else None,
        requests.explanation(db, request),
    )


def of_offer(db: Reader, user: User, offer: Offer) -> Case:
    if request := stewardship.own_request(db, offer):
        return of_request(db, user, request)
    return Case(offer.landing_page, offer.landing_page, peer_name(db, offer.peer_key), None, offer, offer.summary)


def timeline(db: Reader, case: Case) -> list[Moment]:
    moments = _of_data_node(db, case.request, with_answers=not case.offer) if case.request else []
    if case.offer:
        moments += map(_of_step, offers.steps_of(db, case.offer.id))
        moments += (_of_outgoing(each) for each in outbox.in_thread(db, case.offer.id) if each.error)
    return sorted(moments, key=lambda each: each.at)


def _of_data_node(db: Reader, request: Request, *, with_answers: bool) -> list[Moment]:
    asker = users.find(db, request.requested_by) if request.requested_by else None
    asked = f"Requested by {asker.name}" if asker else "Requested by the catalog’s policy"
    sent, answers = history.exchange(db, request)
    moments = [Moment(request.created_at, asked), *map(_of_outgoing, sent)]
    for each in answers if with_answers else ():
        heading, note = _HEADINGS.get(each.kind, each.kind), Notification(each.content).activity().summary
        status = StepStatus.FAILED if each.kind in _REFUSALS else StepStatus.DONE
        moments.append(Moment(each.received_at, heading, status, note, route=f"/manage/inbox/{each.id}"))
    return moments


def _of_outgoing(row: Outgoing) -> Moment:
    heading = f"{row.kind} {'delivered' if row.status == Delivery.DELIVERED else 'not delivered'}"
    heading += " yet" if row.status == Delivery.WAITING else ""
    route = f"/manage/outbox/{row.number}"
    return Moment(row.created_at, heading, _OF_DELIVERY[row.status], row.error, None, row.attempts, route)


def _of_step(step: Step) -> Moment:
    name, _, part = step.name.partition(": ")
    heading = f"Depositing ({part})" if name == "deposit" else _HEADINGS.get(name, name)
    status = StepStatus.FAILED if name in _REFUSALS else step.status
    return Moment(step.started_at, heading, status, step.note, step.archive_name, step.attempts)
