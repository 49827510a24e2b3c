"""Requests per address and minute. Counted in each process's memory, since a row would cost more than the request."""

import math
from functools import lru_cache
from ipaddress import IPv6Address

from app.web.edge.addresses import Ranges, parsed

_WINDOW_SECONDS = 60
_MAX_ADDRESSES = 100_000


class RateLimit:
    def __init__(self, per_minute: int, exempt: Ranges) -> None:
        self._per_minute, self._exempt = per_minute, exempt
        self._counts: dict[str, int] = {}
        self._window_end = -math.inf

    def wait(self, address: str, now: float) -> int:
        """Count a request. Gives the seconds that its sender must wait, or 0."""
        if not self._per_minute or self._exempt.holds(address):
            return 0
        if now >= self._window_end or len(self._counts) > _MAX_ADDRESSES:
            self._counts.clear()
            self._window_end = now + _WINDOW_SECONDS
        sender = _sender(address)
        count = self._counts[sender] = self._counts.get(sender, 0) + 1
        return math.ceil(self._window_end - now) if count > self._per_minute else 0


@lru_cache(maxsize=4096)
def _sender(address: str) -> str:
    """One IPv6 subscriber has a whole /64."""
    found = parsed(address)
    return found.packed[:8].hex() if isinstance(found, IPv6Address) else address
