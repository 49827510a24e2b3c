"""Asking for a dataset to be archived, and taking that back."""

import json
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select as select_columns
from sqlmodel import col, select

from app.accounts import users
from app.accounts.user import User
from app.catalog import files, permissions, records, saving, urls
from app.catalog.record import Layer, Record, RecordChanged
from app.errors import Conflict, DomainError, Forbidden, NotFound
from app.preservation import outbox, peers
from app.preservation.node import credentials
from app.preservation.status import archive_status
from app.preservation.tables import OPEN_REQUEST, Delivery, Peer, Policy, Request, RequestStatus
from app.preservation.texts import as_note
from app.store import jobs
from app.store.columns import new_id
from app.store.events import Event
from app.store.hub import Hub
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction
from connectors.batching import batches
from connectors.formats.values import identifiers
from connectors.ldn import writing
from connectors.ldn.reading import Notification, Party

WITHDRAWN = "The dataset was withdrawn or restricted."

_IS_OPEN = col(Request.status).in_(OPEN_REQUEST)
_EVER_REQUESTED = Prepared(select_columns(col(Request.record_id)).where(among(Request.record_id, "ids")).distinct())


class RequestArchived(Event, frozen=True):
    record_ids: tuple[str, ...]


class ExpireRequests(jobs.Task, frozen=True): ...


def own_record(db: Reader, user: User, iri_or_id: str, layer: Layer = Layer.DATASET) -> Record:
    """Look up a dataset or catalog of this hub that the user may edit."""
    found = records.get(db, urls.id_in(db.hub, iri_or_id) or iri_or_id)
    if not found or found.layer != layer:
        raise NotFound(f"{iri_or_id} is not a {layer} of this hub.")
    permissions.require_overseer(db, user, found)
    return found


def ask(tx: Transaction, user: User, dataset: str, bot: str | None = None) -> Request:
    """Ask a bot to archive a published dataset.

    `dataset` is an IRI or a record id, and `bot` names a peer. Without one, the hub's own bot is asked.
    """
    record = own_record(tx, user, dataset)
    if not record.public:
        raise Conflict("Only a published dataset can be archived.")
    if is_restricted(tx, record) and not files.can_read(tx, user, record):
        raise Forbidden("The files are restricted. Only an owner who may read them can have them archived.")
    return open_request(tx, record, bot_named(tx, bot), user)


def bot_named(db: Reader, bot: str | None) -> Peer:
    try:
        return peers.named(db, bot)
    except NotFound as error:
        raise DomainError(str(error)) from error


def is_restricted(db: Reader, record: Record) -> bool:
    """Tell whether the public cannot read the dataset's files."""
    return record.collection_id is not None and not files.can_read(db, None, record)


def open_request(tx: Transaction, record: Record, bot: Peer, user: User | None) -> Request:
    if twin := tx.first(select(Request).where(Request.record_id == record.id, Request.peer_key == bot.key, _IS_OPEN)):
        raise Conflict("This bot has been asked already, and has not finished.", details={"id": twin.id})
    hub, request_id, restricted = tx.hub, new_id(), is_restricted(tx, record)
    landing_page = urls.iri_of(hub, record)
    offer = writing.offer(
        peers.own_party(hub),
        peers.party_of(hub, bot),
        Party(users.iri(hub, user.id), name=user.name) if user else None,
        landing_page,
        next(filter(None, map(identifiers.link, record.dataset.identifiers)), landing_page),
        credentials.url(hub, request_id) if restricted else None,
    )
    request = Request(
        id=request_id,
        record_id=record.id,
        peer_key=bot.key,
        offer_id=offer["id"],
        offer=json.dumps(offer),
        restricted=restricted,
        requested_by=user.id if user else None,
        created_at=tx.now,
        modified_at=tx.now,
    )
    move(tx, request, RequestStatus.PENDING)
    outbox.post(tx, bot, request_id, offer, credentials.offer_key(tx, request_id) if restricted else None)
    return request


def move(
    tx: Transaction, request: Request, status: RequestStatus, summary: str | None = None, url: str | None = None
) -> None:
    shown = archive_status(tx, request.record_id)
    request.status, request.archive_url, request.modified_at = status.value, url, tx.now
    request.summary = summary and as_note(summary)
    tx.add(request)
    tx.audit("PRESERVATION_REQUEST", request=request.id, record=request.record_id, status=status.value)
    if archive_status(tx, request.record_id) != shown:
        saving.touch(tx, request.record_id)
    if status == RequestStatus.ARCHIVED:
        tx.emit(RequestArchived((request.record_id,)))


def find(db: Reader, user: User, request_id: str) -> Request:
    """Look up a request, for an owner of its dataset or a steward."""
    request = db.get(Request, request_id)
    if not request:
        raise NotFound("There is no such request.")
    if not may_manage(db, user, request):
        raise Forbidden("Only an owner of the dataset may do this.")
    return request


