"""Sending a row's request, and what is wrong with the answer."""

from app.catalog.usage.counter import counter
from app.store import journal
from tests.access.rows import told


def faults_of(stage, row, person, things, *, may, hidden=()):
    request = row.prepared(things)
    # Earlier visits would otherwise be written at any moment.
    counter(stage.hub).flush()
    before = _state(stage.hub)
    answer = person.request(**request)
    faults = [f"was told of {marker}" for marker in hidden if marker in told(answer)]
    if not (row.is_served(answer) if may else row.is_refused(answer)):
        faults.append(f"{'may' if may else 'may not'}, and got {answer.status_code} {answer.text[:100]!r}")
    if not may and _state(stage.hub) != before:
        faults.append("may not, and changed something")
    return faults


def _state(hub):
    """On SQLite any commit changes this; on PostgreSQL, any that is audited or followed."""
    with hub.read() as db:
        return hub.database.generation(), journal.head(db)
