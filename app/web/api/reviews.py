from datetime import datetime

from litestar import Router, delete, get, patch, post
from litestar.params import FromPath, FromQuery, JSONBody

from app.accounts.user import User
from app.catalog import catalogs, permissions, urls
from app.catalog.record import Layer, Record
from app.publishing import approvers, lifecycle
from app.publishing.fields import Entered, Line
from app.publishing.permissions import can_decide
from app.publishing.reviews import conversation, review_check, reviews
from app.publishing.tables import Review, Status
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.api.people import PersonBody, person_body
from app.web.dependencies import SignedIn, TheHub, Visitor
from app.web.paging import PageNumber, PageSize


class ReviewPolicy(Entered, omit_defaults=False):
    """`reviewers` is shown to the catalog's owners only."""

    required: bool | None = None
    reviewers: list[Line] | None = None


class Verdict(Entered):
    note: str | None = None
    revision: int | None = None


class ReviewBody(Body):
    id: str
    record: str
    title: str | None
    revision: int
    catalog: str
    submitter: PersonBody | None
    status: str
    note: str | None
    decided_by: PersonBody | None
    date_created: datetime
    date_decided: datetime | None
    can_decide: bool


class Message(Entered):
    text: str


class EntryBody(Body):
    """`kind` is submitted, message, accepted, rejected or cancelled."""

    kind: str
    date: datetime
    by: PersonBody | None
    text: str | None


def _entry_body(db: Reader, entry: conversation.Entry) -> EntryBody:
    return EntryBody(entry.kind, entry.at, person_body(db, entry.user_id), entry.text)


def review_body(db: Reader, user: User, review: Review) -> ReviewBody:
    record = reviews.record_of(db, review)
    return ReviewBody(
        id=review.id,
        record=urls.iri_of(db.hub, record),
        title=reviews.title_for(db, user, record),
        revision=record.revision,
        catalog=urls.iri(db.hub, Layer.CATALOG, review.catalog_id),
        submitter=person_body(db, review.user_id),
        status=review.status,
        note=review.note,
        decided_by=person_body(db, review.decided_by),
        date_created=review.created_at,
        date_decided=review.decided_at,
        can_decide=can_decide(db, user, review),
    )


def _policy(db: Reader, visitor: User | None, catalog: Record) -> ReviewPolicy:
    named = [each.username for each in approvers.reviewers(db, catalog)]
    return ReviewPolicy(
        review_check.is_reviewed(db, catalog.id), named if permissions.can_edit(db, visitor, catalog) else None
    )


@get("/catalogs/{catalog_id:str}/review-policy", sync_to_thread=True)
def read_review_policy(hub: TheHub, visitor: Visitor, catalog_id: FromPath[str]) -> ReviewPolicy:
    with hub.read() as db:
        return _policy(db, visitor, catalogs.find(db, visitor, catalog_id))


@patch("/catalogs/{catalog_id:str}/review-policy", sync_to_thread=True)
def change_review_policy(
    hub: TheHub, user: SignedIn, catalog_id: FromPath[str], data: JSONBody[ReviewPolicy]
) -> ReviewPolicy:
    with hub.write(user) as tx:
        catalog = catalogs.find(tx, user, catalog_id)
        reviews.set_policy(tx, user, catalog, required=data.required, reviewers=data.reviewers)
        return _policy(tx, user, catalog)


@get("/reviews", sync_to_thread=True)
def list_reviews(
    hub: TheHub, user: SignedIn, status: FromQuery[Status | None] = None, page: PageNumber = 1, size: PageSize = 100
) -> list[ReviewBody]:
    """Of the caller's records and of the catalogs that they review, waiting ones first."""
    with hub.read() as db:
        _, found = reviews.listed(db, user, status=status, offset=(page - 1) * size, limit=size)
        return [review_body(db, user, each) for each in found]


@get("/reviews/{review_id:str}", sync_to_thread=True)
def read_review(hub: TheHub, user: SignedIn, review_id: FromPath[str]) -> ReviewBody:
    with hub.read() as db:
        return review_body(db, user, reviews.find(db, user, review_id))


@delete("/reviews/{review_id:str}", sync_to_thread=True)
def cancel_review(hub: TheHub, user: SignedIn, review_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        lifecycle.cancel_review(tx, user, review_id)


@post("/reviews/{review_id:str}/accept", status_code=200, sync_to_thread=True)
def accept_review(
    hub: TheHub, user: SignedIn, review_id: FromPath[str], data: JSONBody[Verdict | None] = None
) -> ReviewBody:
    """Publishes the record. With `revision`, only if it has not changed since."""
    verdict = data or Verdict()
    with hub.write(user) as tx:
        return review_body(tx, user, lifecycle.accept(tx, user, review_id, verdict.note, verdict.revision))


@post("/reviews/{review_id:str}/reject", status_code=200, sync_to_thread=True)
def reject_review(hub: TheHub, user: SignedIn, review_id: FromPath[str], data: JSONBody[Verdict]) -> ReviewBody:
    with hub.write(user) as tx:
        return review_body(tx, user, lifecycle.send_back(tx, user, review_id, data.note))


@get("/reviews/{review_id:str}/messages", sync_to_thread=True)
def read_conversation(hub: TheHub, user: SignedIn, review_id: FromPath[str]) -> list[EntryBody]:
    """All submissions of the review's record, with their decisions and messages, oldest first."""
    with hub.read() as db:
        record = reviews.record_of(db, reviews.find(db, user, review_id))
        return [_entry_body(db, each) for each in conversation.of(db, user, record)]


@post("/reviews/{review_id:str}/messages", sync_to_thread=True)
def write_in_review(hub: TheHub, user: SignedIn, review_id: FromPath[str], data: JSONBody[Message]) -> EntryBody:
    with hub.write(user) as tx:
        return _entry_body(tx, conversation.say(tx, user, review_id, data.text))


router = Router(
    "/api",
    route_handlers=[
        read_review_policy,
        change_review_policy,
        list_reviews,
        read_review,
        cancel_review,
        accept_review,
        reject_review,
        read_conversation,
        write_in_review,
    ],
    tags=["Reviews"],
)
