"""Column types that encrypt on the way into the database. They cannot be searched, nor used in `Prepared`."""

import json
import re
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from sqlalchemy import Dialect, String, TypeDecorator

from app.errors import Conflict
from app.store.encryption import Keyring

# Each engine has a dialect object of its own, and that is all that a column type is told.
keyrings: WeakKeyDictionary[Dialect, Keyring] = WeakKeyDictionary()


class Unreadable(str):
    """The empty text that stands for a secret whose key is gone."""


class SecretText(TypeDecorator[str]):
    """`label` says what to enter again if the key is lost, with other columns in braces: `the login of {name}`."""

    impl = String
    cache_ok = True

    def __init__(self, label: str | None = None) -> None:
        super().__init__()
        self.label = label

    def converted(self, value: str, convert: Callable[[str], str | None]) -> str:
        """Return the value with each secret in it converted."""
        result = convert(value)
        return Unreadable() if result is None else result

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and self.converted(value, keyrings[dialect].encrypt)

    def process_result_value(self, value: str | None, dialect: Dialect) -> str | None:
        return value and self.converted(value, keyrings[dialect].decrypt)


class SecretOptions(SecretText):
    """A JSON object in which only the values with a secret's name are encrypted, so that a lost key spares the rest."""

    cache_ok = True

    NAMES = re.compile("authori[sz]ation|password|secret|token|key$", re.I)

    def converted(self, value: str, convert: Callable[[str], str | None]) -> str:
        options = {name: convert(text) if self.NAMES.search(name) else text for name, text in json.loads(value).items()}
        return json.dumps({name: text for name, text in options.items() if text is not None})


def secret_text(label: str | None = None) -> Any:
    """The `sa_type` of a field that holds a password or a token."""
    return SecretText(label)


def secret_options(label: str) -> Any:
    return SecretOptions(label)


def require_readable(secret: str | None, what: str) -> None:
    """Refuse work that would go wrong unnoticed without its secret."""
    if isinstance(secret, Unreadable):
        raise Conflict(f"{what} was encrypted with a key that this hub no longer has. Enter it again.")
