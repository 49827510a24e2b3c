"""The one outbound HTTP client. URLs come from strangers, so each request is bounded in address, time and size."""

import socket
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, Self

import httpcore
import httpx

from connectors import __version__
from connectors.addresses import AddressPolicy
from connectors.errors import AddressRefused, RemoteError, RemoteUnavailable

MAX_REDIRECTS = 10
MAX_DOCUMENT_BYTES = 100 * 1024 * 1024
DOCUMENT_SECONDS = 300.0
TRANSIENT_STATUSES = frozenset({408, 429, 500, 502, 503, 504, 507})

# Some repositories list every file in one Link header, and httpcore has no argument for its limit of 100 kB.
httpcore.HTTP11Connection.MAX_INCOMPLETE_EVENT_SIZE = 2 * 1024 * 1024


class Outbound:
    """A thread-safe client. It keeps no cookies and ignores proxy variables, which would hide the real address."""

    def __init__(self, allow: Iterable[str] = (), *, timeout: float = 60.0) -> None:
        self._network = _GuardedTransport(AddressPolicy(allow))
        self._timeout = timeout
        self._offline = False
        self._local: tuple[httpx.URL, httpx.BaseTransport] | None = None

    def answer_locally(self, base_url: str, transport: httpx.BaseTransport) -> None:
        """Hand requests for `base_url` and below to `transport` in place of the network."""
        self._local = (httpx.URL(base_url), transport)

    def go_offline(self) -> None:
        """From now on refuse all that is not answered locally, before any name is looked up."""
        self._offline = True

    def request(
        self,
        method: str,
        url: str,
        *,
        max_bytes: int = MAX_DOCUMENT_BYTES,
        seconds: float = DOCUMENT_SECONDS,
        **options: Any,
    ) -> httpx.Response:
        """Fetch a whole document, of any status. `options` are those of `stream`."""
        options["headers"] = {"Accept-Encoding": "gzip", **(options.get("headers") or {})}
        with self.stream(method, url, **options) as response:
            body = b"".join(limited_body(response, max_bytes=max_bytes, seconds=seconds))
        headers = [pair for pair in response.headers.raw if pair[0].lower() != b"content-encoding"]
        return httpx.Response(response.status_code, headers=headers, content=body, request=response.request)

    @contextmanager
    def stream(
        self,
        method: str,
        url: str,
        *,
        headers: Mapping[str, str] | None = None,
        credentials: Mapping[str, str] | None = None,
        params: Mapping[str, str] | None = None,
        follow_redirects: bool = True,
        timeout: float | None = None,
        **body: Any,
    ) -> Iterator[httpx.Response]:
        """Open a response; read it with `limited_body`. `body` is httpx's `content`, `data` or `json`.

        `credentials` are headers that go to the origin of `url` only, as an `Authorization` header does. Redirects
        are followed for GET and HEAD alone. `params` are added to any query that the URL already has.
        """
        first = _checked(url)
        target = first.copy_merge_params(params) if params else first
        open_headers = httpx.Headers({"User-Agent": f"Fairhaven/{__version__}", "Accept-Encoding": "identity"})
        open_headers.update(headers)
        secret = dict(credentials or {})
        if "authorization" in open_headers:
            secret["Authorization"] = open_headers.pop("authorization")
        limits = {"timeout": httpx.Timeout(timeout or self._timeout, connect=min(self._timeout, 15)).as_dict()}
        with _translated_errors(first):
            for _ in range(MAX_REDIRECTS + 1):
                sent = open_headers.copy()
                if _origin(target) == _origin(first):
                    sent.update(secret)
                request = httpx.Request(method, target, headers=sent, extensions=limits, **body)
                response = self._transport_for(target).handle_request(request)
                response.request = request
                try:
                    if not (follow_redirects and method in ("GET", "HEAD") and response.has_redirect_location):
                        yield response
                        return
                    target = _checked(str(target.join(response.headers["location"])))
                finally:
                    response.close()
        raise RemoteError(f"{_shown(first)} redirects more than {MAX_REDIRECTS} times.")

    def close(self) -> None:
        self._network.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _transport_for(self, url: httpx.URL) -> httpx.BaseTransport:
        if self._local:
            base, transport = self._local
            if _origin(url) == _origin(base) and f"{url.path}/".startswith(f"{base.path.rstrip('/')}/"):
                return transport
        if self._offline:
            raise AddressRefused(f"{url.host} was not contacted, because the hub is set to be OFFLINE.")
        return self._network


