"""Asking for several datasets to be archived at once."""

from collections.abc import Sequence
from typing import NamedTuple

from app.accounts.user import User
from app.errors import Conflict, DomainError, Forbidden, NotFound, about
from app.preservation.node import requests
from app.store.hub import Hub, require_writing_credential
from connectors.batching import batches

MAX_AT_ONCE = 1000
_PER_COMMIT = 25


class Outcome(NamedTuple):
    dataset: str
    request_id: str | None
    refusal: str | None


def archive(hub: Hub, user: User, datasets: Sequence[str], bot: str | None = None) -> list[Outcome]:
    """Make a request for each dataset, by id or IRI. One that is refused does not stop the others."""
    require_writing_credential(user)
    if not 0 < len(datasets) <= MAX_AT_ONCE:
        raise DomainError(f"Choose 1 to {MAX_AT_ONCE:,} datasets.", field="datasets")
    with hub.read() as db, about("bot"):
        requests.bot_named(db, bot)
    outcomes = []
    for batch in batches(dict.fromkeys(datasets), _PER_COMMIT):
        with hub.write(user) as tx:
            for dataset in batch:
                try:
                    # It refuses before it changes anything.
                    outcomes.append(Outcome(dataset, requests.ask(tx, user, dataset, bot).id, None))
                except (Conflict, Forbidden, NotFound) as error:
                    outcomes.append(Outcome(dataset, None, str(error)))
    return outcomes
