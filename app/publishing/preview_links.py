"""Secret links to a publication's page and files, for a journal's reviewers who have no account."""

import secrets
from datetime import datetime, timedelta

from sqlmodel import col, select

from app.accounts import tokens, users
from app.accounts.user import User
from app.catalog import records
from app.catalog.record import Record, State
from app.errors import Conflict, DomainError, Forbidden, Gone, NotFound
from app.publishing import permissions
from app.publishing.tables import PreviewLink
from app.repository import access
from app.store.transaction import Reader, Transaction
from connectors import times

PREFIX = "fhpv_"
# Journals take months.
DEFAULT_DAYS = 180


def create(
    tx: Transaction,
    user: User,
    record: Record,
    *,
    anonymous: bool,
    days: float | None = None,
    expires_at: datetime | None = None,
) -> tuple[PreviewLink, str]:
    """Make a link, and return it with its address, which is not kept."""
    permissions.require_publisher(tx, user, record.collection_id)
    if record.state == State.WITHDRAWN or not _may_share(tx, user, record):
        raise Conflict("A withdrawn publication, or one whose collection is archived, cannot be shown.")
    longest = tx.hub.settings.share_link_max_days
    if expires_at:
        days = (times.zoned(expires_at) - tx.now) / timedelta(days=1)
    days = min(DEFAULT_DAYS, longest) if days is None else days
    if not 0 < days <= longest:
        raise DomainError(f"A link must expire in the future, and within {longest:g} days.", field="days")
    token = PREFIX + secrets.token_hex(20)
    link = PreviewLink(
        token_hash=tokens.digest(token),
        record_id=record.id,
        anonymous=anonymous,
        created_by=user.id,
        created_at=tx.now,
        expires_at=tx.now + timedelta(days=days),
    )
    tx.add(link)
    tx.audit("PREVIEW_LINK_CREATE", record=record.id, link=link.id, anonymous=anonymous)
    return link, tx.hub.url(f"/datasets/{token}")


def of(db: Reader, user: User, record: Record) -> list[PreviewLink]:
    """List a publication's links, newest first."""
    permissions.require_publisher(db, user, record.collection_id)
    query = select(PreviewLink).where(PreviewLink.record_id == record.id)
    return db.all(query.order_by(col(PreviewLink.created_at).desc()))


def revoke(tx: Transaction, user: User, record: Record, link_id: str) -> None:
    """End a link at once, even for a ZIP that is under way."""
    permissions.require_withdrawer(tx, user, record)
    link = tx.get(PreviewLink, link_id)
    if link is None or link.record_id != record.id:
        raise NotFound("There is no such preview link.")
    tx.delete(link)
    tx.audit("PREVIEW_LINK_REVOKE", record=record.id, link=link_id)


def follow(db: Reader, token: str) -> tuple[PreviewLink, Record]:
    """Return what a token gives. A link never gives more than its maker could share now."""
    link = db.first(select(PreviewLink).where(PreviewLink.token_hash == tokens.digest(token)))
    record = records.get(db, link.record_id) if link else None
    if not (link and record) or record.state == State.WITHDRAWN:
        raise NotFound("This link does not exist, or was revoked. Ask its sender for a new one.")
    if link.expires_at <= db.now:
        raise Gone("This link has expired. Ask its sender for a new one.")
    if not _may_share(db, users.find(db, link.created_by), record):
        raise Forbidden("Whoever made this link may no longer share what it points to.")
    return link, record


def _may_share(db: Reader, user: User | None, record: Record) -> bool:
    if user is None or user.disabled or record.collection_id is None:
        return False
    rights = access.rights(db, user, record.collection_id)
    return rights.can_read and rights.can_manage
