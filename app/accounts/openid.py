"""Accounts that an OpenID Connect provider vouches for. One is made at its user's first sign-in."""

import time
from concurrent.futures import Future
from urllib.parse import quote

from sqlalchemy import delete
from sqlmodel import col

from app.accounts import groups, passwords, users
from app.accounts.tables import Account, ApiToken
from app.accounts.user import User, UserChanged
from app.errors import Unauthenticated, Unavailable
from app.store import write_waits
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader, Transaction
from connectors.openid import Claims, Provider, Rejected


@per_hub
def provider(hub: Hub) -> Provider | None:
    """Return the configured identity provider, or None."""
    settings = hub.settings
    if not (settings.oidc_issuer and settings.oidc_client_id):
        return None
    secret = settings.oidc_client_secret.get_secret_value() if settings.oidc_client_secret else None
    return Provider(
        hub.outbound,
        settings.oidc_issuer,
        settings.oidc_client_id,
        secret,
        scopes=settings.oidc_scopes,
        all_claims=groups.are_needed(settings),
    )


@per_hub
def _granted(_: Hub) -> dict[str, tuple[bytes, Claims, float]]:
    """By login: the password that the provider last accepted, its answer, and until when that counts."""
    return {}


def with_bearer(hub: Hub, token: str) -> User | None:
    """Return the user of an access token from the provider, or None without a provider."""
    if not (issuer := provider(hub)):
        return None
    try:
        return user_for(hub, issuer.verify(token, hub.settings.oidc_audiences), is_sign_in=False)
    except Rejected as error:
        raise Unauthenticated(str(error)) from error


def with_password(hub: Hub, login: str, password: str) -> User | None:
    """Check a password through the provider's password grant, and return its user or None."""
    if not (issuer := provider(hub)):
        return None
    proof = passwords.fingerprint(password)
    remembered, claims, until = _granted(hub).get(login, (b"", {}, 0.0))
    if is_sign_in := (remembered != proof or time.time() > until):
        try:
            claims = issuer.redeem_password(login, password, hub.settings.oidc_audiences)
        except Rejected:
            return None
        _granted(hub)[login] = (proof, claims, min(claims["exp"], time.time() + passwords.REMEMBER_SECONDS))
    return user_for(hub, claims, is_sign_in=is_sign_in)


def user_for(hub: Hub, claims: Claims, *, is_sign_in: bool = True) -> User:
    """Return the account of verified claims, made or brought up to date, if the site's rule lets them in."""
    # The id is part of the user's IRI.
    user_id = quote(str(claims["sub"]), safe="@:")
    profile = _profile(claims)
    with hub.read() as db:
        account = _vouched_account(db, user_id, claims)
    try:
        groups.require_allowed(hub.settings, claims)
    except Unauthenticated:
        if account and is_sign_in:
            _shut_out(hub, account.id)
        raise
    is_current = account and all(getattr(account, name) == value for name, value in profile.items())
    applies_groups = is_sign_in and groups.are_needed(hub.settings)
    if account and is_current and not applies_groups and groups.are_current(hub.settings, account, claims):
        return User.of(account)
    if account and _keeps_rights(hub, account, claims, is_sign_in):
        return _refresh(hub, account, claims, is_sign_in)
    with hub.write(None) as tx:
        account = _vouched_account(tx, user_id, claims) or _register(tx, user_id, claims)
        return _update(tx, account, claims, is_sign_in)


def _update(tx: Transaction, account: Account, claims: Claims, is_sign_in: bool) -> User:
    account.sqlmodel_update(_profile(claims))
    if account.is_guest and groups.vouch_for(tx.hub.settings, claims):
        account.is_guest = False
        users.register(tx, account)
    groups.apply(tx, account, claims, complete=is_sign_in)
    tx.emit(UserChanged(account.id))
    return User.of(account)


def _keeps_rights(hub: Hub, account: Account, claims: Claims, is_sign_in: bool) -> bool:
    is_promoted = account.is_guest and groups.vouch_for(hub.settings, claims)
    return not is_promoted and groups.are_current(hub.settings, account, claims, complete=is_sign_in)


@per_hub
def _deferred(_: Hub) -> dict[str, Future[None]]:
    """By user id: the refresh that waits for the database."""
    return {}


def _refresh(hub: Hub, account: Account, claims: Claims, is_sign_in: bool) -> User:
    """Store claims that change no rights. A read need not wait for that, so a long write leaves it for later."""

    def store(tx: Transaction) -> User | None:
        # By now a newer sign-in may have taken away what these claims would give back.
        current = tx.get(Account, account.id)
        if current and not current.disabled and _keeps_rights(hub, current, claims, is_sign_in):
            return _update(tx, current, claims, is_sign_in)
        return None

    if account.id not in (deferred := _deferred(hub)):
        try:
            with write_waits.at_most(write_waits.LEAST_SECONDS), hub.write(None) as tx:
                return store(tx) or User.of(account)
        except Unavailable:
            later = deferred[account.id] = hub.write_later(store)
            later.add_done_callback(lambda _: deferred.pop(account.id, None))
    return User.of(account.sqlmodel_update(_profile(claims)))


def _shut_out(hub: Hub, user_id: str) -> None:
    """End what someone who no longer meets the rule could still use: sign-ins, API tokens and what groups gave."""
    with hub.write(None) as tx:
        account = users.account_of(tx, user_id)
        groups.apply(tx, account, {}, complete=True)
        account.sign_in_epoch += 1
        tx.execute(delete(ApiToken).where(col(ApiToken.user_id) == user_id))
        tx.emit(UserChanged(user_id))
        tx.audit("SIGN_IN_NOT_ALLOWED", affected_user=account.username)


def _vouched_account(db: Reader, user_id: str, claims: Claims) -> Account | None:
    account = db.get(Account, user_id)
    # A provider must not be able to name a built-in account, or another provider's, and so become it.
    vouching = (claims["iss"], db.hub.settings.oidc_issuer or claims["iss"], *db.hub.settings.oidc_former_issuers)
    if account and (account.disabled or account.issuer not in vouching):
        raise Unauthenticated("This account cannot sign in. Ask an administrator.")
    return account


def _register(tx: Transaction, user_id: str, claims: Claims) -> Account:
    wanted = _text(claims, "preferred_username") or _text(claims, "email") or user_id
    taken = users.by_username(tx, wanted) is not None
    username = f"{wanted}#{user_id}" if taken else wanted
    account = Account(id=user_id, username=username, name=username, issuer=claims["iss"], created_at=tx.now)
    superadmin = tx.hub.settings.oidc_superadmin
    if superadmin and not taken and claims.get("preferred_username") == superadmin:
        account.is_superadmin = account.is_admin = True
        account.can_view_public_metadata = account.can_view_public_data = True
    account.is_guest = groups.admits_only_guests(tx.hub.settings) and not account.is_superadmin
    account.sqlmodel_update(_profile(claims))
    users.register(tx, account)
    return account


def _profile(claims: Claims) -> dict[str, str]:
    """What the claims say. Access tokens often say less than ID tokens, and must not erase the rest."""
    full_name = " ".join(filter(None, (_text(claims, "given_name"), _text(claims, "family_name"))))
    found = {"name": full_name or _text(claims, "name"), "email": _text(claims, "email")}
    return {name: value for name, value in found.items() if value}


def _text(claims: Claims, name: str) -> str:
    value = claims.get(name)
    return "".join(filter(str.isprintable, value)).strip()[: users.MAX_NAME] if isinstance(value, str) else ""
