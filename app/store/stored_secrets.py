"""All encrypted values together: bringing them under the current key, and naming those whose key is gone."""

import logging
from collections.abc import Callable, Iterator
from typing import Any

from sqlalchemy import Column, String, select, type_coerce, update
from sqlmodel import SQLModel

from app.errors import ConfigurationError, Conflict
from app.store import jobs, keys, remnants
from app.store.encryption import Keyring, is_encrypted, was_encrypted_by_a_setting
from app.store.hub import Hub
from app.store.secret_columns import SecretText
from app.store.tables import Secret
from app.store.transaction import Reader, Transaction

# The row that names the keys which the stored values were last brought in line with.
_KEYS_SEEN = "keys seen"

log = logging.getLogger(__name__)


def prepare(hub: Hub) -> None:
    """A start-up step: make the key file and the signing key if need be, and encrypt what is under another key."""
    keyring = hub.database.keyring
    with hub.write(None) as tx:
        root = tx.get(Secret, keys.ROOT)
        if root and not keyring.has_key_for(root.value) and was_encrypted_by_a_setting(root.value):
            raise ConfigurationError(
                "The stored secrets are encrypted with another SECRET_KEY. Set that one, or name it in "
                "FORMER_SECRET_KEYS. If it is lost, run `fairhaven key replace-lost`."
            )
        _bring_in_line(tx)
        if lost := unreadable(tx):
            log.warning("The key of some stored secrets is missing. Put it back, or enter again: %s.", "; ".join(lost))


def replace_lost_key(hub: Hub) -> list[str]:
    """Go on without a key that is gone, and return what has to be entered again. It is kept, should the key return."""
    with hub.write(None) as tx:
        _bring_in_line(tx)
        return unreadable(tx)


def rotate(hub: Hub, *, signing_key: bool = False) -> None:
    """Encrypt everything with a new key in the key file. With `signing_key`, also end all that has been signed."""
    keyring = hub.database.keyring
    has_file_key = keyring.file and not hub.settings.secret_key
    if not has_file_key and not signing_key:
        raise Conflict(
            "This hub has no key file. Set a new SECRET_KEY, name the old in FORMER_SECRET_KEYS, and restart."
        )
    with hub.write(None) as tx:
        if has_file_key:
            keyring.make_file_key()
        if signing_key:
            keys.make_root(tx)
        _bring_in_line(tx)
        tx.audit("KEY_ROTATE", signing_key=signing_key)


def unreadable(db: Reader) -> list[str]:
    """Name the passwords and tokens whose key is not here."""
    keyring, labels = db.hub.database.keyring, []
    for column, kind in _columns():
        others = [each for each in column.table.c if f"{{{each.name}}}" in (kind.label or "")]
        for row in _rows(db, column, others) if kind.label else ():
            if not all(map(keyring.has_key_for, _secrets_in(kind, row["stored"]))):
                labels.append(str(kind.label).format_map(row))
    return list(dict.fromkeys(labels))


def encrypt_anew(tx: Transaction, old: Keyring, new: Keyring) -> None:
    """Bring every secret that `old` can read under the current key of `new`."""

    def converted(stored: str) -> str:
        text = old.decrypt(stored)
        return stored if text is None else new.encrypt(text)

    _rewrite(tx, converted)
    if root := tx.get(Secret, keys.ROOT):
        root.value = converted(root.value)
    seen = tx.get(Secret, _KEYS_SEEN) or Secret(name=_KEYS_SEEN, value="")
    seen.value = _names_of(new)
    tx.add(seen)


def _bring_in_line(tx: Transaction) -> None:
    keyring = tx.hub.database.keyring
    if keyring.file and not keyring.current:
        keyring.make_file_key(only_if_missing=True)
    keys.keep_identity(tx)
    root, seen = tx.get(Secret, keys.ROOT), tx.get(Secret, _KEYS_SEEN)
    if root and keyring.file and not is_encrypted(root.value):
        # Encrypting a row leaves its earlier text in the file.
        jobs.enqueue(tx, remnants.WipeDatabase(), once=True)
    if not root or not keyring.has_key_for(root.value):
        keys.make_root(tx)
    if not seen or seen.value != _names_of(keyring):
        encrypt_anew(tx, keyring, keyring)


def _names_of(keyring: Keyring) -> str:
    current = keyring.current
    return " ".join([f"{current.source}{current.id}" if current else "none", *(each.id for each in keyring.keys)])


def _rewrite(tx: Transaction, convert: Callable[[str], str]) -> None:
    for column, kind in _columns():
        primary = list(column.table.primary_key)
        for row in _rows(tx, column, primary):
            this = update(column.table).where(*(each == row[each.name] for each in primary))
            tx.execute(this.values({column: type_coerce(kind.converted(row["stored"], convert), String)}))


def _columns() -> Iterator[tuple[Column[Any], SecretText]]:
    for table in SQLModel.metadata.tables.values():
        yield from ((column, column.type) for column in table.c if isinstance(column.type, SecretText))


def _rows(db: Reader, column: Column[Any], others: list[Any]) -> list[Any]:
    stored = type_coerce(column, String)
    return list(db.execute(select(stored.label("stored"), *others).where(stored != "")).mappings())


def _secrets_in(kind: SecretText, stored: str) -> list[str]:
    found: list[str] = []
    kind.converted(stored, found.append)
    return found
