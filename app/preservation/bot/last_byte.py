"""Finding the moment after which a request cannot be taken back."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import httpx

from connectors.http import Outbound


class LastByteWatch(Outbound):
    """Stands in for the outbound client. Until a write's last chunk leaves, the other side has nothing to keep.

    Either callback may raise, which cuts the request short of its Content-Length. `stopped_by` is then that error.
    """

    def __init__(self, outbound: Outbound, meanwhile: Callable[[], None], before_last: Callable[[], None]) -> None:
        self._outbound, self._meanwhile, self._before_last = outbound, meanwhile, before_last
        self.passed = False
        self.stopped_by: Exception | None = None

    @contextmanager
    def stream(self, method: str, url: str, **options: Any) -> Iterator[httpx.Response]:
        if method not in ("GET", "HEAD"):
            content = options.get("content")
            if content and "Content-Length" in (options.get("headers") or {}):
                options["content"] = self._watched([content] if isinstance(content, bytes) else content)
            else:
                self._call(self._pass)
        with self._outbound.stream(method, url, **options) as response:
            yield response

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
        self.passed = True

    def _call(self, callback: Callable[[], None]) -> None:
        try:
            callback()
        except Exception as error:
            self.stopped_by = error
            raise httpx.WriteError("the upload was stopped") from error
