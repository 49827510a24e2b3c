"""Signing in once for a burst of reads: a WebDAV client sends its password with each of thousands of requests."""

import time
from collections.abc import Hashable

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
        self.users: dict[Hashable, User] = {}


class _Memory:
    def __init__(self) -> None:
        self.recent = _Recent()


@per_hub
def _memory(_: Hub) -> _Memory:
    return _Memory()


def signed_in(hub: Hub, scope: Scope) -> User:
    """Give the caller of a request, from memory if they signed in a moment ago. Blocks."""
    if (users := _recent_users(hub, scope)) is None:
        return auth.signed_in(hub, scope)
    if (shown := auth.shown(scope)) not in users:
        users[shown] = auth.signed_in(hub, scope)
    return users[shown]


def remembered(hub: Hub, scope: Scope) -> User | None:
    """Give the caller if they signed in a moment ago. Never blocks."""
    return (_recent_users(hub, scope) or {}).get(auth.shown(scope))


def _recent_users(hub: Hub, scope: Scope) -> dict[Hashable, User] | None:
    if scope["method"] not in _READS or (generation := hub.database.generation()) is None:
        return None
    memory = _memory(hub)
    recent = memory.recent
    if recent.generation != generation or recent.until < time.monotonic():
        recent = memory.recent = _Recent(generation)
    return recent.users
