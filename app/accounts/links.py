"""Links that prove who holds a mail address: for invitations, new passwords and guests. Each works once, for a time.

A link's secret is a signature of its row's id, so neither the table nor the job queue holds it.
"""

import hmac
from datetime import timedelta
from enum import StrEnum

from sqlalchemy import delete, func
from sqlmodel import col, select

from app.accounts import mail
from app.accounts.tables import Account, AccountLink
from app.errors import Gone
from app.store import jobs
from app.store.hub import Hub
from app.store.keys import signing_key
from app.store.transaction import Reader, Transaction

# Of the links that anyone can ask for: within an hour, to one address and in all.
MAX_PER_ADDRESS = 3
MAX_FOR_GUESTS = 100
_HOUR = timedelta(hours=1)


class Purpose(StrEnum):
    INVITATION = "invitation"
    PASSWORD = "password"
    GUEST = "guest"


_MAILS: dict[str, tuple[str, str]] = {
    Purpose.INVITATION: (
        "You are invited to {site}",
        "You have been given an account on {site}. Choose a password here:",
    ),
    Purpose.PASSWORD: (
        "A new password for {site}",
        "Choose a new password for your account {username} on {site} here:",
    ),
    Purpose.GUEST: ("Confirm your address for {site}", "Confirm your address, and sign in to {site} as a guest, here:"),
}
_CLOSING = "The link works once, until {until:%d %B %Y, %H:%M} UTC. If you did not expect it, you need do nothing."


class MailLink(jobs.Task, frozen=True):
    link_id: str


def issue(tx: Transaction, link: AccountLink) -> AccountLink:
    """Store a link, and have it mailed if there is a mail server and an address."""
    tx.execute(delete(AccountLink).where(col(AccountLink.expires_at) <= tx.now))
    tx.add(link)
    if is_mailed(tx.hub, link):
        jobs.enqueue(tx, MailLink(link.id))
    return link


def is_mailed(hub: Hub, link: AccountLink) -> bool:
    return mail.is_set_up(hub) and bool(link.email) and not link.mail_error


def url(db: Reader, link: AccountLink) -> str:
    return db.hub.url(f"/login/link/{link.id}.{_signature(db, link.id)}")


def find(db: Reader, token: str) -> AccountLink:
    """Return the link that ends in this token, if it still works."""
    link_id, _, signature = token.partition(".")
    is_ours = token.isascii() and hmac.compare_digest(signature, _signature(db, link_id))
    link = db.get(AccountLink, link_id) if is_ours else None
    if link is None or not works(db, link):
        raise Gone("This link has been used, has expired or is not complete. Ask for a new one.")
    return link


def use(tx: Transaction, token: str, purpose: Purpose) -> AccountLink:
    """Use a link up. It works again if the transaction fails."""
    link = find(tx, token)
    if link.purpose != purpose:
        raise Gone("This link is for something else.")
    link.used_at = tx.now
    return link


def has_room(db: Reader, purpose: Purpose, email: str) -> bool:
    """Say whether one more link may be mailed, so that nobody can use the hub to flood a mailbox or many."""
    lately = select(func.count()).where(AccountLink.purpose == purpose.value, AccountLink.created_at > db.now - _HOUR)
    to_address: int = db.scalar(lately.where(func.lower(AccountLink.email) == email.lower()))
    return to_address < MAX_PER_ADDRESS and (purpose != Purpose.GUEST or db.scalar(lately) < MAX_FOR_GUESTS)


def send(hub: Hub, task: MailLink) -> None:
    with hub.read() as db:
        link = db.get(AccountLink, task.link_id)
        if not (link and link.email and works(db, link)):
            return
        address, account = url(db, link), db.get(Account, link.user_id) if link.user_id else None
    words = {"site": hub.settings.site_name, "username": account and account.username, "until": link.expires_at}
    subject, opening, closing = (each.format_map(words) for each in (*_MAILS[link.purpose], _CLOSING))
    mail.send(hub, link.id, link.created_at, link.email, subject, f"{opening}\n\n{address}\n\n{closing}")


def note_failure(tx: Transaction, task: MailLink, reason: str) -> None:
    if link := tx.get(AccountLink, task.link_id):
        link.mail_error = reason
        tx.audit("LINK_NOT_MAILED", purpose=link.purpose, reason=reason)


def works(db: Reader, link: AccountLink) -> bool:
    """Say whether a link can still be used."""
    if link.used_at or link.expires_at <= db.now:
        return False
    # Whoever made it has seen it, and must not get a role back through it.
    maker = db.get(Account, link.created_by) if link.created_by else None
    if maker and (maker.disabled or not maker.is_admin):
        return False
    account = db.get(Account, link.user_id) if link.user_id else None
    # A new password, a new address or disabling the account ends the links that were made for it.
    return not account or (account.sign_in_epoch, account.email, account.disabled) == (link.epoch, link.email, False)


def _signature(db: Reader, link_id: str) -> str:
    return hmac.digest(signing_key(db, "account link"), link_id.encode(), "sha256").hex()[:40]
