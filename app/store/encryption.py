"""The keys that encrypt stored secrets. They are in the settings or in a file, and never in the database."""

import base64
import hmac
import os
import re
import secrets
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from app.errors import ConfigurationError
from app.settings import Settings
from connectors import disk

KEY_FILE = "secret.key"

# Where the key came from (a file or a setting), its id, and the nonce followed by AES-256-GCM's output.
_ENCRYPTED = re.compile(r"enc1:([fs]):([0-9a-f]{12}):([\w=-]+)")
_NONCE_BYTES = 12


class Key(NamedTuple):
    source: str
    id: str
    material: bytes

    @classmethod
    def of(cls, source: str, text: str) -> "Key":
        material = hmac.digest(text.strip().encode(), b"stored secrets", "sha256")
        return cls(source, hmac.digest(material, b"id", "sha256").hex()[:12], material)


class Keyring:
    """Encrypts with the current key, and decrypts with any. Without a current key, text is stored as it is."""

    def __init__(self, settings: Settings, *, with_file: bool) -> None:
        self.file = settings.data / KEY_FILE if with_file else None
        self._given = [Key.of("s", settings.secret_key.get_secret_value())] if settings.secret_key else []
        self._former = [Key.of("s", each.get_secret_value()) for each in settings.former_secret_keys]

    @property
    def current(self) -> Key | None:
        return next(iter(self._given or self._in_file()), None)

    @property
    def keys(self) -> list[Key]:
        return [*self._given, *self._in_file(), *self._former]

    def encrypt(self, text: str) -> str:
        if not text or not (key := self.current):
            return text
        from cryptography.hazmat.primitives.ciphers.aead import AESGCM

        nonce = secrets.token_bytes(_NONCE_BYTES)
        content = base64.urlsafe_b64encode(nonce + AESGCM(key.material).encrypt(nonce, text.encode(), None))
        return f"enc1:{key.source}:{key.id}:{content.decode()}"

    def decrypt(self, stored: str) -> str | None:
        """Return the text, or None if its key is not here or it has been altered."""
        if not (parts := _ENCRYPTED.fullmatch(stored)):
            return stored
        from cryptography.exceptions import InvalidTag
        from cryptography.hazmat.primitives.ciphers.aead import AESGCM

        for key in (each for each in self.keys if each.id == parts[2]):
            with suppress(InvalidTag, ValueError):
                content = base64.urlsafe_b64decode(parts[3])
                return AESGCM(key.material).decrypt(content[:_NONCE_BYTES], content[_NONCE_BYTES:], None).decode()
        return None

    def has_key_for(self, stored: str) -> bool:
        parts = _ENCRYPTED.fullmatch(stored)
        return not parts or any(each.id == parts[2] for each in self.keys)

    def make_file_key(self, *, only_if_missing: bool = False) -> None:
        """Put a new key at the top of the file. The earlier ones stay, for the transaction log and the backups."""
        assert self.file
        with FileLock(self.file.with_suffix(".lock")):
            if only_if_missing and self.current:
                return
            lines, unfinished = [secrets.token_urlsafe(32), *_lines(self.file)], self.file.with_suffix(".new")
            with os.fdopen(os.open(unfinished, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
                file.write("".join(f"{line}\n" for line in lines))
                file.flush()
                os.fsync(file.fileno())
            unfinished.rename(self.file)
            disk.sync(self.file.parent)

    def _in_file(self) -> list[Key]:
        # Read at each use, which is rare: another process may have rotated the key.
        return [Key.of("f", line) for line in _lines(self.file)] if self.file else []


def is_encrypted(stored: str) -> bool:
    return bool(_ENCRYPTED.fullmatch(stored))


def was_encrypted_by_a_setting(stored: str) -> bool:
    return bool((parts := _ENCRYPTED.fullmatch(stored)) and parts[1] == "s")


def _lines(file: Path) -> list[str]:
    try:
        return file.read_text(encoding="utf-8-sig").split()
    except FileNotFoundError:
        return []
    except (OSError, UnicodeError) as error:
        raise ConfigurationError(f"The key file {file} cannot be read: {error}") from error
