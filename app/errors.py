"""What features raise. A message says what was wrong and what to do; `app.web.errors` turns the class into a status."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from connectors.errors import FormatError


class DomainError(Exception):
    """The request cannot be carried out as it stands.

    `field` names the input at fault, if one is, as the feature's function calls it (in snake case). Some answers have
    always named it in their `details`, and it is then taken from there.
    """

    def __init__(self, message: str, details: Any = None, *, field: str | None = None) -> None:
        super().__init__(message)
        self.details = details
        self.field = field or (details.get("field") if isinstance(details, dict) else None)


class Unauthenticated(DomainError):
    """Credentials are missing or wrong."""


class Forbidden(DomainError): ...


class NotFound(DomainError): ...


class AlreadyExists(DomainError):
    """The name is taken by something that this request cannot replace."""


class Conflict(DomainError):
    """The present state does not allow this."""


class Gone(DomainError): ...


class NotAcceptable(DomainError):
    """None of the formats asked for is on offer."""


class PreconditionFailed(DomainError): ...


class TooLarge(DomainError): ...


class UnsupportedMediaType(DomainError): ...


class Locked(DomainError): ...


class TooManyRequests(DomainError):
    def __init__(self, message: str, retry_after: int) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class Unavailable(DomainError):
    """A feature is switched off, or something it depends on is down."""


class DamagedContent(Unavailable):
    """Stored content is missing, or is not what was written."""


class StorageFull(DomainError):
    """A disk or a quota is exhausted."""


class ConfigurationError(DomainError):
    """The hub cannot start with these settings or this data folder."""


@contextmanager
def about(field: str) -> Iterator[None]:
    """Name the input at fault in a refusal from code that does not know what the input is called."""
    try:
        yield
    except DomainError as error:
        error.field = field
        raise
    except FormatError as error:
        raise DomainError(str(error), field=field) from error
