"""Reading the audit log from its end, a page at a time, in constant memory."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import BinaryIO

import msgspec

from app.accounts.user import User, require_admin
from app.errors import DomainError
from app.store.hub import Hub

# A filter that matches little must not make one request read gigabytes.
MAX_SCANNED_BYTES = 32 * 1024 * 1024

_BLOCK = 64 * 1024
# The file is named by its last day, which stays the same when it is rolled.
_POSITION = re.compile(r"(\d{4}-\d\d-\d\d)\.(\d{1,18})", re.ASCII)
_ENVELOPE = ("@timestamp", "@version", "logger_name", "level", "message", "event", "user_id", "user_name", "user_email")


class Entry(msgspec.Struct, rename="camel"):
    at: datetime
    event: str
    user_id: str | None
    user_name: str | None
    user_email: str | None
    fields: dict[str, str]


class Page(msgspec.Struct):
    """`next` leads to older entries. It can follow a short or empty page, when the search has paused."""

    entries: list[Entry]
    next: str | None


@dataclass(frozen=True)
class Filter:
    """Texts match anywhere in a value, in any letter case. The days are in UTC, and both count."""

    event: str = ""
    user: str = ""
    text: str = ""
    since: date | None = None
    until: date | None = None

    def matches(self, entry: Entry) -> bool:
        return (
            (self.since or date.min) <= entry.at.date() <= (self.until or date.max)
            and _holds(self.event, entry.event)
            and _holds(self.user, entry.user_id, entry.user_name, entry.user_email)
            and _holds(self.text, *entry.fields.values())
        )


def read(hub: Hub, user: User, wanted: Filter, *, before: str | None = None, limit: int = 100) -> Page:
    """Give a page of the audit log, newest first. `before` is the `next` of the page before."""
    require_admin(user)
    entries: list[Entry] = []
    scanned, passed = 0, None
    for day, offset, line in _lines(hub.audit.folder, wanted, *_position(before)):
        if scanned >= MAX_SCANNED_BYTES:
            return Page(entries, passed)
        if (entry := _entry(line)) and wanted.matches(entry):
            if len(entries) == limit:
                return Page(entries, passed)
            entries.append(entry)
        scanned, passed = scanned + len(line) + 1, f"{day}.{offset}"
    return Page(entries, None)


def everything(hub: Hub) -> Iterator[Entry]:
    """Yield every entry, newest first. The caller has checked permission."""
    return filter(None, (_entry(line) for _, _, line in _lines(hub.audit.folder, Filter(), *_position(None))))


def _holds(part: str, *values: str | None) -> bool:
    part = part.strip().casefold()
    return not part or any(part in value.casefold() for value in values if value)


def _position(text: str | None) -> tuple[str, int]:
    if not text:
        return date.max.isoformat(), 0
    if not (found := _POSITION.fullmatch(text)):
        raise DomainError("That is not a place in the audit log. Start again from the newest entries.")
    return found[1], int(found[2])


def _lines(folder: Path, wanted: Filter, last_day: str, end: int) -> Iterator[tuple[str, int, bytes]]:
    for day, file in _files(folder):
        if wanted.since and day < wanted.since.isoformat():
            return
        if day > last_day or _starts_after(file, wanted.until):
            continue
        size = file.seek(0, os.SEEK_END)
        for offset, line in _backwards(file, min(end, size) if day == last_day else size):
            yield day, offset, line


def _files(folder: Path) -> Iterator[tuple[str, BinaryIO]]:
    """Newest first. A file can be rolled or removed at any moment."""
    newest = date.max.isoformat()
    with suppress(FileNotFoundError), (folder / "audit.log").open("rb") as file:
        newest = datetime.fromtimestamp(os.fstat(file.fileno()).st_mtime, UTC).date().isoformat()
        yield newest, file
    for path in sorted(folder.glob("audit.????-??-??.log"), reverse=True):
        if (day := path.name.split(".")[1]) < newest:
            with suppress(FileNotFoundError), path.open("rb") as file:
                yield day, file


def _starts_after(file: BinaryIO, day: date | None) -> bool:
    first = day and _entry(file.readline(_BLOCK))
    return bool(day and first and first.at.date() > day)


def _backwards(file: BinaryIO, end: int) -> Iterator[tuple[int, bytes]]:
    """The lines before `end`, each with its offset."""
    start, head = end, b""
    while start:
        length = min(start, _BLOCK)
        start = file.seek(start - length)
        block = file.read(length) + head
        head, *lines = block.split(b"\n")
        offset = start + len(block) + 1
        for line in reversed(lines):
            offset -= len(line) + 1
            yield offset, line
    yield 0, head


def _entry(line: bytes) -> Entry | None:
    """None for a line that is half written or damaged."""
    try:
        values = {name: _encodable(value) for name, value in json.loads(line).items()}
        at, event = datetime.fromisoformat(values["@timestamp"]), values["event"]
    except (ValueError, KeyError, AttributeError):
        return None
    fields = {name: value for name, value in values.items() if name not in _ENVELOPE}
    return Entry(at, event, values.get("user_id"), values.get("user_name"), values.get("user_email"), fields)


def _encodable(text: str) -> str:
    """A refused sign-in can name anything, and a lone surrogate must not hide its entry."""
    return text if text.isascii() else text.encode(errors="replace").decode()