def limited_body(response: httpx.Response, *, max_bytes: int, seconds: float | None = None) -> Iterator[bytes]:
    """Yield the decoded body, and stop at the size or time limit."""
    url = _shown(response.url)
    too_large = RemoteError(f"{url} is larger than the limit of {max_bytes} bytes.")
    declared = response.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > max_bytes and response.request.method != "HEAD":
        raise too_large
    # Stacked or stronger codings can inflate one network read to gigabytes before it is counted.
    coding = response.headers.get("content-encoding", "").lower()
    if "," in coding or coding in ("br", "zstd"):
        raise RemoteError(f"{url} uses the content encoding {coding}, which was not asked for.")
    started, size = time.monotonic(), 0
    for chunk in response.iter_bytes():
        size += len(chunk)
        if size > max_bytes:
            raise too_large
        if seconds is not None and time.monotonic() - started > seconds:
            raise RemoteUnavailable(f"{url} did not finish within {seconds:g} seconds.")
        yield chunk


def require_success(response: httpx.Response) -> httpx.Response:
    """Raise `RemoteUnavailable` for a status that may pass and `RemoteError` for any other failure."""
    if response.is_success:
        return response
    message = f"{_shown(response.url)} answered {response.status_code} {response.reason_phrase}."
    if response.status_code in TRANSIENT_STATUSES:
        raise RemoteUnavailable(message, retry_after=retry_after(response))
    raise RemoteError(message)


def retry_after(response: httpx.Response) -> float | None:
    """Read `Retry-After`, in either of its forms, as seconds from now."""
    value = response.headers.get("retry-after", "").strip()
    if value.isdecimal():
        return float(value)
    try:
        return max(0.0, (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds())
    except (TypeError, ValueError):
        return None


def _checked(url: str) -> httpx.URL:
    try:
        parsed = httpx.URL(url)
        usable = parsed.scheme in ("http", "https") and parsed.host and 0 < (parsed.port or 80) < 65536
    except (httpx.InvalidURL, UnicodeError) as error:
        raise AddressRefused(f"{url!r} is not a usable URL: {error}") from error
    if not usable:
        raise AddressRefused(f"{url!r} is not an http or https URL.")
    return parsed


def _origin(url: httpx.URL) -> tuple[str, str, int | None]:
    return url.scheme, url.host, url.port


def _shown(url: httpx.URL) -> str:
    """The URL without the parts that may hold a secret."""
    return str(url.copy_with(userinfo=b"", query=None, fragment=None))


@contextmanager
def _translated_errors(url: httpx.URL) -> Iterator[None]:
    try:
        yield
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout) as error:
        raise RemoteUnavailable(f"Could not connect to {_shown(url)}: {error}", maybe_delivered=False) from error
    except (httpx.InvalidURL, httpx.LocalProtocolError) as error:
        raise RemoteError(f"The request to {_shown(url)} could not be made: {error}") from error
    except httpx.RequestError as error:
        raise RemoteUnavailable(f"The exchange with {_shown(url)} broke off: {error}") from error


class _GuardedBackend(httpcore.SyncBackend):
    """Resolves the name once and connects to the very address it checked, so DNS cannot swap it in between."""

    def __init__(self, policy: AddressPolicy) -> None:
        self._policy = policy

    def connect_tcp(self, host: str, port: int, *args: Any, **kwargs: Any) -> httpcore.NetworkStream:
        try:
            found = [str(info[4][0]) for info in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
        except (OSError, UnicodeError) as error:
            raise httpcore.ConnectError(f"the name {host} does not resolve") from error
        permitted = [address for address in found if self._policy.permits(host, address)]
        if not permitted:
            raise AddressRefused(f"{host} has a private or local address. To allow it, add it to OUTBOUND_ALLOW.")
        for address in permitted[:-1]:
            try:
                return super().connect_tcp(address, port, *args, **kwargs)
            except (httpcore.ConnectError, httpcore.ConnectTimeout):
                continue
        return super().connect_tcp(permitted[-1], port, *args, **kwargs)


class _GuardedTransport(httpx.HTTPTransport):
    def __init__(self, policy: AddressPolicy) -> None:
        # httpx has no argument for the network backend, so the pool is built here. Without an SSL context of ours,
        # httpcore loads the trusted certificates when an https connection first needs them.
        self._pool = httpcore.ConnectionPool(
            max_connections=200,
            max_keepalive_connections=20,
            keepalive_expiry=4,
            network_backend=_GuardedBackend(policy),
        )
