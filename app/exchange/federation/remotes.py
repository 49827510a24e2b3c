"""Asking a configured remote on a caller's behalf, without ever leaving the URL that was configured."""

import json
import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote

import httpx

from app.errors import DomainError, Forbidden, NotFound, Unavailable
from app.exchange.federation import credentials
from app.exchange.federation.credentials import Caller
from app.settings.federation import Remote
from app.store.hub import Hub, per_hub
from connectors import memory_limit, webdav
from connectors.errors import RemoteError, RemoteUnavailable
from connectors.http import DOCUMENT_SECONDS, limited_body

MAX_DOCUMENT_BYTES = 64 * 1024 * 1024
# Fewer than the threads that send files, so that a stalled remote cannot hold up the hub's own.
AT_ONCE = 16

_MAX_REDIRECTS = 3
_PATIENCE_SECONDS = 10
# Also the spellings that some servers turn into `..`: with a path parameter, or with trailing dots and spaces.
_CLIMBS = re.compile(r"(^|[/\\])\.[. ]*(;|[/\\]|$)")
_UNFIT = re.compile(r"[\x00-\x1f\x7f/\\]")


def checked(names: webdav.Names) -> webdav.Names:
    for name in names:
        if not _stays_inside(name):
            raise DomainError(f"{name!r} cannot be part of a path: it must not be . or .., or hold / or \\.")
    return names


@contextmanager
def ask(
    hub: Hub,
    caller: Caller,
    remote: Remote,
    method: str,
    url: str,
    *,
    root: str,
    headers: Mapping[str, str],
    body: bytes | None = None,
) -> Iterator[httpx.Response]:
    """The answer, open for reading. Redirects are followed while they stay below `root`."""
    authorization = credentials.authorization(hub, caller, remote)
    sent = {**headers, **({"Authorization": authorization} if authorization else {})}
    timeout = hub.settings.remote_timeout_seconds
    with _turn(hub):
        for _ in range(_MAX_REDIRECTS + 1):
            with hub.outbound.stream(
                method, url, headers=sent, content=body, follow_redirects=False, timeout=timeout
            ) as response:
                if response.status_code == 401:
                    # Passed on, it would make the client think that its sign-in here had failed.
                    raise Forbidden(_why_refused(remote, authorization))
                if not response.has_redirect_location:
                    yield response
                    return
                url = _redirect_target(remote, root, response)
    raise RemoteError(f"{remote.label} redirects more than {_MAX_REDIRECTS} times.")


def document(remote: Remote, response: httpx.Response) -> bytes:
    """The body of a success. A refusal is worded here: the remote's own page is not ours to show."""
    require_success(remote, response)
    try:
        return b"".join(limited_body(response, max_bytes=MAX_DOCUMENT_BYTES, seconds=DOCUMENT_SECONDS))
    except httpx.RequestError as error:
        raise RemoteUnavailable(f"The answer of {remote.label} broke off: {error}") from error


def json_object(remote: Remote, response: httpx.Response) -> dict[str, Any]:
    memory_limit.check_json(content := document(remote, response))
    try:
        found = json.loads(content)
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise RemoteError(f"{remote.label} did not answer with a JSON object.")
    return found


def require_success(remote: Remote, response: httpx.Response) -> None:
    if response.status_code == 403:
        raise Forbidden(f"{remote.label} does not let you see this. Ask its administrator for access.")
    if response.status_code in (404, 410):
        raise NotFound(f"{remote.label} has nothing at this path.")
    if response.status_code == 400:
        raise DomainError(f"{remote.label} did not accept this request.")
    if not response.is_success:
        raise RemoteError(f"{remote.label} answered {response.status_code}.")


def _stays_inside(name: str) -> bool:
    """Also on a server that decodes more than once."""
    return not (_UNFIT.search(name) or _CLIMBS.search(unquote(unquote(name))))


def _redirect_target(remote: Remote, root: str, response: httpx.Response) -> str:
    target, home = response.url.join(response.headers["location"]), httpx.URL(root)
    names = webdav.names_below(root, str(target))
    if (
        (target.scheme, target.netloc) != (home.scheme, home.netloc)
        or names is None
        or not all(map(_stays_inside, names))
    ):
        raise RemoteError(f"{remote.label} redirects to somewhere outside its configured URL.")
    return str(target)


def _why_refused(remote: Remote, authorization: str | None) -> str:
    if remote.has_shared_account:
        return f"{remote.label} refused the account that the hub has for it. Tell an administrator."
    if authorization:
        return f"{remote.label} did not accept your token. Ask its administrator for access."
    if remote.credentials == "provider":
        return (
            f"{remote.label} needs a token from the identity provider. Sign in through the provider, or send its token."
        )
    return f"{remote.label} asks for credentials, and the hub is set to send it none. Tell an administrator."


@per_hub
def _turns(_: Hub) -> threading.Semaphore:
    return threading.Semaphore(AT_ONCE)


@contextmanager
def _turn(hub: Hub) -> Iterator[None]:
    if not _turns(hub).acquire(timeout=_PATIENCE_SECONDS):
        raise Unavailable("Too many requests to other servers are under way. Try again shortly.")
    try:
        yield
    finally:
        _turns(hub).release()
