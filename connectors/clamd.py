"""Scanning content for viruses with ClamAV's daemon, over its INSTREAM command."""

import socket
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

from connectors.errors import FormatError, RemoteUnavailable

TOO_LARGE = "too large for the scanner"
_PORT = 3310
_CONNECT_SECONDS, _SCAN_SECONDS = 10, 600
_MAX_ANSWER = 4096


@dataclass(frozen=True)
class Clamd:
    """`url` is `tcp://host:port` or `unix:///path`. Every failure of the daemon raises `RemoteUnavailable`."""

    url: str

    def __post_init__(self) -> None:
        with suppress(ValueError):
            parts = urlsplit(self.url)
            if (parts.scheme == "tcp" and parts.hostname and parts.port != 0) or (
                parts.scheme == "unix" and parts.path
            ):
                return
        raise FormatError(f"{self.url!r} is not the address of a clamd. Write tcp://host:3310 or unix:///path.")

    def version(self) -> str:
        """Return the version of the engine, with that of its signatures where it has official ones."""
        with self._connection() as connection:
            _sent(connection, b"zVERSION\0")
            if not (answer := _answer(connection)).startswith("ClamAV "):
                raise RemoteUnavailable(f"The virus scanner does not answer as a clamd does: {answer[:80]!r}.")
        return answer

    def scan(self, chunks: Iterable[bytes]) -> str | None:
        """Return the name of what was found, `TOO_LARGE`, or None if the scanner said that the content is clean."""
        with self._connection() as connection:
            # Past its limit it answers and hangs up while we are still sending.
            is_whole = all(_sent(connection, each) for each in _stream(chunks))
            answer = _answer(connection)
        if answer == "stream: OK" and is_whole:
            return None
        if "size limit exceeded" in answer or "Heuristics.Limits.Exceeded" in answer:
            return TOO_LARGE
        if answer.endswith(" FOUND"):
            return answer.removeprefix("stream: ").removesuffix(" FOUND")
        raise RemoteUnavailable(f"The virus scanner gave no verdict. {answer[:200]}".strip())

    @contextmanager
    def _connection(self) -> Iterator[socket.socket]:
        try:
            connection = self._connect()
        except OSError as error:
            raise RemoteUnavailable(f"The virus scanner cannot be reached: {error.strerror or error}.") from error
        with connection:
            connection.settimeout(_SCAN_SECONDS)
            yield connection

    def _connect(self) -> socket.socket:
        if (parts := urlsplit(self.url)).scheme == "tcp":
            connection = socket.create_connection((parts.hostname, parts.port or _PORT), _CONNECT_SECONDS)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return connection
        connection = socket.socket(socket.AF_UNIX)
        try:
            connection.connect(unquote(parts.path))
        except OSError:
            connection.close()
            raise
        return connection


def _stream(chunks: Iterable[bytes]) -> Iterator[bytes]:
    yield b"zINSTREAM\0"
    yield from (struct.pack("!L", len(chunk)) + chunk for chunk in chunks if chunk)
    yield bytes(4)


def _sent(connection: socket.socket, data: bytes) -> bool:
    with suppress(OSError):
        connection.sendall(data)
        return True
    return False


def _answer(connection: socket.socket) -> str:
    """Empty if none came."""
    received = b""
    with suppress(OSError):
        while b"\0" not in received and len(received) < _MAX_ANSWER and (piece := connection.recv(_MAX_ANSWER)):
            received += piece
    return received.partition(b"\0")[0].decode(errors="replace").strip()
