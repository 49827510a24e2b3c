"""How a higher feature holds records back for review, without the catalog knowing its tables."""

from collections.abc import Callable
from typing import NamedTuple

from sqlalchemy import ColumnElement

from app.accounts.user import User
from app.catalog.record import Record, State
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader, Transaction


class ReviewCheck(NamedTuple):
    admit: Callable[[Transaction, User, Record, Record, State], State]
    is_waiting: Callable[[Reader, Record], bool]
    # The filter on the records that wait for a user's decision.
    waiting_for: Callable[[User], ColumnElement[bool]]


@per_hub
def checks(hub: Hub) -> list[ReviewCheck]:
    """The checks in force. A feature appends its own."""
    return []


def admit(tx: Transaction, user: User, record: Record, parent: Record, wanted: State) -> State:
    """Return the state that the record may take below `parent`. One that must wait for a review stays a draft."""
    for check in checks(tx.hub):
        wanted = check.admit(tx, user, record, parent, wanted)
    return wanted


def is_waiting(db: Reader, record: Record) -> bool:
    return any(check.is_waiting(db, record) for check in checks(db.hub))