def may_manage(db: Reader, user: User, request: Request) -> bool:
    record = records.get(db, request.record_id)
    return user.can_steward or bool(record and permissions.can_edit(db, user, record))


def list_own(
    db: Reader,
    user: User,
    dataset: str | None = None,
    status: RequestStatus | None = None,
    offset: int = 0,
    limit: int = 100,
) -> list[Request]:
    """List the requests for datasets that the user owns, newest first."""
    query = select(Request).order_by(col(Request.created_at).desc(), col(Request.id)).offset(offset).limit(limit)
    if dataset:
        query = query.where(Request.record_id == own_record(db, user, dataset).id)
    elif not user.can_steward:
        owned = select_columns(records.table.c.id).where(permissions.owned(db, user))
        query = query.where(col(Request.record_id).in_(owned))
    return db.all(query.where(Request.status == status.value) if status else query)


def explanation(db: Reader, request: Request) -> str | None:
    """What the bot said, or why it has not been reached yet."""
    if request.status == RequestStatus.PENDING:
        for row in outbox.in_thread(db, request.id):
            if row.status == Delivery.WAITING and row.error:
                return f"The Offer is not delivered yet, and will be sent again. {row.error}"
    return request.summary


def cancel(tx: Transaction, user: User, request_id: str) -> Request:
    """Cancel an open request, and send the bot an Undo."""
    request = find(tx, user, request_id)
    if request.status in OPEN_REQUEST:
        _require_optional(tx, user, request)
        undo(tx, request)
    elif request.status != RequestStatus.CANCELLED:
        raise Conflict(f"The request has ended as {request.status}, so it cannot be cancelled.")
    return request


def undo(tx: Transaction, request: Request, summary: str | None = None) -> None:
    """The Undo goes out even if the Offer seems undelivered: only its answer may have been lost."""
    bot, offer = peers.get(tx, request.peer_key), Notification(request.offer.encode())
    parties = peers.own_party(tx.hub), peers.party_of(tx.hub, bot)
    move(tx, request, RequestStatus.CANCELLED, summary)
    outbox.withdraw(tx, request.id)
    outbox.post(tx, bot, request.id, writing.answer("Undo", *parties, offer.activity(), offer.document))


def open_for(db: Reader, record_id: str) -> list[Request]:
    return db.all(select(Request).where(Request.record_id == record_id, _IS_OPEN))


def ever_requested(db: Reader, record_ids: Sequence[str]) -> list[str]:
    """Those that have a request, open or not. Cheap enough to ask at every change of a record."""
    return [record_id for (record_id,) in _EVER_REQUESTED.all(db, ids=record_ids)]


def cancel_withdrawn(tx: Transaction, event: RecordChanged) -> None:
    """What is no longer public must not go on to an archive as if it were."""
    for batch in batches(ever_requested(tx, event.record_ids)):
        for request in tx.all(select(Request).where(col(Request.record_id).in_(batch), _IS_OPEN)):
            record = records.get(tx, request.record_id)
            closed = not record or not record.public or (is_restricted(tx, record) and not request.restricted)
            if closed and request.status in OPEN_REQUEST:
                undo(tx, request, WITHDRAWN)


def fail_undelivered(tx: Transaction, event: outbox.NotificationUndeliverable) -> None:
    request = tx.get(Request, event.thread)
    if request and event.kind == "Offer" and request.status == RequestStatus.PENDING:
        move(tx, request, RequestStatus.FAILED, f"The Offer could not be delivered. {event.reason}")


def fail_with_peer(tx: Transaction, event: peers.PeerRemoved) -> None:
    for request in tx.all(select(Request).where(Request.peer_key == event.peer_key, _IS_OPEN)):
        move(tx, request, RequestStatus.FAILED, "The bot is no longer a registered peer.")


def expire(hub: Hub, _: ExpireRequests) -> None:
    days = hub.settings.preservation_deadline_days
    with hub.write(None) as tx:
        # An accepted Offer gets twice the time: the bot's own deadline for its archive has to pass first.
        for status, allowed, verb in (
            (RequestStatus.PENDING, days, "answer"),
            (RequestStatus.IN_PROGRESS, 2 * days, "finish"),
        ):
            overdue = Request.status == status.value, Request.modified_at < tx.now - timedelta(days=allowed)
            for request in tx.all(select(Request).where(*overdue)):
                outbox.withdraw(tx, request.id)
                move(tx, request, RequestStatus.FAILED, f"The bot did not {verb} within {allowed:g} days.")


def _require_optional(db: Reader, user: User, request: Request) -> None:
    record = records.get(db, request.record_id)
    catalog = record and records.parent(db, record)
    policy = catalog and db.get(Policy, catalog.id)
    if (
        catalog
        and policy
        and policy.mode == "all"
        and not request.requested_by
        and not permissions.can_oversee(db, user, catalog)
    ):
        raise Forbidden("This catalog archives all its datasets. Only an owner of the catalog may cancel that.")
