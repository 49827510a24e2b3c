"""What connectors raise. Messages are written for the person who has to act on them."""


class ConnectorError(Exception):
    """Base of every failure that a connector expects."""


class FormatError(ConnectorError):
    """A document cannot be read or written in the format asked for."""


class DocumentTooLarge(FormatError):
    """A document would not fit in memory once it is parsed."""


class RemoteError(ConnectorError):
    """Another server refused, or answered something unusable. Trying again will not help."""


class RemoteUnavailable(RemoteError):
    """Another server could not be reached or broke off. Trying again later may help."""

    def __init__(self, message: str, *, retry_after: float | None = None, maybe_delivered: bool = True) -> None:
        super().__init__(message)
        self.retry_after = retry_after
        # False only when no connection was made, so repeating a non-idempotent request is safe.
        self.maybe_delivered = maybe_delivered


class AddressRefused(RemoteError):
    """The outbound address policy forbids this URL."""
