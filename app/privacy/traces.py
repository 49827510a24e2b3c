"""What outlives a removed row: the journal, the audit log, free pages, index files and the transaction log."""

import json
import os
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import msgspec
from filelock import FileLock
from sqlalchemy import select, update

from app.metadata import maintenance
from app.store import derived, remnants
from app.store.audit import Audited, AuditedEach
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.log import snapshots
from app.store.tables import JournalEntry

# Gives the fields of an event or an audit record as they should be.
Redaction = Callable[[dict[str, Any]], dict[str, Any]]

_BATCH = 2000
# How often the transaction log drops what is old.
_TENDED_EVERY = timedelta(hours=1)
# What an audit record can do without, where its new values need the room.
_DISPENSABLE = ("@version", "level", "logger_name", "message")
_journal = table_of(JournalEntry)


def redact_journal(hub: Hub, redaction: Redaction) -> None:
    """Rewrite the stored events. An audit record is shown with its event and user, as the audit log has it."""

    def redacted(event: dict[str, Any], user_id: str | None) -> dict[str, Any]:
        about = {"event": event.get("name"), "user_id": user_id}
        if event["event"] == AuditedEach.__name__:
            field = event["field"]
            return event | {"values": [redaction(about | {field: each})[field] for each in event["values"]]}
        if event["event"] != Audited.__name__:
            return redaction(event)
        new = redaction(about | event["fields"])
        return event | {"fields": {name: new[name] for name in event["fields"] if name in new}}

    after = 0
    while True:
        with hub.read() as db:
            later = select(_journal).where(_journal.c.sequence > after).order_by(_journal.c.sequence)
            if not (rows := db.execute(later.limit(_BATCH)).all()):
                return
        changed = {}
        for row in rows:
            events = msgspec.json.decode(row.events)
            if (new := [redacted(each, row.user_id) for each in events]) != events:
                changed[row.sequence] = new
        if changed:
            with hub.write(None) as tx:
                for sequence, events in changed.items():
                    this = update(_journal).where(_journal.c.sequence == sequence)
                    tx.execute(this.values(events=msgspec.json.encode(events).decode()))
        after = rows[-1].sequence


def redact_audit_log(hub: Hub, redaction: Redaction, mentioning: Collection[str] = ()) -> None:
    """Overwrite lines in place, at their old length, since other processes go on appending to the same file.

    With `mentioning`, only lines that hold one of those texts are looked at.
    """
    clues = [json.dumps(each)[1:-1].lower().encode() for each in mentioning]
    with FileLock(hub.audit.folder / ".redaction-lock"):
        # The current file first: if it is rolled meanwhile, the list that follows has it.
        _redact_file(hub.audit.folder / "audit.log", redaction, clues)
        for path in sorted(hub.audit.folder.glob("audit.*.log")):
            _redact_file(path, redaction, clues)


def wipe_remnants(hub: Hub, *, shorten_log: bool = False) -> None:
    """Make the indexes anew, rewrite the database without its free pages, and begin a stretch of log that is clean."""
    derived.rebuild_all(hub)
    maintenance.compact(hub, maintenance.Compact())
    if not hub.database.file:
        return
    remnants.begin_clean_log(hub)
    if shorten_log:
        with hub.write(None) as tx:
            tx.audit("LOG_SHORTEN")
        snapshots.drop_older_than(hub.database.log, timedelta())


def log_forgets_at(hub: Hub, wiped_at: datetime, *, shorten_log: bool = False) -> datetime:
    """Tell when the transaction log will no longer reach back to before a wipe."""
    if shorten_log or not hub.database.file:
        return wiped_at
    return wiped_at + timedelta(days=hub.settings.transaction_log_days) + _TENDED_EVERY


def _redact_file(path: Path, redaction: Redaction, clues: list[bytes]) -> None:
    with suppress(FileNotFoundError), path.open("rb") as reading, path.open("r+b", buffering=0) as writing:
        offset = 0
        for line in reading:
            if line.endswith(b"\n") and (not clues or any(map(line.lower().__contains__, clues))):
                with suppress(ValueError, AttributeError):  # a damaged line
                    if (new := redaction(record := json.loads(line))) != record:
                        writing.seek(offset)
                        writing.write(_fitted(new, len(line) - 1))
            offset += len(line)
        os.fsync(writing.fileno())


def _fitted(record: dict[str, Any], length: int) -> bytes:
    """A record that cannot be made to fit loses its last fields, and never its time or event."""
    spare = [*_DISPENSABLE, *(name for name in reversed(record) if name not in ("@timestamp", "event"))]
    while len(line := json.dumps(record, separators=(",", ":")).encode()) > length and spare:
        record.pop(spare.pop(0), None)
    return line.ljust(length)
