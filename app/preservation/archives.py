"""The archives that the bot deposits in: the vault, and those that an administrator registers."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from sqlmodel import col, or_, select

from app.accounts.user import User, require_admin
from app.errors import Conflict, DomainError, NotFound, about
from app.preservation.rules import Rules
from app.preservation.tables import ArchiveRow, DepositRow, DepositStatus, Peer
from app.preservation.vault import own_archive
from app.store.hub import Hub
from app.store.secret_columns import SecretOptions
from app.store.transaction import Reader, Transaction
from connectors import bags, sword
from connectors.formats.values import identifiers
from connectors.http import Outbound

VAULT = "vault"

_UNFINISHED = (DepositStatus.SENDING.value, DepositStatus.PENDING.value, DepositStatus.UNKNOWN.value)


@dataclass(frozen=True)
class Destination:
    id: str
    name: str
    archive: sword.Archive
    chosen_profile: str | None = None

    def client(self, outbound: Outbound) -> sword.Client:
        return sword.connect(outbound, self.archive)

    @property
    def bag_profile(self) -> str:
        return self.chosen_profile or sword.DIALECTS[self.archive.protocol, self.archive.dialect].bag_profile

    @property
    def shown_username(self) -> str | None:
        """Without a password the user name is the secret, as with Dataverse's API token."""
        return self.archive.username if self.archive.password and self.id != VAULT else None

    @property
    def shown_options(self) -> dict[str, str]:
        return {name: value for name, value in self.archive.options.items() if not SecretOptions.NAMES.search(name)}

    @property
    def secret_option_names(self) -> list[str]:
        return [name for name in self.archive.options if name not in self.shown_options]


def get(db: Reader, text: str) -> Destination:
    """Look up an archive by id or name. The result holds the login, so a route shows only its `shown_` parts."""
    if text == VAULT:
        return Destination(VAULT, VAULT, own_archive(db.hub))
    return _destination(_row(db, text))


def id_of(db: Reader, text: str) -> str:
    try:
        return VAULT if text == VAULT else _row(db, text).id
    except NotFound as error:
        raise DomainError(str(error)) from error


def name_of(db: Reader, archive_id: str) -> str:
    row = db.get(ArchiveRow, archive_id)
    return row.name if row else archive_id


def list_all(db: Reader, user: User) -> list[Destination]:
    """List the vault and the registered archives, for an administrator."""
    require_admin(user)
    return [get(db, VAULT), *map(_destination, db.all(select(ArchiveRow).order_by(col(ArchiveRow.name))))]


def find(db: Reader, user: User, text: str) -> Destination:
    """Look up an archive by id or name, for an administrator."""
    require_admin(user)
    return get(db, text)


def register(tx: Transaction, user: User, fields: Mapping[str, Any]) -> Destination:
    """Register an archive.

    `fields` are columns of `ArchiveRow`, with `options` as a mapping. The archive is not contacted.
    """
    require_admin(user)
    destination = _apply(tx, ArchiveRow(name=""), fields)
    tx.audit("ARCHIVE_CREATE", archive=destination.name)
    return destination


def change(tx: Transaction, user: User, text: str, fields: Mapping[str, Any]) -> Destination:
    """Change an archive's registration. Options are merged with those stored; one that is None is removed."""
    row = _changeable(tx, user, text)
    if any(fields.get(name, getattr(row, name)) != getattr(row, name) for name in ("protocol", "dialect")):
        _require_no_open_deposit(tx, row)
    if urlsplit(web_address(fields.get("url", row.url), "url")).hostname != urlsplit(row.url).hostname:
        _require_no_open_deposit(tx, row)
        if (secret := "password" if row.password else "username") not in fields and getattr(row, secret):
            raise DomainError(f"The stored login is not sent to another host. Give the {secret} again.", field=secret)
        row.options = json.dumps(_destination(row).shown_options)
    if row.username and not row.password and fields.get("password") and "username" not in fields:
        raise DomainError("Give the username with the password: on its own it was a secret.", field="username")
    destination = _apply(tx, row, fields)
    tx.audit("ARCHIVE_UPDATE", archive=destination.name)
    return destination


def remove(tx: Transaction, user: User, text: str) -> None:
    """Remove an archive that no peer is routed to and that has no deposit under way."""
    row = _changeable(tx, user, text)
    _require_no_open_deposit(tx, row)
    for peer in tx.all(select(Peer).where(col(Peer.removed_at).is_(None))):
        rules = Rules.from_json(peer.rules)
        if row.id in rules.archives or any(row.id in route.archives for route in rules.routes):
            raise Conflict(f"The peer {peer.service_id or peer.key} is routed to {row.name}. Change that first.")
    tx.delete(row)
    tx.audit("ARCHIVE_DELETE", archive=row.name)


def check(hub: Hub, user: User, text: str) -> dict[str, str]:
    """Prove the address and the login. Returns the titles of the collections on offer, by URL."""
    with hub.read() as db:
        destination = find(db, user, text)
    return {each.url: each.title for each in destination.client(hub.outbound).check().collections}


def web_address(text: str, what: str, field: str = "url") -> str:
    url = identifiers.url(text) or ""
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        usable = False
    if not usable or len(url) > 2000:
        raise DomainError(f"{what} must be an http or https URL, without a user name or password in it.", field=field)
    return url


def _row(db: Reader, text: str) -> ArchiveRow:
    if row := db.first(select(ArchiveRow).where(or_(ArchiveRow.id == text, ArchiveRow.name == text))):
        return row
    raise NotFound(f"There is no archive {text}. /api/archives/ lists them.")


def _changeable(db: Reader, user: User, text: str) -> ArchiveRow:
    require_admin(user)
    if text == VAULT:
        raise Conflict("The vault is built in. It cannot be changed or removed here.")
    return _row(db, text)


def _destination(row: ArchiveRow) -> Destination:
    archive = sword.Archive(row.protocol, row.dialect, row.url, row.username, row.password, json.loads(row.options))
    return Destination(row.id, row.name, archive, row.bag_profile)


def _apply(tx: Transaction, row: ArchiveRow, fields: Mapping[str, Any]) -> Destination:
    name = fields.get("name", row.name).strip()
    if not 0 < len(name) <= 200 or not name.isprintable():
        raise DomainError("An archive needs a name of up to 200 characters.", field="name")
    if name == VAULT or tx.first(select(ArchiveRow).where(ArchiveRow.name == name, ArchiveRow.id != row.id)):
        raise Conflict(f"There is an archive called {name} already.", field="name")
    for column in ("protocol", "dialect", "username", "password", "bag_profile"):
        setattr(row, column, fields.get(column, getattr(row, column)))
    options = {
        key: value for key, value in (json.loads(row.options) | fields.get("options", {})).items() if value is not None
    }
    row.name, row.url, row.options = name, web_address(fields.get("url", row.url), "url"), json.dumps(options)
    if not (row.username + row.password).isprintable():
        raise DomainError("The username or password holds a line break or another control character.", field="username")
    destination = _destination(row)
    with about("options" if (row.protocol, row.dialect) in sword.DIALECTS else "dialect"):
        destination.client(tx.hub.outbound)
    with about("bag_profile"):
        bags.check_options(destination.bag_profile, {})
    with about("options"):
        bags.check_options(destination.bag_profile, options)
    tx.add(row)
    return destination


def _require_no_open_deposit(db: Reader, row: ArchiveRow) -> None:
    if db.first(select(DepositRow).where(DepositRow.archive_id == row.id, col(DepositRow.status).in_(_UNFINISHED))):
        raise Conflict(f"Deposits in {row.name} are under way. Let them end first.")
