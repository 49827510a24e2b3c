"""Large bodies of metadata are read one at a time on a machine, since each may take most of the memory."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from app.errors import Unavailable
from app.store.hub import Hub
from connectors.memory import release_freed

LARGE_BYTES = 256 * 1024


@contextmanager
def turn(hub: Hub, *, is_large: bool) -> Iterator[None]:
    """Wait until no other large load is under way. A small one never waits."""
    if not is_large:
        yield
        return
    try:
        held = FileLock(hub.settings.data / "large-load.lock", mode=0o600).acquire(hub.settings.write_wait_seconds)
    except Timeout:
        raise Unavailable("Another large load of metadata is under way. Try again in a moment.") from None
    with held:
        try:
            yield
        finally:
            release_freed()
