"""Outsiders who confirm a mail address in order to ask for a dataset. They have no password: a link signs them in."""

import secrets
from datetime import timedelta

import msgspec

from app.accounts import links, mail, throttle, users
from app.accounts.links import Purpose
from app.accounts.tables import Account, AccountLink
from app.accounts.user import User
from app.errors import Conflict, Forbidden
from app.store.hub import Hub
from app.store.transaction import Transaction

LIFETIME = timedelta(hours=1)
_MAX_DESTINATION = 2000


class _Visit(msgspec.Struct):
    name: str
    destination: str


def are_welcome(hub: Hub) -> bool:
    return hub.settings.guest_access_requests and mail.is_set_up(hub)


def ask(hub: Hub, email: str, name: str, destination: str, address: str = "") -> None:
    """Mail a link that leads to `destination`. Whether the address has an account is told only to whoever opens it."""
    _require_welcome(hub)
    email, visit = users.checked_email(email), _Visit(users.checked_name(name), destination[:_MAX_DESTINATION])
    with hub.write(None) as tx:
        throttle.count_link_request(tx, address)
        if links.has_room(tx, Purpose.GUEST, email):
            details = msgspec.json.encode(visit).decode()
            link = AccountLink(
                purpose=Purpose.GUEST, email=email, details=details, created_at=tx.now, expires_at=tx.now + LIFETIME
            )
            links.issue(tx, link)


def confirm(tx: Transaction, token: str) -> tuple[User, str]:
    """Return the guest of that link, new or known, and where they were going."""
    _require_welcome(tx.hub)
    link = links.use(tx, token, Purpose.GUEST)
    visit, email = msgspec.json.decode(link.details, type=_Visit), str(link.email)
    holders = [each for each in users.with_email(tx, email) if not each.issuer]
    if any(each.disabled for each in holders):
        raise Forbidden("This account cannot sign in. Ask an administrator.")
    if not all(each.is_guest for each in holders):
        raise Conflict("This address has an account here. Sign in with that, or ask for a new password.")
    if holders:
        return User.of(holders[0]), visit.destination
    # Whoever decides on a request sees the name, and of the two only the address is confirmed.
    name = f"{visit.name[: max(users.MAX_NAME - len(email) - 3, 0)]} ({email})" if visit.name else email
    account = Account(
        username=f"guest-{secrets.token_hex(5)}", name=name, email=email, is_guest=True, created_at=tx.now
    )
    return users.register(tx, account), visit.destination


def _require_welcome(hub: Hub) -> None:
    if not are_welcome(hub):
        raise Forbidden("This hub takes requests only from people who have an account.")
