"""Connects the holdings to a hub."""

from app.catalog.usage import counter
from app.holdings import indexer
from app.store import derived
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    counter.listeners(hub).append(indexer.note_use)
    derived.register(hub, derived.Derived("holdings", indexer.VERSION, indexer.rebuild))
    hub.jobs.register(JobKind(indexer.FollowHoldings, indexer.follow, at_once=1))
    hub.on_start.append(indexer.schedule)
