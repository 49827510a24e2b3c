"""Counting in memory, so that a read never waits for the database. A thread stores the counts now and then."""

import logging
import threading
from collections import Counter
from collections.abc import Callable, Collection
from datetime import UTC, date, datetime
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy.dialects import postgresql, sqlite

from app.catalog.tables import UsageCount
from app.store.columns import table_of
from app.store.hub import Hub, per_hub
from app.store.transaction import Transaction

# Referring sites are the sender's word, so only this many different ones are taken between two flushes.
MAX_SITES = 200

log = logging.getLogger(__name__)
counts = table_of(UsageCount)


class Kind(StrEnum):
    VIEW = "view"
    DOWNLOAD = "download"


class Use(NamedTuple):
    record_id: str
    kind: str
    file: str = ""
    user_id: str = ""
    site: str = ""
    robot: bool = False


class UsageCounter:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._lock = threading.Lock()
        self._flushing = threading.Lock()
        self._waiting: Counter[tuple[date, Use]] = Counter()
        self._sites: set[str] = set()
        threading.Thread(target=self._flush_until_stopped, name="usage", daemon=True).start()
        hub.resources.callback(self.flush)

    def add(self, use: Use) -> None:
        today = datetime.now(UTC).date()
        with self._lock:
            if len(self._sites) < MAX_SITES:
                self._sites.add(use.site)
            self._waiting[today, use if use.site in self._sites else use._replace(site="")] += 1

    def flush(self) -> None:
        """Counts that cannot be stored wait for the next try."""
        with self._flushing:
            with self._lock:
                taken, self._waiting, self._sites = self._waiting, Counter(), set()
            try:
                if taken:
                    self._store(taken)
            except Exception:
                log.exception("Usage counts could not be stored")
                with self._lock:
                    self._waiting.update(taken)

    def _store(self, taken: Counter[tuple[date, Use]]) -> None:
        with self._hub.write(None) as tx:
            insert = sqlite.insert(counts) if tx.on_sqlite else postgresql.insert(counts)
            added = {"count": counts.c.count + insert.excluded["count"]}
            rows = [{**use._asdict(), "day": day, "count": count} for (day, use), count in taken.items()]
            tx.execute(insert.on_conflict_do_update(index_elements=list(counts.primary_key), set_=added), rows)
            for listener in listeners(self._hub):
                listener(tx, {use.record_id for _, use in taken})

    def _flush_until_stopped(self) -> None:
        while not self._hub.stopping.wait(self._hub.settings.usage_flush_seconds):
            self.flush()


@per_hub
def listeners(_: Hub) -> list[Callable[[Transaction, Collection[str]], None]]:
    """Who is told of the records whose counts are being stored. An event would fill the journal."""
    return []


@per_hub
def counter(hub: Hub) -> UsageCounter:
    return UsageCounter(hub)
