"""How long the writes of this thread may wait for other writers."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# However long a request has queued, it is not refused for meeting an ordinary short write.
LEAST_SECONDS = 1.0


class _OfThread(threading.local):
    queued = 0.0
    most = math.inf


_thread = _OfThread()


def allowed(setting: float) -> float:
    """The seconds that a write may wait, of the `setting` that holds for all."""
    return min(setting, _thread.most, max(setting - _thread.queued, LEAST_SECONDS))


@contextmanager
def after_queueing(seconds: float) -> Iterator[None]:
    """Count the time that a request has waited for this thread as time waited for other writers."""
    before, _thread.queued = _thread.queued, seconds
    try:
        yield
    finally:
        _thread.queued = before


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """Let each write in the block raise `Unavailable` after so long. It is for a read that can do without them."""
    before, _thread.most = _thread.most, min(_thread.most, seconds)
    try:
        yield
    finally:
        _thread.most = before
