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
        """The present second, once every change with an earlier datestamp is committed. Read only after this."""
        if datetime.now(UTC).replace(microsecond=0) == (second := self._committed_until):
            return second
        # Writers take turns and read the time in their turn, so an empty turn of ours comes after all earlier ones.
        with self._hub.write(None) as tx:
            self._committed_until = second = tx.now.replace(microsecond=0)
        return second


@per_hub
def clock(hub: Hub) -> Clock:
    return Clock(hub)
