"""The FAIR Data Points that have pinged us. Anyone may list them, and administrators accept or reject them."""

import hashlib
from datetime import timedelta
from enum import StrEnum
from ipaddress import IPv6Address, ip_address
from urllib.parse import urlsplit

import msgspec
from sqlalchemy import ColumnElement, and_, delete, func
from sqlmodel import col, select

from app.accounts.user import User, require_admin
from app.errors import DomainError, NotFound, TooManyRequests
from app.fdp.index.tables import IndexEntry, IndexPing
from app.store import jobs
from app.store.columns import new_id
from app.store.events import Event
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.formats.values import identifiers

# These three are the reference implementation's defaults.
RATE_WINDOW, CHECK_PAUSE, ACTIVE_FOR = timedelta(hours=6), timedelta(minutes=10), timedelta(days=7)
MAX_URL = 1000
MAX_PENDING = 1000


class State(StrEnum):
    UNKNOWN = "UNKNOWN"
    ACTIVE = "ACTIVE"
    # It was active, but has not been checked for a week. This one is never stored.
    INACTIVE = "INACTIVE"
    UNREACHABLE = "UNREACHABLE"
    INVALID = "INVALID"


class Permit(StrEnum):
    PENDING = "PENDING"
    ACCEPTED = "ACCEPTED"
    REJECTED = "REJECTED"


class About(msgspec.Struct, rename="camel"):
    repository_uri: str
    metadata: dict[str, str]
    metadata_version: int = 1


class CheckEntry(jobs.Task, frozen=True):
    entry_id: str


class PermitChanged(Event, frozen=True):
    entry_id: str
    user_id: str
    accepted: bool


def require_enabled(hub: Hub) -> None:
    if not hub.settings.fdp_index:
        raise NotFound("This FAIR Data Point is not an index. Its administrator can make it one with FDP_INDEX.")


def take_ping(hub: Hub, client_url: str, address: str) -> None:
    """Note that a FAIR Data Point exists, and have it checked in the background."""
    require_enabled(hub)
    url, sender = _checked(client_url), _sender(address)
    # Asked before the transaction too, so that a flood of refused pings holds up no writer.
    with hub.read() as db:
        _require_within_rate(db, sender)
    with hub.write(None) as tx:
        _require_within_rate(tx, sender)
        tx.execute(delete(IndexPing).where(col(IndexPing.at) <= tx.now - RATE_WINDOW))
        tx.add(IndexPing(id=new_id(), sender=sender, at=tx.now))
        entry = _registered(tx, url)
        if entry.permit != Permit.REJECTED and not (entry.checked_at and entry.checked_at > tx.now - CHECK_PAUSE):
            jobs.enqueue(tx, CheckEntry(entry.id), once=True)


def trigger(tx: Transaction, user: User, client_url: str | None = None) -> None:
    """Check one FAIR Data Point now, which is registered if it is new, or else all that are not rejected."""
    require_enabled(tx.hub)
    require_admin(user)
    wanted = listed(tx, None)[1] if client_url is None else [_registered(tx, _checked(client_url))]
    for each in wanted:
        jobs.enqueue(tx, CheckEntry(each.id), once=True)


def listed(
    db: Reader,
    visitor: User | None,
    state: State | None = None,
    permits: list[Permit] | None = None,
    offset: int = 0,
    limit: int | None = None,
) -> tuple[int, list[IndexEntry]]:
    """Return the total and a page, by address. Rejected entries show only to an administrator who asks for them."""
    require_enabled(db.hub)
    shown = [each.value for each in permits or Permit if each != Permit.REJECTED or (permits and _is_admin(visitor))]
    wanted = [col(IndexEntry.permit).in_(shown), *([_in_state(db, state)] if state else [])]
    total = db.scalar(select(func.count()).select_from(IndexEntry).where(*wanted))
    return total, db.all(select(IndexEntry).where(*wanted).order_by(IndexEntry.client_url).offset(offset).limit(limit))


