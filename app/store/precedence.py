"""Letting work that somebody waits for go ahead of bulk work in the same process.

A thread that lets go of Python's lock, as each call into SQLite or Tantivy does, waits milliseconds to get it back from
a busy one. Beside a harvest, a search would so take twenty times as long, and hold the harvest up no less.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from app.store.hub import Hub, per_hub

_LONGEST_PAUSE_SECONDS = 2
# However many others come, bulk work then runs for this share of the time that it paused.
_OWN_SHARE = 0.25


class Precedence:
    def __init__(self) -> None:
        self._ahead = 0
        self._changed = threading.Condition()
        self._undisturbed_until = 0.0

    @contextmanager
    def taken(self) -> Iterator[None]:
        """Have bulk work pause while the block runs."""
        with self._changed:
            self._ahead += 1
        try:
            yield
        finally:
            with self._changed:
                self._ahead -= 1
                self._changed.notify_all()

    def give_way(self) -> None:
        """Pause while others have precedence. Bulk work calls this between small steps, outside its transactions."""
        if self._ahead and (begun := time.monotonic()) > self._undisturbed_until:
            with self._changed:
                self._changed.wait_for(lambda: not self._ahead, _LONGEST_PAUSE_SECONDS)
                ended = time.monotonic()
                self._undisturbed_until = ended + (ended - begun) * _OWN_SHARE


@per_hub
def precedence(_: Hub) -> Precedence:
    return Precedence()
