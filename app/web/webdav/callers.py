"""Signing in once for a burst of reads: a WebDAV client sends its password with each of thousands of requests."""

import time

from app.accounts.user import User
from app.store.hub import Hub, per_hub
from app.web import auth
from app.web.asgi import Scope

# Any commit ends the memory at once. This bounds what needs no commit: a token that expires.
_SECONDS = 0.2
_READS = frozenset({"GET", "HEAD", "PROPFIND"})


class _Recent:
    def __init__(self, generation: int | None = None) -> None:
        self.generation, self.until = generation, time.monotonic() + _SECONDS
        self.users: dict[tuple[str, str], User] = {}


class _Memory:
    def __init__(self) -> None:
        self.recent = _Recent()


@per_hub
def _memory(_: Hub) -> _Memory:
    return _Memory()


def signed_in(hub: Hub, scope: Scope) -> User:
    credentials = auth.header(scope, b"authorization")
    generation = hub.database.generation() if credentials and scope["method"] in _READS else None
    if generation is None:
        return auth.signed_in(hub, scope)
    memory = _memory(hub)
    recent = memory.recent
    if recent.generation != generation or recent.until < time.monotonic():
        recent = memory.recent = _Recent(generation)
    key = credentials, auth.address(scope)
    if key not in recent.users:
        recent.users[key] = auth.signed_in(hub, scope)
    return recent.users[key]