def find(db: Reader, visitor: User | None, entry_id: str) -> IndexEntry:
    require_enabled(db.hub)
    entry = db.get(IndexEntry, entry_id.replace("\0", ""))
    if entry is None or (entry.permit == Permit.REJECTED and not _is_admin(visitor)):
        raise NotFound("The index has no such entry.")
    return entry


def state_of(db: Reader, entry: IndexEntry) -> State:
    is_stale = entry.state == State.ACTIVE and entry.checked_at and entry.checked_at <= db.now - ACTIVE_FOR
    return State.INACTIVE if is_stale else State(entry.state)


def about(entry: IndexEntry) -> About | None:
    return msgspec.json.decode(entry.about, type=About) if entry.about else None


def set_permit(tx: Transaction, user: User, entry_id: str, permit: Permit) -> IndexEntry:
    """Accept an entry, which makes it a harvest source, or take that back, which removes what was harvested."""
    require_admin(user)
    entry = find(tx, user, entry_id)
    entry.permit = permit.value
    tx.audit("INDEX_PERMIT", url=entry.client_url, permit=permit.value)
    tx.emit(PermitChanged(entry.id, user.id, permit == Permit.ACCEPTED))
    return entry


def remove(tx: Transaction, user: User, entry_id: str) -> None:
    """Forget an entry and what was harvested from it. Unlike a rejected one, it returns with its next ping."""
    tx.delete(set_permit(tx, user, entry_id, Permit.REJECTED))


def _registered(tx: Transaction, url: str) -> IndexEntry:
    if entry := tx.first(select(IndexEntry).where(IndexEntry.client_url == url)):
        entry.pinged_at = tx.now
        return entry
    if listed(tx, None, permits=[Permit.PENDING], limit=0)[0] >= MAX_PENDING:
        raise TooManyRequests("Too many entries wait for this index's administrator. Ping again later.", 86_400)
    new = IndexEntry(
        id=new_id(),
        client_url=url,
        state=State.UNKNOWN.value,
        permit=Permit.PENDING.value,
        registered_at=tx.now,
        pinged_at=tx.now,
    )
    return tx.add(new)


def _require_within_rate(db: Reader, sender: str) -> None:
    recent = select(IndexPing).where(IndexPing.sender == sender, IndexPing.at > db.now - RATE_WINDOW)
    most, pings = db.hub.settings.fdp_index_pings, db.all(recent.order_by(col(IndexPing.at)))
    if len(pings) >= most:
        wait = int((pings[0].at + RATE_WINDOW - db.now).total_seconds()) + 1
        raise TooManyRequests(f"This index takes {most} pings from one address in 6 hours. Ping again later.", wait)


def _checked(client_url: str) -> str:
    url = identifiers.url(client_url.strip()) if len(client_url) <= MAX_URL else None
    parts = urlsplit(url or "")
    if not url or parts.scheme not in ("http", "https") or "@" in parts.netloc or parts.query or parts.fragment:
        raise DomainError(
            f"clientUrl must be the http or https address of a FAIR Data Point, of at most {MAX_URL:,} characters.",
            field="url",
        )
    return url.rstrip("/")


def _sender(address: str) -> str:
    """One IPv6 subscriber has a whole /64."""
    try:
        parsed = ip_address(address)
    except ValueError:
        return ""
    is_network = isinstance(parsed, IPv6Address) and not parsed.ipv4_mapped
    return hashlib.sha256(parsed.packed[:8] if is_network else parsed.packed[-4:]).hexdigest()[:16]


def _is_admin(visitor: User | None) -> bool:
    return visitor is not None and visitor.is_admin


def _in_state(db: Reader, state: State) -> ColumnElement[bool]:
    if state not in (State.ACTIVE, State.INACTIVE):
        return col(IndexEntry.state) == state.value
    is_fresh = col(IndexEntry.checked_at) > db.now - ACTIVE_FOR
    return and_(col(IndexEntry.state) == State.ACTIVE.value, is_fresh if state == State.ACTIVE else ~is_fresh)
