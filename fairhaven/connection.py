"""HTTP to one hub."""

import ipaddress
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from fairhaven.errors import Error, HubUnreachable, Refused

if TYPE_CHECKING:
    import httpx


class Connection:
    """A client that signs in. The user named the hub themselves, so the outbound address policy does not apply."""

    def __init__(self, url: str, user: str | None, password: str | None, token: str | None) -> None:
        import httpx

        self.url = hub_address(url)
        auth = (user, password or "") if user and not token else None
        headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        timeout = httpx.Timeout(600, connect=15)
        try:
            self.client = httpx.Client(base_url=self.url, auth=auth, headers=headers, timeout=timeout)
        except (httpx.InvalidURL, UnicodeError) as error:
            raise Error(f"The address {url} or the token cannot be used: {error}") from error

    def request(self, method: str, path: str, *, allow: tuple[int, ...] = (), **options: Any) -> "httpx.Response":
        """Send a request. Raise the hub's own message unless the answer is a success or in `allow`."""
        with self._reaching(self.url):
            response = self.client.request(method, path, **options)
        if not response.is_success and response.status_code not in allow:
            raise _refusal(response)
        return response

    def json(self, method: str, path: str, **options: Any) -> Any:
        response = self.request(method, path, **options)
        try:
            return response.json()
        except ValueError as error:
            raise Error(f"{self.url} does not answer as a Fairhaven hub does. Check the address.") from error

    def content(self, address: str) -> Iterator[bytes]:
        """Yield what a route of the hub, or a whole URL of another server, holds. Credentials go to the hub only."""
        import httpx

        # A checksum is that of the file, so a server must not pack it for the way.
        options: dict[str, Any] = {"follow_redirects": True, "headers": {"Accept-Encoding": "identity"}}
        is_own = address.startswith("/")
        stream = self.client.stream if is_own else httpx.stream
        with (
            self._reaching(self.url if is_own else address),
            stream("GET", address, timeout=self.client.timeout, **options) as response,
        ):
            if not response.is_success:
                response.read()
                raise _refusal(response)
            yield from response.iter_bytes()

    @contextmanager
    def _reaching(self, address: str) -> Iterator[None]:
        import httpx

        try:
            yield
        except httpx.HTTPError as error:
            whom = "The hub" if address == self.url else "The server"
            raise HubUnreachable(f"{whom} at {address} did not answer ({error}). Is it running?") from error


def hub_address(given: str) -> str:
    """Complete an address that lacks its scheme: http on this machine, else https, since a password follows."""
    address = given.strip().rstrip("/")
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, _ = parts.hostname, parts.port
    except ValueError:
        host = None
    if not host or parts.scheme not in ("", "http", "https"):
        raise Error(f"{given!r} is not a hub's address, such as https://data.example.org.")
    if parts.scheme:
        return address
    is_local = host == "localhost"
    with suppress(ValueError):
        is_local = ipaddress.ip_address(host).is_loopback
    return f"{'http' if is_local else 'https'}://{address}"


def _refusal(response: "httpx.Response") -> Refused:
    status = response.status_code
    if response.is_redirect:
        return Refused(f"The server sends us on to {response.headers.get('location')}. Use that hub's address.", status)
    try:
        error = response.json()
        details = error.get("details")
        listed = (each.get("message", each) if isinstance(each, dict) else each for each in details or ())
        further = (
            [str(each) for each in listed if str(each) not in error["message"]] if isinstance(details, list) else []
        )
        return Refused("\n".join([error["message"], *further]), status, details)
    except (ValueError, KeyError, AttributeError, TypeError):
        return Refused(response.text.strip()[:500] or f"The hub answered {status}.", status)
