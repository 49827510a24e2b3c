"""Trying a setting against the real thing. A trial returns what it found, or raises with the cause."""

import secrets
from collections.abc import Callable
from datetime import UTC, datetime
from urllib.parse import urlsplit

from app.accounts import mail, openid
from app.accounts.user import User, require_admin
from app.errors import Conflict, DomainError, NotFound, Unavailable
from app.operations import backup_runs, setup_checks
from app.preservation.vault.storage import shelves
from app.store import keys
from app.store.columns import new_id
from app.store.hub import Hub, require_writing_credential
from connectors.errors import ConnectorError
from connectors.http import Outbound, require_success
from connectors.ocfl.storage import read_if_present
from connectors.pids.datacite import check_login

# The header in which `/api/health` says which hub answers.
IDENTITY_HEADER = "Fairhaven-Hub"
_SECONDS = 15


def run(hub: Hub, user: User, name: str) -> tuple[bool, str]:
    """Try the subject of a check, and return whether it works and what was found."""
    require_admin(user)
    require_writing_credential(user)
    with hub.read() as db:
        check = next((each for each in setup_checks.listed(db, user) if each.name == name), None)
    if check is None:
        raise NotFound(f"There is no check {name}.")
    if not check.can_try:
        raise Conflict(f"There is nothing to try. {check.advice or check.finding}")
    try:
        return True, _TRIALS[name](hub, user)
    except (DomainError, ConnectorError, OSError) as error:
        return False, str(error)


def _public_url(hub: Hub, _: User) -> str:
    # Not the hub's own client, which would answer this in process.
    with Outbound([urlsplit(hub.url()).hostname or ""], timeout=_SECONDS) as outbound:
        if hub.settings.offline:
            outbound.go_offline()
        answer = require_success(outbound.request("GET", hub.url("/api/health/"), seconds=_SECONDS))
    with hub.read() as db:
        if answer.headers.get(IDENTITY_HEADER) != keys.identity(db):
            raise Conflict(f"{hub.url()} answers, but it is not this hub.")
    return f"From the hub's own machine, {hub.url()} leads to this hub."


def _mail(hub: Hub, user: User) -> str:
    if not (recipient := user.email or (setup_checks.has_contact(hub.settings) and hub.settings.contact_email)):
        raise DomainError("There is nobody to write to. Fill in the contact address, or give your account an address.")
    text = f"The mail settings of {hub.url()} work."
    mail.send(hub, new_id(), datetime.now(UTC), recipient, f"A trial from {hub.settings.site_name}", text)
    return f"The mail server took a message for {recipient}. See that it arrives."


def _dois(hub: Hub, _: User) -> str:
    site = hub.settings
    assert site.datacite_url and site.datacite_username and site.datacite_password, "they are set together"
    check_login(hub.outbound, site.datacite_url, site.datacite_username, site.datacite_password.get_secret_value())
    return f"DataCite accepts the login {site.datacite_username}. No DOI was made."


def _backup(hub: Hub, user: User) -> str:
    with hub.write(user) as tx:
        backup_runs.start(tx, user)
    return "A backup has started. This page shows its result when it has ended."


def _replica(hub: Hub, _: User) -> str:
    probe = secrets.token_hex(16)
    for replica in shelves(hub).replicas:
        try:
            replica.blobs.put(f"trial-{probe}/content", [probe.encode()])
            content = read_if_present(replica.blobs, f"trial-{probe}/content")
            replica.blobs.remove(f"trial-{probe}")
        except OSError as error:
            raise Unavailable(f"The {replica.name} cannot be used: {error}") from error
        if content != probe.encode():
            raise Unavailable(f"The {replica.name} does not give back what is written to it.")
    return "A file was written to each replica, read back and removed."


def _sign_in(hub: Hub, _: User) -> str:
    provider = openid.provider(hub)
    assert provider, "the check is listed only with one"
    provider.check()
    return "The provider's configuration and keys can be read. Only a sign-in proves the client's secret."


_TRIALS: dict[str, Callable[[Hub, User], str]] = {
    "public-url": _public_url,
    "mail": _mail,
    "dois": _dois,
    "backup": _backup,
    "replica": _replica,
    "sign-in": _sign_in,
}
