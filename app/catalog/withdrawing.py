"""The rules for withdrawing that catalogs, publications and instruments share."""

from app.catalog.record import State
from app.errors import DomainError
from connectors.formats.values.text import line

MAX_REASON = 1000


def settable(state: State, kind: str) -> State:
    """`kind` comes with its article."""
    if state == State.WITHDRAWN:
        raise DomainError(f"state must be draft or published. To withdraw {kind}, delete it.")
    return state


def stated_reason(reason: str | None) -> str | None:
    """As the tombstone will show it."""
    if len(reason or "") > MAX_REASON:
        raise DomainError(f"A reason has at most {MAX_REASON} characters.")
    return line(reason)
