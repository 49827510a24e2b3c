"""Finding the moment after which a request cannot be taken back."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import httpx

from connectors.errors import AddressRefused, RemoteUnavailable
from connectors.http import Outbound

_TURNED_AWAY = (301, 307, 308, 501, 503, 507)


class LastByteWatch(Outbound):
    """Stands in for the outbound client. Until a write's last chunk leaves, the other side has nothing to keep.

    Either callback may raise, which cuts the request short of its Content-Length. `stopped_by` is then that error.
    """

    def __init__(self, outbound: Outbound, meanwhile: Callable[[], None], before_last: Callable[[], None]) -> None:
        self._outbound, self._meanwhile, self._before_last = outbound, meanwhile, before_last
        # Writes that left whole, and that the other side is not known to have turned away.
        self.maybe_taken = 0
        self.stopped_by: Exception | None = None

    @contextmanager
    def stream(self, method: str, url: str, **options: Any) -> Iterator[httpx.Response]:
        before = self.maybe_taken
        if method not in ("GET", "HEAD"):
            content = options.get("content")
            if content and "Content-Length" in (options.get("headers") or {}):
                options["content"] = self._watched([content] if isinstance(content, bytes) else content)
            else:
                self._call(self._pass)
        try:
            with self._outbound.stream(method, url, **options) as response:
                if response.is_client_error or response.status_code in _TURNED_AWAY:
                    self.maybe_taken = before
                yield response
        except (RemoteUnavailable, AddressRefused) as error:
            if not (isinstance(error, RemoteUnavailable) and error.maybe_delivered):
                self.maybe_taken = before
            raise

    def _watched(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        held = b""
        for chunk in chunks:
            if held:
                self._call(self._meanwhile)
                yield held
            held = chunk
        yield held[:-1]
        self._call(self._pass)
        yield held[-1:]

    def _pass(self) -> None:
        self._before_last()
        self.maybe_taken += 1

    def _call(self, callback: Callable[[], None]) -> None:
        try:
            callback()
        except Exception as error:
            self.stopped_by = error
            raise httpx.WriteError("the upload was stopped") from error
