"""The time that a response may claim.

A harvester asks next time for all changes from our responseDate on. A write takes its datestamp first and commits
later, so a response must not claim a second while a write that began before that second is still open.
"""

from datetime import UTC, datetime

from app.store.hub import Hub, per_hub


class Clock:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._committed_until = datetime.min.replace(tzinfo=UTC)

    def now(self) -> datetime:
        """The present second, or the one at which the oldest open write began. Read the records only after this."""
        if datetime.now(UTC).replace(microsecond=0) != self._committed_until:
            self._committed_until = max(self._hub.database.committed_until(), self._committed_until)
        return self._committed_until


@per_hub
def clock(hub: Hub) -> Clock:
    return Clock(hub)
