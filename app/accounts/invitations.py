"""Inviting someone, who then chooses their own username and password."""

from collections.abc import Sequence
from datetime import timedelta

import msgspec
from sqlmodel import col, select

from app.accounts import links, users
from app.accounts.links import Purpose
from app.accounts.tables import Account, AccountLink
from app.accounts.user import User, require_admin
from app.errors import Conflict, DomainError, NotFound
from app.store.events import Event
from app.store.transaction import Reader, Transaction

LIFETIME = timedelta(days=7)


class Offer(msgspec.Struct):
    """What the new account starts with, beside the site's default roles. It is stored as JSON."""

    name: str = ""
    roles: list[str] = []
    workspace_id: str | None = None
    workspace_role: str = "Member"


class InvitedToWorkspace(Event, frozen=True):
    user_id: str
    workspace_id: str
    role: str


def invite(tx: Transaction, user: User, email: str, offer: Offer) -> AccountLink:
    """Invite an address, in place of any earlier invitation to it."""
    require_admin(user)
    email, offer.name = users.checked_email(email), users.checked_name(offer.name)
    _require_known(offer.roles)
    _guest_with(tx, email)
    for earlier in (each for each in _unused(tx) if str(each.email).lower() == email.lower()):
        tx.delete(earlier)
    link = AccountLink(
        purpose=Purpose.INVITATION,
        email=email,
        details=msgspec.json.encode(offer).decode(),
        created_by=user.id,
        created_at=tx.now,
        expires_at=tx.now + LIFETIME,
    )
    tx.audit("USER_INVITE", invitation=link.id, email=email, roles=", ".join(offer.roles))
    return links.issue(tx, link)


def waiting(db: Reader, user: User) -> list[AccountLink]:
    """List the invitations that can still be accepted, newest first."""
    require_admin(user)
    return [each for each in _unused(db) if links.works(db, each)]


def _unused(db: Reader) -> list[AccountLink]:
    is_open = col(AccountLink.used_at).is_(None), AccountLink.expires_at > db.now
    query = select(AccountLink).where(AccountLink.purpose == Purpose.INVITATION.value, *is_open)
    return db.all(query.order_by(col(AccountLink.created_at).desc()))


def withdraw(tx: Transaction, user: User, invitation_id: str) -> None:
    if not (link := next((each for each in waiting(tx, user) if each.id == invitation_id), None)):
        raise NotFound("There is no such invitation. It may have been accepted.")
    tx.delete(link)
    tx.audit("USER_INVITE_WITHDRAW", invitation=invitation_id)


def offer_of(link: AccountLink) -> Offer:
    return msgspec.json.decode(link.details, type=Offer)


def accept(tx: Transaction, token: str, username: str, name: str, password_hash: str) -> User:
    """Make the account. A guest with that address becomes it, and so keeps the datasets that they were given."""
    link = links.use(tx, token, Purpose.INVITATION)
    offer, guest = offer_of(link), _guest_with(tx, str(link.email))
    account = guest or Account(username="", name="", email=link.email, created_at=tx.now)
    account.username = users.free_username(tx, username)
    account.name, account.password_hash, account.is_guest = users.checked_name(name) or username, password_hash, False
    users.apply_roles(account, dict.fromkeys(offer.roles, True))
    user = users.register(tx, account)
    if offer.workspace_id:
        tx.emit(InvitedToWorkspace(user.id, offer.workspace_id, offer.workspace_role))
    tx.audit("USER_INVITE_ACCEPT", invitation=link.id, affected_user=user.username)
    return user


def _guest_with(db: Reader, email: str) -> Account | None:
    holders = [each for each in users.with_email(db, email) if not each.issuer]
    if member := next((each for each in holders if not each.is_guest), None):
        raise Conflict(f"{email} has the account {member.username} already.", field="email")
    if any(each.disabled for each in holders):
        raise Conflict(f"{email} belongs to a guest who is disabled. Enable that account first.", field="email")
    return next(iter(holders), None)


def _require_known(roles: Sequence[str]) -> None:
    if unknown := sorted(set(roles) - users.ROLES.keys()):
        raise DomainError(f"There is no role {unknown[0]}. Choose from {', '.join(users.ROLES)}.", field="roles")
