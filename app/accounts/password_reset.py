"""A new password through a link: mailed to whoever asks for their own account, or made by an administrator."""

from datetime import timedelta

from app.accounts import links, mail, sign_in, throttle, users
from app.accounts.links import Purpose
from app.accounts.tables import Account, AccountLink
from app.accounts.user import User
from app.errors import DomainError, Unavailable
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Transaction

LIFETIME = timedelta(hours=1)
# Long enough to be passed on by hand.
LIFETIME_FROM_ADMINISTRATOR = timedelta(days=3)


class OfferNewPassword(jobs.Task, frozen=True):
    login: str


def ask(hub: Hub, login: str, address: str = "") -> None:
    """Ask for a link by username or e-mail address. A job looks it up, so not even timing tells if it exists."""
    if not mail.is_set_up(hub):
        raise Unavailable("This hub sends no mail. Ask an administrator for a link to set a new password.")
    if not 0 < len(login := login.strip()) <= sign_in.MAX_LOGIN or not login.isprintable():
        raise DomainError("Give your username or e-mail address.", field="login")
    with hub.write(None) as tx:
        throttle.count_link_request(tx, address)
        jobs.enqueue(tx, OfferNewPassword(login))


def offer(hub: Hub, task: OfferNewPassword) -> None:
    with hub.write(None) as tx:
        named = users.by_username(tx, task.login)
        for account in [users.account_of(tx, named.id)] if named else users.with_email(tx, task.login):
            # Any administrator can change the superadmin's address, and must not get that account by it.
            is_barred = account.issuer or account.is_guest or account.disabled or account.is_superadmin
            if account.email and not is_barred and links.has_room(tx, Purpose.PASSWORD, account.email):
                _issue(tx, account, LIFETIME)


def make_link(tx: Transaction, user: User, user_id: str) -> AccountLink:
    """Make a link for another user, as an administrator. The present password works until the link is used."""
    account = users.require_password_settable(tx, user, user_id)
    if account.disabled:
        raise DomainError(f"{account.username} is disabled. Enable the account first.")
    return _issue(tx, account, LIFETIME_FROM_ADMINISTRATOR)


def complete(tx: Transaction, token: str, password_hash: str) -> User:
    """Set the password of the link's account, which ends its sign-ins."""
    link = links.use(tx, token, Purpose.PASSWORD)
    user = User.of(users.account_of(tx, str(link.user_id)))
    users.change_password(tx, user, password_hash)
    return user


def _issue(tx: Transaction, account: Account, lifetime: timedelta) -> AccountLink:
    tx.audit("USER_PASSWORD_LINK", affected_user=account.username)
    link = AccountLink(
        purpose=Purpose.PASSWORD,
        email=account.email,
        user_id=account.id,
        epoch=account.sign_in_epoch,
        created_by=tx.actor_id,
        created_at=tx.now,
        expires_at=tx.now + lifetime,
    )
    return links.issue(tx, link)
