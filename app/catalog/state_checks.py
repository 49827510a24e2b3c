"""Checks of the state that is asked for, and of a withdrawal's reason, for catalogs, publications and instruments."""

from app.catalog.record import State
from app.errors import DomainError
from connectors.formats.values.text import line

MAX_REASON = 1000


def settable(state: State, kind: str) -> State:
    """Return the state, unless only deleting can set it. `kind` comes with its article."""
    if state == State.WITHDRAWN:
        raise DomainError(f"state must be draft or published. To withdraw {kind}, delete it.", field="state")
    return state


def stated_reason(reason: str | None) -> str | None:
    """Return a withdrawal's reason as the tombstone will show it."""
    if len(reason or "") > MAX_REASON:
        raise DomainError(f"A reason has at most {MAX_REASON} characters.", field="reason")
    return line(reason)
