"""What the client raises and warns of. A message says what was wrong and what to do."""

from typing import Any

from connectors.errors import ConnectorError


class Error(ConnectorError):
    """Base of all that the client raises."""


class HubUnreachable(Error):
    """The hub did not answer. The same call can be repeated."""


class Refused(Error):
    """The hub refused a request. `status` is the HTTP status."""

    def __init__(self, message: str, status: int, details: Any = None) -> None:
        super().__init__(message)
        self.status, self.details = status, details


class IncompleteDescription(Error):
    """Neither the arguments nor the folder's own files give the `missing` fields."""

    def __init__(self, message: str, missing: list[str]) -> None:
        super().__init__(message)
        self.missing = missing


class NeedsNewVersion(Error):
    """The folder differs from what was published, which can no longer change."""


class Notice(UserWarning):
    """Something was left out, or kept as it is on the hub, that the caller may not expect."""
