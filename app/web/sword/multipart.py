"""SWORD 2's `multipart/related` deposit: an Atom entry and a file in one request."""

import base64
from collections.abc import Iterable, Iterator
from dataclasses import replace
from email.message import Message
from itertools import groupby
from pathlib import Path

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError

from app.errors import DomainError, TooLarge
from app.preservation.vault.plans import Change
from app.web.sword import uploads
from connectors.sword.entries import read_entry

_BOTH_PARTS = "A multipart deposit has two parts: the Atom entry, named atom, and the file, named payload."
_MAX_HEADER_BYTES = 16 * 1024


def read_deposit(content_type: str, body: Iterable[bytes], target: Path) -> Change:
    change = Change()
    for (_, headers), pieces in groupby(_pieces(content_type, body), key=lambda piece: piece[0]):
        chunks = (chunk for _, chunk in pieces)
        content = _from_base64(chunks) if headers.get("content-transfer-encoding", "").lower() == "base64" else chunks
        name = uploads.disposition(headers.get("content-disposition", "")).get_param(
            "name", None, "content-disposition"
        )
        if name == "atom" and change.terms is None:
            change = replace(change, terms=read_entry(_limited(content)))
        elif name == "payload" and not change.upload:
            change = replace(change, upload=uploads.save(target, content, headers))
        else:
            raise DomainError(_BOTH_PARTS)
    if change.terms is None or not change.upload:
        raise DomainError(_BOTH_PARTS)
    return change


class _Parts:
    """Collects what the parser reports, as pieces that each know the number and the headers of their part."""

    def __init__(self) -> None:
        self.pieces: list[tuple[tuple[int, dict[str, str]], bytes]] = []
        self.ended = False
        self._part, self._name, self._value = (0, dict[str, str]()), b"", b""

    def begin(self) -> None:
        self._part = (self._part[0] + 1, {})

    def name(self, data: bytes, start: int, end: int) -> None:
        self._name += data[start:end]

    def value(self, data: bytes, start: int, end: int) -> None:
        self._value += data[start:end]

    def header(self) -> None:
        self._part[1][self._name.decode("latin-1").lower()] = self._value.decode("latin-1")
        self._name = self._value = b""

    def data(self, data: bytes = b"", start: int = 0, end: int = 0) -> None:
        self.pieces.append((self._part, bytes(data[start:end])))

    def end(self) -> None:
        self.ended = True


def _pieces(content_type: str, body: Iterable[bytes]) -> Iterator[tuple[tuple[int, dict[str, str]], bytes]]:
    (message := Message())["Content-Type"] = content_type
    parts, boundary = _Parts(), (message.get_boundary() or "").encode(errors="replace")
    try:
        parser = MultipartParser(
            boundary,
            {
                "on_part_begin": parts.begin,
                "on_header_field": parts.name,
                "on_header_value": parts.value,
                "on_header_end": parts.header,
                "on_headers_finished": parts.data,
                "on_part_data": parts.data,
                "on_end": parts.end,
            },
            max_header_size=_MAX_HEADER_BYTES,
        )
        for index, chunk in enumerate(body):
            # The standard's own example has a preamble, which the parser does not expect.
            parser.write(chunk[max(0, chunk.find(b"--" + boundary)) :] if index == 0 else chunk)
            yield from parts.pieces
            parts.pieces.clear()
    except FormParserError as error:
        raise DomainError(f"The multipart body cannot be read: {error}") from error
    if not parts.ended:
        raise DomainError("The multipart body ends before its closing boundary.")


def _from_base64(chunks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    try:
        for chunk in chunks:
            text = rest + b"".join(chunk.split())
            whole = len(text) - len(text) % 4
            yield base64.b64decode(text[:whole], validate=True)
            rest = text[whole:]
        yield base64.b64decode(rest, validate=True)
    except ValueError as error:
        raise DomainError("A part is marked as base64 but is not.") from error


def _limited(chunks: Iterable[bytes]) -> bytes:
    content = b""
    for chunk in chunks:
        if len(content := content + chunk) > uploads.MAX_METADATA_BYTES:
            raise TooLarge(f"The Atom entry may have at most {uploads.MAX_METADATA_BYTES} bytes.")
    return content
