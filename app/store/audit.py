"""The audit log: one JSON object per line in Logstash layout, on standard output and in a file rolled daily."""

import json
import logging
import os
import select
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Protocol

from filelock import FileLock

from app.store.events import Event
from connectors.batching import batches

KEPT_DAYS = 50
# Processes share standard output, and a longer write could be cut in two by another's.
_WHOLE_IN_A_PIPE = 4096

log = logging.getLogger(__name__)


class Actor(Protocol):
    """Whoever a change is made for."""

    @property
    def id(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def email(self) -> str | None: ...
    @property
    def read_only(self) -> bool: ...


class Audited(Event, frozen=True):
    name: str
    fields: dict[str, str]


class AuditedEach(Event, frozen=True):
    """One record for each of the values, in far less memory than an event for each."""

    name: str
    field: str
    values: list[str]


def _records(events: Iterable[Event]) -> Iterator[tuple[str, dict[str, str]]]:
    for event in events:
        if isinstance(event, Audited):
            yield event.name, event.fields
        elif isinstance(event, AuditedEach):
            yield from ((event.name, {event.field: value}) for value in event.values)


def audit_fields(fields: Mapping[str, object]) -> dict[str, str]:
    return {
        name: str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in fields.items()
        if value is not None
    }


class AuditLog:
    """Appends audit records. Several processes may do so at once, since each write is of whole lines."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # Whether each record also goes to standard output, for a log collector.
        self.echoes = True
        self._lock = threading.Lock()
        self._day: date | None = None
        self._descriptor: int | None = None

    def record(self, name: str, actor: Actor | None, /, **fields: object) -> None:
        """Log a read or a refusal. A change is logged through `Transaction.audit`."""
        self._append(actor, [(name, audit_fields(fields))])

    def record_committed(self, actor: Actor | None, events: Iterable[Event]) -> None:
        """Log the audit records of a commit, many to a write: at each write the thread gives way to others."""
        for batch in batches(_records(events), 1000):
            self._append(actor, batch)

    def is_clear(self) -> bool:
        """Whether a line could be written at once. Whoever reads standard output may have stopped doing so."""
        try:
            return not self._lock.locked() and bool(select.select((), (sys.stdout,), (), 0)[1])
        except (OSError, ValueError):
            return False

    def _append(self, actor: Actor | None, entries: list[tuple[str, dict[str, str]]]) -> None:
        now = datetime.now(UTC)
        who = audit_fields({"user_id": actor.id, "user_name": actor.name, "user_email": actor.email}) if actor else {}
        envelope = {"@timestamp": now.isoformat(timespec="milliseconds"), "@version": "1", "logger_name": "audit"}
        lines = [
            json.dumps({**envelope, "level": "INFO", "message": name, "event": name, **who, **fields}) + "\n"
            for name, fields in entries
        ]
        try:
            with self._lock:
                os.write(self._file_for(now.date()), "".join(lines).encode())
                for some in batches(lines if self.echoes else [], _WHOLE_IN_A_PIPE // max(map(len, lines)) or 1):
                    sys.stdout.write("".join(some))
                    sys.stdout.flush()
        except OSError:
            # The change is committed and in the journal; failing the request now would misreport it.
            log.exception("The audit log cannot be written")

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def _file_for(self, today: date) -> int:
        if self._descriptor is None or self._day != today:
            self.close()
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock"):
                self._roll(today)
                self._descriptor = os.open(self.folder / "audit.log", os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
            self._day = today
        return self._descriptor

    def _roll(self, today: date) -> None:
        current = self.folder / "audit.log"
        if current.exists() and (day := datetime.fromtimestamp(current.stat().st_mtime, UTC).date()) < today:
            current.rename(self.folder / f"audit.{day}.log")
        oldest_kept = f"audit.{today - timedelta(days=KEPT_DAYS)}.log"
        for rolled in self.folder.glob("audit.????-??-??.log"):
            if rolled.name < oldest_kept:
                rolled.unlink()
