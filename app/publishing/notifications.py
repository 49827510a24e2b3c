"""Telling people: in the application, and by e-mail where a mail server is set."""

from collections.abc import Iterable
from datetime import timedelta

from sqlalchemy import func, update
from sqlmodel import col, select

from app.accounts import mail as hub_mail
from app.accounts import users
from app.accounts.user import User
from app.errors import DomainError, NotFound, TooManyRequests
from app.publishing.tables import Notice
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors import xml

MAX_MESSAGE = 5000
# Occasions on which one person may have others told, so that nobody can use the hub to send mail in bulk.
MAX_PER_HOUR = 30
_MAX_SUBJECT = 200


class MailNotice(jobs.Task, frozen=True):
    notice_id: str


def send(tx: Transaction, user_ids: Iterable[str], subject: str, text: str | None, route: str) -> None:
    """Nobody is told of what they did themselves."""
    for user_id in sorted(set(user_ids) - {tx.actor_id or ""}):
        notice = Notice(
            user_id=user_id,
            caused_by=tx.actor_id,
            subject=subject if len(subject) <= _MAX_SUBJECT else f"{subject[: _MAX_SUBJECT - 1]}…",
            text=text or "",
            route=route,
            created_at=tx.now,
        )
        tx.add(notice)
        if tx.hub.settings.smtp_host:
            jobs.enqueue(tx, MailNotice(notice.id))


def checked_message(name: str, text: str | None, limit: int = MAX_MESSAGE) -> str | None:
    """What a person wrote for another to read. None if that is nothing."""
    if len(text or "") > limit:
        raise DomainError(f"{name} has at most {limit:,} characters.", {"field": name})
    return xml.clean(text or "").strip() or None


def require_restraint(db: Reader, user: User) -> None:
    recent = Notice.caused_by == user.id, Notice.created_at > db.now - timedelta(hours=1)
    if db.scalar(select(func.count(col(Notice.created_at).distinct())).where(*recent)) >= MAX_PER_HOUR:
        raise TooManyRequests("You have sent many requests in the last hour. Try again later.", 3600)


def of(db: Reader, user: User, *, unread: bool = False, offset: int = 0, limit: int = 100) -> list[Notice]:
    """Newest first."""
    query = select(Notice).where(Notice.user_id == user.id)
    query = query.where(col(Notice.read_at).is_(None)) if unread else query
    return db.all(query.order_by(col(Notice.created_at).desc(), col(Notice.id)).offset(offset).limit(limit))


def count(db: Reader, user: User, *, unread: bool = False) -> int:
    query = select(func.count()).select_from(Notice).where(Notice.user_id == user.id)
    found: int = db.scalar(query.where(col(Notice.read_at).is_(None)) if unread else query)
    return found


def mark_read(tx: Transaction, user: User, notice_id: str | None = None) -> None:
    """One, or all of the user's."""
    unread = update(Notice).where(col(Notice.user_id) == user.id, col(Notice.read_at).is_(None))
    if notice_id:
        unread = unread.where(col(Notice.id) == _own(tx, user, notice_id).id)
    tx.execute(unread.values(read_at=tx.now))


def mark_overtaken(tx: Transaction, route: str) -> None:
    """Once a case has been decided, the earlier notices of it need nobody's attention."""
    tx.execute(update(Notice).where(col(Notice.route) == route, col(Notice.read_at).is_(None)).values(read_at=tx.now))


def delete(tx: Transaction, user: User, notice_id: str) -> None:
    tx.delete(_own(tx, user, notice_id))


def mail(hub: Hub, task: MailNotice) -> None:
    with hub.read() as db:
        notice = db.get(Notice, task.notice_id)
        reader = users.find(db, notice.user_id) if notice else None
    if not (hub_mail.is_set_up(hub) and notice and reader and reader.email) or reader.disabled:
        return
    text = "\n\n".join(filter(None, (notice.subject, notice.text, hub.url(notice.route))))
    hub_mail.send(hub, notice.id, notice.created_at, reader.email, notice.subject, text)


def _own(db: Reader, user: User, notice_id: str) -> Notice:
    notice = db.get(Notice, notice_id)
    if notice is None or notice.user_id != user.id:
        raise NotFound("You have no such notice.")
    return notice
