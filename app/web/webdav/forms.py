"""The body of a POST: fields, and files that are staged as they arrive."""

from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import parse_qsl

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from app.errors import DomainError, StorageFull, TooLarge
from app.repository import files
from app.store.blobs import BlobWriter
from app.store.hub import Hub
from app.web.webdav.request import utf8

MAX_PARTS = 10_000
MAX_FIELD_BYTES = 10 * 1024 * 1024


class FilePart(NamedTuple):
    name: str
    headers: dict[str, str]
    writer: BlobWriter


class Form:
    """Feed it the body in pieces, then `end` it. Nothing that it staged outlives `close`. Every method blocks.

    `admit_files` is called before the first file is staged. It raises to refuse, and gives the room left, if limited.
    """

    def __init__(self, hub: Hub, content_type: str, admit_files: Callable[[], int | None]) -> None:
        self.fields: dict[str, str] = {}
        self.files: list[FilePart] = []
        self._hub, self._admit_files = hub, admit_files
        self._room: int | None = None
        self._staged = hub.blobs.begin_batch()
        self._text = bytearray()
        self._header = bytearray()
        self._headers: dict[str, str] = {}
        self._name = ""
        self._writer: BlobWriter | None = None
        self._parts = self._field_bytes = self._file_bytes = 0
        self._complete = False
        self._parser = self._multipart_parser(content_type)

    def feed(self, piece: bytes) -> None:
        if self._parser is None:
            return self._on_data(piece, 0, len(piece))
        try:
            self._parser.write(piece)
        except FormParserError as error:
            raise DomainError(f"The multipart body cannot be read: {error}") from error
        return None

    def end(self) -> None:
        if self._parser is None:
            pairs = parse_qsl(utf8(bytes(self._text)), keep_blank_values=True)
            self.fields = dict(pairs)
        elif not self._complete:
            raise DomainError("The multipart body lacks its closing boundary, so nothing was stored.")

    def store_files(self) -> None:
        """Make the content of all its files durable."""
        self._staged.finish()

    def close(self) -> None:
        self._staged.close()

    def _multipart_parser(self, content_type: str) -> MultipartParser | None:
        kind, options = parse_options_header(content_type)
        if kind.lower() != b"multipart/form-data":
            return None
        if not 0 < len(options.get(b"boundary", b"")) <= 200:
            raise DomainError("The Content-Type of a multipart body must name its boundary.")
        return MultipartParser(
            options[b"boundary"],
            {
                "on_part_begin": self._on_begin,
                "on_header_field": self._on_header_name,
                "on_header_value": lambda data, start, end: self._text.extend(data[start:end]),
                "on_header_end": self._on_header_end,
                "on_headers_finished": self._on_headers,
                "on_part_data": self._on_data,
                "on_part_end": self._on_part_end,
                "on_end": self._on_end,
            },
        )

    def _on_begin(self) -> None:
        self._headers = {}
        self._parts += 1
        if self._parts > MAX_PARTS:
            raise TooLarge(f"A form has at most {MAX_PARTS} parts. Send the files in several requests.")

    def _on_header_name(self, data: bytes, start: int, end: int) -> None:
        self._header.extend(data[start:end])

    def _on_header_end(self) -> None:
        self._headers[self._header.decode("latin-1").lower()] = self._text.decode("latin-1").strip()
        self._header.clear()
        self._text.clear()

    def _on_headers(self) -> None:
        _, options = parse_options_header(self._headers.get("content-disposition"))
        self._name = utf8(options.get(b"name", b""))
        if b"filename" in options:
            if not self.files:
                self._room = self._admit_files()
            self._writer = self._staged.begin()
            self.files.append(FilePart(self._name, self._headers, self._writer))

    def _on_data(self, data: bytes, start: int, end: int) -> None:
        if self._writer:
            self._file_bytes += end - start
            files.require_size(self._hub, self._writer.size + end - start)
            if self._room is not None and self._file_bytes > self._room:
                raise StorageFull("These files do not fit in the workspace's quota. Ask an administrator to raise it.")
            self._writer.write(data[start:end])
            return
        self._field_bytes += end - start
        if self._field_bytes > MAX_FIELD_BYTES:
            raise TooLarge(f"A form's fields have at most {MAX_FIELD_BYTES} bytes. Send files as file parts.")
        self._text.extend(data[start:end])

    def _on_part_end(self) -> None:
        if self._writer:
            self._writer.close()
        else:
            self.fields[self._name] = utf8(bytes(self._text))
        self._writer = None
        self._text.clear()

    def _on_end(self) -> None:
        self._complete = True
