"""Reading a running reference FAIR Data Point."""

from typing import Any

import msgspec

from app.fdp.graph import Graph
from connectors import rdf
from connectors.errors import FormatError, RemoteError
from connectors.http import Outbound, require_success
from connectors.retry import Patience

_MAX_BYTES = 100_000_000


class Refused(RemoteError):
    """The source does not show this to us."""


class Source:
    def __init__(self, outbound: Outbound, url: str, token: str | None, patience: Patience) -> None:
        self.url, self.has_token = url.rstrip("/"), bool(token)
        self._outbound, self._patience = outbound, patience
        self._credentials = {"Authorization": f"Bearer {token.strip()}"} if token else None

    def json(self, path: str, kind: Any = dict[str, Any]) -> Any:
        """Fetch JSON without its nulls, which the reference also sends where it declares that there are none."""
        try:
            return msgspec.convert(_without_nulls(msgspec.json.decode(self._get(path, "application/json"))), kind)
        except (msgspec.MsgspecError, RecursionError) as error:
            raise FormatError(f"{self.url}{path} did not answer as a FAIR Data Point does: {error}") from error

    def document(self, path: str) -> Graph:
        return Graph(rdf.parse(self._get(path, rdf.TURTLE), rdf.TURTLE, base=self.url + path))

    def _get(self, path: str, accept: str) -> bytes:
        def once() -> bytes:
            answer = self._outbound.request(
                "GET",
                self.url + (path or "/"),
                headers={"Accept": accept},
                credentials=self._credentials,
                max_bytes=_MAX_BYTES,
                seconds=300,
            )
            if answer.status_code in (401, 403):
                raise Refused(f"{self.url}{path} answered {answer.status_code} {answer.reason_phrase}.")
            return require_success(answer).content

        return self._patience.call(once)


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nulls(each) for key, each in value.items() if each is not None}
    return [*map(_without_nulls, value)] if isinstance(value, list) else value
