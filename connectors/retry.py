"""Asking another server again after an outage."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from connectors.errors import RemoteUnavailable

T = TypeVar("T")


@dataclass(frozen=True)
class Patience:
    """Waits double from `first_wait`. A server that names its own wait is obeyed, up to `longest_wait` seconds."""

    attempts: int = 4
    first_wait: float = 1.0
    longest_wait: float = 300.0
    # Being told when to come back is flow control rather than failure, so it may happen more often.
    throttled_attempts: int = 10
    # May raise, to end the waiting.
    pause: Callable[[float], object] = time.sleep

    def call(self, request: Callable[[], T]) -> T:
        failures = 0
        while True:
            try:
                return request()
            except RemoteUnavailable as outage:
                failures += 1
                if failures >= (self.attempts if outage.retry_after is None else self.throttled_attempts):
                    raise
                wait = self.first_wait * 2 ** (failures - 1) if outage.retry_after is None else outage.retry_after
                self.pause(min(wait, self.longest_wait))
