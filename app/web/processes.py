"""What `serve` needs before it has imported the routes: its port, and processes that end when it does."""

import multiprocessing
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

from app.errors import ConfigurationError
from app.settings import Settings


def require_free_port(settings: Settings) -> None:
    """Refuse to start on a port that is in use.

    Granian binds with SO_REUSEPORT, so a second hub would silently share the first one's requests.
    """
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        socket.create_server((settings.host, settings.port), family=family).close()
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise ConfigurationError(f"Cannot listen on {settings.host}:{settings.port}: {reason}. Try --port.") from error


@contextmanager
def meanwhile(work: Callable[..., None], *arguments: object) -> Iterator[None]:
    """Do `work` in a forked process while the block runs. The block's end waits for it, and raises what it raised."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork"), end_with, (os.getpid(),)) as apart:
        done = apart.submit(work, *arguments)
        yield
        done.result()


def end_with(parent: int) -> None:
    """End this process when its parent ends.

    A killed `serve` must not leave a process behind that holds the port or the database.
    """

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
